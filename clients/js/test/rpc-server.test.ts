import assert from 'node:assert/strict';
import { test } from 'node:test';

import { planZapIn, planZapOut, StrategyType, zappedIn } from '../src/index.js';
import { owner, pools } from './support/fixtures.js';
import { startSurfpool, withSurfpool } from './support/surfpool.js';
import { balance, execute } from './support/wallet.js';

const AMOUNT = 10_000_000_000n;

test('the planners make a round trip through an RPC server', withSurfpool, async (context) => {
  const chain = await startSurfpool();
  context.after(chain.stop);
  const wide = { strategy: StrategyType.BidAsk, minDelta: -10, maxDelta: 180 };
  const cases = [[pools.dammV2], [pools.dammV2Sol], [pools.dlmmHooked], [pools.dlmm, wide], [pools.dammV1]];
  for (const [pool, range] of cases.filter(([pool]) => pool)) {
    const request = { rpc: chain.rpc, owner, pool: pool.address, slippageBps: 50 };
    const before = await balance(chain, pool.b);
    const { quote, logs } = await execute(
      chain,
      planZapIn({ ...request, inputMint: pool.b, amount: AMOUNT, range }),
    );
    assert.ok(zappedIn(logs)[0].receipt.liquidity >= quote.minLiquidity);
    assert.ok(before - (await balance(chain, pool.b)) > (AMOUNT * 999n) / 1000n);

    await chain.nextSlot();
    await execute(
      chain,
      planZapOut({ ...request, outputMint: pool.b, shareBps: 10_000, position: quote.position }),
    );
    assert.ok(before - (await balance(chain, pool.b)) < AMOUNT / 20n);
  }
});
