// LiteSVM behind an RPC, with a cluster's limits on logs, bytes and accounts.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';

import * as kit from '@solana/kit';
import { Clock, FailedTransactionMetadata, LiteSVM, Rent } from 'litesvm';

import { SYSTEM_PROGRAM, TOKEN_PROGRAMS } from '../../src/chain/addresses.js';
import { explainFailure, setRpcTiming } from '../../src/index.js';

import { accounts, CLOCK, clock, owner, programs } from './fixtures.js';
import { sign } from './wallet.js';

const RELEASED_METHODS = ['getAccountInfo', 'getMultipleAccounts', 'simulateTransaction'];
const base64 = (data) => [Buffer.from(data).toString('base64'), 'base64'];
const sliced = (data, { offset = 0, length = data.length } = {}) =>
  data.subarray(Number(offset), Number(offset) + Number(length));
const encode = (account, dataSlice?) =>
  account?.lamports
    ? { ...account, owner: account.programAddress, data: base64(sliced(account.data, dataSlice)) }
    : null;

/** As an RPC writes it, from LiteSVM's debug text. */
function errorOf(result) {
  if (!(result instanceof FailedTransactionMetadata)) return null;
  const [, name, index, inner, number] = /err: (\w+)(?:\D{1,20}?(\d+)(?:, (\w+)(?:\((\d+)\))?)?)?/.exec(
    result.toString(),
  );
  if (name === 'InstructionError')
    return { [name]: [Number(index), number ? { Custom: Number(number) } : inner] };
  return name === 'InsufficientFundsForRent' ? { [name]: { account_index: Number(index) } } : name;
}

function decodeWire(wire) {
  const bytes = Buffer.from(wire, 'base64');
  const transaction = kit.getTransactionDecoder().decode(bytes);
  assert.ok(bytes.length <= (transaction.messageBytes[0] === 0x81 ? 4_096 : 1_232));
  return transaction;
}

export function startLiteSvm(world = accounts) {
  const svm = new LiteSVM()
    .withSigverify(false)
    .withBlockhashCheck(false)
    .withTransactionHistory(0n)
    .withLogBytesLimit(10_000n);
  for (const [id, path] of Object.entries(programs)) svm.addProgramFromFile(id, path);
  svm.setClock(new Clock(...clock));
  // The fixtures were made at this rent, which is not this LiteSVM's default.
  svm.setRent(new Rent(6_960n, 1, 50));

  // LiteSVM lists no accounts, so every address that may hold one is noted.
  const known = new Set();
  function write(account) {
    const { address, data } = account;
    if (address === CLOCK)
      return svm.setClock(new Clock(...[0, 8, 16, 24, 32].map((at) => data.readBigUInt64LE(at))));
    known.add(address);
    svm.setAccount({ ...account, executable: false, space: BigInt(data.length) });
  }

  world.forEach(write);

  const holds = (data, offset, bytes) =>
    kit.containsBytes(data, kit.getBase58Encoder().encode(bytes), Number(offset));
  const search = (program, filters, dataSlice?) =>
    [...known]
      .map((address) => svm.getAccount(address))
      .filter((account) => account.programAddress === program && account.lamports > 0n)
      .filter(({ data }) => filters.every(({ memcmp }) => holds(data, memcmp.offset, memcmp.bytes)))
      .map((account) => ({ pubkey: account.address, account: encode(account, dataSlice) }));
  const tokenBalances = () =>
    TOKEN_PROGRAMS.flatMap((program) =>
      search(program, [{ memcmp: { offset: 32, bytes: owner.address } }]),
    ).map(({ account }) => {
      const data = Buffer.from(account.data[0], 'base64');
      const uiTokenAmount = { amount: String(data.readBigUInt64LE(64)) };
      return { owner: owner.address, mint: kit.getAddressDecoder().decode(data), uiTokenAmount };
    });

  const landed = new Map();
  function land(transaction) {
    const before = { preBalances: [svm.getBalance(owner.address)], preTokenBalances: tokenBalances() };
    const result = svm.sendTransaction(transaction);
    kit
      .getCompiledTransactionMessageDecoder()
      .decode(transaction.messageBytes)
      .staticAccounts.filter((key) => !key.startsWith('Sysvar') && !svm.getAccount(key).executable)
      .forEach((key) => known.add(key));
    const err = errorOf(result);
    const ran = err ? result.meta() : result;
    const after = { postBalances: [svm.getBalance(owner.address)], postTokenBalances: tokenBalances() };
    const meta = {
      err,
      logMessages: ran.logs(),
      computeUnitsConsumed: ran.computeUnitsConsumed(),
      ...before,
      ...after,
    };
    landed.set(kit.getSignatureFromTransaction(transaction), { ...meta, slot: ++chain.slot });
    if (chain.ticks) {
      const next = svm.getClock();
      [next.slot, next.unixTimestamp] = [next.slot + 1n, next.unixTimestamp + 1n];
      svm.setClock(next);
    }
    return meta;
  }

  function simulate(wire, addresses = []) {
    const result = svm.simulateTransaction(decodeWire(wire));
    const [meta, err] = [result.meta(), errorOf(result)];
    const outcome = {
      err,
      logs: chain.keepsLogs ? meta.logs() : null,
      unitsConsumed: meta.computeUnitsConsumed(),
    };
    if (err) return outcome;
    const after = (address) =>
      result.postAccounts().find((each) => each.address === address) ?? svm.getAccount(address);
    const returned = meta.returnData();
    const returnData = {
      programId: kit.getAddressDecoder().decode(returned.programId()),
      data: base64(returned.data()),
    };
    return {
      ...outcome,
      returnData: returned.data().length ? returnData : null,
      accounts: addresses.map((address) => encode(after(address))),
    };
  }

  const methods = {
    getAccountInfo: (address) => ({ value: encode(svm.getAccount(address)) }),
    getMultipleAccounts(addresses, { dataSlice } = {}) {
      assert.ok(addresses.length <= 100);
      return { value: addresses.map((address) => encode(svm.getAccount(address), dataSlice)) };
    },
    simulateTransaction: (wire, { accounts }) => ({ value: simulate(wire, accounts?.addresses) }),
    getProgramAccounts: (program, { filters, dataSlice }) => search(program, filters, dataSlice),
    getTokenAccountsByOwner: (bytes, { programId }) => ({
      value: search(programId, [{ memcmp: { offset: 32, bytes } }]),
    }),
    getRecentPrioritizationFees: () => [],
    getLatestBlockhash: () => ({ value: { blockhash: svm.latestBlockhash(), lastValidBlockHeight: 150 } }),
    isBlockhashValid: () => ({ value: true }),
    /** It has no preflight, so a transaction that fails is paid for, as when the price moves at the last moment. */
    sendTransaction(wire) {
      land(decodeWire(wire));
      return kit.getSignatureFromTransaction(decodeWire(wire));
    },
    getSignatureStatuses: ([signature]) => ({
      value: [landed.has(signature) ? { ...landed.get(signature), confirmationStatus: 'confirmed' } : null],
    }),
    getTransaction: (signature) => ({ meta: landed.get(signature) }),
  };

  let inFlight;
  async function transport({ payload: { method, params } }) {
    // Calls that start before any of them is answered share a round trip.
    if (!inFlight) chain.roundTrips++;
    await (inFlight ??= setImmediate().then(() => (inFlight = undefined)));
    chain.calls.push(method);
    if (!methods[method]) return { error: { code: -32601, message: 'Method not found' } };
    const result = await methods[method](...params);
    if (result?.error) return result;
    return { result: result?.value === undefined ? result : { context: { slot: chain.slot }, ...result } };
  }

  const rpc = kit.createSolanaRpcFromTransport(transport);
  setRpcTiming(rpc, { pollMs: 1, searchMs: 600_000 });
  const lookupTables = {};
  const chain = {
    svm,
    write,
    /** Replaces every account. It is quicker than loading the programs again. */
    reset(next) {
      for (const address of known)
        write({ address, lamports: 0n, data: Buffer.alloc(0), programAddress: SYSTEM_PROGRAM });
      known.clear();
      landed.clear();
      next.forEach(write);
    },
    rpc,
    /** A test may replace or delete any. */
    methods,
    landed,
    releasedRpc: Object.fromEntries(RELEASED_METHODS.map((name) => [name, rpc[name]])),
    /** Of the RPC's answers. */
    slot: 1,
    transport,
    roundTrips: 0,
    calls: [],
    keepsLogs: true,
    /** Whether each transaction gets a slot of its own. */
    ticks: true,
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
    /** A failure throws its error's name. */
    async send(instructions) {
      const lifetime = { blockhash: svm.latestBlockhash(), lastValidBlockHeight: 0n };
      const { err: error, logMessages: logs } = land(await sign(instructions, lifetime, lookupTables));
      if (error)
        throw new Error(
          (await explainFailure(rpc, { error, logs, instructions, payer: owner.address })).code,
        );
      return logs;
    },
  };
  return chain;
}
