// Journeys of several transactions, and what is said when one of them fails.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { pools, realOnly } from '../support/fixtures.js';
import { withSurfpool } from '../support/surfpool.js';
import { markets, refusingAfter, useCluster } from './cluster.js';

describe('a journey that is cut short', withSurfpool, () => {
  const chain = useCluster();

  test('names what its set-up opened, and can be continued or closed', async () => {
    async function interrupt({ address }) {
      const line = `in ${address} 100 b --bins -139..139`;
      const setup = (await chain.ask(`${line} --dry-run`)).transactions - 1;
      const stopped = await chain.through(refusingAfter(setup), (proxy) => chain.ask(`${line} --yes`, proxy));
      assert.deepEqual([stopped.code, stopped.signatures.length], ['RpcRefused', setup]);
      return { ...stopped, line };
    }
    const { error, opened, position, line } = await interrupt(pools.dlmm);
    assert.ok(error.includes(`--position ${position}`) && error.includes(`zap close ${position} both`));
    assert.ok(opened.some(({ kind, address }) => kind === 'Position' && address === position));
    for (const { address, kind } of opened) {
      const inWords = kind.replace(/(?<=.)[A-Z]/, ' $&').toLowerCase();
      assert.ok((await chain.exists(address)) && error.includes(`${inWords} ${address} (0.`), error);
    }
    assert.doesNotMatch(error, /Parts that have landed/);
    assert.equal((await chain.land(`${line} --position ${position}`)).position, position);

    const abandoned = await interrupt(pools.dlmmArrayEdge);
    await chain.land(`close ${abandoned.position} both`);
    assert.equal(await chain.exists(abandoned.position), false);
  });

  test('a small trade before it lands does not stop an exit', async () => {
    for (const { address: pool } of [markets.thinDammV2, markets.thinDlmm]) {
      const { position } = await chain.land(`in ${pool} 100 b`);
      async function trading({ method }) {
        if (method !== 'getLatestBlockhash') return;
        for (const token of ['a', 'b']) await chain.land(`in ${pool} 10 ${token} --via none`);
      }
      assert.ifError(
        (await chain.through(trading, (proxy) => chain.ask(`close ${position} b --via none --yes`, proxy)))
          .error,
      );
    }
  });

  test('a price that moves past the slippage moves no token, and is named in either version', async () => {
    const pool = markets.thinDammV2.address;
    for (const version of [0, 1]) {
      const { position } = await chain.land(`in ${pool} 100 b`);
      const selling = async ({ method }) =>
        void (method === 'getLatestBlockhash' && (await chain.land(`in ${pool} 9000 a --via none`)));
      const line = `close ${position} b --via none --transaction-version ${version} --yes`;
      const { code, error } = await chain.through(selling, (proxy) => chain.ask(line, proxy));
      assert.deepEqual([code, await chain.exists(position)], ['GainBelowMinimum', true]);
      assert.match(error, /no token moved .*allow more slippage/);
    }
  });

  test('a move that is run again after the price has moved takes the range that was asked for', async () => {
    const pool = markets.thinDlmm.address;
    const { position } = await chain.land(`in ${markets.deepDammV2.address} 100 b`);
    const line = `move ${position} --to ${pool} --bins -50..50 --transaction-version 0`;
    const setup = (await chain.ask(`${line} --dry-run`)).transactions - 1;
    const stopped = await chain.through(refusingAfter(setup), (proxy) => chain.ask(`${line} --yes`, proxy));
    await chain.land(`in ${pool} 60000 b --bins 5..9 --via none`);

    const moved = await chain.land(line);
    const { active_bin: active, bins } = await chain.ask(`inspect ${moved.position}`);
    const filled = bins.filter(({ a, b }) => a > 0 || b > 0).map(({ id }) => id - active);
    assert.deepEqual([moved.position, filled.length], [stopped.position, 101]);
    assert.ok(Math.abs(filled[0] + 50) <= 1 && active > 3, `${filled[0]} from ${active}`);
  });

  test('each move from DAMM v1 opens a position of its own', realOnly, async () => {
    const [from, opened] = [markets.deepDammV1.address, new Set()];
    for (const to of [markets.deepDlmm, markets.deepDlmm, markets.deepDammV2, markets.deepDammV2]) {
      await chain.land(`in ${from} 10 b --via none`);
      opened.add((await chain.land(`move ${from} --to ${to.address} --via none`)).position);
    }
    assert.equal(opened.size, 4);
  });
});
