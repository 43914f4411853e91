//! Puts a constant-product DAMM v1 pool and a wallet before the solver.

use super::{FeeFraction, Pool};
use crate::approx::Approx;
use crate::solver::{self, Goal, Market, Slopes, Standing, Tolerance, PRECISION, SETTLED_SHARE};
use crate::{Pair, Side, SizedSwap, Unsized};

/// Sizes the swap after which `held` fits a balanced deposit. `Ok(None)` if it already does.
pub fn size_swap(pool: &Pool, held: Pair<u64>) -> Result<Option<SizedSwap>, Unsized> {
    if Side::BOTH.into_iter().any(|side| pool.reserves[side].pool_shares == 0) {
        return Err(Unsized::NoLiquidity);
    }
    let start = standing(pool, held);
    if start.is_exact() {
        return Ok(None);
    }
    // Vaults move whole shares, so a share and not a base unit is the finest step.
    let share_prices = pool.reserves.map(|reserve| ratio(reserve.vault_unlocked, reserve.vault_shares));
    let units = share_prices.a.max(share_prices.b).max(Approx::ONE).scaled(1);
    let good = Tolerance { units, share: PRECISION };
    if start.is_within(&good) {
        return Err(Unsized::TooSmall);
    }
    let (input, goal) = (start.surplus(), Goal { good, settled: Tolerance { units, share: SETTLED_SHARE } });
    solver::size_swap(&Trade { pool, held, input }, start, held[input], &goal).map(Some)
}

fn ratio(numerator: u64, denominator: u64) -> Approx {
    Approx::from(numerator) / Approx::from(denominator)
}

fn standing(pool: &Pool, held: Pair<u64>) -> Standing {
    let reserves = pool.reserves.map(|reserve| {
        Approx::from(reserve.pool_shares) * ratio(reserve.vault_unlocked, reserve.vault_shares)
    });
    Standing::new(held, reserves, reserves)
}

struct Trade<'a> {
    pool: &'a Pool,
    held: Pair<u64>,
    input: Side,
}

impl Market for Trade<'_> {
    fn simulate(&self, amount_in: u64) -> Option<(u64, Standing)> {
        let mut pool = *self.pool;
        let amount_out = pool.swap(self.input, amount_in)?.amount_out;
        Some((amount_out, standing(&pool, self.held.traded(self.input, amount_in, amount_out)?)))
    }

    fn slopes(&self, _: u64, _: u64) -> Slopes {
        let share = |fee: FeeFraction| ratio(fee.numerator, fee.denominator);
        let fee = share(self.pool.trade_fee);
        Slopes {
            held_in_falls: Approx::ONE,
            curve_in_rises: Approx::ONE - fee,
            reserve_in_rises: Approx::ONE - fee * share(self.pool.protocol_fee),
            held_out_rises: Approx::ONE,
            reserve_out_falls: Approx::ONE,
        }
    }
}
