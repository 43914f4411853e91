// Journeys that no one transaction holds: one quote for the whole, and no part made twice.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { KEYPAIR } from '../support/fixtures.js';
import { post } from '../support/proxy.js';
import { withSurfpool } from '../support/surfpool.js';
import { amountOf, codesOf, markets, mints, positions, refusingAfter, TOKEN, useCluster } from './cluster.js';

const worth = ({ a, b }) => Number(a) + Number(b);

describe('a journey in parts', withSurfpool, () => {
  const chain = useCluster();
  const WIDE_IN = `in ${markets.deepDlmm.address} 1000 b --prices -10%..10% --via none --poll-ms 10`;
  const gaining = (running) => chain.gaining(mints.usdx, running);
  function assertSpentOnce({ error, gain }) {
    assert.ifError(error);
    assert.ok(-gain <= 1_000n * TOKEN && -gain > 999n * TOKEN, `${gain}`);
  }

  test('a wide range is quoted whole, asked about once, and filled', async () => {
    const done = await gaining(() => chain.ask(WIDE_IN, { input: 'y\n' }));
    assertSpentOnce(done);
    assert.deepEqual([done.amount_in, done.stderr.match(/Send\?/g).length], ['1000000000', 1]);
    assert.match(done.stderr, /^Parts +about \d.*This quote is of them all/m);
    assert.ok(
      done.parts.length > 1 && Math.abs(done.result.cost_bps - done.cost_bps) < 1,
      `${done.result.cost_bps}`,
    );
    const { bins } = await chain.ask(`inspect ${done.position}`);
    assert.ok(bins.length > 400 && bins.every((bin) => worth(bin) > 0), `${bins.length} bins`);
  });

  test('a run that never learns the fate of a transaction is run again until it ends, and spends once', async () => {
    const losingStatuses = ({ method, signings }) =>
      method === 'getSignatureStatuses' && signings > 0 ? 429 : undefined;
    const codes = [];
    const done = await gaining(async () => {
      for (;;) {
        const run = await chain.through(losingStatuses, (proxy) => chain.ask(`${WIDE_IN} --yes`, proxy));
        if (run.code !== 'OutcomeUnknown' || codes.push(run.code) > 20) return run;
      }
    });
    assertSpentOnce(done);
    assert.ok(done.finished && codes.length > 2, codes.join());
  });

  test('a second run waits for a part that is still on its way', async () => {
    let delayed;
    function holdingBack({ method, params }) {
      if (method === 'getSignatureStatuses') return 429;
      if (method !== 'sendTransaction') return undefined;
      delayed = { jsonrpc: '2.0', id: 1, method, params };
      return { result: 'accepted' };
    }
    async function releasing({ method, count, signings }) {
      if (method !== 'getSignatureStatuses' || count !== 5) return;
      assert.equal(signings, 0);
      assert.ifError((await post(chain.url, delayed)).error);
    }
    const done = await gaining(async () => {
      await chain.through(holdingBack, (proxy) => chain.ask(`${WIDE_IN} --yes`, proxy));
      return chain.through(releasing, (proxy) => chain.ask(`${WIDE_IN} --yes`, proxy));
    });
    assertSpentOnce(done);
    assert.ok(codesOf(done).includes('Resumed'), done.stderr);
  });

  test('another wide deposit does not start beside an unfinished one, unless it is told to', async () => {
    const stopped = await chain.through(refusingAfter(1), (proxy) => chain.ask(`${WIDE_IN} --yes`, proxy));
    assert.match(
      stopped.error,
      /run the same command again, which repeats no part: `zap in \w+ 1000 b --prices -10%/,
    );
    const retyped = WIDE_IN.replace('1000 b', '1000 USDX');
    assert.equal((await chain.ask(`${retyped} --yes`)).code, 'UnfinishedJourney');
    assertSpentOnce(await gaining(() => chain.ask(`${retyped} --yes --start-over`)));
  });

  test('a deposit whose progress cannot be saved is not begun', async () => {
    const refused = await gaining(() => chain.ask(`${WIDE_IN} --yes`, { env: { XDG_STATE_HOME: KEYPAIR } }));
    assert.deepEqual([refused.code, refused.gain], ['NotSaved', 0n]);
  });

  test('a wide position moves, and a second run carries on into the same position', async () => {
    const { address } = positions.wideDlmm;
    const before = (await chain.ask(`inspect ${address}`)).amounts;
    const first = await chain.ask(`move ${address} --dry-run`);
    const failing = ({ method, signings }) =>
      method === 'simulateTransaction' && signings >= first.transactions ? 403 : undefined;
    const stopped = await chain.through(failing, (proxy) => chain.ask(`move ${address} --yes`, proxy));
    assert.equal(stopped.parts_done, 1);
    assert.match(stopped.error, /Parts that have landed, and stay: 1.*run the same command again/);

    const moved = await chain.land(`move ${address}`);
    assert.equal(await chain.exists(address), false);
    assert.ok(
      worth((await chain.ask(`inspect ${first.position}`)).amounts) / worth(before) > 0.99,
      moved.stderr,
    );
  });

  describe('that closes a position', () => {
    const pool = markets.wideDlmm.address;
    const open = async () => (await chain.land(`in ${pool} 2000 b --bins -220..220`)).position;
    test('is refused whole above the limit, and otherwise reports its total', async () => {
      const position = await open();
      const refused = await chain.through(
        () => {},
        (proxy) => chain.ask(`close ${position} b --max-cost-bps 1 --yes`, proxy),
      );
      assert.deepEqual([refused.code, refused.signings], ['CostTooHigh', 0]);

      const closed = await gaining(() => chain.land(`close ${position} b`));
      assert.ok(closed.parts.length > 1 && !(await chain.exists(position)), closed.stderr);
      assert.ok(
        closed.gain >= amountOf(closed.minimum, mints.usdx) && closed.gain > 1_980n * TOKEN,
        `${closed.gain}`,
      );
      assert.equal(BigInt(closed.result.amount_out), closed.gain);
    });

    /** A close whose pool gets `trade` once its first part has landed. */
    async function closeDuring(trade, token, flags, input?) {
      const { address: thin } = markets.thinDlmm;
      const { position } = await chain.land(`in ${thin} 2000 b --bins -220..220 --via none`);
      const line = `close ${position} ${token} --via none`;
      let crash;
      const selling = async ({ method }) =>
        void (
          method === 'getTransaction' && (await (crash ??= chain.ask(`in ${thin} ${trade} --via none --yes`)))
        );
      const result = await chain.through(selling, (proxy) => chain.ask(line + flags, { ...proxy, input }));
      assert.ifError((await crash).error);
      return { line, position, result };
    }

    test('stops when the price breaks its first quote, until a new one is approved', async () => {
      const { line, result: stopped } = await closeDuring('60000 a --bins -60..-55', 'b', ' --yes');
      assert.match(stopped.error, /more than the first quote allowed.*--requote/);
      assert.equal((await chain.ask(`${line} --yes`)).code, 'QuoteBroken');
      const rest = await gaining(() => chain.land(`${line} --requote`));
      assert.ok(rest.gain > 500n * TOKEN, `${rest.gain}`);
    });

    test('asks a user who is there about a new quote, and goes on', async () => {
      const { position, result } = await closeDuring('60000 b --bins 55..60', 'a', '', 'y\ny\n');
      assert.ifError(result.error);
      assert.match(result.stderr, /Send\?[^]*The first quote no longer holds[^]*Send\?/);
      assert.equal(await chain.exists(position), false);
    });
  });
});
