//! The public items of `zap-client`, but for those of `amms` and `plan`.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

use zap::math::{Pair, Side};
use zap_client::*;

use super::any;

/// Implements the traits with only the methods that were required.
struct Own;

impl AccountSource for Own {
    fn accounts(&self, _: &[Pubkey]) -> Result<Vec<Option<Account>>> {
        any()
    }
}

impl jupiter::JupiterApi for Own {
    fn route(
        &self,
        _: &jupiter::RouteQuery,
    ) -> std::result::Result<jupiter::JupiterRoute, jupiter::JupiterError> {
        any()
    }
}

pub fn released() {
    is! { Own: AccountSource, jupiter::JupiterApi }
    call! { AccountSource::account(&Own, &Pubkey) -> Result<Option<Account>> }
    call! { AccountSource::require(&Own, &Pubkey, &str) -> Result<Account> }
    call! { AccountSource::clock(&Own) -> Result<Clock> }
    call! { AccountSource::search(&Own, &Pubkey, &[(usize, &[u8])]) -> Result<Vec<(Pubkey, Account)>> }
    call! { AccountSource::search_each(&Own, &[Search]) -> Result<Vec<Vec<(Pubkey, Account)>>> }
    call! { AccountSource::token_accounts(&Own, &Pubkey, &Pubkey) -> Result<Vec<(Pubkey, Account)>> }
    let _: Search = any::<(Pubkey, Vec<(usize, &[u8])>)>();
    let _: AccountMeta = any::<anchor_lang::prelude::AccountMeta>();
    let _: Pubkey = program::ID;
    literal! { Account { lamports: u64, owner: Pubkey, data: Vec<u8> } }
    is! { Account: Clone, Debug, Default, Eq, Send, Sync }
    call! { Account::view(&Account) -> Option<&zap::state::UserLedger> }
    exactly! {
        AnyPool,
        DammV2 { 0: Box<damm_v2::DammV2Pool> },
        Dlmm { 0: Box<dlmm::DlmmPair> },
        DammV1 { 0: Box<damm_v1::DammV1Pool> }
    }
    is! { AnyPool: Clone, Debug, Send, Sync }
    call! { AnyPool::load(&dyn AccountSource, &Pubkey) -> Result<AnyPool> }
    call! { AnyPool::kind(&AnyPool) -> &str }
    call! { AnyPool::tokens(&AnyPool) -> Pair<token::Token> }
    call! { AnyPool::side_of(&AnyPool, &Pubkey) -> Result<Side> }
    is! { Cached: AccountSource }
    call! { Cached::new(&dyn AccountSource) -> Cached }
    variants! {
        Error, Source { 0: String }, AccountNotFound { role: &str, address: Pubkey },
        WrongAccount { role: &str, address: Pubkey }, MintNotInPool { 0: Pubkey },
        InsufficientFunds { mint: Pubkey, held: u64, needed: u64 }, ForeignPosition { 0: Pubkey },
        PositionRequired, NothingToWithdraw, InvalidBps { 0: &str }, RangeTooWide { bins: i32, limit: i32 },
        TransactionTooLarge, RateLimiterConflict, TransferHook { mint: Pubkey, reason: String },
        Refused { 0: zap::errors::ZapError }, InsufficientSol { held: u64, needed: u64 },
        CostTooHigh { cost_bps: u32, limit_bps: u16 }, SwapImpossible { 0: Box<Error> },
        NoRoute { 0: Pubkey }, PoolDisabled { 0: Pubkey }, PositionLocked { 0: Vec<pools::Lock> },
        NothingToCompound, InvalidAmount { 0: &str }, InvalidRange { 0: &str }, SearchRefused { 0: String },
        Unusable { account: Pubkey, obstacle: Obstacle }, Jupiter { 0: jupiter::JupiterError },
        RouteOverlaps { 0: Pubkey }
    }
    is! {
        Error: Clone, Debug, Display, Eq, std::error::Error, From<jupiter::JupiterError>, From<math::Unsized>,
        From<zap::errors::ZapError>, Send, Sync
    }
    call! { Error::code(&Error) -> String }
    call! {
        instruction(Pubkey, zap::accounts::RecordBalance, zap::instruction::RecordBalance) -> Instruction
    }
    variants! {
        Obstacle, AccountFrozen, AccountNotOwned, MemoRequired, CpiGuardEnabled, ConfidentialOnly, MintPaused,
        NonTransferable, HookNotSupported
    }
    is! { Obstacle: Copy, Debug, Display, Eq, std::error::Error, Send, Sync }
    call! { preload(&dyn AccountSource, &Pubkey, &[Pubkey]) -> Result<()> }
    literal! { Zap { program_id: Pubkey } }
    is! { Zap: Copy, Debug, Default, Eq, Send, Sync }
    call! {
        Zap::zap_in_damm_v1(&Zap, &damm_v1::DammV1Pool, Pubkey, zap::instructions::ZapInDammV1Parameters)
        -> Instruction
    }
    call! {
        Zap::zap_in_damm_v2(&Zap, &damm_v2::DammV2Pool, Pubkey, damm_v2::PositionKeys, math::SqrtPrice, u32)
        -> Instruction
    }
    call! {
        Zap::zap_in_damm_v2_checked(&Zap, &damm_v2::DammV2Pool, Pubkey, damm_v2::PositionKeys,
        zap::instructions::ZapInDammV2Parameters, Option<Pubkey>) -> Instruction
    }
    call! {
        Zap::zap_in_dlmm_from_ledger(&Zap, &dlmm::PairAccess, (Pubkey, bool), dlmm::LedgerDeposit, Vec<i32>)
        -> Instruction
    }
    call! {
        Zap::zap_in_dlmm(&Zap, &dlmm::PairAccess, (Pubkey, bool), zap::instructions::ZapInDlmmParameters,
        Vec<i32>) -> Instruction
    }
    call! {
        Zap::zap_in_dlmm_range(&Zap, &dlmm::PairAccess, (Pubkey, bool),
        zap::instructions::ZapInDlmmRangeParameters, Vec<i32>) -> Instruction
    }
    call! { Zap::explain(&Zap, &dyn AccountSource, &failure::FailedTransaction) -> failure::Failure }
    call! { Zap::plan(&Zap, &dyn AccountSource, &plan::Journey) -> Result<plan::JourneyPlan> }
    call! {
        Zap::plan_zap_in(&Zap, &dyn AccountSource, &plan::ZapInRequest)
        -> Result<plan::Plan<plan::ZapInQuote>>
    }
    call! {
        Zap::plan_zap_out(&Zap, &dyn AccountSource, &plan::ZapOutRequest)
        -> Result<plan::Plan<plan::ZapOutQuote>>
    }
    call! { Zap::ledger(&Zap, &Pubkey) -> Pubkey }
    call! { Zap::record(&Zap, &Pubkey, &Pubkey) -> Pubkey }
    call! { Zap::initialize_ledger(&Zap, Pubkey) -> Instruction }
    call! { Zap::close_ledger(&Zap, Pubkey) -> Instruction }
    call! { Zap::set_ledger_balance(&Zap, Pubkey, u64, bool) -> Instruction }
    call! {
        Zap::update_ledger_balance(&Zap, Pubkey, Pubkey, zap::instruction::UpdateLedgerBalanceAfterSwap)
        -> Instruction
    }
    call! { Zap::record_balance(&Zap, Pubkey, Pubkey) -> Instruction }
    call! { Zap::record_budget(&Zap, Pubkey, Pubkey, u64) -> Instruction }
    call! { Zap::check_gain(&Zap, Pubkey, Pubkey, u64) -> Instruction }
    call! { Zap::close_balance_record(&Zap, Pubkey, Pubkey) -> Instruction }
    call! { Zap::zap_out(&Zap, Pubkey, &Instruction, zap::instructions::ZapOutParameters) -> Instruction }
    call! {
        Zap::zap_out_checked(&Zap, Pubkey, (Pubkey, Pubkey), &Instruction, zap::arguments::Budget,
        math::zap_out::Rate) -> Instruction
    }
    call! { Zap::zap_out_part(&Zap, Pubkey, (Pubkey, Pubkey), &Instruction, (u64, u64)) -> Instruction }
    literal! {
        failure::FailedTransaction { error: &serde_json::Value, payer: Pubkey, instructions: &[Instruction],
        logs: &[String] }
    }
    is! { failure::FailedTransaction: Copy, Debug, Send, Sync }
    fields! {
        failure::Failure { code: String, cause: String, program: Option<Pubkey>, account: Option<Pubkey>,
        advice: &str }
    }
    is! { failure::Failure: Clone, Debug, Display, Eq, std::error::Error, Send, Sync }
    let _: &str = jupiter::DEFAULT_URL;
    variants! {
        jupiter::JupiterError, Timeout, Unreachable { 0: String }, Unauthorized, RateLimited,
        NoRoute { 0: String }, Malformed { 0: String }, Untrusted { 0: &str }
    }
    is! { jupiter::JupiterError: Clone, Debug, Display, Eq, std::error::Error, Send, Sync }
    call! { jupiter::JupiterError::code(&jupiter::JupiterError) -> &str }
    fields! {
        jupiter::JupiterRoute { input_mint: Pubkey, output_mint: Pubkey, amount_in: u64, amount_out: u64,
        instruction: Instruction, setup: Vec<Instruction>,
        lookup_tables: Vec<plan::AddressLookupTableAccount> }
    }
    is! { jupiter::JupiterRoute: Clone, Debug, Eq, Send, Sync }
    call! {
        jupiter::JupiterRoute::from_response(u16, &[u8]) -> std::result::Result<jupiter::JupiterRoute,
        jupiter::JupiterError>
    }
    call! {
        jupiter::JupiterRoute::verify(&jupiter::JupiterRoute, &jupiter::RouteQuery)
        -> std::result::Result<Vec<Pubkey>, jupiter::JupiterError>
    }
    call! { jupiter::JupiterRoute::new(&jupiter::RouteQuery, u64, Instruction) -> jupiter::JupiterRoute }
    call! { jupiter::lookup_table(&dyn AccountSource, &Pubkey) -> Result<plan::AddressLookupTableAccount> }
    let _: u8 = jupiter::MAX_CALLS;
    fields! {
        jupiter::RouteQuery { taker: Pubkey, input_mint: Pubkey, output_mint: Pubkey, amount: u64,
        slippage_bps: u16, max_accounts: u8, exclude_dexes: Vec<&str> }
    }
    is! { jupiter::RouteQuery: Clone, Debug, Eq, Send, Sync }
    call! { jupiter::RouteQuery::new(Pubkey, Pubkey, Pubkey, u64) -> jupiter::RouteQuery }
    call! { jupiter::RouteQuery::parameters(&jupiter::RouteQuery) -> Vec<(&str, String)> }
    call! { logs::error(&[String]) -> Option<(&str, &str)> }
    call! { logs::events(&Pubkey, &[String]) -> Vec<zap::events::ZappedIn> }
    call! { logs::returned(&[u8]) -> Option<u64> }
    variants! {
        metadata::AmountError, Ambiguous { 0: String }, NotANumber { 0: String }, TooPrecise { text: String,
        found: usize, decimals: usize }, TooLarge { 0: String }
    }
    is! { metadata::AmountError: Clone, Debug, Display, Eq, std::error::Error, Send, Sync }
    call! { metadata::base_price(Pair<&metadata::TokenInfo>, f64) -> f64 }
    call! {
        metadata::find_mint(Pair<&metadata::TokenInfo>, &str) -> std::result::Result<Pubkey,
        metadata::NameError>
    }
    call! { metadata::literal_mint(&str) -> Option<Pubkey> }
    call! { metadata::metaplex_address(&Pubkey) -> Pubkey }
    let _: Pubkey = metadata::METAPLEX_ID;
    variants! {
        metadata::NameError, Unknown { name: String, a: Pubkey, b: Pubkey }, Ambiguous { name: String,
        a: Pubkey, b: Pubkey }
    }
    is! { metadata::NameError: Clone, Debug, Display, Eq, std::error::Error, Send, Sync }
    call! { metadata::shown_price(Pair<&metadata::TokenInfo>, f64) -> f64 }
    fields! { metadata::TokenInfo { mint: Pubkey, decimals: u8, symbol: Option<String>, multiplier: f64 } }
    is! { metadata::TokenInfo: Clone, Debug, PartialEq, Send, Sync }
    call! { metadata::TokenInfo::load_all(&dyn AccountSource, &[Pubkey]) -> Result<Vec<metadata::TokenInfo>> }
    call! {
        metadata::TokenInfo::decode(&Pubkey, &Account, Option<&Account>, i64) -> Option<metadata::TokenInfo>
    }
    call! { metadata::TokenInfo::format(&metadata::TokenInfo, u64) -> String }
    call! {
        metadata::TokenInfo::parse(&metadata::TokenInfo, &str) -> std::result::Result<u64,
        metadata::AmountError>
    }
    let _: metadata::decimal::AmountError = any::<metadata::AmountError>();
    call! { metadata::decimal::format(u128, u8) -> String }
    call! { metadata::decimal::parse(&str, u8) -> std::result::Result<u64, metadata::AmountError> }
    fields! {
        pools::Holding { pool: Pubkey, position: Pubkey, kind: &str, tokens: Pair<token::Token>,
        amounts: Pair<u64>, fees: Pair<u64>, rewards: Vec<plan::Amount>, in_range: bool,
        range: Option<RangeInclusive<i32>>, locks: Vec<pools::Lock>, rent: u64 }
    }
    is! { pools::Holding: Clone, Debug, Eq, Send, Sync }
    call! { pools::Holding::load(&dyn AccountSource, &Pubkey, &Pubkey) -> Result<pools::Holding> }
    fields! { pools::Lock { kind: pools::LockKind, amounts: Pair<u64>, until: Option<pools::Point> } }
    is! { pools::Lock: Copy, Debug, Display, Eq, Send, Sync }
    variants! { pools::LockKind, Vesting, Permanent, Timed, PoolNotActive }
    is! { pools::LockKind: Copy, Debug, Eq, Send, Sync }
    let _: [i32; 2] = [pools::MAX_DEPOSIT_BINS, pools::MAX_WITHDRAWAL_BINS];
    exactly! { pools::Point, Slot { 0: u64 }, Timestamp { 0: u64 } }
    is! { pools::Point: Copy, Debug, Display, Eq, Send, Sync }
    call! { pools::pool_of(&dyn AccountSource, &Pubkey) -> Result<Pubkey> }
    call! { positions::list(&dyn AccountSource, &Pubkey) -> Result<positions::Listing> }
    fields! {
        positions::Listing { holdings: Vec<pools::Holding>, warnings: Vec<plan::Warning>,
        unreadable: Vec<(Pubkey, Error)> }
    }
    is! { positions::Listing: Clone, Debug, Default, Send, Sync }
    call! { text::printable(&str, usize) -> String }
    call! { token::balance(&dyn AccountSource, &Pubkey) -> Result<Option<u64>> }
    literal! {
        token::Token { mint: Pubkey, program: Pubkey, decimals: u8, supply: u64,
        transfer_fee: math::TransferFee, hook_program: Option<Pubkey> }
    }
    is! { token::Token: Copy, Debug, Eq, Send, Sync }
    call! { token::Token::load(&dyn AccountSource, &Pubkey, u64) -> Result<token::Token> }
    call! { token::Token::account_of(&token::Token, &Pubkey) -> Pubkey }
    call! { token::Token::create_account(&token::Token, &Pubkey, &Pubkey) -> Instruction }
    let _: Pubkey = token::WRAPPED_SOL;
}
