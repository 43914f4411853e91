//! What a deposit takes and yields, on any AMM.

use std::ops::RangeInclusive;

use anchor_lang::{AnchorDeserialize, AnchorSerialize};
use zap::arguments::{Budget, StrategyType};
use zap::math::{Pair, Side};
use zap::receipts::ZapInReceipt;

use super::{constant_product, AmountsAt, Estimate, Pool};
use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{BinRange, Deposited, Slippage, Step, Warning};
use crate::{Pubkey, Result};

/// A position about to be filled.
pub(crate) trait DepositTarget {
    fn pool(&self) -> &dyn Pool;
    fn swaps(&self) -> bool {
        true
    }
    /// The ratio that a deposit takes now. On a curve, that is the tokens in one unit of liquidity.
    fn ratio(&self) -> Pair<f64>;
    fn estimate(&self, held: Pair<u64>, market_price: f64) -> Estimate;
    fn plan(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit>;
}

/// The position that the tokens come from.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourcePosition {
    /// How many DLMM bins it has.
    pub width: Option<i32>,
    /// The only bins that are withdrawn from.
    pub bins: Option<RangeInclusive<i32>>,
    /// If it is a DLMM position that moves, the share of its value that arrives now.
    pub share: Option<f64>,
    pub is_compounding: bool,
    /// Whether each part of the move is planned from the chain alone.
    pub moves_separately: bool,
    /// Whether the deposit is that of a whole journey in parts, which is only quoted.
    pub is_whole: bool,
}

/// What one transaction fills of a wide DLMM range.
#[derive(Clone, Copy, Debug, PartialEq, AnchorSerialize, AnchorDeserialize)]
pub(crate) struct DepositPart {
    pub bins: BinRange,
    pub strategy: StrategyType,
    /// Of the whole deposit's A, and of its B.
    pub shares: [f64; 2],
}

impl DepositPart {
    pub fn share(&self, side: Side) -> f64 {
        self.shares[usize::from(side == Side::B)]
    }
}

pub(crate) struct DepositInput {
    pub budgets: Pair<Budget>,
    /// What the budgets should come to.
    pub held: Pair<u64>,
    /// The share of their value that a moved price can make arrive as the other token.
    pub uncertain_share: f64,
    /// Whether an earlier swap lists the pool.
    pub is_listed: bool,
    /// Whether to open the position in the set-up, which spares the zap's transaction a signature.
    pub opens_ahead: bool,
}

pub(crate) struct PlannedDeposit {
    pub setup: Vec<Step>,
    pub steps: Vec<Step>,
    pub deposited: Deposited,
    /// Of the new liquidity. Arbitrage takes back a swap that moved the pool, at the position's expense.
    pub amounts_at: AmountsAt,
    /// What the pool charges for the deposit itself.
    pub fees: Pair<u64>,
    pub lp_token: Option<Token>,
    /// If it is only quoted, and too wide for one transaction. Its steps then stand for the swap alone.
    pub parts: Vec<DepositPart>,
    /// Of an empty position that it replaces.
    pub returned_rent: u64,
    pub warnings: Vec<Warning>,
}

impl PlannedDeposit {
    pub(super) fn new(
        setup: Vec<Step>,
        steps: Vec<Step>,
        deposited: Deposited,
        amounts_at: AmountsAt,
    ) -> Self {
        Self {
            setup,
            steps,
            deposited,
            amounts_at,
            fees: Pair::ZERO,
            lp_token: None,
            parts: Vec::new(),
            returned_rent: 0,
            warnings: Vec::new(),
        }
    }
}

/// Refuses a receipt that the program would.
pub(crate) fn deposited(
    context: &Context,
    pool: &dyn Pool,
    position: Pubkey,
    receipt: ZapInReceipt,
) -> Result<Deposited> {
    receipt.check(0)?;
    let amounts = added_by(pool, &receipt);
    Ok(Deposited {
        pool: pool.address(),
        position,
        amounts,
        min_liquidity: context.slippage.below(receipt.liquidity),
        min_amounts: amounts.map(|amount| context.slippage.below(amount)),
        receipt,
        bins: Vec::new(),
        range: None,
        new_bin_arrays: 0,
    })
}

/// What reaches the pool in the deposit itself.
pub(crate) fn added_by(pool: &dyn Pool, receipt: &ZapInReceipt) -> Pair<u64> {
    let (spent, swapped) = (Pair::from(receipt.spent), Pair::from(receipt.swapped));
    Pair::from_fn(|side| pool.tokens()[side].transfer_fee.net(spent[side] - swapped[side]).0)
}

impl Deposited {
    /// For a pool that turns what it is sent into other amounts.
    pub(super) fn holding(self, amounts: Pair<u64>, slippage: Slippage) -> Self {
        Self { amounts, min_amounts: amounts.map(|amount| slippage.below(amount)), ..self }
    }
}

/// On a constant product without bounds: the tokens in one unit of liquidity.
pub(crate) fn unit_amounts(reserves: Pair<u64>) -> Pair<f64> {
    constant_product(Pair::new(1.0, 1.0), reserves.b.max(1) as f64 / reserves.a.max(1) as f64)
}
