// Journeys of several transactions, and what is said when one of them fails.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { pools } from '../support/fixtures.js';
import { withSurfpool } from '../support/surfpool.js';
import { amountOf, markets, mints, positions, useCluster } from './cluster.js';

const refusal = { error: { code: -32602, message: 'Refused by the test' } };
/** Lets `landed` transactions through. */
const refusingAfter =
  (landed) =>
  ({ method, signings }) =>
    method === 'sendTransaction' && signings > landed ? refusal : undefined;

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

  test('a wide position moves in parts, and a second run carries on into the same position', async () => {
    const { address } = positions.wideDlmm;
    const before = (await chain.ask(`inspect ${address}`)).amounts;
    const first = await chain.ask(`move ${address} --dry-run`);
    assert.ok(first.parts_left > 0);
    const stopped = await chain.through(refusingAfter(first.transactions), (proxy) =>
      chain.ask(`move ${address} --yes`, proxy),
    );
    assert.deepEqual([stopped.parts_done, stopped.position], [1, first.position]);
    assert.match(stopped.error, /Parts that have landed, and stay: 1.*run the same command again/);
    const elsewhere = await chain.ask(`move ${address} --bins -5..5 --dry-run`);
    assert.ok(elsewhere.position && elsewhere.position !== first.position);

    const moved = await chain.land(`move ${address}`);
    assert.deepEqual([moved.position, await chain.exists(address)], [first.position, false]);
    const after = (await chain.ask(`inspect ${moved.position}`)).amounts;
    assert.ok((+after.a + +after.b) / (+before.a + +before.b) > 0.99);

    const declined = await chain.run(`close ${moved.position} both`, { input: 'y\nn\n' });
    assert.deepEqual([declined.code, declined.stdout.match(/^Cost/gm).length], [1, 2]);
    await chain.land(`close ${moved.position} both`);
  });

  test('each part of a close has its own minimum, and the result is their sum', async () => {
    const pool = markets.wideDlmm.address;
    const { position } = await chain.land(`in ${pool} 500 b --bins -270..0`);
    await chain.land(`in ${pool} 500 b --bins 0..200 --position ${position}`);
    const closed = await chain.gaining(mints.usdx, () => chain.land(`close ${position} b`));
    assert.ok(closed.parts.length > 1 && !(await chain.exists(position)));
    for (const { minimum, result } of closed.parts) {
      assert.ok(BigInt(result.amount_out) >= amountOf(minimum, mints.usdx));
    }
    assert.equal(BigInt(closed.result.amount_out), closed.gain);
  });
});
