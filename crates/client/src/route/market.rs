//! One market price for each token, from the deepest markets in view.

use zap::math::{Pair, Side};

use crate::amm::Pool;
use crate::model::{PriceCheck, Prices, VenueId, Warning, WARNING_BPS};
use crate::Pubkey;

/// A market with under this share of a pool's depth says nothing about that pool's price.
const LEAST_DEPTH: f64 = 0.001;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Market {
    pub venue: VenueId,
    pub mints: Pair<Pubkey>,
    /// Base units of B for one of A.
    pub price: f64,
    /// As [`Pool::depth`]. `None` if the price is only what one swap pays, and so hides that swap's impact.
    pub depth: Option<f64>,
}

/// The prices, and where they come from.
#[derive(Default)]
pub(crate) struct Valuation {
    pub prices: Prices,
    /// What priced each token but the first, in the order of `prices`.
    sources: Vec<Quoted>,
    markets: Vec<Market>,
}

impl Market {
    pub fn of(pool: &dyn Pool) -> Self {
        let venue = VenueId::Pool(pool.address());
        Self { venue, mints: pool.mints(), price: pool.price(), depth: Some(pool.depth()) }
    }

    /// What it would say that the token on `side` is worth, if only its other token has a price.
    fn quote(&self, prices: &Prices, side: Side) -> Option<Quoted> {
        let known =
            prices.of(&self.mints[side.other()]).filter(|_| prices.of(&self.mints[side]).is_none())?;
        let price = if side == Side::A { known * self.price } else { known / self.price };
        let depth = self.depth.map(|depth| depth * if side == Side::A { known } else { price });
        price.is_normal().then_some(Quoted { venue: self.venue, mint: self.mints[side], price, depth })
    }
}

struct Quoted {
    venue: VenueId,
    mint: Pubkey,
    price: f64,
    /// In the unit of the prices.
    depth: Option<f64>,
}

impl Valuation {
    /// Starts from `unit`, and always adds the token that the deepest market leads to. The first of equals wins.
    pub fn new(unit: Pubkey, markets: Vec<Market>) -> Self {
        let (mut prices, mut sources) = (Prices::default(), Vec::new());
        prices.add(unit, 1.0);
        loop {
            let quotes = markets.iter().flat_map(|market| Side::BOTH.map(|side| market.quote(&prices, side)));
            let deepest =
                quotes.flatten().reduce(|best, next| if next.depth > best.depth { next } else { best });
            let Some(deepest) = deepest else { break };
            prices.add(deepest.mint, deepest.price);
            sources.push(deepest);
        }
        Self { prices, sources, markets }
    }

    /// Keeps the markets, but values at prices that no longer come from them.
    pub fn fix_at(&mut self, prices: &Prices) {
        (self.prices, self.sources) = (prices.clone(), Vec::new());
    }

    /// Base units of B for one of A.
    pub fn market_price(&self, pool: &dyn Pool) -> f64 {
        self.prices.between(pool.mints()).unwrap_or_else(|| pool.price())
    }

    /// A pool's own, as it was before the journey.
    pub fn market(&self, venue: VenueId) -> Option<&Market> {
        self.markets.iter().find(|market| market.venue == venue && venue != VenueId::Jupiter)
    }

    /// The tokens whose price hides the impact of their own swap.
    pub fn priced_by_swaps(&self) -> impl Iterator<Item = Pubkey> + '_ {
        self.sources.iter().filter(|source| source.depth.is_none()).map(|source| source.mint)
    }

    /// With a warning, if the best of the other markets is far from the pool.
    pub fn check(&self, pool: Pubkey) -> Option<(PriceCheck, Option<Warning>)> {
        let own = self.market(VenueId::Pool(pool))?;
        let depth = |market: &Market| Some(market.depth? * self.prices.of(&market.mints.b)?);
        let least = depth(own).unwrap_or(0.0) * LEAST_DEPTH;
        let others =
            self.markets.iter().filter(|market| market.venue != own.venue && depth(market) > Some(least));
        let others = Self::new(own.mints.b, others.copied().collect());
        let second = others.prices.between(own.mints).zip(others.source(own.mints));
        let check = PriceCheck {
            pool,
            mints: own.mints,
            pool_price: own.price,
            market_price: self.prices.between(own.mints).unwrap_or(own.price),
            source: self.source(own.mints).unwrap_or(own.venue),
            is_checked: second.is_some(),
        };
        let gap = second.and_then(|(price, venue)| {
            let gap_bps = ((own.price / price - 1.0).abs() * 1e4).round();
            (gap_bps > WARNING_BPS).then_some(Warning::PriceGap { venue, gap_bps })
        });
        Some((check, gap))
    }

    /// The market that priced the later of two tokens.
    fn source(&self, mints: Pair<Pubkey>) -> Option<VenueId> {
        self.sources
            .iter()
            .rfind(|source| [mints.a, mints.b].contains(&source.mint))
            .map(|source| source.venue)
    }
}
