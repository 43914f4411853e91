// A reader over a few accounts that a test writes by hand.
import { Reader } from '../../src/chain/reader.js';

/** Runs `work` on `accounts`, each `{ owner, data }` by its address. `calls` gets the addresses of each call. */
export function withAccounts(accounts, work, calls = []) {
  const encode = (account) =>
    account && { owner: account.owner, lamports: 1n, data: [account.data.toString('base64'), 'base64'] };
  const getMultipleAccounts = (addresses) => {
    calls.push(addresses);
    return { send: async () => ({ value: addresses.map((address) => encode(accounts[address])) }) };
  };
  const reader = new Reader({ getMultipleAccounts });
  return reader.run(() => work(reader));
}
