//! Lists the pools of a token or a pair, on all three AMMs.

use zap::math::{Pair, Side, FEE_DENOMINATOR};

use super::{find_pools, preload_venues, richest, AnyPool, Wanted};
use crate::chain::token::Token;
use crate::chain::{AccountSource, Cached, Context, Zap};
use crate::model::{Warning, DEFAULT_SLIPPAGE_BPS};
use crate::{Error, Pubkey, Result};

const DEFAULT_LIMIT: usize = 20;

/// Start from [`Self::new`], then set the fields that you need.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PoolQuery {
    pub token: Pubkey,
    /// Only pools that pair `token` with this one.
    pub other: Option<Pubkey>,
    /// How many pools to list.
    pub limit: usize,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PoolListing {
    /// Deepest first.
    pub pools: Vec<ListedPool>,
    /// How many pools the searches found, listed or not.
    pub found: usize,
    /// One [`Warning::SearchRefused`] for each AMM whose pools may be missing.
    pub warnings: Vec<Warning>,
    /// Pools that were found, but could not be read.
    pub unreadable: Vec<(Pubkey, Error)>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ListedPool {
    pub address: Pubkey,
    pub kind: &'static str,
    pub tokens: Pair<Token>,
    /// What a small swap pays now, before DLMM's variable fee. `None` if the pool does not swap yet.
    pub fee_bps: Option<f64>,
    pub bin_step: Option<u16>,
    /// The liquidity within 2% of the price, on its thinner side, in base units of the query's `token`.
    pub depth: f64,
    /// Base units of B for one of A.
    pub price: f64,
    /// The same, in the deepest pool of these two tokens. `None` if no other pool that was read has any depth.
    pub market_price: Option<f64>,
}

impl PoolQuery {
    pub fn new(token: Pubkey) -> Self {
        Self { token, other: None, limit: DEFAULT_LIMIT }
    }
}

impl ListedPool {
    /// How far the pool's price is above the market's.
    pub fn gap_bps(&self) -> Option<f64> {
        self.market_price.map(|market| (self.price / market - 1.0) * 1e4)
    }

    fn load(context: &Context, address: &Pubkey, token: &Pubkey) -> Result<Self> {
        let (state, pool) = (AnyPool::load(context.source, address)?, super::load(context, address)?);
        let depth = if state.side_of(token)? == Side::A { pool.depth() / pool.price() } else { pool.depth() };
        Ok(Self {
            address: *address,
            kind: state.kind(),
            tokens: state.tokens(),
            fee_bps: fee(&state).map(|fee| (fee * 1e8).round() / 1e4),
            bin_step: if let AnyPool::Dlmm(pair) = &state { Some(pair.state.bin_step) } else { None },
            depth: if depth.is_finite() { depth } else { 0.0 },
            price: pool.price(),
            market_price: None,
        })
    }

    /// This pool's price, the way round that `other` has it. `None` if their tokens differ.
    fn price_for(&self, other: &Self) -> Option<f64> {
        let [own, others] = [self, other].map(|pool| pool.tokens.map(|token| token.mint));
        let is_turned = own == Pair::new(others.b, others.a);
        (own == others || is_turned).then(|| if is_turned { 1.0 / self.price } else { self.price })
    }
}

/// The deepest pools of a token or a pair. It takes six searches that fetch a few bytes of each pool, and reads
/// in full only those with the largest reserves: half as many again as it lists.
///
/// # Errors
///
/// Only [`Error::Source`]. A failed search or an unreadable pool is part of the listing.
///
/// # Examples
///
/// ```
/// use zap_client::pools::{self, PoolQuery};
///
/// # fn run(source: &dyn zap_client::AccountSource, usdc: zap_client::Pubkey) -> zap_client::Result<()> {
/// let mut query = PoolQuery::new(usdc);
/// query.other = Some(zap_client::token::WRAPPED_SOL);
/// for pool in pools::list(source, &query)?.pools {
///     println!("{} {}: {:?} bps from the market", pool.kind, pool.address, pool.gap_bps());
/// }
/// # Ok(()) }
/// ```
pub fn list(
    source: &dyn AccountSource,
    &PoolQuery { token, other, limit }: &PoolQuery,
) -> Result<PoolListing> {
    let source = &Cached::new(source);
    let found = find_pools(source, &[Wanted { token, other }]);
    let warnings = found.failures.iter().map(|(amm, error)| Warning::search_failed(amm.pools_name, error));
    let mut listing =
        PoolListing { found: found.pools.len(), warnings: warnings.collect(), ..Default::default() };

    let candidates = richest(source, &found.pools, limit.saturating_add(limit / 2))?;
    preload_venues(source, candidates.iter().flat_map(|pool| pool.accounts()).collect())?;
    let context = Context::new(Zap::default(), source, Pubkey::default(), DEFAULT_SLIPPAGE_BPS)?;
    let mut pools = Vec::new();
    for candidate in candidates {
        match ListedPool::load(&context, &candidate.address, &token) {
            Ok(pool) => pools.push(pool),
            Err(error @ Error::Source(_)) => return Err(error),
            Err(error) => listing.unreadable.push((candidate.address, error)),
        }
    }
    pools.sort_by(|one, other| other.depth.total_cmp(&one.depth));
    let priced = |pool: &ListedPool| ListedPool { market_price: market_price(pool, &pools), ..pool.clone() };
    listing.pools = pools.iter().take(limit).map(priced).collect();
    Ok(listing)
}

/// `pools` are deepest first. One that cannot swap has a price that nobody has tested.
fn market_price(pool: &ListedPool, pools: &[ListedPool]) -> Option<f64> {
    let markets = pools.iter().filter(|market| market.depth > 0.0 && market.fee_bps.is_some());
    let markets =
        Vec::from_iter(markets.filter_map(|market| Some((market.address, market.price_for(pool)?))));
    markets.iter().any(|(address, _)| *address != pool.address).then(|| markets[0].1)
}

fn fee(pool: &AnyPool) -> Option<f64> {
    let (numerator, denominator) = match pool {
        AnyPool::DammV2(pool) => (pool.model.fee_rate(Side::A).ok()?.total(0)?, FEE_DENOMINATOR),
        AnyPool::Dlmm(pair) => (pair.state.fees.ok()?.base_rate, FEE_DENOMINATOR),
        AnyPool::DammV1(pool) => (pool.model.trade_fee.numerator, pool.model.trade_fee.denominator),
    };
    Some(numerator as f64 / denominator.max(1) as f64)
}
