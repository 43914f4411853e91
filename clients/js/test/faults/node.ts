// One RPC node: the methods that the clients call, answered from the slot that the node has reached.
import * as kit from '@solana/kit';

import { BLOCKHASH_LIFETIME, heightAt } from './ledger.js';
import { decode, isSigned, simulate } from './runtime.js';

const TOKEN_PROGRAMS = [
  'TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA',
  'TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb',
];
const TOKEN_ACCOUNT_BYTES = 165;
const SLOTS_BEHIND = { processed: 0, confirmed: 1, finalized: 32 };
/** An older status is found only by searching the history. */
export const STATUS_CACHE_SLOTS = 300;
const SLOTS_IN_EPOCH = 432_000;

class Refusal extends Error {
  constructor(code, message, data?) {
    super(message);
    this.error = { code, message, data };
  }
}

function encode(account, { offset = 0, length = Infinity } = {}) {
  if (!account) return null;
  const { lamports, programAddress: owner, executable = false, data } = account;
  const slice = data.subarray(offset, offset + length).toString('base64');
  return { lamports, owner, executable, rentEpoch: 0, space: data.length, data: [slice, 'base64'] };
}

function matcherOf({ dataSize, memcmp }) {
  if (!memcmp) return ({ data }) => data.length === dataSize;
  const { offset, bytes, encoding } = memcmp;
  const wanted = encoding === 'base64' ? Buffer.from(bytes, 'base64') : kit.getBase58Encoder().encode(bytes);
  return ({ data }) => data.subarray(offset, offset + wanted.length).equals(wanted);
}

export function tokenBalances(accounts) {
  const addressAt = (data, offset) => kit.getAddressDecoder().decode(data, offset);
  return accounts.flatMap((account, accountIndex) => {
    if (!TOKEN_PROGRAMS.includes(account?.programAddress)) return [];
    const { data } = account;
    if (data.length !== TOKEN_ACCOUNT_BYTES && data[TOKEN_ACCOUNT_BYTES] !== 2) return [];
    const uiTokenAmount = { amount: String(data.readBigUInt64LE(64)) };
    return [{ accountIndex, mint: addressAt(data, 0), owner: addressAt(data, 32), uiTokenAmount }];
  });
}

function metaOf({ err, logs, transaction, before, after }) {
  const [pre, post] = [[...after.keys()].map(before), [...after.values()]];
  const [preBalances, postBalances] = [pre, post].map((all) => all.map((account) => account?.lamports ?? 0n));
  const sum = (balances) => balances.reduce((total, each) => total + each);
  return {
    transaction: [transaction.wire, 'base64'],
    meta: {
      err,
      fee: sum(preBalances) - sum(postBalances),
      logMessages: logs,
      preBalances,
      postBalances,
      preTokenBalances: tokenBalances(pre),
      postTokenBalances: tokenBalances(post),
    },
  };
}

/**
 * `node` is one of a run's faulty nodes, with the `slot` that it has reached. `forward` hands a transaction to the
 * leaders.
 */
export function answer(ledger, node, { method, params = [] }, forward) {
  const { remembers = Infinity } = node;
  function slotFor({ commitment = 'finalized', minContextSlot = 0 } = {}) {
    const slot = node.slot - SLOTS_BEHIND[commitment];
    if (slot >= minContextSlot) return slot;
    throw new Refusal(-32016, 'Minimum context slot has not been reached', { contextSlot: slot });
  }
  function withContext(config, read) {
    const slot = slotFor(node.ignoresMinSlot ? { ...config, minContextSlot: 0 } : config);
    return { context: { slot }, value: read(slot) };
  }
  const reportedHeight = (slot) => heightAt(slot) + (node.heightError ?? 0);

  function search(program, filters, { dataSlice }, slot) {
    const matchers = filters.map(matcherOf);
    return ledger
      .accountsOf(program, slot)
      .filter((account) => matchers.every((matches) => matches(account)))
      .map((account) => ({ pubkey: account.address, account: encode(account, dataSlice) }));
  }

  function rehearse(transaction, slot, { replaceRecentBlockhash, accounts } = {}) {
    const unrun = (err) => ({ err, logs: [], accounts: null, unitsConsumed: 0, returnData: null });
    if (!replaceRecentBlockhash) {
      if (!ledger.isValidAt(transaction.blockhash, slot)) return unrun('BlockhashNotFound');
      const [first] = Object.values(transaction.signatures);
      if (first && ledger.landingOf(kit.getBase58Decoder().decode(first), slot))
        return unrun('AlreadyProcessed');
    }
    return simulate(transaction, ledger.accountsAt(slot), accounts);
  }

  function statusOf(signature, searchesHistory) {
    const landing = ledger.landingOf(signature, node.slot);
    if (!landing && !node.isOnFork?.(signature)) return null;
    const { slot, err } = landing ?? { slot: node.slot, err: null };
    const age = node.slot - slot;
    if (age > Math.min(remembers, searchesHistory ? Infinity : STATUS_CACHE_SLOTS)) return null;
    const confirmationStatus = Object.keys(SLOTS_BEHIND).findLast((level) => age >= SLOTS_BEHIND[level]);
    const confirmations = confirmationStatus === 'finalized' ? null : age;
    return { slot, err, confirmations, confirmationStatus, status: err ? { Err: err } : { Ok: null } };
  }

  const methods = {
    getAccountInfo: (address, config) =>
      withContext(config, (slot) => encode(ledger.accountsAt(slot)(address), config.dataSlice)),
    getMultipleAccounts: (addresses, config) =>
      withContext(config, (slot) =>
        addresses.map(ledger.accountsAt(slot)).map((account) => encode(account, config.dataSlice)),
      ),
    getProgramAccounts(program, config) {
      const found = withContext(config, (slot) => search(program, config.filters ?? [], config, slot));
      return config.withContext ? found : found.value;
    },
    getTokenAccountsByOwner: (bytes, { programId }, config) =>
      withContext(config, (slot) => search(programId, [{ memcmp: { offset: 32, bytes } }], config, slot)),
    getRecentPrioritizationFees: () => [],

    getSlot: slotFor,
    getBlockHeight: (config) => reportedHeight(slotFor(config)),
    getEpochInfo(config) {
      const slot = slotFor(config);
      const epoch = {
        epoch: Number(BigInt(slot) / BigInt(SLOTS_IN_EPOCH)),
        slotIndex: slot % SLOTS_IN_EPOCH,
      };
      return {
        ...epoch,
        slotsInEpoch: SLOTS_IN_EPOCH,
        absoluteSlot: slot,
        blockHeight: reportedHeight(slot),
      };
    },
    getLatestBlockhash: (config) =>
      withContext(config, (slot) => ({
        blockhash: ledger.blockhashAt(slot),
        lastValidBlockHeight: reportedHeight(slot) + BLOCKHASH_LIFETIME,
      })),
    isBlockhashValid: (blockhash, config) =>
      withContext(config, (slot) => !node.deniesBlockhashes && ledger.isValidAt(blockhash, slot)),

    simulateTransaction: (wire, config) =>
      withContext(config, (slot) => rehearse(decode(wire), slot, config)),
    sendTransaction(wire, { skipPreflight, preflightCommitment, minContextSlot }) {
      const transaction = decode(wire);
      const slot = slotFor({ commitment: skipPreflight ? 'processed' : preflightCommitment, minContextSlot });
      if (!isSigned(transaction)) throw new Refusal(-32003, 'Transaction signature verification failure');
      const preflight = !skipPreflight && rehearse(transaction, slot);
      if (preflight.err) {
        const words =
          { BlockhashNotFound: 'Blockhash not found' }[preflight.err] ?? JSON.stringify(preflight.err);
        throw new Refusal(-32002, `Transaction simulation failed: ${words}`, preflight);
      }
      const signature = kit.getSignatureFromTransaction(transaction);
      forward(signature, transaction);
      return signature;
    },
    getSignatureStatuses: (signatures, config) => ({
      context: { slot: node.slot },
      value: signatures.map((signature) => statusOf(signature, config?.searchTransactionHistory)),
    }),
    getSignaturesForAddress(address, config) {
      const slot = slotFor(config);
      const oldest = slot - remembers;
      const listed = ledger.history.filter(
        (each) => oldest <= each.slot && each.slot <= slot && each.after.has(address),
      );
      return listed
        .map(({ signature, slot, err }) => ({ signature, slot, err, confirmationStatus: 'confirmed' }))
        .reverse();
    },
    getTransaction(signature, { commitment }) {
      const landing = ledger.landingOf(signature, slotFor({ commitment }));
      return landing ? { slot: landing.slot, ...metaOf(landing) } : null;
    },
  };

  if (!methods[method]) return { error: { code: -32601, message: 'Method not found' } };
  try {
    return { result: methods[method](...params) };
  } catch (thrown) {
    if (thrown instanceof Refusal) return { error: thrown.error };
    throw thrown;
  }
}
