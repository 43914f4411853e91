//! Draws up the quote of an assembled plan.

use super::assembly::Assembled;
use super::source::Inputs;
use super::transaction::JourneyTransaction;
use super::valuation::Prices;
use crate::amm::Pool;
use crate::model::{Amount, Cost, Quote, Sol, VenueId, Warning, WARNING_BPS};
use crate::route::jupiter::Jupiter;
use crate::route::{Destination, Direction, Route, Routed, Venues};

/// More than this share of the journey, left in the wallet, is no longer dust.
const NOTABLE_SHARE: f64 = 1e-3;

/// A routed and assembled journey.
pub(super) struct Quoting<'a> {
    pub inputs: &'a Inputs,
    pub destination: &'a Destination,
    pub routed: &'a Routed<Assembled>,
    pub venues: &'a Venues,
    pub jupiter: Option<&'a Jupiter<'a>>,
}

impl Quoting<'_> {
    pub fn quote(&self) -> Quote {
        let (inputs, assembled) = (self.inputs, &self.routed.assembled);
        let prices = Prices::new(&inputs.towards(self.destination).pools(), &assembled.swaps);
        let cost = self.cost(&prices);
        let mut received: Vec<Amount> =
            assembled.left.iter().filter(|left| left.amount > 0 || self.is_output(left)).copied().collect();
        received.sort_by_key(|left| !self.is_output(left));
        let planned = inputs.source.as_ref().map(|source| &source.planned);
        Quote {
            warnings: self.warnings(&prices, cost, &received),
            cost,
            sol: sol(&assembled.transactions, planned.map_or(0, |planned| planned.returned_rent)),
            spent: inputs
                .funding
                .iter()
                .map(|funding| Amount::new(funding.token.mint, funding.amount))
                .collect(),
            withdrawn: inputs.withdrawn.clone(),
            swaps: assembled.swaps.clone(),
            deposited: assembled.deposited.clone(),
            received,
            minimum: assembled.minimum.clone(),
            parts_left: planned.map_or(0, |planned| planned.parts_left),
        }
    }

    fn is_output(&self, left: &Amount) -> bool {
        matches!(self.destination, Destination::Token(token) if token.mint == left.mint)
    }

    fn cost(&self, prices: &Prices) -> Cost {
        let assembled = &self.routed.assembled;
        let in_position = self.destination.pool().map_or(0.0, |pool| {
            let price = pool.tokens().map(|token| prices.of(&token.mint).unwrap_or(0.0));
            assembled.worth.a * price.a + assembled.worth.b * price.b
        });
        Cost::new(
            prices,
            prices.value(&self.inputs.gross),
            prices.value(&assembled.left) + in_position,
            &assembled.fees,
        )
    }

    fn warnings(&self, prices: &Prices, cost: Cost, received: &[Amount]) -> Vec<Warning> {
        let mut warnings =
            Vec::from_iter((cost.bps > WARNING_BPS).then_some(Warning::HighCost { cost_bps: cost.bps }));
        warnings.extend(prices.from_routes.iter().map(|mint| Warning::CostStartsFromRoute { mint: *mint }));
        warnings.extend(received.iter().filter_map(|left| self.left_over(prices, left)));
        let pools = self.inputs.towards(self.destination).pools();
        let routes =
            self.venues.routes.iter().cloned().chain(self.jupiter.into_iter().flat_map(Jupiter::routes));
        warnings.extend(routes.filter_map(|route| price_gap(&pools, &*route)));
        let of_stages = [
            &self.inputs.warnings,
            &self.venues.warnings,
            &self.routed.assembled.warnings,
            &self.routed.warnings,
        ];
        warnings.extend(of_stages.into_iter().flatten().cloned());
        let uses_jupiter = self.routed.assembled.swaps.iter().any(|swap| swap.venue == VenueId::Jupiter);
        let refusal = self.jupiter.and_then(Jupiter::error).filter(|_| !uses_jupiter);
        warnings.extend(refusal.map(|error| Warning::skipped(VenueId::Jupiter, &error)));
        without_repeats(warnings)
    }

    /// A warning, if this is more than dust and not what the user asked for.
    fn left_over(&self, prices: &Prices, left: &Amount) -> Option<Warning> {
        let (&Amount { mint, amount }, ends) = (left, self.inputs.towards(self.destination));
        if self.is_output(left) || matches!(self.destination, Destination::BothTokens) {
            return None;
        }
        if ends.balance(&mint).is_some_and(|balance| balance.is_reward && !self.destination.takes(balance)) {
            return Some(Warning::RewardDelivered { mint });
        }
        let dust = prices.value(&self.inputs.gross) * NOTABLE_SHARE;
        prices
            .of(&mint)
            .is_none_or(|price| amount as f64 * price > dust)
            .then_some(Warning::LeftInWallet { mint, amount })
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

/// Against the last of `pools` that trades the route's two tokens, other than the route's own.
fn price_gap(pools: &[&dyn Pool], route: &dyn Route) -> Option<Warning> {
    let Direction { input: from, output: to } = route.direction();
    let pool = pools.iter().rev().find(|pool| {
        let mints = [pool.tokens().a.mint, pool.tokens().b.mint];
        mints.contains(&from.mint)
            && mints.contains(&to.mint)
            && route.venue() != VenueId::Pool(pool.address())
    })?;
    let price = if pool.tokens().a.mint == from.mint { route.price()? } else { 1.0 / route.price()? };
    let gap_bps = ((pool.price() / price - 1.0).abs() * 1e4).round();
    (gap_bps > WARNING_BPS).then(|| Warning::PriceGap { venue: route.venue(), gap_bps })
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
