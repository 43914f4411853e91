// One fault at a time, of an RPC or a wallet. test/faults mixes them at random.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import * as kit from '@solana/kit';

import * as zap from '../src/index.js';
import { owner, pools } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { balance } from './support/wallet.js';

const AMOUNT = 1_000_000_000n;
const OTHER_BLOCKHASH = '4uQeVj5tqViQh7yWWGStvkEG1Zmhx6uasJtWCJziofM';
const failure = (code, message, data?) => ({ error: { code, message, data } });
const preflight = (err) => failure(-32002, 'Transaction simulation failed', { err, logs: [] });

/** A deposit, signed by a wallet that counts its prompts. */
async function start({ pool = pools.dammV2, wallet = {}, ...more } = {}) {
  const chain = startLiteSvm();
  const real = { ...chain.methods };
  const seen = { prompts: 0 };
  const signer = {
    address: owner.address,
    async modifyAndSignTransactions([transaction]) {
      seen.prompts++;
      return [
        await kit.partiallySignTransaction([owner.keyPair], wallet.modify?.(transaction) ?? transaction),
      ];
    },
  };
  const before = await balance(chain, pool.b);
  const funds = [{ mint: pool.b, amount: AMOUNT }];
  const request = {
    rpc: chain.rpc,
    owner: wallet.signer?.(chain) ?? signer,
    pool: pool.address,
    funds,
    ...more,
  };
  const plan = await zap.planDeposit(request);
  return {
    chain,
    real,
    seen,
    plan,
    fault: (methods) => Object.assign(chain.methods, methods),
    send: () => zap.sendPlan(plan, chain).catch((error) => error),
    timesSpent: async () => Math.round(Number(before - (await balance(chain, pool.b))) / Number(AMOUNT)),
  };
}

/** After the first send, the cluster is 1,000 blocks on, and the blockhash is dead. */
function outlive({ chain, real, fault }, deliver) {
  let isOver = false;
  fault({
    sendTransaction(wire) {
      if (!isOver) [isOver, chain.slot] = [true, (deliver?.(wire), chain.slot + 1_000)];
      return 'accepted';
    },
    getLatestBlockhash: () => ({
      value: { ...real.getLatestBlockhash().value, lastValidBlockHeight: chain.slot + 150 },
    }),
    isBlockhashValid: () => ({ value: !isOver }),
  });
}

test('a transaction that was swallowed is proven to have expired', async () => {
  const run = await start();
  outlive(run);
  assert.deepEqual([(await run.send()).code, run.seen.prompts, await run.timesSpent()], ['Expired', 1, 0]);
});

test('one that landed is never called expired, whether statuses lag or have no history', async () => {
  for (const context of [{ context: { slot: 1 } }, {}]) {
    const run = await start();
    outlive(run, run.real.sendTransaction);
    run.fault({ getSignatureStatuses: () => ({ ...context, value: [null] }) });
    const { code, signature } = await run.send();
    assert.deepEqual([code, run.seen.prompts, await run.timesSpent()], ['OutcomeUnknown', 1, 1]);
    assert.ok(run.chain.landed.has(signature));
  }
});

test('each witness of expiry is needed', async () => {
  const doubts = [
    { isBlockhashValid: () => ({ value: true }) },
    { isBlockhashValid: () => ({ context: { slot: 1 }, value: false }) },
    { isBlockhashValid: undefined },
    {
      getLatestBlockhash: (config) => ({
        context: { slot: 1 },
        value: {
          blockhash: OTHER_BLOCKHASH,
          lastValidBlockHeight: config.commitment === 'finalized' ? 9e6 : 150,
        },
      }),
    },
    { getSignatureStatuses: () => ({ context: { slot: 1 }, value: [null] }) },
    { getSignatureStatuses: () => ({ value: [{ slot: 2, err: null, confirmationStatus: 'processed' }] }) },
  ];
  for (const doubt of doubts) {
    const run = await start();
    outlive(run);
    run.fault(doubt);
    assert.equal((await run.send()).code, 'OutcomeUnknown', Object.keys(doubt)[0]);
  }
});

test("if the wallet was used meanwhile, the proof takes a history that covers the transaction's life", async () => {
  const [other, older] = [500, 1].map((slot) => ({ slot, signature: 'other' }));
  for (const [history, code] of [
    [[other, older], 'Expired'],
    [[other], 'OutcomeUnknown'],
    [[older], 'OutcomeUnknown'],
  ]) {
    const run = await start();
    outlive(run, () => run.chain.svm.airdrop(owner.address, 1_000_000n));
    run.fault({ getSignaturesForAddress: () => history });
    assert.equal((await run.send()).code, code);
  }
});

test("one that only the payer's history lists has landed", async () => {
  const run = await start();
  outlive(run, run.real.sendTransaction);
  run.fault({
    getSignatureStatuses: () => ({ value: [null] }),
    getSignaturesForAddress: () =>
      [...run.chain.landed].map(([signature, { slot }]) => ({
        signature,
        slot,
        confirmationStatus: 'finalized',
      })),
  });
  assert.deepEqual([(await run.send()).signatures.length, await run.timesSpent()], [1, 1]);
});

test('a height that was far too high delays the proof, and does not prevent it', async () => {
  const run = await start();
  outlive(run);
  run.fault({
    getLatestBlockhash: () => ({
      value: { ...run.real.getLatestBlockhash().value, lastValidBlockHeight: 9e9 },
    }),
  });
  assert.equal((await run.send()).code, 'Expired');
});

test('a lost request, an unknown blockhash and an unhealthy node pass, with one signature', async () => {
  const run = await start();
  const answers = [
    () => Promise.reject(new Error('socket hang up')),
    () => preflight('BlockhashNotFound'),
    () => failure(-32005, 'Node is unhealthy', {}),
    () => failure(429, 'Too many requests'),
  ];
  run.fault({ sendTransaction: (wire) => (answers.shift() ?? run.real.sendTransaction)(wire) });
  assert.deepEqual(
    [(await run.send()).signatures.length, run.seen.prompts, await run.timesSpent()],
    [1, 1, 1],
  );
});

test('a refusal after a lost reply is not taken for the outcome', async () => {
  const run = await start();
  let polls = 0;
  run.fault({
    sendTransaction: (wire) =>
      run.chain.landed.size
        ? preflight({ InstructionError: [1, { Custom: 1 }] })
        : (run.real.sendTransaction(wire), Promise.reject(new Error('socket hang up'))),
    getSignatureStatuses: (...asked) =>
      ++polls < 20 ? { value: [null] } : run.real.getSignatureStatuses(...asked),
  });
  assert.deepEqual([(await run.send()).signatures.length, await run.timesSpent()], [1, 1]);
});

test("a refused send gives the RPC's reason", async () => {
  const run = await start();
  run.fault({ sendTransaction: () => failure(-32600, 'This key is read-only') });
  const { code, reason } = await run.send();
  assert.deepEqual([code, run.seen.prompts], ['RpcRefused', 1]);
  assert.match(reason, /This key is read-only/);
});

test('every call after a landing waits for a node that has seen it', async () => {
  const run = await start({ pool: pools.dlmm, bins: { kind: 'relative', lowest: -139, highest: 140 } });
  const { chain, real } = run;
  const stale = {
    getMultipleAccounts: { value: [] },
    simulateTransaction: { value: { err: 'AccountNotFound' } },
  };
  for (const method of [...Object.keys(stale), 'sendTransaction', 'getLatestBlockhash']) {
    let calls = 0;
    chain.methods[method] = (...params) => {
      if (chain.landed.size === 0) return real[method](...params);
      if (Number(params.at(-1).minContextSlot) !== chain.slot)
        return failure(-32602, `${method} may be stale`);
      // One node says that it is behind, and the next ignores `minContextSlot`.
      if (++calls % 3 === 1) return failure(-32016, 'Minimum context slot has not been reached', {});
      return calls % 3 === 2 && stale[method]
        ? { context: { slot: 1 }, ...stale[method] }
        : real[method](...params);
    };
  }
  const { signatures, position } = await run.send();
  assert.ok(signatures.length > 1 && signatures.length === run.seen.prompts);
  assert.ok((await zap.readPosition(chain.rpc, owner.address, position)).amounts.b > 0n);
});

test('a wallet that sends for itself and then errs may have landed it, unless its user declined', async () => {
  for (const [message, code, times] of [
    ['Internal error', 'OutcomeUnknown', 1],
    ['User rejected the request.', 'SignatureRejected', 0],
  ]) {
    const signer = (chain) => ({
      address: owner.address,
      async signAndSendTransactions([transaction]) {
        const signed = await kit.signTransaction([owner.keyPair], transaction);
        if (times) chain.methods.sendTransaction(kit.getBase64EncodedWireTransaction(signed));
        throw new Error(message);
      },
    });
    const run = await start({ wallet: { signer } });
    assert.deepEqual([(await run.send()).code, await run.timesSpent()], [code, times]);
  }
});

test('a blockhash that the wallet chose expires only once it was seen alive and then dead', async () => {
  const modify = (transaction) => {
    const codec = kit.getCompiledTransactionMessageCodec();
    const message = { ...codec.decode(transaction.messageBytes), lifetimeToken: OTHER_BLOCKHASH };
    return { ...transaction, messageBytes: codec.encode(message) };
  };
  for (const [lives, code] of [
    [0, 'OutcomeUnknown'],
    [3, 'Expired'],
    [Infinity, 'OutcomeUnknown'],
  ]) {
    const run = await start({ wallet: { modify } });
    let asked = 0;
    outlive(run);
    run.fault({
      getSignatureStatuses: () => ({ context: { slot: (run.chain.slot += 200) }, value: [null] }),
      isBlockhashValid: (blockhash) => ({ value: blockhash === OTHER_BLOCKHASH && asked++ < lives }),
    });
    assert.equal((await run.send()).code, code);
  }
});
