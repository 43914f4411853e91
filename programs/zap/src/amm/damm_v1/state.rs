//! From DAMM v1's accounts to the math's plain values.

use anchor_lang::prelude::*;

pub use crate::amm::dynamic_amm::accounts::Pool as PoolAccount;
use crate::amm::dynamic_amm::types::{CurveType, DepegType};
use crate::amm::dynamic_vault::accounts::Vault;
use crate::amm::elapsed_since;
use crate::math::damm_v1::{Curve, FeeFraction, LockedProfit, Pool, Reserve, Stable};
use crate::math::Pair;

/// Boxed, because it would fill a quarter of a stack frame.
#[inline(never)]
pub fn decode(owner: &Pubkey, data: &[u8]) -> Option<Box<PoolAccount>> {
    let mut body =
        data.strip_prefix(PoolAccount::DISCRIMINATOR).filter(|_| *owner == PoolAccount::owner())?;
    PoolAccount::deserialize(&mut body).ok().map(Box::new)
}

pub fn is_stable(account: &PoolAccount) -> bool {
    matches!(account.curve_type, CurveType::Stable { .. })
}

pub fn is_active(account: &PoolAccount, clock: &Clock) -> bool {
    elapsed_since(account.bootstrapping.activation_point, account.bootstrapping.activation_type, clock)
        .is_some()
}

pub fn unlocked_amount(vault: &Vault, clock: &Clock) -> Option<u64> {
    let tracker = &vault.locked_profit_tracker;
    let profit = LockedProfit {
        amount: tracker.last_updated_locked_profit,
        reported_at: tracker.last_report,
        degradation: tracker.locked_profit_degradation,
    };
    vault.total_amount.checked_sub(profit.at(clock.unix_timestamp.try_into().ok()?)?)
}

/// A liquid staking token gets the virtual price that the pool last cached.
pub fn pool(account: &PoolAccount, reserves: Pair<Reserve>, lp_supply: u64) -> Pool {
    let curve = match account.curve_type {
        CurveType::ConstantProduct => Curve::ConstantProduct,
        CurveType::Stable { amp, token_multiplier, depeg, .. } => Curve::Stable(Stable {
            amplification: amp,
            multipliers: Pair::new(token_multiplier.token_a_multiplier, token_multiplier.token_b_multiplier),
            lst_virtual_price: (!matches!(depeg.depeg_type, DepegType::None))
                .then_some(depeg.base_virtual_price),
        }),
    };
    let fees = &account.fees;
    Pool {
        curve,
        reserves,
        lp_supply,
        trade_fee: FeeFraction {
            numerator: fees.trade_fee_numerator,
            denominator: fees.trade_fee_denominator,
        },
        protocol_fee: FeeFraction {
            numerator: fees.protocol_trade_fee_numerator,
            denominator: fees.protocol_trade_fee_denominator,
        },
    }
}
