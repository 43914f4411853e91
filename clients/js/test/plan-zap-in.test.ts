import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';

import { generateKeyPairSigner, getAddressEncoder } from '@solana/kit';

import { fetchPosition } from '../src/generated/damm-v2/index.js';
import { fetchLbPair, fetchPositionV2 } from '../src/generated/dlmm/index.js';
import { planZapIn, StrategyType, WRAPPED_SOL, ZAP_PROGRAM_ADDRESS, zappedIn } from '../src/index.js';
import { jupiterSwap, owner, pools, programs, realOnly, thirdMint } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { balance, execute, tokenAccount } from './support/wallet.js';

const AMOUNT = 10_000_000_000n;

function plan({ rpc }, pool, overrides = {}) {
  return planZapIn({
    rpc,
    owner,
    pool: pool.address,
    inputMint: pool.b,
    amount: AMOUNT,
    slippageBps: 50,
    ...overrides,
  });
}

async function zapIn(chain, pool, overrides = {}) {
  const result = await execute(chain, plan(chain, pool, overrides));
  assert.deepEqual(zappedIn(result.logs, overrides.programAddress)[0].receipt, result.quote.receipt);
  return result;
}

const spot = (minDelta, maxDelta) => ({ range: { strategy: StrategyType.Spot, minDelta, maxDelta } });

for (const name of ['dammV2', 'dammV2TransferFee', 'dammV2Limited']) {
  test(`${name}: one token opens a position in one transaction, and a second zap adds to it`, async () => {
    const [chain, pool] = [startLiteSvm(), pools[name]];
    const before = await balance(chain, pool.b);
    const first = await zapIn(chain, pool);
    assert.equal(first.transactions, 1);
    assert.ok(
      (await balance(chain, pool.b)) - (before - AMOUNT) + 4n * (await balance(chain, pool.a)) <= 1_000n,
    );

    const { quote } = await zapIn(chain, pool, { position: first.quote.position });
    const { data } = await fetchPosition(chain.rpc, quote.position);
    assert.equal(data.unlockedLiquidity, first.quote.receipt.liquidity + quote.receipt.liquidity);
  });
}

for (const name of ['dlmm', 'dlmmHooked']) {
  test(`${name}: one token fills a new position's 69 bins in one transaction`, async () => {
    const chain = startLiteSvm();
    const { quote, transactions } = await zapIn(chain, pools[name]);
    const { data } = await fetchPositionV2(chain.rpc, quote.position);
    assert.deepEqual([transactions, data.liquidityShares.filter(Boolean).length], [1, 69]);
  });
}

for (const name of ['dammV1', 'dammV1Lst']) {
  test(`${name}: one token becomes LP tokens`, realOnly, async () => {
    const chain = startLiteSvm();
    const { quote, transactions } = await zapIn(chain, pools[name]);
    const held = Buffer.from(chain.svm.getAccount(quote.position).data).readBigUInt64LE(64);
    assert.deepEqual([transactions, held], [1, quote.receipt.liquidity]);
  });
}

test('a wide position is created and grown, with set-up first only where it must be', async () => {
  for (const [bins, isOneTransaction] of [
    [71, true],
    [120, true],
    [280, false],
  ]) {
    const chain = startLiteSvm();
    const { quote, transactions } = await zapIn(chain, pools.dlmm, spot(-30, bins - 31));
    const { data } = await fetchPositionV2(chain.rpc, quote.position);
    assert.deepEqual([data.upperBinId - data.lowerBinId + 1, transactions === 1], [bins, isOneTransaction]);
  }
});

test('a swap across many bins deposits around where it ends', async () => {
  const chain = startLiteSvm();
  const before = (await fetchLbPair(chain.rpc, pools.dlmm.address)).data.activeId;
  const { quote } = await zapIn(chain, pools.dlmm, { amount: 130n * AMOUNT * 4n });
  const { data } = await fetchPositionV2(chain.rpc, quote.position);
  assert.ok(quote.receipt.price.activeId > before + 10);
  assert.equal(data.lowerBinId, quote.receipt.price.activeId - 34);
});

test('the plan survives the active bin crossing an array edge', async () => {
  const [chain, pool] = [startLiteSvm(), pools.dlmmArrayEdge];
  const planned = await plan(chain, pool, { slippageBps: 100 });
  await zapIn(chain, pool, { amount: 25n * AMOUNT, ...spot(1, 1) });
  const { quote } = await execute(chain, planned);
  assert.ok(quote.receipt.price.activeId + 34 < 420);
  assert.ok((await fetchPositionV2(chain.rpc, quote.position)).data.upperBinId >= 420);
});

test('a range outside the default bitmap gets the extension', async () => {
  const chain = startLiteSvm();
  const { quote } = await zapIn(chain, pools.dlmmBitmapEdge, spot(-5, 60));
  assert.ok((await fetchPositionV2(chain.rpc, quote.position)).data.upperBinId >= 512 * 70);
});

test('SOL is wrapped for the zap, and the account closed again', async () => {
  const chain = startLiteSvm();
  const before = chain.svm.getBalance(owner.address);
  await zapIn(chain, pools.dammV2Sol, { inputMint: WRAPPED_SOL });
  const cost = before - chain.svm.getBalance(owner.address) - AMOUNT;
  assert.ok(cost > 0n && cost < 20_000_000n);
  assert.equal(await balance(chain, WRAPPED_SOL), undefined);
});

test('SOL that is already wrapped is used, and its account stays open', async () => {
  const chain = startLiteSvm();
  const address = await tokenAccount(chain, WRAPPED_SOL);
  const vault = (
    await chain.rpc.getAccountInfo(await tokenAccount(chain, pools.dammV2.b), { encoding: 'base64' }).send()
  ).value;
  const data = Buffer.from(vault.data[0], 'base64');
  data.set(getAddressEncoder().encode(WRAPPED_SOL));
  data.writeBigUInt64LE(2n * AMOUNT, 64);
  data.writeUInt32LE(1, 109);
  data.writeBigUInt64LE(vault.lamports, 113);
  chain.write({ address, data, programAddress: vault.owner, lamports: vault.lamports + 2n * AMOUNT });
  chain.write({ ...chain.svm.getAccount(owner.address), lamports: 20_000_000n });

  const { quote } = await zapIn(chain, pools.dammV2Sol, { inputMint: WRAPPED_SOL });
  assert.equal(await balance(chain, WRAPPED_SOL), AMOUNT + quote.receipt.leftOver.a);
});

test('a third token goes through Jupiter, and what the wallet held stays', realOnly, async () => {
  const [chain, pool] = [startLiteSvm(), pools.dammV2];
  const [third, held] = [await balance(chain, thirdMint), await balance(chain, pool.b)];
  const { quote } = await zapIn(chain, pool, {
    inputMint: thirdMint,
    amount: AMOUNT / 10n,
    jupiter: jupiterSwap('toPool'),
  });
  assert.equal(await balance(chain, thirdMint), third - AMOUNT / 10n);
  assert.equal(await balance(chain, pool.b), held + quote.receipt.leftOver.b);
});

test('a route that spends another token than it says is refused', realOnly, async () => {
  const jupiter = { ...jupiterSwap('toPool'), instruction: jupiterSwap('fromPool').instruction };
  const request = { inputMint: thirdMint, amount: AMOUNT / 10n, jupiter };
  await assert.rejects(plan(startLiteSvm(), pools.dammV2, request), { code: 'RouteAccountMismatch' });
});

test('a running rate limiter refuses a route that lists its pool', realOnly, async () => {
  const [chain, pool, jupiter] = [startLiteSvm(), pools.dammV2Limited, jupiterSwap('toPool')];
  jupiter.instruction.accounts.push({ address: pool.address, role: 0 });
  const { quote } = await zapIn(chain, pool);
  const request = { inputMint: thirdMint, amount: AMOUNT / 10n, jupiter, position: quote.position };
  await assert.rejects(plan(chain, pool, request), { code: 'RateLimiterConflict' });
});

test('a price that moved past the slippage stops the zap', async () => {
  for (const [pool, name] of [
    [pools.dammV2, 'ExceededSlippage'],
    [pools.dlmm, 'ExceededBinDrift'],
  ]) {
    const chain = startLiteSvm();
    const planned = await plan(chain, pool);
    await zapIn(chain, pool, { amount: 400n * AMOUNT });
    const before = await balance(chain, pool.b);
    await assert.rejects(chain.send(planned.instructions), { message: name });
    assert.equal(await balance(chain, pool.b), before);
  }
});

test('another deployment is reached by its address', async () => {
  const [chain, { address: programAddress }] = [startLiteSvm(), await generateKeyPairSigner()];
  await assert.rejects(plan(chain, pools.dammV2, { programAddress }), { name: 'SimulationError' });
  const binary = readFileSync(programs[ZAP_PROGRAM_ADDRESS]);
  chain.svm.addProgram(programAddress, binary);
  // The same binary knows that it is at the wrong address, which shows that the call arrived.
  await assert.rejects(plan(chain, pools.dammV2, { programAddress }), { code: 'DeclaredProgramIdMismatch' });
});

test('bad requests get named errors', async () => {
  const chain = startLiteSvm();
  const { address: nowhere } = await generateKeyPairSigner();
  const { quote } = await zapIn(chain, pools.dammV2Limited);
  const cases = [
    [pools.dammV2, { pool: nowhere }, 'AccountNotFound'],
    [pools.dammV2, { pool: pools.dammV2.a }, 'WrongAccount'],
    [pools.dammV2, { inputMint: pools.dammV2.address }, 'WrongAccount'],
    [pools.dammV2, { inputMint: pools.dlmm.b }, 'MintNotInPool'],
    [pools.dammV2, { inputMint: pools.dammV2.a }, 'InsufficientFunds'],
    [pools.dammV2, { position: quote.position }, 'ForeignPosition'],
    [pools.dammV2, { amount: 0n }, 'InvalidAmount'],
    [pools.dammV2, { amount: 1n }, 'NothingToDeposit'],
    [pools.dammV2, { slippageBps: 0.5 }, 'InvalidBps'],
    [pools.dammV2NotActive, {}, 'PoolNotActive'],
    [pools.dlmm, spot(1, 0), 'InvalidRange'],
    [pools.dlmm, spot(0, 280), 'RangeTooWide'],
    [pools.dlmm, { amount: 9_000n * AMOUNT }, 'InsufficientLiquidity'],
  ];
  for (const [pool, overrides, code] of cases) await assert.rejects(plan(chain, pool, overrides), { code });
});
