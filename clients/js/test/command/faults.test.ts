// One fault of an RPC at a time, judged by the wallet's balance. ../faults mixes them at random.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { pools } from '../support/fixtures.js';
import { withSurfpool } from '../support/surfpool.js';
import { codesOf, markets, TOKEN, useCluster } from './cluster.js';

const failure = (code, message, data?) => ({ error: { code, message, data } });
const preflight = (err) => failure(-32002, 'Simulation failed', { err });
/** Gives `answer` to the first `times` calls of `wanted`. */
const answering =
  (wanted, answer, times = Infinity) =>
  ({ method, count }) =>
    method === wanted && count <= times ? answer : undefined;

describe('the command, through an RPC that fails', withSurfpool, () => {
  const chain = useCluster();
  const ZAP_IN = `in ${pools.dammV2.address} 100 b`;

  /** The command's JSON, and how many `zaps` of 100 left the wallet. */
  async function through(interfere, line = ZAP_IN, mint = pools.dammV2.b) {
    const sending = (proxy) => chain.gaining(mint, () => chain.ask(`${line} --yes --poll-ms 10`, proxy));
    const done = await chain.through(interfere, sending);
    return { ...done, zaps: Math.round(Number(-done.gain) / Number(100n * TOKEN)) + 0 };
  }
  function assertLandedOnce({ error, zaps, signings }, transactions = 1) {
    assert.deepEqual([error, zaps, signings], [undefined, 1, transactions]);
  }

  test('statuses from a node that lags prove nothing, whatever the heights say', async () => {
    const { position } = await chain.land(ZAP_IN);
    const done = await through(async ({ method, params, forward }) => {
      if (method === 'getSignatureStatuses') return { result: { context: { slot: 1 }, value: [null] } };
      if (method === 'isBlockhashValid') return { result: { context: { slot: 2 ** 40 }, value: false } };
      if (method !== 'getLatestBlockhash' || params[0].commitment !== 'finalized') return undefined;
      const { value } = (await forward()).result;
      return { result: { context: { slot: 2 ** 40 }, value: { ...value, lastValidBlockHeight: 2 ** 40 } } };
    }, `${ZAP_IN} --position ${position}`);
    assert.deepEqual([done.code, done.zaps, done.signings], ['OutcomeUnknown', 1, 1]);
    const [status] = (await chain.rpc.getSignatureStatuses([done.signature]).send()).value;
    assert.equal(status.err, null);
  });

  test('gives the signature and the position when it loses the RPC after sending', async () => {
    const done = await through(answering('getSignatureStatuses', 429));
    assert.deepEqual([done.code, done.zaps, done.signings], ['OutcomeUnknown', 1, 1]);
    assert.match(done.error, /\w{80,} may have landed.*opened position \w{32}/);
  });

  test('after the set-up, waits for a node that has seen it', async () => {
    const slots = [];
    function lagging({ method, params, signings }) {
      const isLater = { simulateTransaction: signings > 0, sendTransaction: signings > 1 }[method];
      if (!isLater || params[1].skipPreflight) return undefined;
      slots.push(params[1].minContextSlot);
      return slots.length % 3 ? failure(-32016, 'Minimum context slot has not been reached') : undefined;
    }
    const line = `in ${pools.dlmm.address} 100 b --bins -100..100 --transaction-version 0`;
    const done = await through(lagging, line, pools.dlmm.b);
    assertLandedOnce(done, done.transactions);
    assert.ok(slots.length >= 6 && slots.every((slot) => slot > 0), slots.join());
  });

  test('reads nothing older than its own transaction', async () => {
    const slots = [];
    await through(
      ({ method, params }) => void (method === 'getMultipleAccounts' && slots.push(params[1].minContextSlot)),
    );
    assert.ok(slots[0] === undefined && slots.at(-1) > 0, slots.join());
  });

  test("a refusal gives the RPC's reason, and no advice about fees", async () => {
    for (const [refusal, reason] of [
      [403, /HTTP 403/],
      [failure(-32052, 'This key is read-only'), /This key is read-only/],
    ]) {
      const done = await through(answering('sendTransaction', refusal));
      assert.deepEqual([done.code, done.zaps, done.signings], ['RpcRefused', 0, 1]);
      assert.match(done.error, reason);
      assert.doesNotMatch(done.error, /fee|expired/i);
    }
  });

  test('a node that lacks the blockhash, or is unhealthy, gets the same bytes again', async () => {
    for (const answer of [preflight('BlockhashNotFound'), failure(-32005, 'Node is unhealthy')]) {
      assertLandedOnce(await through(answering('sendTransaction', answer, 6)));
    }
  });

  test('does not zap twice when the answer to a send is lost, or says that it has landed', async () => {
    for (const answer of ['hang up', 429, preflight('AlreadyProcessed')]) {
      const losing = ({ method, forward }) =>
        method === 'sendTransaction' ? forward().then(() => answer) : undefined;
      assertLandedOnce(await through(losing));
    }
  });

  test('a preflight that fails stops it', async () => {
    const done = await through(answering('sendTransaction', preflight('InsufficientFundsForFee')));
    assert.deepEqual([done.code, done.zaps, done.signings], ['InsufficientFunds', 0, 1]);
  });

  test('waits for more than `processed`, which a fork can still undo', async () => {
    const processed = { result: { value: [{ err: null, slot: 1, confirmationStatus: 'processed' }] } };
    const done = await through(answering('getSignatureStatuses', processed, 3));
    assert.deepEqual([done.zaps, done.calls.getSignatureStatuses > 3], [1, true]);
  });

  test('waits out a rate limit on any call', async () => {
    const done = await through(({ count }) => (count <= 2 ? 429 : undefined));
    assertLandedOnce(done);
    assert.ok(!codesOf(done).includes('SearchRefused'));
  });

  test('reads in smaller batches from an RPC that takes five accounts', async () => {
    for (const refusal of [413, failure(-32615, 'getMultipleAccounts is limited to a 5 range')]) {
      const capping = ({ method, params }) =>
        method === 'getMultipleAccounts' && params[0].length > 5 ? refusal : undefined;
      assertLandedOnce(await through(capping));
    }
  });

  test('a fault that lasts has a code, whichever call meets it', async () => {
    for (const method of ['getMultipleAccounts', 'simulateTransaction', 'getLatestBlockhash']) {
      for (const [answer, code] of [
        [429, 'RpcBusy'],
        ['hang up', 'RpcUnreachable'],
        [401, 'RpcRefused'],
        [{ result: 'a web page' }, 'RpcMalformed'],
      ]) {
        const done = await through(answering(method, answer));
        assert.deepEqual([method, done.code, done.signings], [method, code, 0]);
      }
    }
  });

  test('a search that is refused, or never answered, costs a warning and not the plan', async () => {
    for (const answer of [410, failure(-32010, 'Excluded from the indexes'), new Promise(() => {})]) {
      const line = `in ${markets.thinDammV2.address} 10 b --dry-run`;
      const quote = await chain.through(answering('getProgramAccounts', answer), (it) => chain.ask(line, it));
      assert.ok(quote.cost_bps > 50 && codesOf(quote).includes('SearchRefused'), quote.stderr);
      assert.ok(quote.calls.getProgramAccounts <= 6, `${quote.calls.getProgramAccounts} searches`);
    }
  });

  test('never raises a limit that a quoted priority fee is paid on', async () => {
    async function dearer({ method, count, forward }) {
      if (method !== 'simulateTransaction' || count === 1) return undefined;
      const answer = await forward();
      answer.result.value.unitsConsumed *= 2;
      return answer;
    }
    const priced = await through(dearer, `${ZAP_IN} --with-compute-unit-price 1`);
    assert.deepEqual([priced.zaps, (await through(dearer)).zaps], [0, 1]);
    assert.match(priced.error, /more compute than the quoted fee pays for/);
  });
});
