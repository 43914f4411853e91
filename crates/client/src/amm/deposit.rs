//! What a deposit takes and yields, on any AMM.
//!
//! Routing tries hundreds of splits, so it asks for an estimate. That uses exact swaps but not the
//! program's solver, which lets the TypeScript client choose the very same split.

use std::ops::RangeInclusive;

use anchor_lang::{AnchorDeserialize, AnchorSerialize};
use zap::arguments::{Budget, StrategyType};
use zap::math::{Pair, Side};
use zap::receipts::ZapInReceipt;

use super::{as_floats, constant_product, worth, AmountsAt, Pool};
use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{Deposited, Step, Warning};
use crate::{Pubkey, Result};

/// The estimate finds the swap to one part in 2^24 of the amount.
const RESOLUTION_BITS: u32 = 24;
/// The surplus is nearly a straight line. Where this many secants have not found its end, halving takes over.
const SECANTS: u32 = 8;

/// A position about to be filled.
pub(crate) trait DepositTarget {
    fn pool(&self) -> &dyn Pool;
    fn swaps(&self) -> bool {
        true
    }
    /// What the pool's own swap pays, and the ratio that a deposit then takes. `None` if it is refused.
    fn after_swap(&self, input: Side, amount_in: u64) -> Option<(u64, Pair<f64>)>;
    /// The ratio that a deposit takes now. On a curve, that is the tokens in one unit of liquidity.
    fn ratio(&self) -> Pair<f64>;
    /// What the deposit holds once the pool has been traded to `price`.
    fn amounts_at(&self, settled: &Settled, price: f64) -> Pair<f64>;
    fn estimate(&self, held: Pair<u64>, market_price: f64) -> Estimate {
        settle(self, held, market_price)
    }
    fn plan(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit>;
}

pub(crate) struct Estimate {
    /// What the program's own swap sells.
    pub input: Side,
    pub amount_in: u64,
    /// Of the deposit, in base units of B at the market price.
    pub value: f64,
}

/// A deposit after the program's own swap.
pub(crate) struct Settled {
    pub input: Side,
    pub amount_in: u64,
    pub amounts: Pair<f64>,
    pub ratio: Pair<f64>,
}

impl Settled {
    /// How much more of the input a swap at `price` would have to sell.
    fn surplus(&self, price: f64) -> f64 {
        let Self { amounts, ratio, .. } = self;
        let of_a = (amounts.a * ratio.b - amounts.b * ratio.a) / worth(*ratio, price);
        if self.input == Side::A {
            of_a
        } else {
            -of_a * price
        }
    }

    /// On a curve, of which one unit of liquidity holds `unit` at `price`.
    pub(super) fn on_curve(&self, unit: Pair<f64>, price: f64) -> Pair<f64> {
        let liquidity = worth(self.amounts, price) / worth(self.ratio, price);
        unit.map(|amount| amount * liquidity)
    }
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
pub(crate) struct Slice {
    /// The lowest and the highest.
    pub bins: [i32; 2],
    pub strategy: StrategyType,
    /// Of the whole deposit's A, and of its B.
    pub shares: [f64; 2],
}

impl Slice {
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
    pub slices: Vec<Slice>,
    /// Of an empty position that it replaces.
    pub returned_rent: u64,
    pub warnings: Vec<Warning>,
}

impl PlannedDeposit {
    pub(super) fn new(setup: Vec<Step>, zap: Step, deposited: Deposited, amounts_at: AmountsAt) -> Self {
        Self {
            setup,
            steps: vec![zap],
            deposited,
            amounts_at,
            fees: Pair::ZERO,
            lp_token: None,
            slices: Vec::new(),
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
    let (spent, swapped) = (Pair::from(receipt.spent), Pair::from(receipt.swapped));
    let amounts = Pair::from_fn(|side| pool.tokens()[side].transfer_fee.net(spent[side] - swapped[side]).0);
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

/// On a constant product without bounds: the tokens in one unit of liquidity.
pub(crate) fn unit_amounts(reserves: Pair<u64>) -> Pair<f64> {
    constant_product(Pair::new(1.0, 1.0), reserves.b.max(1) as f64 / reserves.a.max(1) as f64)
}

/// Finds the swap that leaves `held` in the deposit's ratio.
pub(crate) fn settle(target: &(impl DepositTarget + ?Sized), held: Pair<u64>, market_price: f64) -> Estimate {
    let (tokens, price) = (target.pool().tokens(), target.pool().price());
    let arriving =
        |held: Pair<u64>| as_floats(Pair::from_fn(|side| tokens[side].transfer_fee.net(held[side]).0));
    let mut settled =
        Settled { input: Side::A, amount_in: 0, amounts: arriving(held), ratio: target.ratio() };
    let input = if settled.surplus(price) > 0.0 { Side::A } else { Side::B };
    settled.input = input;
    let swapping = |amount_in: u64| {
        let (amount_out, ratio) = target.after_swap(input, amount_in)?;
        Some(Settled {
            input,
            amount_in,
            amounts: arriving(held.traded(input, amount_in, amount_out)?),
            ratio,
        })
    };

    let resolution = (held[input] >> RESOLUTION_BITS).max(1);
    let (mut high, mut is_stuck, mut tries) = (held[input], false, 0);
    let (mut last_amount, mut last_surplus, mut slope) = (0.0, settled.surplus(price), -1.0);
    while settled.surplus(price) > resolution as f64 && high - settled.amount_in > resolution {
        // It aims a little short, since only a swap that leaves a surplus is kept.
        let aim = ((last_amount - last_surplus / slope) as u64).saturating_sub(resolution / 2);
        let is_inside = tries < SECANTS && settled.amount_in < aim && aim < high;
        let amount_in = if is_inside { aim } else { settled.amount_in.midpoint(high) };
        tries += 1;
        let Some(tried) = swapping(amount_in) else {
            (high, is_stuck) = (amount_in, true);
            continue;
        };
        let surplus = tried.surplus(price);
        slope = (surplus - last_surplus) / (amount_in as f64 - last_amount);
        (last_amount, last_surplus) = (amount_in as f64, surplus);
        if surplus >= 0.0 {
            settled = tried;
        } else {
            (high, is_stuck) = (amount_in, false);
        }
    }
    if is_stuck && settled.surplus(price) > resolution as f64 {
        // The pool takes no more, so the surplus is of no use. Counting it out steers the search to venues.
        let Settled { amounts, ratio, .. } = &mut settled;
        amounts[input] = (amounts[input.other()] * ratio[input] / ratio[input.other()]).floor();
    }
    let value = worth(target.amounts_at(&settled, market_price), market_price);
    Estimate { input, amount_in: settled.amount_in, value }
}
