//! All that a journey takes from a wallet and gives to it. Token amounts are in base units.

use std::ops::RangeInclusive;

use anchor_lang::{AnchorDeserialize, AnchorSerialize};
use zap::math::dlmm::BinId;
use zap::math::Pair;
use zap::receipts::ZapInReceipt;

use super::{PriceCheck, Warning};
use crate::Pubkey;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quote {
    pub cost: Cost,
    /// For the pool that the journey leaves, then the one that it enters.
    pub prices: Vec<PriceCheck>,
    pub sol: Sol,
    /// What leaves the wallet.
    pub spent: Vec<Amount>,
    pub withdrawn: Option<Withdrawn>,
    /// In the order they run.
    pub swaps: Vec<Swap>,
    pub deposited: Option<Deposited>,
    /// What reaches the wallet or is left in it: the output first, then rewards and dust.
    pub received: Vec<Amount>,
    /// What the wallet must gain for the transaction to succeed. A deposit has its own minimum.
    pub minimum: Vec<Amount>,
    pub warnings: Vec<Warning>,
    /// More than zero if this plan is one part of the journey: about how many follow.
    pub parts_left: u32,
    /// In the first part: the quote of the whole journey. That part's cost and prices are the whole's.
    pub whole: Option<Box<Quote>>,
    /// Under an agreement: the cost of the parts that have landed and of this one, at the first quote's prices.
    pub cost_so_far_bps: Option<f64>,
}

/// How much poorer the journey leaves its owner, once every pool has been traded to the market price.
///
/// In basis points of what goes in, to a hundredth. The other fields add up to `bps`. A gain is negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    pub bps: f64,
    /// What the pools charge. Jupiter does not state its venues' fees, so those count as price impact.
    pub swap_fee_bps: f64,
    pub price_impact_bps: f64,
    pub transfer_fee_bps: f64,
    /// What is lost because a pool is not at the market price.
    pub mispricing_bps: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Fees {
    pub swap_fees: Vec<Amount>,
    pub transfer_fees: Vec<Amount>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, AnchorSerialize, AnchorDeserialize)]
pub struct Amount {
    pub mint: Pubkey,
    pub amount: u64,
}

/// In lamports. SOL as a token of the journey is not counted here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sol {
    /// For positions and token accounts. Closing each returns its own.
    pub refundable_rent: u64,
    /// The part of `refundable_rent` that is in token accounts. Closing the position does not return it.
    pub token_account_rent: u64,
    /// For DLMM's bin arrays and bitmap extension.
    pub unrefundable_rent: u64,
    /// Signatures and the priority fee, over all transactions.
    pub network_fees: u64,
    /// From the accounts that the journey closes.
    pub returned_rent: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Withdrawn {
    pub pool: Pubkey,
    /// For DAMM v1, the LP token account.
    pub position: Pubkey,
    /// These three are what reaches the wallet, before any swap.
    pub liquidity: Pair<u64>,
    pub fees: Pair<u64>,
    pub rewards: Vec<Amount>,
    pub closes_position: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Swap {
    pub venue: VenueId,
    pub input: Amount,
    pub output: Amount,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VenueId {
    Pool(Pubkey),
    Jupiter,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deposited {
    pub pool: Pubkey,
    /// For DAMM v1, the LP token account.
    pub position: Pubkey,
    /// What the position gains, in tokens.
    pub amounts: Pair<u64>,
    /// What the transaction enforces, in the units of the receipt's `liquidity`.
    pub min_liquidity: u128,
    /// That minimum in tokens, at the quoted price.
    pub min_amounts: Pair<u64>,
    /// What the program would return on the state that was read.
    pub receipt: ZapInReceipt,
    /// What each DLMM bin gets, lowest first.
    pub bins: Vec<(BinId, Pair<u64>)>,
    /// The DLMM position's bins afterwards.
    pub range: Option<RangeInclusive<i32>>,
    pub new_bin_arrays: usize,
}

impl Sol {
    /// What the wallet pays, before any rent comes back.
    pub fn paid(&self) -> u64 {
        (self.refundable_rent + self.unrefundable_rent).saturating_add(self.network_fees)
    }
}

impl Amount {
    pub fn new(mint: Pubkey, amount: u64) -> Self {
        Self { mint, amount }
    }
}

impl Fees {
    pub fn extend(&mut self, other: &Self) {
        self.swap_fees.extend(&other.swap_fees);
        self.transfer_fees.extend(&other.transfer_fees);
    }
}

impl From<(Pubkey, u64)> for Amount {
    fn from((mint, amount): (Pubkey, u64)) -> Self {
        Self { mint, amount }
    }
}

impl std::fmt::Display for VenueId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Pool(pool) => write!(formatter, "pool {pool}"),
            Self::Jupiter => formatter.write_str("Jupiter"),
        }
    }
}
