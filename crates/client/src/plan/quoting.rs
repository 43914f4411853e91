//! Draws up the quote of an assembled plan.

use super::assembly::Assembled;
use super::cost::Prices;
use super::sink::Goal;
use super::source::Yield;
use super::{Amount, Cost, JourneyTransaction, Quote, Sol, VenueId, Warning, WARNING_BPS};
use crate::pools::Pool;
use crate::venues::{Jupiter, Lane, Venues};

/// More than this share of the journey, left in the wallet, is no longer dust.
const NOTABLE_SHARE: f64 = 1e-3;

impl Quote {
    pub(super) fn new(
        (yielded, goal): (&Yield, &Goal),
        assembled: &Assembled,
        (venues, jupiter): (&Venues, Option<&Jupiter>),
    ) -> Self {
        let leaving = yielded.position.as_ref();
        let entered = if let Goal::Position(entrance) = goal { Some(entrance.pool()) } else { None };
        let pools: Vec<&dyn Pool> =
            leaving.map(|leaving| &*leaving.pool).into_iter().chain(entered).collect();
        let prices = Prices::new(&pools, &assembled.swaps);

        let deposited = assembled.arrival.deposited.clone();
        let in_position = entered.map_or(0.0, |pool| {
            let price = pool.tokens().map(|token| prices.of(&token.mint).unwrap_or(0.0));
            assembled.arrival.worth.a * price.a + assembled.arrival.worth.b * price.b
        });
        let going_in = prices.value(&yielded.gross);
        let coming_out = prices.value(&assembled.left) + in_position;
        let cost = Cost::new(&prices, (going_in, coming_out), &assembled.charges);

        let is_output = |left: &Amount| matches!(goal, Goal::Token(token) if token.mint == left.mint);
        let mut received: Vec<Amount> =
            assembled.left.iter().filter(|left| left.amount > 0 || is_output(left)).copied().collect();
        received.sort_by_key(|left| !is_output(left));

        let mut warnings: Vec<Warning> = (cost.bps > WARNING_BPS)
            .then_some(Warning::HighCost { cost_bps: cost.bps })
            .into_iter()
            .collect();
        warnings.extend(prices.from_routes.iter().map(|mint| Warning::CostStartsFromRoute { mint: *mint }));
        for &Amount { mint, amount } in
            received.iter().filter(|left| !is_output(left) && !matches!(goal, Goal::AsTheyCome))
        {
            if yielded.find(&mint).is_some_and(|held| held.is_reward && !goal.takes(held)) {
                warnings.push(Warning::RewardDelivered { mint });
            } else if prices.of(&mint).is_none_or(|price| amount as f64 * price > going_in * NOTABLE_SHARE) {
                warnings.push(Warning::LeftInWallet { mint, amount });
            }
        }
        let lanes = venues.lanes.iter().cloned().chain(jupiter.into_iter().flat_map(Jupiter::lanes));
        warnings.extend(lanes.filter_map(|lane| price_gap(&pools, &*lane)));
        warnings.extend(
            [&yielded.warnings, &venues.warnings, &assembled.warnings].into_iter().flatten().cloned(),
        );
        let uses_jupiter = assembled.swaps.iter().any(|swap| swap.venue == VenueId::Jupiter);
        let refusal = jupiter.and_then(Jupiter::error).filter(|_| !uses_jupiter);
        warnings.extend(refusal.map(|error| Warning::skipped(VenueId::Jupiter, &error)));

        Self {
            cost,
            sol: sol(&assembled.transactions, leaving.map_or(0, |leaving| leaving.exit.returned_rent)),
            spent: yielded
                .provided
                .iter()
                .map(|provided| (provided.token.mint, provided.amount).into())
                .collect(),
            withdrawn: leaving.map(|leaving| leaving.withdrawn.clone()),
            swaps: assembled.swaps.clone(),
            deposited,
            received,
            minimum: assembled.arrival.minimum.clone(),
            warnings: without_repeats(warnings),
            parts_left: leaving.map_or(0, |leaving| leaving.exit.parts_left),
        }
    }
}

fn sol(transactions: &[JourneyTransaction], returned_rent: u64) -> Sol {
    let rent = |is_refundable: bool| {
        let opened = transactions.iter().flat_map(|transaction| &transaction.opens);
        opened.filter(|opened| opened.is_refundable() == is_refundable).map(|opened| opened.rent).sum()
    };
    let network_fees = transactions.iter().map(JourneyTransaction::network_fee).fold(0, u64::saturating_add);
    Sol { refundable_rent: rent(true), unrefundable_rent: rent(false), network_fees, returned_rent }
}

/// Against the last of `pools` that trades the lane's two tokens, other than the lane's own.
fn price_gap(pools: &[&dyn Pool], lane: &dyn Lane) -> Option<Warning> {
    let (from, to) = lane.ends();
    let pool = pools.iter().rev().find(|pool| {
        let mints = [pool.tokens().a.mint, pool.tokens().b.mint];
        mints.contains(&from.mint)
            && mints.contains(&to.mint)
            && lane.venue() != VenueId::Pool(pool.address())
    })?;
    let price = if pool.tokens().a.mint == from.mint { lane.price()? } else { 1.0 / lane.price()? };
    let gap_bps = ((pool.price() / price - 1.0).abs() * 1e4).round();
    (gap_bps > WARNING_BPS).then(|| Warning::PriceGap { venue: lane.venue(), gap_bps })
}

fn without_repeats(warnings: Vec<Warning>) -> Vec<Warning> {
    let mut unique: Vec<Warning> = Vec::new();
    for warning in warnings {
        let is_repeat = |known: &Warning| match (known, &warning) {
            (Warning::PriceGap { venue, .. }, Warning::PriceGap { venue: other, .. }) => venue == other,
            _ => *known == warning,
        };
        if !unique.iter().any(is_repeat) {
            unique.push(warning);
        }
    }
    unique
}
