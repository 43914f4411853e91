//! What a user should know before signing.

use super::error::sol;
use super::{Lock, VenueId};
use crate::{Error, Pubkey};

/// A cost, or a gap between two prices, above this is always a warning.
pub const WARNING_BPS: f64 = 300.0;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    #[error("this costs {:.2}% of what goes in", .cost_bps / 100.0)]
    HighCost { cost_bps: f64 },
    #[error("the cost starts from what the route pays for {mint}, so it leaves out that route's own")]
    CostStartsFromRoute { mint: Pubkey },
    #[error("the pool's price is {:.2}% from that of {venue}", .gap_bps / 100.0)]
    PriceGap { venue: VenueId, gap_bps: f64 },
    #[error("{venue} was skipped: {reason}")]
    VenueSkipped { venue: VenueId, code: String, reason: String },
    #[error("Jupiter's route may take up to {lamports} lamports for accounts of its own")]
    RouteOpensAccounts { lamports: u64 },
    #[error("could not search for {what}: {reason}")]
    SearchRefused { what: &'static str, reason: String },
    #[error("the position grows from {from_bins} to {to_bins} bins")]
    PositionGrows { from_bins: i32, to_bins: i32 },
    #[error("a position of {bins} bins is too wide to withdraw in one transaction")]
    LeavesInParts { bins: i32 },
    #[error("the bins for {mint} stay empty, because the deposit has too little of it to fill them")]
    SideStaysEmpty { mint: Pubkey },
    #[error("{amount} base units of {mint} stay in the wallet")]
    LeftInWallet { mint: Pubkey, amount: u64 },
    #[error("no venue takes the reward in {mint} within the cost limit, so it goes to the wallet as it is")]
    RewardDelivered { mint: Pubkey },
    #[error("the reward in {mint} stays unclaimed: {reason}")]
    RewardUnclaimed { mint: Pubkey, reason: String },
    #[error("the reward of {amount} base units of {mint} is given up for good, because its vault is frozen")]
    RewardForfeited { mint: Pubkey, amount: u64 },
    #[error("what this claims is too little to be worth its network fee")]
    NotWorthItsFee,
    /// In lamports.
    #[error("{} SOL stays wrapped, in the wrapped SOL account that the wallet already has, unless you ask to unwrap it", sol(*.amount))]
    StaysWrapped { amount: u64 },
    /// In lamports.
    #[error("this leaves the wallet {} SOL, and leaving the position can take {}", sol(*.left), sol(*.needed))]
    LowSol { left: u64, needed: u64 },
    #[error("part of the position stays in the pool: {0}")]
    Locked(Lock),
    #[error("the position's fees go to {fee_owner}, and are not in this quote")]
    FeesGoElsewhere { fee_owner: Pubkey },
    /// `share_bps` is of the deposit, and is `None` if no market in view prices SOL.
    #[error("{} SOL of rent never comes back{}", *.lamports as f64 / 1e9, .share_bps.map_or(String::new(), |bps| format!(", which is {:.1}% of the deposit", bps / 100.0)))]
    UnrefundableRent { lamports: u64, share_bps: Option<f64> },
    /// `bins` are those between the active one and the range.
    #[error("the range is {bins} bins from the pool's price, and earns nothing until the price gets there{}", if *.looks_inverted { ". Its prices look inverted" } else { "" })]
    RangeFarFromPrice { bins: u32, looks_inverted: bool },
}

impl Warning {
    /// The variant's name, which the TypeScript client and the command share.
    pub fn code(&self) -> &'static str {
        match self {
            Self::HighCost { .. } => "HighCost",
            Self::CostStartsFromRoute { .. } => "CostStartsFromRoute",
            Self::PriceGap { .. } => "PriceGap",
            Self::VenueSkipped { .. } => "VenueSkipped",
            Self::RouteOpensAccounts { .. } => "RouteOpensAccounts",
            Self::SearchRefused { .. } => "SearchRefused",
            Self::PositionGrows { .. } => "PositionGrows",
            Self::LeavesInParts { .. } => "LeavesInParts",
            Self::SideStaysEmpty { .. } => "SideStaysEmpty",
            Self::LeftInWallet { .. } => "LeftInWallet",
            Self::RewardDelivered { .. } => "RewardDelivered",
            Self::RewardUnclaimed { .. } => "RewardUnclaimed",
            Self::RewardForfeited { .. } => "RewardForfeited",
            Self::NotWorthItsFee => "NotWorthItsFee",
            Self::StaysWrapped { .. } => "StaysWrapped",
            Self::LowSol { .. } => "LowSol",
            Self::Locked { .. } => "Locked",
            Self::FeesGoElsewhere { .. } => "FeesGoElsewhere",
            Self::UnrefundableRent { .. } => "UnrefundableRent",
            Self::RangeFarFromPrice { .. } => "RangeFarFromPrice",
        }
    }

    pub(crate) fn search_failed(what: &'static str, error: &Error) -> Self {
        let reason =
            if let Error::SearchRefused(reason) = error { reason.clone() } else { error.to_string() };
        Self::SearchRefused { what, reason }
    }

    pub(crate) fn skipped(venue: VenueId, error: &Error) -> Self {
        Self::VenueSkipped { venue, code: error.code(), reason: error.to_string() }
    }
}
