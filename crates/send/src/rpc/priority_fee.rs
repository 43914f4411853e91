//! A compute unit price from what recent transactions paid.

use serde::Deserialize;
use serde_json::json;
use zap_client::Pubkey;

use super::{Rpc, RpcError};

/// In micro-lamports. A quiet pool shows no prices, but a transaction still competes for the block.
pub const MIN_COMPUTE_UNIT_PRICE: u64 = 10_000;
/// In micro-lamports. At the highest compute limit, it comes to 0.0007 SOL.
pub const DEFAULT_MAX_COMPUTE_UNIT_PRICE: u64 = 500_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SlotFee {
    prioritization_fee: u64,
}

impl Rpc {
    /// A price that would have won a write lock on `pool` in three of four recent slots that had a price. It
    /// is at least [`MIN_COMPUTE_UNIT_PRICE`], unless `cap` is lower.
    ///
    /// # Errors
    /// If the RPC does not serve recent fees.
    ///
    /// ```no_run
    /// # use zap_client::{plan::Journey, Pubkey};
    /// # use zap_send::{Rpc, RpcError, DEFAULT_MAX_COMPUTE_UNIT_PRICE};
    /// # fn price(rpc: &Rpc, pool: &Pubkey, journey: &mut Journey) -> Result<(), RpcError> {
    /// journey.compute_unit_price = rpc.compute_unit_price(pool, DEFAULT_MAX_COMPUTE_UNIT_PRICE)?;
    /// # Ok(()) }
    /// ```
    pub fn compute_unit_price(&self, pool: &Pubkey, cap: u64) -> Result<u64, RpcError> {
        let slots: Vec<SlotFee> = self.call("getRecentPrioritizationFees", &json!([[pool.to_string()]]))?;
        let mut prices =
            Vec::from_iter(slots.iter().map(|slot| slot.prioritization_fee).filter(|it| *it > 0));
        prices.sort_unstable();
        let percentile = prices.get((prices.len() * 3).div_ceil(4).saturating_sub(1)).copied();
        Ok(percentile.unwrap_or(0).max(MIN_COMPUTE_UNIT_PRICE).min(cap))
    }
}
