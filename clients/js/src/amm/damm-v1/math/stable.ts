// The two-token StableSwap invariant, solved by Newton's method with DAMM v1's rounding.
import { distance, refuse, u64 } from '../../../model/integer.js';
import { addPairs, otherSide, type Pair, pairOf, type Side } from '../../../model/pair.js';

export type Stable = {
  amplification: bigint;
  /** These bring both tokens to the same decimals. */
  multipliers: Pair<bigint>;
  /** Token B's worth in token A, if B is a liquid staking token. */
  lstVirtualPrice: bigint | undefined;
};

export type FeeFraction = { numerator: bigint; denominator: bigint };

/** The scale of a liquid staking token's virtual price. */
export const VIRTUAL_PRICE_PRECISION = 1_000_000n;
const MAX_ITERATIONS = 256;

export function stableOutput(stable: Stable, amounts: Pair<bigint>, input: Side, amountIn: bigint): bigint {
  const [balances, output] = [pegged(stable, amounts), otherSide(input)];
  const grown = balances[input] + scaleOf(stable, input) * amountIn;
  const freed = balances[output] - solveOtherBalance(stable, grown, solveD(stable, balances)) - 1n;
  return freed < 0n ? refuse() : u64(freed / scaleOf(stable, output));
}

/** The LP tokens for adding `added`. What upsets the pool's ratio pays half the trade fee. */
export function stableMinted(
  stable: Stable,
  amounts: Pair<bigint>,
  added: Pair<bigint>,
  supply: bigint,
  fee: FeeFraction,
): bigint {
  const [old, grown] = [pegged(stable, amounts), pegged(stable, addPairs(amounts, added))];
  const [before, after] = [solveD(stable, old), solveD(stable, grown)];
  const charged = pairOf((side) => {
    const upset = distance((after * old[side]) / before, grown[side]);
    return grown[side] - (upset * (fee.numerator / 2n)) / fee.denominator;
  });
  const growth = solveD(stable, charged) - before;
  return growth < 0n ? refuse() : u64((growth * supply) / before);
}

function scaleOf({ multipliers, lstVirtualPrice }: Stable, side: Side): bigint {
  const peg = lstVirtualPrice === undefined ? 1n : { a: VIRTUAL_PRICE_PRECISION, b: lstVirtualPrice }[side];
  return multipliers[side] * peg;
}

function pegged(stable: Stable, amounts: Pair<bigint>): Pair<bigint> {
  return pairOf((side) => scaleOf(stable, side) * amounts[side]);
}

/** The stored amplification already carries one of the invariant's two factors of n. */
function solveD({ amplification }: Stable, { a, b }: Pair<bigint>): bigint {
  const leverage = amplification * 2n;
  return converge(a + b, (d) => {
    const cubic = (((d * d) / (a * 2n)) * d) / (b * 2n);
    return ((leverage * (a + b) + cubic * 2n) * d) / ((leverage - 1n) * d + cubic * 3n);
  });
}

function solveOtherBalance({ amplification }: Stable, balance: bigint, d: bigint): bigint {
  const leverage = amplification * 2n;
  const constant = (((d * d) / (balance * 2n)) * d) / (leverage * 2n);
  const linear = balance + d / leverage;
  return converge(d, (y) => (y * y + constant) / (y * 2n + linear - d));
}

function converge(start: bigint, step: (value: bigint) => bigint): bigint {
  let value = start;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const previous = value;
    value = step(previous);
    if (distance(value, previous) <= 1n) break;
  }
  return value;
}
