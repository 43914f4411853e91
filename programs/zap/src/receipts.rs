//! What a zap did. Token amounts are changes measured in the wallet, so transfer fees are included.

use anchor_lang::prelude::*;

use crate::errors::ZapError;
use crate::math::{Pair, Unsized};

/// A is DLMM's X and B its Y.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TokenAmounts {
    pub a: u64,
    pub b: u64,
}

/// On each side, budget + received = spent + left over.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub struct ZapInReceipt {
    /// All that left the wallet, in swaps and in deposits.
    pub spent: TokenAmounts,
    /// The part of `spent` that went into swaps.
    pub swapped: TokenAmounts,
    /// What the swaps paid.
    pub received: TokenAmounts,
    pub left_over: TokenAmounts,
    /// DAMM v2 liquidity, DAMM v1 LP tokens, or a DLMM deposit's value in Y at its bins' prices.
    pub liquidity: u128,
    /// The pool's price at the last deposit.
    pub price: PoolPrice,
    /// Why a surplus was not swapped.
    pub skipped_swap: Option<SkipReason>,
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum PoolPrice {
    DammV2 {
        sqrt_price: u128,
    },
    Dlmm {
        active_id: i32,
    },
    /// DAMM v1 stores no price.
    DammV1,
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum SkipReason {
    /// The surplus was too small to buy anything useful.
    TooSmall,
    PoolNotActive,
    UnsupportedFeeMode,
    NoLiquidity,
    Overflow,
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ZapOutReceipt {
    /// The budget, which the route was told to swap.
    pub offered: u64,
    /// What the route took.
    pub spent: u64,
    pub received: u64,
    /// What a partial fill did not take.
    pub left_over: u64,
}

impl From<Pair<u64>> for TokenAmounts {
    fn from(Pair { a, b }: Pair<u64>) -> Self {
        Self { a, b }
    }
}

impl From<TokenAmounts> for Pair<u64> {
    fn from(TokenAmounts { a, b }: TokenAmounts) -> Self {
        Self { a, b }
    }
}

impl From<Unsized> for SkipReason {
    fn from(reason: Unsized) -> Self {
        match reason {
            Unsized::TooSmall => Self::TooSmall,
            Unsized::PoolNotActive => Self::PoolNotActive,
            Unsized::UnsupportedFeeMode => Self::UnsupportedFeeMode,
            Unsized::NoLiquidity => Self::NoLiquidity,
            Unsized::Overflow => Self::Overflow,
        }
    }
}

impl SkipReason {
    /// A checked zap tolerates only a surplus that is too small to swap.
    pub fn check(self) -> std::result::Result<(), ZapError> {
        match self {
            Self::TooSmall => Ok(()),
            Self::PoolNotActive => Err(ZapError::PoolNotActive),
            Self::UnsupportedFeeMode => Err(ZapError::UnsupportedFeeMode),
            Self::NoLiquidity => Err(ZapError::InsufficientLiquidity),
            Self::Overflow => Err(ZapError::MathOverflow),
        }
    }
}

impl ZapInReceipt {
    /// The guarantee that every checked zap in ends with.
    pub fn check(&self, min_liquidity: u128) -> std::result::Result<(), ZapError> {
        self.skipped_swap.map_or(Ok(()), SkipReason::check)?;
        match self.liquidity {
            0 => Err(ZapError::NothingToDeposit),
            liquidity if liquidity < min_liquidity => Err(ZapError::LiquidityBelowMinimum),
            _ => Ok(()),
        }
    }
}
