// How a deposit's bins stand to the price, and to a move of it.
import type { ZapInReceipt } from '../../generated/zap/index.js';
import { includes, type Range } from '../../model/range.js';
import { type Warning, warning } from '../../model/warning.js';
import type { Context } from '../../chain/context.js';
import type { DepositInput } from '../deposit.js';
import { valueOf } from '../worth.js';
import type { Dlmm } from './pool.js';
import type { BinAmounts } from './position.js';
import { activeAfter } from './quote.js';

/** A range that the price must move by more than this factor to reach is far from it. */
const FAR_PRICE = 1.25;

/**
 * How many bins the price may rise. The minimum liquidity counts X at the risen price, so it stops the loss from a
 * fall but not from a rise: buying X dearer, and bidding above the market.
 */
export function safeRise(
  { slippage }: Context,
  pool: Dlmm,
  given: DepositInput,
  { receipt, bins }: { receipt: ZapInReceipt; bins: BinAmounts[] },
  drift: number,
): number {
  const { price, account } = pool;
  const near = pool.accepted(activeAfter(receipt), drift);
  const whole = valueOf(given.held, price);
  const buying = Number(receipt.swapped.b) / whole + given.uncertainShare;
  const crossed = bins.filter(({ id }) => includes(near, id));
  const perBin = Math.max(0, ...crossed.map(({ amounts }) => valueOf(amounts, price) / whole));
  const lossBps = (rise: number): number => rise * account.binStep * Math.min(buying + perBin * rise, 1);
  let rise = 0;
  while (rise < drift && lossBps(rise + 1) <= slippage.bps) rise++;
  return rise;
}

export function farFromPrice(pool: Dlmm, { lowest, highest }: Range): Warning[] {
  const isNear = (price: number): boolean =>
    pool.priceOf(lowest) / FAR_PRICE <= price && price <= pool.priceOf(highest) * FAR_PRICE;
  if (isNear(pool.price)) return [];
  // People turn over the price of a whole token, not that of a base unit.
  const inverse = 10 ** (2 * (pool.tokens.b.decimals - pool.tokens.a.decimals)) / pool.price;
  const bins = Math.max(lowest - pool.active, pool.active - highest);
  return [warning({ code: 'RangeFarFromPrice', bins, looksInverted: isNear(inverse) })];
}
