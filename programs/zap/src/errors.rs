//! The first nine codes are Meteora's. A code never changes, so new ones go at the end.

use anchor_lang::prelude::*;

#[error_code]
#[derive(PartialEq, Eq)]
pub enum ZapError {
    #[msg("An amount is too large for the pool's arithmetic")]
    MathOverflow,
    #[msg("The amount's offset touches the discriminator or runs past the payload")]
    InvalidOffset,
    #[msg("The percentage is not 1 to 100, or a rate or quote has an input of zero")]
    InvalidZapOutParameters,
    #[msg("A number does not fit its type")]
    TypeCastFailed,
    #[msg("The program and payload are not a supported exact-in route")]
    AmmIsNotSupported,
    #[msg("A new position must be an unused signer, and an existing one must belong to the AMM")]
    InvalidPosition,
    #[msg("The pool's price is outside the accepted band")]
    ExceededSlippage,
    #[msg("The bin range is empty, wider than 1,400 bins or outside the price range")]
    InvalidDlmmZapInParameters,
    #[msg("The pool's fee mode is unknown to this version of Zap")]
    UnsupportedFeeMode,

    #[msg("The account is not an initialized token account")]
    InvalidTokenAccount,
    #[msg("The token account is not the signer's")]
    TokenAccountNotOwned,
    #[msg("A mint or token account does not match the pool")]
    MintMismatch,
    #[msg("The account is not a pool or vault of the expected program")]
    InvalidPool,
    #[msg("The wallet holds less than the budget")]
    InsufficientBalance,
    #[msg("The swap or deposit took more than the budget")]
    BudgetExceeded,
    #[msg("A new position holds at most 70 bins; create it first and let it grow")]
    PositionTooWide,
    #[msg("A gain needs its owner's record for that token account, and an exact budget takes none")]
    InvalidBalanceRecord,
    #[msg("The balance was recorded in an earlier slot")]
    StaleBalanceRecord,
    #[msg("The pool does not allow swaps yet")]
    PoolNotActive,
    #[msg("The pool, or the bin arrays passed, hold too little of the token that the swap buys")]
    InsufficientLiquidity,
    #[msg("The budget is too small to deposit anything")]
    NothingToDeposit,
    #[msg("The deposit gave less liquidity than the minimum")]
    LiquidityBelowMinimum,
    #[msg("The active bin is outside the accepted range")]
    ExceededBinDrift,
    #[msg("The balancing swap's price is worse than the accepted one")]
    ExceededSwapPrice,
    #[msg("A remaining account is not one of the pair's bin arrays")]
    InvalidBinArray,
    #[msg("The measured accounts are not the route's source and destination")]
    RouteAccountMismatch,
    #[msg("The swap paid less than the minimum rate")]
    OutputBelowMinimum,
    #[msg("The token account gained less than the minimum")]
    GainBelowMinimum,
    #[msg("The route took more of the owner's SOL than the bound")]
    LamportsExceeded,
}
