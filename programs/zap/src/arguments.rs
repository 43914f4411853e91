//! Argument types that several instructions share.

use anchor_lang::prelude::*;

pub use crate::amm::dlmm::ShrinkMode;
pub use crate::amm::lb_clmm::types::{AccountsType, RemainingAccountsInfo, RemainingAccountsSlice};
use crate::errors::ZapError;
use crate::math::dlmm::{Layout, Strategy};

/// How much of one token a checked zap may spend.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Budget {
    Exact {
        amount: u64,
    },
    /// What the token account gained since `record_balance`, up to `cap`.
    Gain {
        cap: u64,
    },
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum StrategyType {
    Spot,
    Curve,
    BidAsk,
}

impl StrategyType {
    pub fn layout(self, min_delta_id: i32, max_delta_id: i32, favor_x: bool) -> Result<Layout> {
        let strategy = match self {
            Self::Spot => Strategy::Spot,
            Self::Curve => Strategy::Curve,
            Self::BidAsk => Strategy::BidAsk,
        };
        let layout = Layout::new(min_delta_id, max_delta_id, favor_x, strategy);
        Ok(layout.ok_or(ZapError::InvalidDlmmZapInParameters)?)
    }
}
