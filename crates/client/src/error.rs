use anchor_lang::prelude::Pubkey;
use zap::errors::ZapError;
use zap::math::Unsized;
use zap::receipts::SkipReason;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    #[error("could not read accounts: {0}")]
    Source(String),
    #[error("the {role} {address} was not found")]
    AccountNotFound { role: &'static str, address: Pubkey },
    #[error("{address} is not a {role}")]
    WrongAccount { role: &'static str, address: Pubkey },
    #[error("{0} is not one of the pool's two tokens; reaching it takes a Jupiter instruction")]
    MintNotInPool(Pubkey),
    #[error("the wallet holds {held} base units of {mint}, and the zap needs {needed}")]
    InsufficientFunds { mint: Pubkey, held: u64, needed: u64 },
    #[error("position {0} is not this owner's, in this pool")]
    ForeignPosition(Pubkey),
    #[error("this kind of pool needs a position")]
    PositionRequired,
    #[error("there is nothing to withdraw")]
    NothingToWithdraw,
    #[error("{0} must be at most 10,000 basis points")]
    InvalidBps(&'static str),
    #[error("{bins} bins are too many; the limit here is {limit}")]
    RangeTooWide { bins: i32, limit: i32 },
    #[error("the zap does not fit a transaction's 1,232 bytes and 1,400,000 compute units; use fewer bins, a shorter route or a lookup table")]
    TransactionTooLarge,
    #[error("the pool's rate limiter is running, and refuses a swap after a route that lists the pool")]
    RateLimiterConflict,
    #[error("could not resolve the transfer hook of {mint}: {reason}")]
    TransferHook { mint: Pubkey, reason: String },
    /// What the program itself would answer.
    #[error("{}: {}", .0.name(), .0)]
    Refused(ZapError),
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
