//! A whole request: a source, a sink, venues and limits.

use solana_message::AddressLookupTableAccount;

use super::agreement::Agreement;
use crate::amm::damm_v2::PositionKeys;
use crate::model::{
    Deposit, Funds, Position, Sink, Source, TransactionVersion, Withdrawal, DEFAULT_MAX_COST_BPS,
    DEFAULT_SLIPPAGE_BPS,
};
use crate::route::Venue;
use crate::Pubkey;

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
    /// If the journey uses a wrapped SOL account that the wallet already has, closes it at the end, which
    /// unwraps all that it holds. One that the journey opens is always closed.
    pub unwraps_sol: bool,
    /// Set it if you put each part's [`Agreement`] into the journey. Parts are then held to the first quote, and
    /// any range that a position holds can be filled. Without it, only a DLMM position's close or move goes in
    /// parts, and each of those is planned from the chain alone.
    pub follows_agreement: bool,
    /// That of the last part that was planned.
    pub agreement: Option<Agreement>,
    /// Whether version 0 looks addresses up in [`crate::lookup_table::ADDRESS`] too, if the cluster has it.
    pub uses_deployment_table: bool,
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
            unwraps_sol: false,
            follows_agreement: false,
            agreement: None,
            uses_deployment_table: true,
        }
    }

    /// Deposits any tokens of the wallet.
    ///
    /// # Errors
    ///
    /// Planning it fails with [`crate::Error::InsufficientFunds`] if the wallet lacks an amount, and with
    /// [`crate::Error::MintNotInPool`] or [`crate::Error::NoRoute`] if no venue sells a token that is not the pool's.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::plan::{Deposit, Funds, Journey, Position, Quantity, Venue};
    /// use zap_client::token::WRAPPED_SOL;
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, [owner, pool, new_keypair]: [zap_client::Pubkey; 3]) -> zap_client::Result<()> {
    /// let one_sol = Funds::new(WRAPPED_SOL, Quantity::BaseUnits(1_000_000_000));
    /// let mut journey = Journey::zap_in(owner, [one_sol], Deposit::new(pool, Position::New(new_keypair)));
    /// journey.venues.push(Venue::Search);
    /// let plan = zap_client::Zap::default().plan(source, &journey)?;
    /// # Ok(()) }
    /// ```
    pub fn zap_in(owner: Pubkey, funds: impl IntoIterator<Item = Funds>, deposit: Deposit) -> Self {
        Self::new(owner, Source::Wallet(funds.into_iter().collect()), Sink::Position(deposit))
    }

    /// Withdraws a share and the fees. It leaves the position open, and its rewards unclaimed.
    ///
    /// # Errors
    ///
    /// Planning it fails with [`crate::Error::NothingToWithdraw`], or with [`crate::Error::SwapImpossible`] if
    /// only [`Sink::BothTokens`] can leave.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::plan::{Journey, Sink};
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, [owner, position, usdc]: [zap_client::Pubkey; 3]) -> zap_client::Result<()> {
    /// let half = Journey::zap_out(owner, position, 5_000, Sink::Token(usdc));
    /// let at_least = zap_client::Zap::default().plan(source, &half)?.quote.minimum;
    /// # Ok(()) }
    /// ```
    pub fn zap_out(owner: Pubkey, position: Pubkey, share_bps: u16, sink: Sink) -> Self {
        Self::new(owner, Source::Position(Withdrawal::share(position, share_bps)), sink)
    }

    /// Withdraws everything, and returns the position's rent.
    ///
    /// # Errors
    ///
    /// As [`Self::zap_out`], [`crate::Error::PositionLocked`] while any liquidity is locked, and
    /// [`crate::Error::RewardBlocked`] while a reward cannot be paid.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::plan::{Journey, Sink};
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, [owner, position]: [zap_client::Pubkey; 2]) -> zap_client::Result<()> {
    /// let journey = Journey::close(owner, position, Sink::BothTokens);
    /// let lamports = zap_client::Zap::default().plan(source, &journey)?.quote.sol.returned_rent;
    /// # Ok(()) }
    /// ```
    pub fn close(owner: Pubkey, position: Pubkey, sink: Sink) -> Self {
        Self::new(owner, Source::Position(Withdrawal::everything(position)), sink)
    }

    /// Takes a position's fees and rewards, and leaves its liquidity. A reward that no venue buys arrives as it
    /// is. The quote warns with [`super::Warning::NotWorthItsFee`] if there is next to nothing.
    ///
    /// # Errors
    ///
    /// As [`Self::zap_out`]. DAMM v1 never has anything to claim, since its fees raise what an LP token is worth.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::plan::{Journey, Sink};
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, [owner, position, usdc]: [zap_client::Pubkey; 3]) -> zap_client::Result<()> {
    /// let journey = Journey::claim(owner, position, Sink::Token(usdc));
    /// let received = zap_client::Zap::default().plan(source, &journey)?.quote.received;
    /// # Ok(()) }
    /// ```
    pub fn claim(owner: Pubkey, position: Pubkey, sink: Sink) -> Self {
        Self::new(owner, Source::Position(Withdrawal::earnings(position)), sink)
    }

    /// Deposits a position's fees and rewards into it.
    ///
    /// # Errors
    ///
    /// Planning it fails with [`crate::Error::NothingToCompound`] if they are not worth the transaction.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::plan::Journey;
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, [owner, position]: [zap_client::Pubkey; 2]) -> zap_client::Result<()> {
    /// let plan = zap_client::Zap::default().plan(source, &Journey::compound(owner, position))?;
    /// # Ok(()) }
    /// ```
    pub fn compound(owner: Pubkey, position: Pubkey) -> Self {
        let deposit = Deposit::same_pool(Position::Existing(position));
        Self::new(owner, Source::Position(Withdrawal::earnings(position)), Sink::Position(deposit))
    }

    /// Closes a position into another range or pool.
    ///
    /// # Errors
    ///
    /// As [`Self::close`], and [`crate::Error::InvalidRange`] for a move into the same position.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::plan::{Bins, Deposit, Journey, Position};
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, [owner, position, new_keypair]: [zap_client::Pubkey; 3]) -> zap_client::Result<()> {
    /// let mut deposit = Deposit::same_pool(Position::New(new_keypair));
    /// deposit.bins = Bins::Relative(-20..=20);
    /// let plan = zap_client::Zap::default().plan(source, &Journey::relocate(owner, position, deposit))?;
    /// # Ok(()) }
    /// ```
    pub fn relocate(owner: Pubkey, position: Pubkey, deposit: Deposit) -> Self {
        Self::close(owner, position, Sink::Position(deposit))
    }

    /// The accounts that it names. [`crate::preload`] reads all that a plan needs from these.
    pub fn addresses(&self) -> Vec<Pubkey> {
        let mut addresses: Vec<Pubkey> = match &self.source {
            Source::Wallet(funds) => {
                funds.iter().flat_map(|funds| funds.account.into_iter().chain([funds.mint])).collect()
            }
            Source::Position(withdrawal) => {
                withdrawal.pool.into_iter().chain([withdrawal.position]).collect()
            }
        };
        match &self.sink {
            Sink::Token(mint) => addresses.push(*mint),
            Sink::BothTokens => {}
            Sink::Position(deposit) => {
                addresses.extend(deposit.pool.into_iter().chain(match deposit.position {
                    Some(Position::New(key)) => vec![key, PositionKeys::of_nft(&key).position],
                    Some(Position::Existing(position)) => vec![position],
                    None => Vec::new(),
                }))
            }
        }
        addresses.extend(self.venues.iter().filter_map(|venue| {
            if let Venue::Pool(pool) = venue {
                Some(*pool)
            } else {
                None
            }
        }));
        if let Some(Agreement { limits, itinerary, .. }) = &self.agreement {
            addresses.extend(limits.prices.mints().chain(itinerary.source_pool));
        }
        addresses
    }

    pub(super) fn searches(&self) -> bool {
        self.venues.iter().any(|venue| matches!(venue, Venue::Search))
    }

    pub(super) fn closes(&self) -> bool {
        self.withdrawal().is_some_and(|withdrawal| withdrawal.closes)
    }

    pub(super) fn withdrawal(&self) -> Option<&Withdrawal> {
        match &self.source {
            Source::Wallet(_) => None,
            Source::Position(withdrawal) => Some(withdrawal),
        }
    }

    pub(super) fn deposit(&self) -> Option<&Deposit> {
        if let Sink::Position(deposit) = &self.sink {
            Some(deposit)
        } else {
            None
        }
    }

    pub(super) fn swaps(&self) -> bool {
        self.deposit().is_none_or(|deposit| deposit.swaps)
    }

    pub(super) fn compounds(&self) -> bool {
        matches!(self.sink, Sink::Position(_))
            && self.withdrawal().is_some_and(|withdrawal| withdrawal.share_bps == 0)
    }
}
