//! A liquid staking token's worth in SOL, as DAMM v1 reads it.

use anchor_lang::prelude::pubkey;
use zap::amm::damm_v1::state::PoolAccount;
use zap::amm::dynamic_amm::types::{CurveType, DepegType};
use zap::math::damm_v1::VIRTUAL_PRICE_PRECISION;
use zap::math::{mul_div, Rounding};

use crate::chain::AccountSource;
use crate::{Clock, Error, Pubkey, Result};

const MARINADE_STATE: Pubkey = pubkey!("8szGkuLTAux9XMgZ2vtY39jVSowEcpBfFfD8hXSEqdGC");
const LIDO_STATE: Pubkey = pubkey!("49Yi1TKkNyYjPAFdR9LBvoHcUjuPX4Df5T5yv39w2XTn");
const CACHE_SECONDS: u64 = 600;

/// The staking program's account that swaps and deposits must list.
pub(crate) fn state_address(pool: &PoolAccount) -> Option<Pubkey> {
    let CurveType::Stable { depeg, .. } = pool.curve_type else { return None };
    match depeg.depeg_type {
        DepegType::None => None,
        DepegType::Marinade => Some(MARINADE_STATE),
        DepegType::Lido => Some(LIDO_STATE),
        DepegType::SplStake => Some(pool.stake),
    }
}

/// The cached price, or once that expires, the one the pool will read. `None` without an LST.
pub(super) fn current(source: &dyn AccountSource, pool: &PoolAccount, clock: &Clock) -> Result<Option<u64>> {
    let (CurveType::Stable { depeg, .. }, Some(address)) = (pool.curve_type, state_address(pool)) else {
        return Ok(None);
    };
    if clock.unix_timestamp.cast_unsigned() <= depeg.base_cache_updated.saturating_add(CACHE_SECONDS) {
        return Ok(Some(depeg.base_virtual_price));
    }
    let role = "staking pool";
    let data = source.require(&address, role)?.data;
    let word = |offset: usize| Some(u64::from_le_bytes(*data.get(offset..)?.first_chunk()?));
    let (lamports, tokens) = match depeg.depeg_type {
        DepegType::Marinade => (word(512), Some(1 << 32)),
        DepegType::Lido => (word(81), word(73)),
        DepegType::SplStake | DepegType::None => (word(258), word(266)),
    };
    let price = lamports
        .zip(tokens)
        .and_then(|(lamports, tokens)| mul_div(lamports, VIRTUAL_PRICE_PRECISION, tokens, Rounding::Down));
    price.map(Some).ok_or(Error::WrongAccount { role, address })
}
