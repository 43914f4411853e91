import assert from 'node:assert/strict';
import { test } from 'node:test';

import * as kit from '@solana/kit';
import { amountToUiAmountForMintWithoutSimulation } from '@solana-program/token-2022';

import { associatedAccount, derive, TOKEN_2022_PROGRAM } from '../src/chain/addresses.js';
import * as zap from '../src/index.js';
import { keysOfNft } from '../src/amm/damm-v2/position.js';
import { markets, mints, owner, pools, positions, realOnly } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { rows, worldOf } from './support/scenarios.js';
import { balance } from './support/wallet.js';

const chain = startLiteSvm();
const { rpc } = chain;
const bytesOf = kit.getAddressEncoder().encode;

test('addresses are derived as kit derives them', async () => {
  for (const mint of Object.values(mints)) {
    const [expected] = await zap.findRecordPda({ owner: owner.address, tokenAccount: mint });
    assert.equal(derive(zap.ZAP_PROGRAM_ADDRESS, 'balance_record', [owner.address, mint]), expected);
  }
});

test('a pool of each kind has its symbols, price and fee', async () => {
  for (const kind of ['dammV2', 'dlmm', 'dammV1']) {
    const market = markets[`thinD${kind.slice(1)}`];
    if (!market) continue;
    const { tokens, price, feeBps, ...pool } = await zap.readPool(rpc, market.address);
    assert.deepEqual(
      [pool.kind, tokens.a.label, tokens.b.label, price.toFixed(4), feeBps],
      [kind, 'ALPHA', 'USDX', '1.0000', 200],
    );
  }
  const sol = await zap.readPool(rpc, markets.solDlmm.address);
  assert.deepEqual([sol.tokens.a.label, Math.round(sol.price)], ['SOL', 100]);
  await assert.rejects(zap.readPool(rpc, mints.usdx), { code: 'WrongAccount' });
});

test("a pair's pools are listed deepest first, with their distance from the market", async () => {
  const { a: other, b: token, address: thin } = markets.thinDlmm;
  const { pools: listed, found, warnings } = await zap.listPools(rpc, { token, other });
  const depths = listed.map(({ depth }) => depth);
  assert.deepEqual([depths, listed.length, warnings], [depths.toSorted((a, b) => Number(b - a)), found, []]);
  assert.ok(Math.abs(listed.find(({ address }) => address === thin).gapBps) < 1, 'it is at the market');
  const { pools: few } = await zap.listPools(rpc, { token: other, other: token, limit: 2 });
  assert.equal(few.length, 2);
});

test("a pair's bins hold B below the price and A above it", async () => {
  const pool = await zap.readPool(rpc, markets.thinDlmm.address);
  const bins = await zap.readBins(rpc, pool.address, {
    lowest: pool.activeBin - 1,
    highest: pool.activeBin + 1,
  });
  assert.deepEqual(bins.map(({ amounts }) => amounts.a > 0n).toSpliced(1, 1), [false, true]);
  assert.ok(
    bins[0].amounts.b > 0n && Math.abs(bins[1].price / pool.price - 1) < 1e-9 && bins[2].price > pool.price,
  );
  assert.equal((await zap.readBins(rpc, pool.address)).length, 141);
});

test('amounts and prices are those that Token-2022 shows, scaled or with interest', async () => {
  const later = chain.svm.getClock();
  later.unixTimestamp += 10_000_000n;
  const aged = startLiteSvm();
  aged.svm.setClock(later);
  const [scaled, interest] = await zap.readTokens(aged.rpc, [mints.scaled, mints.interest]);
  for (const token of [scaled, interest]) {
    const shown = await amountToUiAmountForMintWithoutSimulation(
      kit.createSolanaRpcFromTransport((request) => withParsedClock(aged, request)),
      token.mint,
      123_456_789_000n,
    );
    assert.ok(Math.abs(zap.formatAmount(token, 123_456_789_000n) - shown) <= 1.1e-6, shown);
    assert.ok(
      zap.parseAmount(token, '50') < 50_000_000n &&
        zap.formatAmount(token, zap.parseAmount(token, '50')) <= 50,
    );
  }
  assert.equal(zap.parseAmount(scaled, '50'), 5_000_000n);
  const { tokens, price } = await zap.readPool(rpc, markets.scaled.address);
  assert.deepEqual([price.toFixed(6), zap.basePrice(tokens, 0.1).toFixed(6)], ['0.100000', '1.000000']);
});

/** Token-2022's own library asks for the clock in the RPC's parsed form. */
async function withParsedClock(chain, { payload: { method, params } }) {
  if (params[1]?.encoding !== 'jsonParsed') return { result: chain.methods[method](...params) };
  const parsed = { type: 'clock', info: { unixTimestamp: chain.svm.getClock().unixTimestamp } };
  return {
    result: { value: { ...chain.methods[method](...params).value, data: { parsed, program: 'sysvar' } } },
  };
}

test("a symbol is a stranger's text", async () => {
  const [hostile, nameless] = await zap.readTokens(rpc, [mints.hostile, pools.dammV2.a]);
  assert.deepEqual(
    [hostile.symbol, nameless.symbol, nameless.label],
    ['[2J<b>EVIL', undefined, pools.dammV2.a],
  );

  const [named, twin] = await Promise.all(
    [markets.named, markets.twin].map(({ address }) => zap.readPool(rpc, address)),
  );
  assert.deepEqual(
    ['moon', 'USDX', 'a', 'sol'].map((name) => zap.findMint(named.tokens, name)),
    [mints.named, mints.usdx, mints.named, zap.WRAPPED_SOL],
  );
  assert.throws(() => zap.findMint(named.tokens, 'constructor'), { code: 'MintNotInPool' });
  assert.throws(() => zap.findMint(twin.tokens, 'usdx'), { code: 'AmbiguousSymbol' });
  assert.deepEqual([twin.tokens.a.label, twin.tokens.b.label], [mints.twin, mints.usdx]);
});

test('a balance is what a journey can draw on', async () => {
  const read = (mint) => zap.readBalance(rpc, owner.address, mint);
  const expected = [await balance(chain, mints.scaled), chain.svm.getBalance(owner.address), 0n];
  assert.deepEqual(await Promise.all([mints.scaled, zap.WRAPPED_SOL, pools.dammV2.a].map(read)), expected);
});

test("a wallet's positions are listed with what closing each then pays", async () => {
  const { positions: listed, warnings, unreadable } = await zap.listPositions(rpc, owner.address);
  const expected = Object.values(positions).map(({ address }) => address);
  assert.deepEqual(
    [listed.map(({ position }) => position).sort(), warnings, unreadable],
    [expected.sort(), [], []],
  );

  const fresh = Object.assign(startLiteSvm(), { ticks: false });
  for (const { position, tokens, amounts, fees, rewards, rent, inRange } of listed.filter(
    ({ locks }) => locks.length === 0,
  )) {
    const plan = await zap.planClose({ rpc: fresh.rpc, owner, position, into: 'both' });
    const { changes, quote } = await zap.sendPlan(plan, { rpc: fresh.rpc, approvePart: () => true });
    const paid = [
      ...['a', 'b'].map((side) => ({ mint: tokens[side].mint, amount: amounts[side] + fees[side] })),
      ...rewards,
    ];
    const byMint = (list) => Object.fromEntries(list.map(({ mint, amount }) => [mint, amount]));
    assert.deepEqual([byMint(changes), quote.sol.returnedRent, inRange], [byMint(paid), rent, true]);
  }
});

test('a lock is listed with its end', realOnly, async () => {
  const { locks } = await zap.readPosition(rpc, owner.address, positions.lockedDammV2.address);
  assert.match(locks[0].message, /^\d+ base units of A and \d+ of B vest until (\d{4}-|slot )/);
});

test('a DAMM v1 holding is listed once, however much of it is locked', realOnly, async () => {
  const world = startLiteSvm([]);
  for (const [name, share] of [
    ['a DAMM v1 holding closes without its locked quarter', 25n],
    ['a DAMM v1 holding is wholly locked', 100n],
  ]) {
    world.reset(worldOf(rows.find((row) => row.name === name)));
    const { positions: listed } = await zap.listPositions(world.rpc, owner.address);
    const locked = listed.map(({ amounts, locks }) => ((locks[0].amounts.a + 10n) * 100n) / amounts.a);
    assert.deepEqual(locked, [share]);
  }
});

test('what the RPC would not search is named, and the rest is listed', async () => {
  const refusing = startLiteSvm();
  delete refusing.methods.getProgramAccounts;
  const { positions: listed, warnings } = await zap.listPositions(refusing.rpc, owner.address);
  assert.deepEqual([...new Set(listed.map(({ kind }) => kind))], ['dammV2']);
  assert.match(warnings.map(({ message }) => message).join(), /Could not search for DLMM positions/);
});

test('500 positions take a few round trips', async () => {
  const crowded = startLiteSvm();
  const before = (await zap.listPositions(rpc, owner.address)).positions.length;
  const copy = (from, address, patches = []) => {
    const account = crowded.svm.getAccount(from);
    const data = Buffer.from(account.data);
    for (const [offset, key] of patches) data.set(bytesOf(key), offset);
    crowded.write({ ...account, address, data });
  };
  const nft = keysOfNft(
    kit.getAddressDecoder().decode(crowded.svm.getAccount(positions.earningDammV2.address).data, 40),
  );
  for (let index = 0; index < 250; index++) {
    const [key, mint] = ['position', 'mint'].map((label) => derive(zap.ZAP_PROGRAM_ADDRESS, label + index));
    copy(positions.earningDlmm.address, key);
    copy(nft.position, keysOfNft(mint).position, [[40, mint]]);
    copy(nft.positionNftAccount, associatedAccount(owner.address, mint, TOKEN_2022_PROGRAM), [[0, mint]]);
  }
  const listing = await zap.listPositions(crowded.rpc, owner.address);
  assert.deepEqual([listing.positions.length, listing.unreadable], [before + 500, []]);
  assert.ok(
    crowded.roundTrips <= 8 && crowded.calls.length <= 30,
    `${crowded.roundTrips} ${crowded.calls.length}`,
  );
});
