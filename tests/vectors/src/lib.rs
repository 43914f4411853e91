//! Questions about an AMM in plain values, and the math's answers to them. The JSON files beside this
//! crate hold the real binaries' answers; `cargo xtask vectors` records them.

use serde::{Deserialize, Serialize};
use zap_math::dlmm::{Bin, BinId, Layout, PairFees, Placement, Shape, Split, Strategy};
use zap_math::{damm_v1, damm_v2, dlmm, Liquidity, Net, Pair, Side, TransferFee};

/// The numbers that a question's comment lists. `None` if the AMM refuses.
pub type Answer = Option<Vec<u128>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vector {
    pub question: Question,
    pub answer: Answer,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bins {
    pub min_delta: i32,
    pub max_delta: i32,
    pub favor_x: bool,
    pub strategy: Strategy,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Question {
    /// What leaves the wallet, A and B.
    DammV2Deposit { curve: damm_v2::Curve, transfer_fees: Pair<TransferFee>, liquidity: Liquidity },
    /// What reaches the wallet, A and B.
    DammV2Withdrawal { curve: damm_v2::Curve, transfer_fees: Pair<TransferFee>, liquidity: Liquidity },
    /// What reaches the wallet, the protocol's fee, what reaches the referrer, and the state after.
    DammV2Swap {
        pool: Box<damm_v2::Pool>,
        transfer_fees: Pair<TransferFee>,
        input: Side,
        amount: u64,
        timestamp: u64,
        referred: bool,
    },
    /// What leaves the wallet, X and Y, for the shape that Zap fits to the budget.
    DlmmDeposit {
        bins: Bins,
        bin_step: u16,
        active: BinId,
        transfer_fees: Pair<TransferFee>,
        budget: Pair<u64>,
    },
    /// What reaches the wallet, and how many bins the price moves.
    DlmmSwap {
        fees: PairFees,
        active: BinId,
        offers: Vec<Bin>,
        transfer_fees: Pair<TransferFee>,
        input: Side,
        amount: u64,
    },
    /// What reaches the wallet, the protocol's fee, and the pool's amounts after.
    DammV1Swap { pool: damm_v1::Pool, input: Side, amount: u64 },
    /// The LP tokens, and what leaves the wallet: balanced in a constant-product pool, else imbalanced.
    DammV1Deposit { pool: damm_v1::Pool, budget: Pair<u64> },
    /// What reaches the wallet, A and B.
    DammV1Withdrawal { pool: damm_v1::Pool, lp_tokens: u64 },
}

pub fn numbers<const N: usize>(values: [u64; N]) -> Vec<u128> {
    values.map(u128::from).into()
}

/// Everything that a swap changes and the next one depends on.
pub fn damm_v2_state(pool: &damm_v2::Pool) -> Vec<u128> {
    let mut state = vec![pool.stored_price.0];
    if let damm_v2::Curve::Compounding { reserves, .. } = pool.curve {
        state.extend(numbers([reserves.a, reserves.b]));
    }
    if let Some(dynamic) = pool.fees.and_then(|fees| fees.dynamic) {
        state.extend(numbers([dynamic.volatility, dynamic.reference_volatility, dynamic.updated_at]));
        state.push(dynamic.reference_price.0);
    }
    state
}

impl Bins {
    fn layout(&self) -> Option<Layout> {
        Layout::new(self.min_delta, self.max_delta, self.favor_x, self.strategy)
    }
}

impl Question {
    pub fn answer(&self) -> Answer {
        let both = |amounts: Pair<u64>| numbers([amounts.a, amounts.b]);
        Some(match self.clone() {
            Self::DammV2Deposit { mut curve, transfer_fees, liquidity } => {
                both(transfer_fees.gross(curve.deposit(liquidity)?)?)
            }
            Self::DammV2Withdrawal { mut curve, transfer_fees, liquidity } => {
                both(transfer_fees.net(curve.withdraw(liquidity)?).map(|net| net.0))
            }
            Self::DammV2Swap { mut pool, transfer_fees, input, amount, timestamp, referred } => {
                let (rate, arriving) = (pool.fee_rate(input).ok()?, transfer_fees[input].net(amount));
                let swap = pool.swap(input, arriving, timestamp).filter(|_| arriving > Net(0))?;
                let split = rate.shares.split(swap.fee, referred)?;
                let referral =
                    transfer_fees[if rate.on_input { input } else { input.other() }].net(split.referral).0;
                let received = transfer_fees[input.other()].net(swap.amount_out).0;
                [numbers([received, split.protocol, referral]), damm_v2_state(&pool)].concat()
            }
            Self::DlmmDeposit { bins, bin_step, active, transfer_fees, budget } => {
                let layout = bins.layout()?;
                let shape = Shape::fit(&layout, bin_step, active, transfer_fees.net(budget))?;
                let mut amounts = dlmm::bin_amounts(shape.lines, layout, bin_step, active);
                both(
                    transfer_fees.gross(
                        amounts.try_fold(Pair::ZERO, |total, bin| total.checked_add(bin?.1))?.map(Net),
                    )?,
                )
            }
            Self::DlmmSwap { fees, active, offers, transfer_fees, input, amount } => {
                let (amount_out, end) = dlmm::quote(&fees, offers, input, transfer_fees[input].net(amount))?;
                numbers([transfer_fees[input.other()].net(amount_out).0, end.0.abs_diff(active.0).into()])
            }
            Self::DammV1Swap { mut pool, input, amount } => {
                let swap = pool.swap(input, amount)?;
                [numbers([swap.amount_out, swap.protocol_fee]), both(pool.amounts()?)].concat()
            }
            Self::DammV1Deposit { pool, budget } => {
                let deposit = match pool.curve {
                    damm_v1::Curve::ConstantProduct => pool.balanced_deposit(budget)?,
                    damm_v1::Curve::Stable(_) => pool.imbalanced_deposit(budget)?,
                };
                numbers([deposit.lp_tokens, deposit.cost.a, deposit.cost.b])
            }
            Self::DammV1Withdrawal { mut pool, lp_tokens } => both(pool.withdraw(lp_tokens)?),
        })
    }

    /// The swap that a solver picks for a wallet holding a swap question's input. No AMM has a view
    /// on this; it is for comparing one build of the math with another.
    pub fn solution(&self) -> Answer {
        let sized = match self.clone() {
            Self::DammV2Swap { pool, transfer_fees, input, amount, .. } => {
                damm_v2::size_swap(&pool, &transfer_fees, Pair::oriented(input, amount, amount / 1_000))
            }
            Self::DammV1Swap { pool, input, amount } => {
                damm_v1::size_swap(&pool, Pair::oriented(input, amount, 0))
            }
            Self::DlmmSwap { fees, active, offers, transfer_fees, input, amount } => {
                let (layout, held) =
                    (Layout::new(-20, 30, false, Strategy::Curve)?, Pair::oriented(input, amount, 0));
                let split = Split {
                    layout: &layout,
                    bin_step: fees.bin_step,
                    active,
                    fees: Ok(fees),
                    transfer_fees: &transfer_fees,
                    held,
                };
                let placement = if amount % 2 == 0 { Placement::AroundActive } else { Placement::Fixed };
                let plan = dlmm::plan_deposit(&split, placement, |_| offers.iter().copied());
                let (_, swap, _) = plan.swap.ok()??;
                return Some(numbers([swap.amount_in, swap.amount_out, plan.layout.favors_x().into()]));
            }
            _ => return None,
        };
        sized.ok()?.map(|swap| numbers([swap.amount_in, swap.amount_out, swap.evaluations.into()]))
    }
}
