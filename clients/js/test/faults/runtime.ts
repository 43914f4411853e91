// Runs a transaction on any run's accounts, at any slot. Loading the programs is slow, so all runs share one LiteSVM.
import { createPublicKey, verify } from 'node:crypto';

import * as kit from '@solana/kit';
import { FailedTransactionMetadata } from 'litesvm';

import { accounts, CLOCK, programs } from '../support/fixtures.js';
import { startLiteSvm } from '../support/litesvm.js';

const SYSTEM_PROGRAM = '11111111111111111111111111111111';
const TABLE_HEADER = 56;
const chain = startLiteSvm();
/** What LiteSVM holds now. Only an account that differs is written. */
const loaded = new Map(accounts.map((account) => [account.address, account]));

function read(address) {
  const account = chain.svm.getAccount(address);
  return account.lamports > 0n ? { ...account, data: Buffer.from(account.data) } : undefined;
}

const fixed = new Map();
/** A program or a sysvar, which no transaction changes. */
export function fixedAccount(address) {
  if (!fixed.has(address)) {
    const account = loaded.has(address) ? undefined : read(address);
    const isFixed = account && (account.executable || address in programs || address.startsWith('Sysvar'));
    fixed.set(address, isFixed ? account : undefined);
  }
  return fixed.get(address);
}

export function decode(wire) {
  const transaction = kit.getTransactionDecoder().decode(Buffer.from(wire, 'base64'));
  const message = kit.getCompiledTransactionMessageDecoder().decode(transaction.messageBytes);
  return { ...transaction, wire, message, blockhash: message.lifetimeToken };
}

export function isSigned({ signatures, messageBytes }) {
  return Object.entries(signatures).every(([signer, signature]) => {
    const x = Buffer.from(kit.getAddressEncoder().encode(signer)).toString('base64url');
    const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } });
    return signature && verify(null, messageBytes, key, signature);
  });
}

/** Returns the transaction's addresses, with those from lookup tables. */
function load({ message: { staticAccounts, addressTableLookups = [] } }, accountAt) {
  const lookedUp = (kind) =>
    addressTableLookups.flatMap((lookup) =>
      lookup[kind].map((index) =>
        kit.getAddressDecoder().decode(accountAt(lookup.lookupTableAddress).data, TABLE_HEADER + 32 * index),
      ),
    );
  const addresses = [...staticAccounts, ...lookedUp('writableIndexes'), ...lookedUp('readonlyIndexes')];
  chain.write(accountAt(CLOCK));
  for (const address of [...addresses, ...addressTableLookups.map((each) => each.lookupTableAddress)]) {
    const account = accountAt(address);
    if (fixedAccount(address) || loaded.get(address) === account) continue;
    chain.write(account ?? { address, lamports: 0n, data: Buffer.alloc(0), programAddress: SYSTEM_PROGRAM });
    loaded.set(address, account);
  }
  return addresses;
}

/** As `simulateTransaction` answers. */
export function simulate(transaction, accountAt, wanted?) {
  load(transaction, accountAt);
  const { value } = chain.methods.simulateTransaction(transaction.wire, { accounts: wanted });
  return { returnData: null, ...value, accounts: (wanted && value.accounts) ?? null };
}

/** The outcome, and the accounts as the transaction leaves them. One that fails still pays its fee. */
export function execute(transaction, accountAt) {
  const addresses = load(transaction, accountAt).filter((address) => !fixedAccount(address));
  const result = chain.svm.sendTransaction(transaction);
  const after = new Map(addresses.map((address) => [address, read(address)]));
  for (const [address, account] of after) loaded.set(address, account);
  if (result instanceof FailedTransactionMetadata) return { ...simulate(transaction, accountAt), after };
  return { err: null, logs: result.logs(), unitsConsumed: result.computeUnitsConsumed(), after };
}
