//! Trims a swap where one base unit of the dearer token is much of the budget.
//!
//! A pool keeps the fraction that it rounds off an output, and the one that it rounds onto a deposit.
//! So this buys whole units at their least price, and no more of them than the other token can match.

use super::{Goal, Market, Point, MAX_EVALUATIONS};
use crate::Side;

/// In a wallet worth this many units of the dearer token, one is 2.4 basis points.
const COARSE_BITS: u8 = 12;
/// The search stops within two units of balance.
const MAX_STEPS_BACK: usize = 2;
/// These find the least input to 1% of a unit of output.
const MAX_BISECTIONS: usize = 8;

pub(super) fn is_coarse(point: &Point) -> bool {
    point.amount_in.min(point.amount_out) >> COARSE_BITS == 0
        && point.standing.is_worth_under(COARSE_BITS.into())
}

#[cold]
pub(super) fn trim(
    market: &dyn Market,
    input: Side,
    goal: &Goal,
    mut best: Point,
    evaluations: &mut u8,
) -> Point {
    let mut simulate = |amount_in: u64| -> Option<Point> {
        *evaluations = evaluations.checked_add(1).filter(|count| *count <= MAX_EVALUATIONS)?;
        let (amount_out, standing) = market.simulate(amount_in)?;
        Some(Point { amount_in, amount_out, standing })
    };
    let unit = best.standing.price_of_output(input).round().max(1);

    for _ in 0..MAX_STEPS_BACK {
        if best.standing.surplus() == input {
            break;
        }
        let smaller = best.amount_in.checked_sub(unit).and_then(&mut simulate).filter(|smaller| {
            let deposits_more = smaller.standing.pool_share() >= best.standing.pool_share();
            smaller.amount_out > 0 && (deposits_more || smaller.standing.is_within(&goal.good))
        });
        let Some(smaller) = smaller else { break };
        best = smaller;
    }

    // A fee that rounds up can make two units cost the same.
    let mut too_little = best.amount_in.saturating_sub(unit.saturating_mul(2));
    let was_settled = best.standing.is_within(&goal.settled);
    for _ in 0..MAX_BISECTIONS {
        let middle = too_little.midpoint(best.amount_in);
        let Some(cheaper) = (middle > too_little).then(|| simulate(middle)).flatten() else { break };
        if cheaper.amount_out >= best.amount_out
            && (!was_settled || cheaper.standing.is_within(&goal.settled))
        {
            best = cheaper;
        } else {
            too_little = middle;
        }
    }
    best
}
