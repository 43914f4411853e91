//! Trims a swap to what the deposit will take, where one base unit a bin is much of the budget.

use super::price::convert;
use super::shape::{least_budget, COARSE_UNITS_PER_BIN};
use super::walk::Point;
use super::{Bin, BinId, Fill, PairFees, Placement, Split};
use crate::approx::Approx;
use crate::{mul_div, Net, Rounding, Side, Unsized, FEE_DENOMINATOR};

/// A smaller swap can end in another bin, where the deposit takes another amount.
const MAX_TRIMS: usize = 3;

/// Whether rounding each bin down could leave more than 0.8% of the token that `end` buys.
#[inline(never)]
pub(super) fn is_coarse(split: &Split, placement: Placement, end: &Point) -> bool {
    let output = end.input.other();
    let span = placement.follow(*split.layout, split.active, end.bin).and_then(|layout| layout.span(output));
    let held = split.held[output].saturating_add(end.swap.amount_out);
    // Lines are in units of Y, so those are X's steps too where they are the larger.
    let step = if output == Side::A { end.price.min(Approx::ONE) } else { Approx::ONE };
    span.is_some_and(|span| {
        Approx::from(held) * step < Approx::from(COARSE_UNITS_PER_BIN.saturating_mul(span.bins.into()))
    })
}

/// The cheapest swap after which the deposit takes as much of the output as it would after `balanced`.
#[cold]
pub(super) fn trim<Bins: Iterator<Item = Bin>>(
    split: &Split,
    placement: Placement,
    input: Side,
    balanced: (Fill, BinId),
    bins: impl Fn() -> Bins,
) -> Result<(Fill, BinId), Unsized> {
    let (fees, output) = (split.fees?, input.other());
    let (fee_in, fee_out) = (split.transfer_fees[input], split.transfer_fees[output]);
    let shortfall = |swap: Fill, bin: BinId| -> Option<u64> {
        let layout = placement.follow(*split.layout, split.active, bin)?;
        let held = fee_out.net(split.held[output].checked_add(swap.amount_out)?);
        let needed = least_budget(&layout, split.bin_step, bin, output, held)?;
        fee_out.gross(Net(fee_out.gross(needed)?.saturating_sub(split.held[output])))
    };

    let (mut swap, mut bin) = balanced;
    for _ in 0..MAX_TRIMS {
        let wanted = shortfall(swap, bin).ok_or(Unsized::Overflow)?;
        if wanted == 0 {
            return Err(Unsized::TooSmall);
        }
        let Some((bought, end)) = buy(&fees, &mut bins(), input, wanted) else { break };
        let amount_in = fee_in.gross(Net(bought.amount_in)).ok_or(Unsized::Overflow)?;
        if amount_in >= swap.amount_in {
            break;
        }
        let trimmed = Fill { amount_in, amount_out: fee_out.net(bought.amount_out).0 };
        let is_settled = (trimmed.amount_out, end) == (swap.amount_out, bin);
        (swap, bin) = (trimmed, end);
        if is_settled {
            break;
        }
    }
    Ok((swap, bin))
}

/// The least swap for which the pair sends `wanted` or more, and the bin where it ends.
fn buy(
    fees: &PairFees,
    bins: &mut dyn Iterator<Item = Bin>,
    input: Side,
    wanted: u64,
) -> Option<(Fill, BinId)> {
    let mut emptied = Fill::default();
    for bin in bins {
        let whole = fees.fill(&bin, input, u64::MAX)?;
        let missing = wanted.checked_sub(emptied.amount_out)?;
        if whole.amount_out >= missing {
            let amount_in = cost_in(fees, &bin, input, missing)?.min(whole.amount_in);
            return Some((emptied.plus(fees.fill(&bin, input, amount_in)?)?, bin.id));
        }
        emptied = emptied.plus(whole)?;
    }
    None
}

/// The inverse of [`PairFees::fill`], for an amount that `bin` can send.
fn cost_in(fees: &PairFees, bin: &Bin, input: Side, amount_out: u64) -> Option<u64> {
    let kept = FEE_DENOMINATOR.checked_sub(fees.rate_in(bin.id))?;
    let with_fee = |amount: u64| mul_div(amount, FEE_DENOMINATOR, kept, Rounding::Up);
    let cost = |mut missing: u64| {
        bin.offers.into_iter().try_fold(0_u64, |total, offer| {
            let taken = offer.min(missing);
            missing = missing.saturating_sub(taken);
            total.checked_add(convert(input.other(), taken, bin.price, Rounding::Up)?)
        })
    };
    if fees.only_y && input == Side::A {
        cost(with_fee(amount_out)?)
    } else {
        with_fee(cost(amount_out)?)
    }
}
