// Swaps, deposits and withdrawals on a DAMM v1 pool.
import { divide, max, min, mulDiv, type Rounding, u64 } from '../../../model/integer.js';
import { mapPair, oriented, otherSide, type Pair, pairOf, type Side } from '../../../model/pair.js';
import { type FeeFraction, type Stable, stableMinted, stableOutput } from './stable.js';
import { amountOf, burn, credit, type Reserve, sharesFor, tokensFor } from './vault.js';

export type Pool = {
  /** Undefined for a constant product. */
  stable: Stable | undefined;
  reserves: Pair<Reserve>;
  lpSupply: bigint;
  tradeFee: FeeFraction;
  /** Of the trade fee. */
  protocolFee: FeeFraction;
};

/** `tradeFee` is the whole fee, the protocol's part included. */
export type Swap = { amountOut: bigint; tradeFee: bigint; protocolFee: bigint; pool: Pool };

export function reservesOf(pool: Pool): Pair<bigint> {
  return mapPair(pool.reserves, amountOf);
}

export function swap(pool: Pool, input: Side, amountIn: bigint): Swap {
  const [amounts, output] = [reservesOf(pool), otherSide(input)];
  const tradeFee = feeOn(amountIn, pool.tradeFee);
  const protocolFee = feeOn(tradeFee, pool.protocolFee);
  const sold = credit(pool.reserves[input], u64(amountIn - protocolFee));
  const entering = u64(sold.credited - (tradeFee - protocolFee));
  const freed = pool.stable
    ? stableOutput(pool.stable, amounts, input, entering)
    : amounts[output] - divide(amounts.a * amounts.b, amounts[input] + entering, 'up');
  const bought = burn(pool.reserves[output], sharesFor(pool.reserves[output], freed));
  const reserves = oriented(input, sold.reserve, bought.reserve);
  return { amountOut: bought.paid, tradeFee, protocolFee, pool: { ...pool, reserves } };
}

/** A stable pool takes all of `budget`. A constant product takes the most that is in its ratio. */
export function deposit(pool: Pool, budget: Pair<bigint>): { lpTokens: bigint; cost: Pair<bigint> } {
  if (pool.stable) {
    const credited = pairOf((side) => credit(pool.reserves[side], budget[side]).credited);
    const lpTokens = stableMinted(pool.stable, reservesOf(pool), credited, pool.lpSupply, pool.tradeFee);
    return { lpTokens, cost: budget };
  }
  const { a, b } = mapPair(
    pool.reserves,
    (reserve, side) => (sharesFor(reserve, budget[side]) * pool.lpSupply) / reserve.poolShares,
  );
  return { lpTokens: u64(min(a, b)), cost: amountsOf(pool, min(a, b), 'up') };
}

/** The tokens behind `lpTokens`: round up for a balanced deposit, down for a withdrawal. */
export function amountsOf(pool: Pool, lpTokens: bigint, rounding: Rounding): Pair<bigint> {
  return mapPair(pool.reserves, (reserve) =>
    tokensFor(reserve, mulDiv(lpTokens, reserve.poolShares, pool.lpSupply, rounding), rounding),
  );
}

export function withdraw(pool: Pool, lpTokens: bigint): { paid: Pair<bigint>; pool: Pool } {
  const burnt = mapPair(pool.reserves, (reserve) =>
    burn(reserve, mulDiv(lpTokens, reserve.poolShares, pool.lpSupply)),
  );
  const reserves = mapPair(burnt, ({ reserve }) => reserve);
  return {
    paid: mapPair(burnt, ({ paid }) => paid),
    pool: { ...pool, reserves, lpSupply: u64(pool.lpSupply - lpTokens) },
  };
}

/** Rounded down, but at least 1 unless the rate or the amount is zero. */
function feeOn(amount: bigint, { numerator, denominator }: FeeFraction): bigint {
  return numerator === 0n || amount === 0n ? 0n : max(mulDiv(amount, numerator, denominator), 1n);
}
