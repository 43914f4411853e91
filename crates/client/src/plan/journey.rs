//! What a user asks for: a source, a sink, venues and limits.

use std::ops::RangeInclusive;

use zap::arguments::StrategyType;

use super::{AddressLookupTableAccount, JupiterSwap};
use crate::jupiter::JupiterApi;
use crate::Pubkey;

pub const DEFAULT_SLIPPAGE_BPS: u16 = 50;
pub const DEFAULT_MAX_COST_BPS: u16 = 500;
pub(crate) const WHOLE_BPS: u16 = 10_000;

/// Start from a constructor, then set the fields that you need.
#[derive(Clone)]
#[non_exhaustive]
pub struct Journey<'a> {
    /// Signs, and pays every fee and rent.
    pub owner: Pubkey,
    pub source: Source,
    pub sink: Sink,
    /// Where else to swap. The pools that the journey enters and leaves always count.
    pub venues: Vec<Venue<'a>>,
    /// How far the whole result may fall short of the quote.
    pub slippage_bps: u16,
    /// A dearer plan is refused.
    pub max_cost_bps: Option<u16>,
    pub version: TransactionVersion,
    /// Version 0 only.
    pub lookup_tables: Vec<AddressLookupTableAccount>,
    /// The priority fee, in micro-lamports for each unit of the compute limit.
    pub compute_unit_price: u64,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    Wallet(Vec<Funds>),
    Position(Withdrawal),
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Funds {
    pub mint: Pubkey,
    pub quantity: Quantity,
    /// One of the owner's token accounts to draw on, instead of the associated one.
    pub account: Option<Pubkey>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    BaseUnits(u64),
    /// Of the balance. For SOL, never more than the journey's rent and fees leave.
    ShareBps(u16),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Withdrawal {
    /// For DAMM v1, the pool.
    pub position: Pubkey,
    /// If given, the position must be in it. It saves a round trip.
    pub pool: Option<Pubkey>,
    /// Of the unlocked liquidity. All fees are claimed, even at 0.
    pub share_bps: u16,
    /// Only these DLMM bins.
    pub bins: Option<RangeInclusive<i32>>,
    pub claims_rewards: bool,
    /// Takes everything and returns the rent, in parts if one transaction cannot.
    pub closes: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Sink {
    /// The wallet, in this mint.
    Token(Pubkey),
    /// The wallet, with no swap.
    BothTokens,
    Position(Deposit),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deposit {
    /// `None` is the source's pool.
    pub pool: Option<Pubkey>,
    /// DAMM v1 needs none.
    pub position: Option<Position>,
    /// For DLMM, as are the fields below.
    pub bins: Bins,
    pub strategy: StrategyType,
    /// Whether the active bin gets X rather than Y.
    pub favor_x: bool,
    /// Has a new, relative range follow the price even where that buys a further bin array.
    pub(crate) follows_at_any_rent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// The address of a fresh keypair, which must sign wherever it is listed as a signer.
    New(Pubkey),
    Existing(Pubkey),
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Bins {
    /// An existing position's own range. For a new one, the source's width or else 69 bins, around the
    /// active bin.
    #[default]
    Natural,
    /// Counted from the bin that is active after the swap.
    Relative(RangeInclusive<i32>),
    Fixed(RangeInclusive<i32>),
    /// The bins that cover these prices, in base units of Y for one of X.
    Prices(RangeInclusive<f64>),
}

#[derive(Clone)]
#[non_exhaustive]
pub enum Venue<'a> {
    /// A DAMM v2, DLMM or DAMM v1 pool.
    Pool(Pubkey),
    /// Every pool of the journey's tokens that the account source can find.
    Search,
    Jupiter(&'a dyn JupiterApi),
    /// A route that you already have. It takes all of its input token.
    Route(JupiterSwap),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransactionVersion {
    /// 1,232 bytes, with lookup tables.
    #[default]
    V0,
    /// 4,096 bytes. Not every wallet signs it.
    V1,
}

impl Journey<'_> {
    pub fn new(owner: Pubkey, source: Source, sink: Sink) -> Self {
        Self {
            owner,
            source,
            sink,
            venues: Vec::new(),
            slippage_bps: DEFAULT_SLIPPAGE_BPS,
            max_cost_bps: Some(DEFAULT_MAX_COST_BPS),
            version: TransactionVersion::default(),
            lookup_tables: Vec::new(),
            compute_unit_price: 0,
        }
    }

    pub fn zap_in(owner: Pubkey, funds: impl IntoIterator<Item = Funds>, deposit: Deposit) -> Self {
        Self::new(owner, Source::Wallet(funds.into_iter().collect()), Sink::Position(deposit))
    }

    /// Leaves the position open, and its rewards unclaimed.
    pub fn zap_out(owner: Pubkey, position: Pubkey, share_bps: u16, sink: Sink) -> Self {
        Self::new(owner, Source::Position(Withdrawal::share(position, share_bps)), sink)
    }

    pub fn close(owner: Pubkey, position: Pubkey, sink: Sink) -> Self {
        Self::new(owner, Source::Position(Withdrawal::everything(position)), sink)
    }

    pub fn compound(owner: Pubkey, position: Pubkey) -> Self {
        let deposit = Deposit::same_pool(Position::Existing(position));
        Self::new(owner, Source::Position(Withdrawal::earnings(position)), Sink::Position(deposit))
    }

    pub fn relocate(owner: Pubkey, position: Pubkey, deposit: Deposit) -> Self {
        Self::close(owner, position, Sink::Position(deposit))
    }
}

impl Funds {
    pub fn new(mint: Pubkey, quantity: Quantity) -> Self {
        Self { mint, quantity, account: None }
    }
}

impl Withdrawal {
    pub fn share(position: Pubkey, share_bps: u16) -> Self {
        Self { position, pool: None, share_bps, bins: None, claims_rewards: false, closes: false }
    }

    pub fn earnings(position: Pubkey) -> Self {
        Self { claims_rewards: true, ..Self::share(position, 0) }
    }

    pub fn everything(position: Pubkey) -> Self {
        Self { share_bps: WHOLE_BPS, closes: true, ..Self::earnings(position) }
    }
}

impl Deposit {
    pub fn new(pool: Pubkey, position: Position) -> Self {
        Self { pool: Some(pool), ..Self::same_pool(position) }
    }

    pub fn same_pool(position: Position) -> Self {
        let (bins, strategy) = (Bins::Natural, StrategyType::Spot);
        Self {
            pool: None,
            position: Some(position),
            bins,
            strategy,
            favor_x: false,
            follows_at_any_rent: false,
        }
    }
}
