//! Which questions get Jupiter's few calls.

use zap::math::{Pair, Side};

use super::Jupiter;
use crate::model::{VenueId, Warning};
use crate::route::split::{Split, Splitter};
use crate::route::{Balance, Destination, Direction, Pricing, Routed, Router, Valuation};
use crate::{Error, Pubkey, Result};

impl<T> Router<'_, T> {
    /// Learns which routes there are.
    pub(in crate::route) fn explore(&self, splitter: &Splitter, jupiter: &Jupiter) -> Result<()> {
        self.survey(splitter, jupiter)?;
        // How many bytes a route takes is known only once it is there.
        if jupiter.calls_left() > 0 && self.route_is_too_long(splitter) {
            jupiter.with_shorter_routes(|| self.survey(splitter, jupiter))?;
        }
        Ok(())
    }

    pub(in crate::route) fn choose_with_jupiter(
        &self,
        splitter: &Splitter,
        jupiter: &Jupiter,
    ) -> Result<Routed<T>> {
        match (self.refine(splitter, jupiter)?, self.best_that_fits(splitter, Pricing::Quoted)) {
            (Some(refined), Ok(quoted)) if quoted.outcome.beats(&refined.outcome) => Ok(quoted),
            (Some(refined), _) => Ok(refined),
            (None, quoted) => quoted,
        }
    }

    /// Between its answers Jupiter's price is only inferred, so it is asked again at the chosen amounts.
    fn refine(&self, splitter: &Splitter, jupiter: &Jupiter) -> Result<Option<Routed<T>>> {
        let mut refined = None;
        while let Ok(routed) = self.best_that_fits(splitter, Pricing::Inferred) {
            let mut has_asked = false;
            for hop in &routed.outcome.hops {
                if hop.route.venue() == VenueId::Jupiter && !hop.route.is_forced() {
                    has_asked |= jupiter.ask(self.context, hop.route.direction(), hop.amount_in)?;
                }
            }
            refined = Some(routed);
            if !has_asked || jupiter.calls_left() == 0 {
                break;
            }
        }
        Ok(refined.and_then(|routed| {
            Some(Routed { warnings: routed.warnings, ..self.try_split(splitter, routed.split).ok()? })
        }))
    }

    /// Spends the first of Jupiter's few calls on the routes that matter most, and keeps one for the answer.
    fn survey(&self, splitter: &Splitter, jupiter: &Jupiter) -> Result<()> {
        let wanted = self.ends.destination.tokens();
        let foreign = |is_reward: bool| {
            splitter.held.iter().filter(move |held| {
                held.amount > 0 && held.is_reward == is_reward && !self.ends.destination.takes(held)
            })
        };
        let principal: Vec<&Balance> = foreign(false).collect();
        for (index, held) in principal.iter().enumerate() {
            let most = self.most_of(held, &principal);
            // Two tokens that leave can each go to one that is wanted. One alone may go to both.
            for to in wanted.iter().cycle().skip(index).take(wanted.len()) {
                if jupiter.calls_left() > 0 && (principal.len() == 1 || !jupiter.has_route_from(&held.token))
                {
                    jupiter.ask(self.context, Direction { input: held.token, output: *to }, most)?;
                }
            }
        }
        // A token that Jupiter does not take can still leave as its pool's other token, of which there is none yet.
        if !principal.iter().any(|held| jupiter.has_route_from(&held.token)) {
            let empty = splitter.held.iter().filter(|held| held.amount == 0 && !held.is_reward);
            for (held, to) in empty.filter(|held| !self.ends.destination.takes(held)).zip(&wanted) {
                jupiter.ask(
                    self.context,
                    Direction { input: held.token, output: *to },
                    self.most_of(held, &principal),
                )?;
            }
        }
        for (held, to) in foreign(true).zip(wanted.iter().cycle()) {
            if jupiter.calls_left() > 1 {
                jupiter.ask(self.context, Direction { input: held.token, output: *to }, held.amount)?;
            }
        }
        // Routes to both of a pool's tokens leave nothing to balance.
        let reaches_both = wanted
            .iter()
            .all(|token| jupiter.routes().iter().any(|route| route.direction().output == *token));
        if (jupiter.calls_left() > 1 && !reaches_both) || jupiter.routes().is_empty() {
            if let Some((direction, amount)) = self.balancing_swap(splitter) {
                jupiter.ask(self.context, direction, amount)?;
            }
        }
        Ok(())
    }

    fn route_is_too_long(&self, splitter: &Splitter) -> bool {
        let too_long = Warning::skipped(VenueId::Jupiter, &Error::TransactionTooLarge);
        match self.best_that_fits(splitter, Pricing::Inferred) {
            Ok(choice) => choice.warnings.contains(&too_long),
            Err(error) => error == Error::TransactionTooLarge,
        }
    }

    /// With the position's other token, which may be gathered into this one first.
    fn most_of(&self, held: &Balance, leaving: &[&Balance]) -> u64 {
        let rate = |other: &Balance| match self.ends.source.map(|source| &source.pool) {
            Some(pool) if pool.mints().a == held.token.mint => Some(1.0 / pool.price()),
            Some(pool) => Some(pool.price()),
            // In a later part, the pool that the journey has left is among the first venues.
            None => {
                let mints = Pair::new(other.token.mint, held.token.mint);
                let in_each = self.venues.markets.iter().filter(|_| self.agreed_prices.is_some());
                in_each
                    .filter_map(|market| Valuation::new(mints.b, vec![*market]).prices.between(mints))
                    .next()
            }
        };
        let others = leaving.iter().filter(|other| other.token.mint != held.token.mint);
        let gathered = others.map(|other| (other.amount as f64 * rate(other).unwrap_or(0.0)) as u64);
        gathered.fold(held.amount, u64::saturating_add)
    }

    /// What a venue without fees or depth would be given, after the other tokens are brought in.
    fn balancing_swap(&self, splitter: &Splitter) -> Option<(Direction, u64)> {
        let Destination::Position(target) = self.ends.destination else { return None };
        let (tokens, ratio, price) = (target.pool().tokens(), target.ratio(), target.pool().price());
        let outcome = match self.best_that_fits(splitter, Pricing::Inferred) {
            Ok(choice) => choice.outcome,
            Err(_) => splitter.run(&Split::default(), Pricing::Inferred),
        };
        let held = tokens.map(|token| {
            let is_foreign = |mint: Pubkey| ![tokens.a.mint, tokens.b.mint].contains(&mint);
            let hops = outcome.hops.iter().filter(|hop| {
                is_foreign(hop.route.direction().input.mint)
                    && hop.route.direction().output.mint == token.mint
            });
            hops.map(|hop| hop.amount_out as f64).sum::<f64>()
                + self.ends.balance(&token.mint).map_or(0, |held| held.amount) as f64
        });
        let surplus_a = (held.a * ratio.b - held.b * ratio.a) / (ratio.b + ratio.a * price);
        let (input, amount) =
            if surplus_a > 0.0 { (Side::A, surplus_a) } else { (Side::B, -surplus_a * price) };
        Some((Direction { input: tokens[input], output: tokens[input.other()] }, amount.round() as u64))
    }
}
