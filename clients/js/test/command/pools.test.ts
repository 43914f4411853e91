import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { withSurfpool } from '../support/surfpool.js';
import { codesOf, markets, mints, useCluster } from './cluster.js';

const DLMM = 'LBUZKhRxPF3XUpBCjp4YzTKgLccjZhTSDM9YuVaPwxo';

describe('zap pools', withSurfpool, () => {
  const chain = useCluster();
  const pair = `pools ${mints.alpha} ${mints.usdx}`;
  const ofAlpha = Object.values(markets).filter(({ a }) => a === mints.alpha);

  test("lists a pair's pools on every AMM, deepest first, in either order of the tokens", async () => {
    for (const line of [pair, `pools ${mints.usdx} ${mints.alpha}`, `pools ${mints.alpha}`]) {
      const { pools, found } = await chain.ask(line);
      assert.deepEqual(
        new Set(pools.map(({ pool }) => pool)),
        new Set(ofAlpha.map(({ address }) => address)),
      );
      const depths = pools.map(({ depth }) => Number(depth));
      assert.deepEqual([found, depths], [ofAlpha.length, depths.toSorted((one, other) => other - one)]);
    }
    const row = `^${markets.deepDlmm.address} +DLMM +ALPHA/USDX +0\\.05% +5 +[\\d.]+ ALPHA +1 +0\\.00%$`;
    assert.match((await chain.run(pair)).stdout, new RegExp(row, 'm'));
    assert.match((await chain.run(`pools ${mints.usdx} --limit 2`)).stdout, /^Pools +2 of \d\d$/m);
  });

  test("gives a pool's gap from the market, or says that it has none to check against", async () => {
    const thin = markets.thinDammV2.address;
    await chain.land(`in ${thin} 20000 b --via none`);
    const moved = (await chain.ask(pair)).pools.find(({ pool }) => pool === thin);
    const { price } = await chain.ask(`inspect ${thin}`);
    assert.ok(price > 1.05 && Math.abs(moved.gap_bps / 10_000 - (price - 1)) < 0.001, `${moved.gap_bps}`);
    assert.match((await chain.run(`pools ${mints.named}`)).stdout, / unchecked$/m);
  });

  test('says what the RPC would not search, and lists the rest', async () => {
    const refusing = ({ method, params }) =>
      method === 'getProgramAccounts' && params[0] === DLMM ? 410 : undefined;
    const listing = await chain.through(refusing, (proxy) => chain.ask(pair, proxy));
    assert.deepEqual([codesOf(listing), listing.pools.length], [['SearchRefused'], ofAlpha.length - 2]);
    assert.match(listing.stderr, /^warning: could not search for DLMM/m);
  });

  test('asks only for slices of the pools that it ranks', async () => {
    const lengths = [];
    const noting = ({ method, params }) =>
      void (method === 'getProgramAccounts' && lengths.push(params[1].dataSlice?.length));
    await chain.through(noting, (proxy) => chain.ask(`pools ${mints.usdx}`, proxy));
    assert.ok(lengths.length > 0 && lengths.every((length) => length < 400), lengths.join());
  });

  test('refuses a symbol, a token twice, and an address that is no mint', async () => {
    for (const [tokens, code] of [
      ['USDX', 'InvalidArguments'],
      ['SOL sol', 'InvalidArguments'],
      [markets.thinDlmm.address, 'WrongAccount'],
      ['7'.repeat(43), 'AccountNotFound'],
    ]) {
      assert.equal((await chain.ask(`pools ${tokens}`)).code, code);
    }
  });
});
