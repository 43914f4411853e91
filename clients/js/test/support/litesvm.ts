// LiteSVM behind the three RPC methods that the planners call.
import * as kit from '@solana/kit';
import { Clock, FailedTransactionMetadata, LiteSVM } from 'litesvm';

import { loggedError } from '../../src/index.js';
import { accounts, clock, programs } from './fixtures.js';
import { sign } from './wallet.js';

export function startLiteSvm() {
  const svm = new LiteSVM().withSigverify(false).withBlockhashCheck(false).withTransactionHistory(0n);
  for (const [id, path] of Object.entries(programs)) svm.addProgramFromFile(id, path);
  const write = (account) =>
    svm.setAccount({ ...account, executable: false, space: BigInt(account.data.length) });
  accounts.forEach(write);
  svm.setClock(new Clock(...clock));

  const encode = (account) =>
    account?.lamports
      ? {
          ...account,
          owner: account.programAddress,
          data: [Buffer.from(account.data).toString('base64'), 'base64'],
        }
      : null;
  const methods = {
    getAccountInfo: (address) => encode(svm.getAccount(address)),
    getMultipleAccounts: (addresses) => addresses.map(methods.getAccountInfo),
    simulateTransaction: (wire, { accounts: { addresses } }) => {
      const result = svm.simulateTransaction(kit.getTransactionDecoder().decode(Buffer.from(wire, 'base64')));
      const [logs, unitsConsumed] = [result.meta().logs(), result.meta().computeUnitsConsumed()];
      if (result instanceof FailedTransactionMetadata)
        return { err: String(result.err()), logs, unitsConsumed };
      const after = (address) =>
        result.postAccounts().find((account) => account.address === address) ?? svm.getAccount(address);
      return { err: null, logs, unitsConsumed, accounts: addresses.map((address) => encode(after(address))) };
    },
  };
  const transport = async ({ payload: { method, params } }) => ({
    result: { value: methods[method](...params) },
  });

  const lookupTables = {};
  return {
    svm,
    write,
    addLookupTable(addresses) {
      const address = kit.getAddressDecoder().decode(new Uint8Array(32).fill(9));
      // An initialized table that is never deactivated.
      const header = Buffer.alloc(56).fill(1, 0, 1).fill(0xff, 4, 12);
      const data = Buffer.concat([
        header,
        ...addresses.map((entry) => kit.getAddressEncoder().encode(entry)),
      ]);
      write({
        address,
        data,
        lamports: 100_000_000n,
        programAddress: 'AddressLookupTab1e1111111111111111111111111',
      });
      return Object.assign(lookupTables, { [address]: addresses });
    },
    rpc: kit.createSolanaRpcFromTransport(transport),
    /** Each transaction gets a slot of its own. A failure throws its error's name. */
    async send(instructions) {
      const result = svm.sendTransaction(
        await sign(
          instructions,
          { blockhash: svm.latestBlockhash(), lastValidBlockHeight: 0n },
          lookupTables,
        ),
      );
      if (result instanceof FailedTransactionMetadata)
        throw new Error(loggedError(result.meta().logs())?.name ?? result.toString());
      const next = svm.getClock();
      [next.slot, next.unixTimestamp] = [next.slot + 1n, next.unixTimestamp + 1n];
      svm.setClock(next);
      return result.logs();
    },
  };
}
