//! What a position has earned since its checkpoints. Accumulators are little-endian 256-bit numbers
//! that wrap, and earnings stop at `u64::MAX`.

use crate::wide::{divide, to_u64, widen, U256};
use crate::{Liquidity, Rounding};

const FEE_SCALE: usize = 128;
const REWARD_SCALE: usize = 192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RewardStream {
    /// Tokens per second, as Q64.64.
    pub rate: u128,
    pub per_liquidity: [u8; 32],
    pub updated_at: u64,
    pub ends_at: u64,
}

pub fn accrued_fee(share: Liquidity, per_liquidity: [u8; 32], checkpoint: [u8; 32]) -> Option<u64> {
    Some(accrued(share, U256::from_le_bytes(per_liquidity), checkpoint, FEE_SCALE))
}

pub fn accrued_reward(
    share: Liquidity,
    pool_liquidity: Liquidity,
    stream: &RewardStream,
    checkpoint: [u8; 32],
    timestamp: u64,
) -> Option<u64> {
    let seconds = timestamp.min(stream.ends_at).saturating_sub(stream.updated_at);
    let emitted = widen(stream.rate.checked_mul(seconds.into())?).checked_shl(FEE_SCALE)?;
    let unrecorded = divide(emitted, widen(pool_liquidity.0), Rounding::Down).unwrap_or_default();
    let per_liquidity = U256::from_le_bytes(stream.per_liquidity).wrapping_add(unrecorded);
    Some(accrued(share, per_liquidity, checkpoint, REWARD_SCALE))
}

fn accrued(share: Liquidity, per_liquidity: U256, checkpoint: [u8; 32], scale: usize) -> u64 {
    let growth = per_liquidity.wrapping_sub(U256::from_le_bytes(checkpoint));
    to_u64(growth.saturating_mul(widen(share.0)).wrapping_shr(scale)).unwrap_or(u64::MAX)
}
