import assert from 'node:assert/strict';
import { test } from 'node:test';

import { planZapIn, planZapOut, StrategyType, WRAPPED_SOL, zappedOut } from '../src/index.js';
import { jupiterSwap, owner, pools, realOnly, thirdMint } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { balance, execute, tokenAccount } from './support/wallet.js';

const AMOUNT = 10_000_000_000n;

async function enter(chain, pool, overrides = {}) {
  const request = { rpc: chain.rpc, owner, pool: pool.address, slippageBps: 50 };
  const { quote } = await execute(
    chain,
    planZapIn({ ...request, inputMint: pool.b, amount: AMOUNT, ...overrides }),
  );
  return (overrides = {}) =>
    planZapOut({ ...request, position: quote.position, outputMint: pool.b, shareBps: 10_000, ...overrides });
}

for (const name of ['dammV2', 'dammV2TransferFee', 'dlmm', 'dlmmHooked', 'dammV1', 'dammV1Lst']) {
  test(
    `${name}: a position leaves as either token, as quoted`,
    name.includes('V1') ? realOnly : {},
    async () => {
      const [chain, pool] = [startLiteSvm(), pools[name]];
      const planExit = await enter(chain, pool);
      for (const [outputMint, other, shareBps] of [
        [pool.a, pool.b, 5_000],
        [pool.b, pool.a, 10_000],
      ]) {
        const before = [await balance(chain, outputMint), await balance(chain, other)];
        const { quote, logs, transactions } = await execute(chain, planExit({ outputMint, shareBps }));
        assert.deepEqual(
          [await balance(chain, outputMint), await balance(chain, other)],
          [before[0] + quote.amountOut, before[1]],
        );
        assert.deepEqual([transactions, zappedOut(logs)[0].receipt], [1, quote.swaps[0].receipt]);
        assert.ok(quote.amountOut > AMOUNT / 20n);
      }
      await assert.rejects(planExit(), { code: 'NothingToWithdraw' });
    },
  );
}

test('a running rate limiter allows the swap after a withdrawal', realOnly, async () => {
  const [chain, pool] = [startLiteSvm(), pools.dammV2Limited];
  const planExit = await enter(chain, pool);
  const before = await balance(chain, pool.a);
  const { quote } = await execute(chain, planExit({ outputMint: pool.a }));
  assert.equal(await balance(chain, pool.a), before + quote.amountOut);
});

test('SOL arrives unwrapped', async () => {
  const chain = startLiteSvm();
  const planExit = await enter(chain, pools.dammV2Sol);
  const before = chain.svm.getBalance(owner.address);
  const { quote } = await execute(chain, planExit({ outputMint: WRAPPED_SOL }));
  assert.equal(chain.svm.getBalance(owner.address), before + quote.amountOut - 5_000n);
  assert.equal(await balance(chain, WRAPPED_SOL), undefined);
});

test('tokens that arrive after the quote are not swapped', async () => {
  const [chain, pool] = [startLiteSvm(), pools.dammV2];
  const planned = await (await enter(chain, pool))();
  const before = await balance(chain, pool.a);
  const account = chain.svm.getAccount(await tokenAccount(chain, pool.a));
  const data = Buffer.from(account.data);
  data.writeBigUInt64LE(before + 777n, 64);
  chain.write({ ...account, data });
  await execute(chain, planned);
  assert.equal(await balance(chain, pool.a), before + 777n);
});

test('a share of zero claims the fees', realOnly, async () => {
  const [chain, pool] = [startLiteSvm(), pools.dammV2];
  const planExit = await enter(chain, pool);
  await enter(chain, pool);
  const before = await balance(chain, pool.b);
  const { quote } = await execute(chain, planExit({ shareBps: 0 }));
  assert.deepEqual([quote.withdrawn, quote.fees.a > 0n], [{ a: 0n, b: 0n }, true]);
  assert.equal(await balance(chain, pool.b), before + quote.amountOut);
});

test('dust that would buy nothing stays in the wallet', async () => {
  for (const pool of [pools.dammV2, pools.dlmm]) {
    const chain = startLiteSvm();
    const range = { strategy: StrategyType.Spot, minDelta: -1, maxDelta: 1 };
    const planExit = await enter(chain, pool, { amount: 40_000n, range });
    const before = await balance(chain, pool.b);
    const { quote } = await execute(chain, planExit({ outputMint: pool.a, shareBps: 1 }));
    assert.ok(quote.withdrawn.b > 0n);
    assert.deepEqual(
      [quote.swaps, await balance(chain, pool.b)],
      [[], before + quote.withdrawn.b + quote.fees.b],
    );
  }
});

test('a position too wide for one transaction leaves in parts', async () => {
  const [chain, pool] = [startLiteSvm(), pools.dlmm];
  const before = await balance(chain, pool.b);
  const planExit = await enter(chain, pool, {
    range: { strategy: StrategyType.Spot, minDelta: -125, maxDelta: 125 },
  });
  await assert.rejects(planExit(), { code: 'RangeTooWide' });
  await execute(chain, planExit({ bins: { lowest: 0, highest: 400 } }));
  await execute(chain, planExit());
  assert.ok(before - (await balance(chain, pool.b)) < AMOUNT / 20n);
});

test('Jupiter carries the proceeds on to a third token, with a lookup table', realOnly, async () => {
  const [chain, pool] = [startLiteSvm(), pools.dammV2];
  const planExit = await enter(chain, pool, { amount: AMOUNT / 10n });
  const holdings = () => Promise.all([thirdMint, pool.a, pool.b].map((mint) => balance(chain, mint)));
  const [third, ...others] = await holdings();
  const request = { outputMint: thirdMint, jupiter: jupiterSwap('fromPool') };
  await assert.rejects(planExit(request), { code: 'TransactionTooLarge' });
  const lookupTables = chain.addLookupTable(
    request.jupiter.instruction.accounts.map(({ address }) => address),
  );
  const { quote } = await execute(chain, planExit({ ...request, lookupTables }));
  assert.deepEqual([quote.swaps.length, await holdings()], [2, [third + quote.amountOut, ...others]]);
});

test('a price that moved past the slippage stops the exit', async () => {
  const [chain, pool] = [startLiteSvm(), pools.dlmm];
  const planned = await (await enter(chain, pool))({ outputMint: pool.a, slippageBps: 10 });
  await enter(chain, pool, { amount: 40n * AMOUNT });
  await assert.rejects(chain.send(planned.instructions), { message: 'GainBelowMinimum' });
});

test('bad requests get named errors', async () => {
  const planExit = await enter(startLiteSvm(), pools.dlmm);
  await assert.rejects(planExit({ position: undefined }), { code: 'PositionRequired' });
  await assert.rejects(planExit({ shareBps: 10_001 }), { code: 'InvalidBps' });
  await assert.rejects(planExit({ outputMint: pools.dammV2.b }), { code: 'MintNotInPool' });
  await assert.rejects(planExit({ owner: pools.dlmm.a }), { code: 'ForeignPosition' });
});
