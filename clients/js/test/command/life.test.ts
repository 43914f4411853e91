// A position's whole life: list, compound, move, close.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { describe, test } from 'node:test';

import * as kit from '@solana/kit';

import { isReal, pools, realOnly } from '../support/fixtures.js';
import { withSurfpool } from '../support/surfpool.js';
import { amountOf, codesOf, markets, mints, positions, TOKEN, useCluster } from './cluster.js';

const AMMS = ['DammV2', 'Dlmm', ...(isReal ? ['DammV1'] : [])];
const find = (listing, address) => listing.positions.find(({ position }) => position === address);
const worth = ({ a, b }) => BigInt(a) + BigInt(b);
/** A DAMM v1 pool stands for the holding in it. */
const handleOf = ({ kind, pool, position }) => (kind === 'DAMM v1' ? pool : position);

describe('zap positions', withSurfpool, () => {
  const chain = useCluster();

  test('lists every kind, with fees, range and rent', async () => {
    const listing = await chain.ask('positions');
    assert.deepEqual([listing.positions.length, listing.warnings], [Object.keys(positions).length, []]);
    const [dlmm, dammV2] = [positions.earningDlmm, positions.earningDammV2].map(({ address }) =>
      find(listing, address),
    );
    assert.deepEqual([dlmm.pool, dlmm.bins, dlmm.in_range], [positions.earningDlmm.pool, [-10, 10], true]);
    assert.ok(dlmm.rent > 0.05e9 && worth(dlmm.fees) > 0n && worth(dammV2.fees) > 0n);
    const row = `^  ${dlmm.position} +0\\.990055\\.\\.1\\.01005 +400\\d\\.\\d+ USDX +[\\d.]+ BETA \\+ [\\d.]+ USDX$`;
    assert.match((await chain.run('positions')).stdout, new RegExp(row, 'm'));
  });

  test('shows rewards and locks', realOnly, async () => {
    const listing = await chain.ask('positions');
    assert.ok(amountOf(find(listing, positions.farmDlmm.address).rewards, mints.prize) > 0n);
    const [lock] = find(listing, positions.lockedDammV2.address).locks;
    assert.ok(lock.kind === 'Vesting' && lock.until);
    assert.equal(find(listing, positions.earningDammV1.pool).kind, 'DAMM v1');
  });

  test('says what the RPC would not search for', async () => {
    for (const refusal of [410, { error: { code: -32010, message: 'Excluded from the indexes' } }]) {
      const refusing = ({ method }) => (method === 'getProgramAccounts' ? refusal : undefined);
      const listing = await chain.through(refusing, (proxy) => chain.ask('positions', proxy));
      assert.match(listing.stderr, /^warning: could not search for DLMM positions/m);
      assert.ok(
        find(listing, positions.earningDammV2.address) && !find(listing, positions.earningDlmm.address),
      );

      const line = `in ${markets.thinDammV2.address} 10 b --via auto --dry-run`;
      assert.deepEqual(codesOf(await chain.through(refusing, (proxy) => chain.ask(line, proxy))), [
        'SearchRefused',
      ]);
    }
  });

  test('needs few calls for 500 positions', async () => {
    const [decoder, encoder] = [kit.getAddressDecoder(), kit.getAddressEncoder()];
    const { data, programAddress } = await kit.fetchEncodedAccount(
      chain.rpc,
      positions.earningDammV2.address,
    );
    const derive = async (...seeds) => (await kit.getProgramDerivedAddress({ programAddress, seeds }))[0];
    const nft = decoder.decode(data, 40);
    const nftAccount = await derive('position_nft_account', encoder.encode(nft));
    for (let copies = 0; copies < 250; copies++) {
      const mint = randomBytes(32);
      await Promise.all([
        chain.edit(positions.earningDlmm.address, () => {}, decoder.decode(randomBytes(32))),
        chain.edit(
          positions.earningDammV2.address,
          (copy) => copy.set(mint, 40),
          await derive('position', mint),
        ),
        chain.edit(nftAccount, (copy) => copy.set(mint), await derive('position_nft_account', mint)),
        chain.edit(nft, () => {}, decoder.decode(mint)),
      ]);
    }
    const listing = await chain.through(
      () => {},
      (proxy) => chain.ask('positions', proxy),
    );
    assert.equal(listing.positions.length, 500 + Object.keys(positions).length);
    assert.ok(listing.roundTrips <= 20, `${listing.roundTrips} round trips`);
  });
});

describe('zap compound, move and close', withSurfpool, () => {
  const chain = useCluster();
  const held = async (address) => find(await chain.ask('positions'), address);

  test('compound puts the fees back, over the same range, and then has nothing to do', async () => {
    for (const { address } of [positions.earningDammV2, positions.earningDlmm]) {
      const before = await held(address);
      const { gain, position } = await chain.gaining(mints.usdx, () => chain.land(`compound ${address}`));
      const after = await held(address);
      assert.ok(
        gain >= 0n && worth(after.amounts) - worth(before.amounts) > (worth(before.fees) * 99n) / 100n,
      );
      assert.deepEqual([position, after.bins], [address, before.bins]);
      assert.equal((await chain.ask(`compound ${address} --yes`)).code, 'NothingToCompound');
    }
  });

  test('move takes a position between every two kinds of pool, and close ends it', async () => {
    for (const from of AMMS) {
      for (const to of AMMS) {
        const entered = await chain.land(`in ${markets[`thin${from}`].address} 100 a 100 b`);
        const move = `move ${handleOf(entered)} --to ${markets[`deep${to}`].address}`;
        const moved = await chain.gaining(mints.usdx, () => chain.land(move));
        assert.ok(moved.gain >= 0n && worth(moved.result.position_holds) > 195n * TOKEN, `${from} to ${to}`);
        assert.equal(moved.parts, undefined);

        const closed = await chain.gaining(mints.usdx, () => chain.land(`close ${handleOf(moved)} USDX`));
        assert.ok(closed.gain >= amountOf(closed.minimum, mints.usdx) && closed.gain > 195n * TOKEN);
        assert.equal(BigInt(closed.result.amount_out), closed.gain);
        assert.deepEqual(
          [await chain.exists(entered.position), await chain.exists(moved.position)],
          [false, false],
        );
      }
    }
  });

  test('move keeps the width by default, or takes a new range and shape', async () => {
    const entered = await chain.land(`in ${markets.deepDlmm.address} 100 b --bins -30..-20`);
    const centred = await chain.land(`move ${entered.position}`);
    const { bins, in_range } = await held(centred.position);
    assert.deepEqual([bins[1] - bins[0], in_range], [10, true]);

    const above = await chain.land(`move ${centred.position} --prices 1.01..1.02 --strategy curve`);
    const now = await held(above.position);
    assert.deepEqual([now.bins, now.in_range, now.amounts.b], [above.range.bins, false, '0']);
  });

  test('out with `both` swaps nothing, and close takes the empty position', async () => {
    const { pool, position } = await chain.land(`in ${markets.thinDlmm.address} 100 b`);
    const left = await chain.gaining(mints.alpha, () =>
      chain.land(`out ${pool} both --position ${position}`),
    );
    assert.deepEqual([left.swaps, left.cost_bps, left.gain], [[], 0, amountOf(left.received, mints.alpha)]);
    assert.ok((await chain.land(`close ${position} b`)).result.lamports > 0.05e9);
  });

  test('compound takes a stretch of a wide position, or all of it', async () => {
    const { address, pool } = positions.wideDlmm;
    await chain.land(`in ${pool} 50000 b --bins -5..5`);
    const whole = await chain.ask(`compound ${address} --dry-run`);
    assert.ok(whole.parts_left > 0, whole.error);
    const { bins } = await chain.land(`compound ${address} --bins -20..20`);
    assert.deepEqual([bins[0].id, bins.at(-1).id, (await held(address)).bins], [-20, 20, [-210, 209]]);
  });

  test('`in --position` keeps its 69 bins, and says that the position grows', async () => {
    const { pool, position } = await chain.land(`in ${markets.deepDlmm.address} 10 b --bins -2..2`);
    const topUp = await chain.land(`in ${pool} 10 b --position ${position}`);
    assert.ok(topUp.bins.length === 69 && codesOf(topUp).includes('PositionGrows'));
  });

  test('--no-swap puts one token on its own side of the price, and two in as they are', async () => {
    for (const [token, other] of ['ab', 'ba']) {
      const done = await chain.land(`in ${markets.thinDlmm.address} 100 ${token} --no-swap`);
      const { amounts, bins } = await held(done.position);
      assert.deepEqual([done.swaps, amounts[other], bins[1] - bins[0]], [[], '0', 68]);
      assert.ok(amounts[token] > 99.9e6, amounts[token]);
    }
    for (const amm of AMMS) {
      const { swaps, result } = await chain.land(`in ${markets[`deep${amm}`].address} 100 a 100 b --no-swap`);
      assert.ok(swaps.length === 0 && worth(result.position_holds) > 199n * TOKEN, amm);
    }
  });

  test('a second close or move says that the position may be closed already', async () => {
    const { position } = await chain.land(`in ${markets.deepDlmm.address} 10 b`);
    await chain.land(`close ${position} both`);
    for (const line of [`close ${position} b`, `move ${position}`]) {
      assert.match((await chain.ask(line)).error, /may be closed already.*`zap positions`/);
    }
  });

  test('close refuses a cost above 5%, and out only warns', async () => {
    const { pool, position } = await chain.land(`in ${markets.named.address} 90000 a 90000 b`);
    assert.equal((await chain.ask(`close ${position} b --yes`)).code, 'CostTooHigh');
    const left = await chain.ask(`out ${pool} b --position ${position} --dry-run`);
    assert.ok(left.cost_bps > 500 && codesOf(left).includes('HighCost'));
  });

  test('SOL goes in as `all`, leaves enough for rent and fees, and comes out unwrapped', async () => {
    const entered = await chain.land(`in ${pools.dammV2Sol.address} all SOL`);
    assert.ok(entered.amount_in > 990e9 && (await chain.lamports()) < 0.1e9);
    assert.ok(entered.result.left_over.a < 1e6);
    const { result, amount_out: quoted } = await chain.land(
      `close ${entered.position} SOL --max-cost-bps 10000`,
    );
    assert.ok(Math.abs(result.amount_out / quoted - 1) < 1e-6 && +result.lamports > +result.amount_out);
  });

  test('close delivers a reward, or swaps it where a venue can', realOnly, async () => {
    const kept = await chain.gaining(mints.prize, () =>
      chain.land(`close ${positions.farmDammV2.address} b --via none`),
    );
    assert.ok(kept.gain > 0n && codesOf(kept).includes('RewardDelivered'));
    const line = `close ${positions.farmDlmm.address} b --via ${markets.prizeUsdx.address}`;
    const sold = await chain.gaining(mints.prize, () => chain.land(line));
    assert.ok(sold.gain === 0n && sold.swaps.some(({ input }) => input.mint === mints.prize));
  });

  test('close says what is locked, and until when', realOnly, async () => {
    const { code, error } = await chain.ask(`close ${positions.lockedDammV2.address} b --yes`);
    assert.equal(code, 'PositionLocked');
    assert.match(error, /^[\d.]+ LOCK \+ [\d.]+ USDX, vesting until slot \d+.*run `zap out POOL/);
  });
});
