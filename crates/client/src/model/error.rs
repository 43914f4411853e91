//! Why a journey cannot be planned.

use anchor_lang::prelude::Pubkey;
use zap::errors::ZapError;
use zap::math::dlmm::MAX_POSITION_BINS;
use zap::math::Unsized;
use zap::receipts::SkipReason;

use super::{Bins, Lock};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    #[error("could not read accounts: {0}")]
    Source(String),
    #[error("the {role} {address} was not found{}", if .role.ends_with("position") { "; it may be closed already" } else { "" })]
    AccountNotFound { role: &'static str, address: Pubkey },
    #[error("{address} is not a {role}")]
    WrongAccount { role: &'static str, address: Pubkey },
    #[error("{0} is not one of the pool's two tokens; reaching it takes Jupiter or a pool that has it")]
    MintNotInPool(Pubkey),
    #[error("the wallet holds {held} base units of {mint}, and the zap needs {needed}. Only the associated token account counts, unless another is named")]
    InsufficientFunds { mint: Pubkey, held: u64, needed: u64 },
    #[error("position {0} is not this owner's, in this pool")]
    ForeignPosition(Pubkey),
    #[error("this kind of pool needs a position")]
    PositionRequired,
    #[error("there is nothing to withdraw or claim; it may have been taken out already")]
    NothingToWithdraw,
    #[error("{0} must be at most 10,000 basis points")]
    InvalidBps(&'static str),
    #[error("{bins} bins are too many; the limit here is {limit}")]
    RangeTooWide { bins: i32, limit: i32 },
    #[error("the zap exceeds a transaction's bytes, accounts, calls or compute units; use a version 1 transaction, a lookup table, fewer bins or a shorter route")]
    TransactionTooLarge,
    #[error("the pool's rate limiter is running, and refuses a swap after a route that lists the pool")]
    RateLimiterConflict,
    #[error("could not resolve the transfer hook of {mint}: {reason}")]
    TransferHook { mint: Pubkey, reason: String },
    /// What the program itself would answer.
    #[error("{}: {}", .0.name(), .0)]
    Refused(ZapError),
    /// In lamports.
    #[error("the wallet is {} SOL short: it holds {}, and with rent, fees and a reserve this takes {}", sol(.needed - .held), sol(*.held), sol(*.needed))]
    InsufficientSol { held: u64, needed: u64 },
    #[error("this would cost {cost_bps} basis points, and the limit is {limit_bps}")]
    CostTooHigh { cost_bps: u32, limit_bps: u16 },
    #[error("only the swap is impossible, so both tokens can still be withdrawn. The swap's error is: {0}")]
    SwapImpossible(Box<Error>),
    #[error("no venue turns {0} into a token that the journey needs")]
    NoRoute(Pubkey),
    #[error("pool {0} is disabled")]
    PoolDisabled(Pubkey),
    #[error("the position is locked: {}. A zap out takes whatever is not", listed(.0))]
    PositionLocked(Vec<Lock>),
    #[error(
        "the position has earned nothing worth compounding. A reward that no venue buys can still be claimed"
    )]
    NothingToCompound,
    #[error("{0}")]
    InvalidAmount(&'static str),
    #[error("{0}")]
    InvalidRange(&'static str),
    #[error("{0}")]
    SearchRefused(String),
    /// `account` is a token account or a mint.
    #[error("{account} {obstacle}")]
    Unusable { account: Pubkey, obstacle: Obstacle },
    #[error(transparent)]
    Jupiter(#[from] JupiterError),
    #[error("Jupiter's route passes through {0}, which the journey itself changes")]
    RouteOverlaps(Pubkey),
    /// `bps` are of the whole journey, beyond its slippage.
    #[error("the next part would {} than the first quote allowed. What has not been deposited or swapped is in the wallet. Go on once the price is back, or approve a new quote", excess(*.bps, *.lamports))]
    QuoteBroken { bps: u32, lamports: u64 },
    #[error("the wallet no longer holds what the last part was to swap, so that part may have landed. The journey's tokens are in the wallet; start a new one with them")]
    WalletChanged,
    #[error("every part of this journey has landed")]
    JourneyFinished,
    /// `widest` is in the terms that were asked. The code is `RangeTooWide`.
    #[error("{bins} bins are more than the {MAX_POSITION_BINS} that a position holds; the widest range that fits is {widest}")]
    RangeBeyondPosition { bins: i32, widest: Bins },
    /// The code is the cause's.
    #[error("the reward in {mint} cannot be claimed: {cause}. A zap out still takes the liquidity and the fees, but the position stays open{}", if *.can_forfeit { " unless you give the reward up" } else { "" })]
    RewardBlocked { mint: Pubkey, can_forfeit: bool, cause: Box<Error> },
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum JupiterError {
    #[error("Jupiter did not answer in time")]
    Timeout,
    #[error("could not reach Jupiter: {0}")]
    Unreachable(String),
    #[error("Jupiter wants a valid API key")]
    Unauthorized,
    #[error("Jupiter is rate-limiting; wait, and try again")]
    RateLimited,
    #[error("Jupiter has no route: {0}")]
    NoRoute(String),
    #[error("Jupiter's answer is malformed: {0}")]
    Malformed(String),
    #[error("Jupiter's answer was refused: {0}")]
    Untrusted(&'static str),
}

/// Why a token cannot move.
#[derive(Clone, Copy, Debug, thiserror::Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    #[error("is frozen, or would be created frozen; only the mint's freeze authority can thaw it")]
    AccountFrozen,
    #[error("now belongs to another owner")]
    AccountNotOwned,
    #[error("requires a memo with every transfer in, and only DLMM sends one; turn the requirement off")]
    MemoRequired,
    #[error("has its CPI guard on, so no program can spend from it; turn the guard off")]
    CpiGuardEnabled,
    #[error("accepts only confidential transfers; allow non-confidential credits")]
    ConfidentialOnly,
    #[error("is paused; wait until its authority resumes it")]
    MintPaused,
    #[error("cannot be transferred")]
    NonTransferable,
    #[error("has a transfer hook, and only DLMM passes a hook its accounts")]
    HookNotSupported,
}

impl Error {
    /// A name that never changes, and that the TypeScript client and the command share.
    pub fn code(&self) -> String {
        let code = match self {
            Self::Source(_) => "SourceFailed",
            Self::AccountNotFound { .. } => "AccountNotFound",
            Self::WrongAccount { .. } => "WrongAccount",
            Self::MintNotInPool(_) => "MintNotInPool",
            Self::InsufficientFunds { .. } | Self::InsufficientSol { .. } => "InsufficientFunds",
            Self::ForeignPosition(_) => "ForeignPosition",
            Self::PositionRequired => "PositionRequired",
            Self::NothingToWithdraw => "NothingToWithdraw",
            Self::InvalidBps(_) => "InvalidBps",
            Self::RangeTooWide { .. } | Self::RangeBeyondPosition { .. } => "RangeTooWide",
            Self::TransactionTooLarge => "TransactionTooLarge",
            Self::RateLimiterConflict => "RateLimiterConflict",
            Self::TransferHook { .. } => "TransferHook",
            Self::Refused(error) => return error.name(),
            Self::CostTooHigh { .. } => "CostTooHigh",
            Self::SwapImpossible(_) => "SwapImpossible",
            Self::NoRoute(_) => "NoRoute",
            Self::PoolDisabled(_) => "PoolDisabled",
            Self::PositionLocked(_) => "PositionLocked",
            Self::NothingToCompound => "NothingToCompound",
            Self::InvalidAmount(_) => "InvalidAmount",
            Self::InvalidRange(_) => "InvalidRange",
            Self::SearchRefused(_) => "SearchRefused",
            Self::Unusable { obstacle, .. } => return format!("{obstacle:?}"),
            Self::Jupiter(error) => error.code(),
            Self::RouteOverlaps(_) => "RouteOverlaps",
            Self::QuoteBroken { .. } => "QuoteBroken",
            Self::WalletChanged => "WalletChanged",
            Self::JourneyFinished => "JourneyFinished",
            Self::RewardBlocked { cause, .. } => return cause.code(),
        };
        code.into()
    }
}

impl JupiterError {
    pub fn code(&self) -> &'static str {
        match self {
            Self::Timeout => "JupiterTimeout",
            Self::Unreachable(_) => "JupiterUnreachable",
            Self::Unauthorized => "JupiterUnauthorized",
            Self::RateLimited => "JupiterRateLimited",
            Self::NoRoute(_) => "JupiterNoRoute",
            Self::Malformed(_) => "JupiterMalformed",
            Self::Untrusted(_) => "JupiterUntrusted",
        }
    }
}

pub(super) fn sol(lamports: u64) -> f64 {
    lamports as f64 / 1e9
}

fn excess(bps: u32, lamports: u64) -> String {
    match bps {
        0 => format!("take {} SOL more rent", sol(lamports)),
        _ => format!("lose {:.2}% more", f64::from(bps) / 100.0),
    }
}

fn listed(locks: &[Lock]) -> String {
    locks.iter().map(Lock::to_string).collect::<Vec<String>>().join("; ")
}

impl From<ZapError> for Error {
    fn from(error: ZapError) -> Self {
        Self::Refused(error)
    }
}

impl From<Unsized> for Error {
    fn from(reason: Unsized) -> Self {
        SkipReason::from(reason).check().err().unwrap_or(ZapError::NothingToDeposit).into()
    }
}

/// The math answers `None` where the AMM's arithmetic would overflow.
pub(crate) fn fits<T>(value: Option<T>) -> Result<T> {
    value.ok_or(Error::Refused(ZapError::MathOverflow))
}
