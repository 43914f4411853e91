//! Draws up the quote of an assembled plan.

use super::assembly::Assembled;
use super::source::Inputs;
use super::transaction::JourneyTransaction;
use super::valuation::Values;
use crate::chain::token::WRAPPED_SOL;
use crate::model::{Amount, Opened, OpenedKind, PriceCheck, Quote, Sol, VenueId, Warning, WARNING_BPS};
use crate::route::jupiter::Jupiter;
use crate::route::{Destination, Routed, Valuation, Venues};

/// More than this share of the journey, left in the wallet, is no longer dust.
const NOTABLE_SHARE: f64 = 1e-3;
/// Rent that never returns is large above this many basis points of the deposit.
const NOTABLE_RENT_BPS: f64 = 100.0;

/// A routed and assembled journey.
pub(super) struct Quoting<'a> {
    pub inputs: &'a Inputs,
    pub destination: &'a Destination,
    pub routed: &'a Routed<Assembled>,
    pub valuation: &'a Valuation,
    pub values: Values,
    pub venues: &'a Venues,
    pub jupiter: Option<&'a Jupiter<'a>>,
}

impl Quoting<'_> {
    pub fn quote(&self) -> Quote {
        let (inputs, assembled) = (self.inputs, &self.routed.assembled);
        let (prices, price_gaps) = self.price_checks();
        let mut received: Vec<Amount> =
            assembled.left.iter().filter(|left| left.amount > 0 || self.is_output(left)).copied().collect();
        received.sort_by_key(|left| !self.is_output(left));
        Quote {
            warnings: self.warnings(&received, price_gaps),
            cost: self.values.cost(),
            prices,
            sol: self.sol(),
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
            parts_left: inputs.parts_left(),
            whole: None,
            cost_so_far_bps: None,
        }
    }

    fn is_output(&self, left: &Amount) -> bool {
        matches!(self.destination, Destination::Token(token) if token.mint == left.mint)
    }

    fn price_checks(&self) -> (Vec<PriceCheck>, Vec<Option<Warning>>) {
        let mut pools = self.inputs.towards(self.destination).pools();
        pools.dedup_by_key(|pool| pool.address());
        pools.into_iter().filter_map(|pool| self.valuation.check(pool.address())).unzip()
    }

    fn rent(&self, counts: &dyn Fn(&Opened) -> bool) -> u64 {
        let opened = self.routed.assembled.transactions.iter().flat_map(|transaction| &transaction.opens);
        opened.filter(|opened| counts(opened)).map(|opened| opened.rent).sum()
    }

    fn sol(&self) -> Sol {
        let Assembled { transactions, deposited, returned_rent, .. } = &self.routed.assembled;
        // DAMM v1's position is a token account.
        let position = deposited.as_ref().map(|deposited| deposited.position);
        Sol {
            refundable_rent: self.rent(&Opened::is_refundable),
            token_account_rent: self
                .rent(&|opened| opened.kind == OpenedKind::TokenAccount && Some(opened.address) != position),
            unrefundable_rent: self.rent(&|opened| !opened.is_refundable()),
            network_fees: transactions
                .iter()
                .map(JourneyTransaction::network_fee)
                .fold(0, u64::saturating_add),
            returned_rent: self.inputs.source.as_ref().map_or(0, |source| source.planned.returned_rent)
                + returned_rent,
        }
    }

    fn warnings(&self, received: &[Amount], price_gaps: Vec<Option<Warning>>) -> Vec<Warning> {
        let (cost_bps, swaps) = (self.values.cost().bps, &self.routed.assembled.swaps);
        let mut warnings = Vec::from_iter((cost_bps > WARNING_BPS).then_some(Warning::HighCost { cost_bps }));
        let swapped = Vec::from_iter(swaps.iter().flat_map(|swap| [swap.input.mint, swap.output.mint]));
        let unpriced = self.valuation.priced_by_swaps().filter(|mint| swapped.contains(mint));
        warnings.extend(unpriced.map(|mint| Warning::CostStartsFromRoute { mint }));
        warnings.extend(received.iter().filter_map(|left| self.left_over(left)));
        warnings.extend(price_gaps.into_iter().flatten());
        warnings.extend(self.lost_rent());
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
    fn left_over(&self, left: &Amount) -> Option<Warning> {
        let (&Amount { mint, amount }, ends) = (left, self.inputs.towards(self.destination));
        if self.is_output(left) || matches!(self.destination, Destination::BothTokens) {
            return None;
        }
        if ends.balance(&mint).is_some_and(|balance| balance.is_reward && !self.destination.takes(balance)) {
            return Some(Warning::RewardDelivered { mint });
        }
        let dust = self.values.going_in * NOTABLE_SHARE;
        let price = self.valuation.prices.of(&mint);
        price
            .is_none_or(|price| amount as f64 * price > dust)
            .then_some(Warning::LeftInWallet { mint, amount })
    }

    /// Rent that cannot be weighed against the deposit may be large too.
    fn lost_rent(&self) -> Option<Warning> {
        let lamports =
            self.rent(&|opened| matches!(opened.kind, OpenedKind::BinArray | OpenedKind::BitmapExtension));
        let price = self.valuation.prices.of(&WRAPPED_SOL);
        let share_bps = price.map(|price| (lamports as f64 * price / self.values.going_in * 1e4).round());
        let is_large = share_bps.is_none_or(|bps| bps > NOTABLE_RENT_BPS);
        (lamports > 0 && is_large).then_some(Warning::UnrefundableRent { lamports, share_bps })
    }
}

fn without_repeats(warnings: Vec<Warning>) -> Vec<Warning> {
    let mut unique: Vec<Warning> = Vec::new();
    for warning in warnings {
        if !unique.contains(&warning) {
            unique.push(warning);
        }
    }
    unique
}
