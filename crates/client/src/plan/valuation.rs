//! The value that goes in less the value that comes out, at the pool's price before the journey.

use crate::amm::Pool;
use crate::model::{Amount, Cost, Fees, Swap};
use crate::Pubkey;

/// What a base unit of each token is worth, in the first pool's token B.
#[derive(Default)]
pub(super) struct Prices {
    known: Vec<(Pubkey, f64)>,
    /// The tokens that no pool prices, and so are worth what their swaps paid.
    pub from_routes: Vec<Pubkey>,
}

impl Prices {
    /// `pools` are the one that the journey leaves, then the one that it enters.
    pub fn new(pools: &[&dyn Pool], swaps: &[Swap]) -> Self {
        let mut prices = Self::default();
        for pool in pools {
            let group = [(pool.tokens().a.mint, pool.price()), (pool.tokens().b.mint, 1.0)];
            let shared = group.iter().find_map(|(mint, relative)| Some(prices.of(mint)? / relative));
            match shared.or(prices.known.is_empty().then_some(1.0)) {
                Some(scale) => prices.known.extend(group.map(|(mint, relative)| (mint, relative * scale))),
                None => prices.adopt(&group, swaps.iter().map(|swap| (swap.input, swap.output))),
            }
        }
        for swap in swaps {
            prices.adopt(&[(swap.output.mint, 1.0)], swaps.iter().map(|swap| (swap.input, swap.output)));
        }
        for swap in swaps.iter().rev() {
            prices.adopt(&[(swap.input.mint, 1.0)], swaps.iter().map(|swap| (swap.output, swap.input)));
        }
        prices
    }

    /// Prices `group` so that its exchanges for priced tokens cost nothing.
    fn adopt(&mut self, group: &[(Pubkey, f64)], exchanges: impl Iterator<Item = (Amount, Amount)>) {
        let (mut worth, mut size, mut exchanged) = (0.0, 0.0, None);
        for (priced, unpriced) in exchanges.filter(|(_, unpriced)| self.of(&unpriced.mint).is_none()) {
            if let Some((price, (_, relative))) =
                self.of(&priced.mint).zip(group.iter().find(|(mint, _)| *mint == unpriced.mint))
            {
                (worth, size) =
                    (worth + priced.amount as f64 * price, size + unpriced.amount as f64 * relative);
                exchanged = exchanged.or(Some(unpriced.mint));
            }
        }
        if let Some(mint) = exchanged {
            self.known.extend(group.iter().map(|(mint, relative)| (*mint, relative * worth / size)));
            self.from_routes.push(mint);
        }
    }

    pub fn of(&self, mint: &Pubkey) -> Option<f64> {
        self.known.iter().find(|(known, _)| known == mint).map(|(_, price)| *price)
    }

    /// A reward that is delivered as it is has no price, and counts on neither side.
    pub fn value<'a>(&self, amounts: impl IntoIterator<Item = &'a Amount>) -> f64 {
        amounts.into_iter().map(|held| held.amount as f64 * self.of(&held.mint).unwrap_or(0.0)).sum()
    }
}

impl Cost {
    pub(super) fn new(prices: &Prices, going_in: f64, coming_out: f64, fees: &Fees) -> Self {
        if going_in <= 0.0 {
            return Self::default();
        }
        let hundredths = |value: f64| (value / going_in * 1e6 + 0.5).floor();
        let total = hundredths(going_in - coming_out);
        let [swap_fees, transfer_fees] =
            [&fees.swap_fees, &fees.transfer_fees].map(|fees| hundredths(prices.value(fees)));
        Self {
            bps: total / 100.0,
            swap_fee_bps: swap_fees / 100.0,
            price_impact_bps: (total - swap_fees - transfer_fees) / 100.0,
            transfer_fee_bps: transfer_fees / 100.0,
        }
    }
}
