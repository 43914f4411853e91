// A pool's stake in a Dynamic Vault.
import { excess, mulDiv, type Rounding, u64 } from '../../../model/integer.js';

/** `vaultUnlocked` is the vault's tokens less its locked profit, and `poolShares` part of `vaultShares`. */
export type Reserve = Record<'vaultUnlocked' | 'vaultShares' | 'poolShares', bigint>;

const DEGRADATION_DENOMINATOR = 1_000_000_000_000n;

/** A reported profit unlocks evenly: `degradation` trillionths each second. */
export function lockedProfit(profit: bigint, degradation: bigint, seconds: bigint): bigint {
  return mulDiv(profit, excess(DEGRADATION_DENOMINATOR, u64(seconds) * degradation), DEGRADATION_DENOMINATOR);
}

export function tokensFor(reserve: Reserve, shares: bigint, rounding?: Rounding): bigint {
  return mulDiv(shares, reserve.vaultUnlocked, reserve.vaultShares, rounding);
}

export function sharesFor(reserve: Reserve, tokens: bigint): bigint {
  return mulDiv(tokens, reserve.vaultShares, reserve.vaultUnlocked);
}

/** The tokens that the pool owns. */
export function amountOf(reserve: Reserve): bigint {
  return tokensFor(reserve, reserve.poolShares);
}

/** Rounding can make `credited`, the growth of the pool's amount, less than `tokens`. */
export function credit(before: Reserve, tokens: bigint): { credited: bigint; reserve: Reserve } {
  const reserve = changed(before, tokens, sharesFor(before, tokens));
  return { credited: u64(amountOf(reserve) - amountOf(before)), reserve };
}

export function burn(before: Reserve, shares: bigint): { paid: bigint; reserve: Reserve } {
  const paid = tokensFor(before, shares);
  return { paid, reserve: changed(before, -paid, -shares) };
}

function changed(
  { vaultUnlocked, vaultShares, poolShares }: Reserve,
  tokens: bigint,
  shares: bigint,
): Reserve {
  return {
    vaultUnlocked: u64(vaultUnlocked + tokens),
    vaultShares: u64(vaultShares + shares),
    poolShares: u64(poolShares + shares),
  };
}
