//! A compute unit price from what recent transactions paid.

use serde::Deserialize;
use serde_json::json;
use zap_client::Pubkey;

use super::rpc::{Rpc, RpcError};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SlotFee {
    prioritization_fee: u64,
}

/// A price that would have won a write lock on `pool` in three of four recent slots.
pub fn recent(rpc: &Rpc, pool: &Pubkey) -> Result<u64, RpcError> {
    let slots: Vec<SlotFee> = rpc.call("getRecentPrioritizationFees", json!([[pool.to_string()]]))?;
    let mut prices: Vec<u64> = slots.iter().map(|slot| slot.prioritization_fee).collect();
    prices.sort_unstable();
    Ok(prices.get((prices.len() * 3).div_ceil(4).saturating_sub(1)).copied().unwrap_or(0))
}
