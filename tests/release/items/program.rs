//! The public items of `zap`, but for what Anchor generates. The IDL holds that part of Zap's own interface.
//! Only cargo-semver-checks sees the modules that are generated from the AMMs' IDLs.

use std::fmt::{Debug, Display};

use anchor_spl::token_2022::spl_token_2022::pod;
use zap::math::{self, Pair};
use zap::{amm, arguments, errors, events, instructions, receipts, state};
use zap_client::{Clock, Pubkey};

use super::any;

pub fn released() {
    let _: Pubkey = zap::ID;
    call! { amm::view(&Pubkey, &[u8]) -> Option<&state::UserLedger> }
    call! { amm::damm_v1::state::decode(&Pubkey, &[u8]) -> Option<Box<amm::damm_v1::state::PoolAccount>> }
    call! { amm::damm_v1::state::is_active(&amm::damm_v1::state::PoolAccount, &Clock) -> bool }
    call! { amm::damm_v1::state::is_stable(&amm::damm_v1::state::PoolAccount) -> bool }
    call! {
        amm::damm_v1::state::pool(&amm::damm_v1::state::PoolAccount, Pair<math::damm_v1::Reserve>, u64)
        -> math::damm_v1::Pool
    }
    literal! {
        amm::damm_v1::state::PoolAccount { lp_mint: Pubkey, token_a_mint: Pubkey, token_b_mint: Pubkey,
        a_vault: Pubkey, b_vault: Pubkey, a_vault_lp: Pubkey, b_vault_lp: Pubkey, a_vault_lp_bump: u8,
        enabled: bool, protocol_token_a_fee: Pubkey, protocol_token_b_fee: Pubkey, fee_last_updated_at: u64,
        padding0: [u8; 24], fees: amm::dynamic_amm::types::PoolFees,
        pool_type: amm::dynamic_amm::types::PoolType, stake: Pubkey, total_locked_lp: u64,
        bootstrapping: amm::dynamic_amm::types::Bootstrapping,
        partner_info: amm::dynamic_amm::types::PartnerInfo, padding: amm::dynamic_amm::types::Padding,
        curve_type: amm::dynamic_amm::types::CurveType, padding1: [u8; 19] }
    }
    is! { amm::damm_v1::state::PoolAccount: Copy, Debug }
    call! {
        amm::damm_v1::state::unlocked_amount(&amm::dynamic_vault::accounts::Vault, &Clock) -> Option<u64>
    }
    let _: Pubkey = amm::damm_v2::EVENT_AUTHORITY;
    let _: Pubkey = amm::damm_v2::POOL_AUTHORITY;
    call! { amm::damm_v2::state::base_fee(&[u8; 32]) -> Option<math::damm_v2::BaseFee> }
    literal! {
        amm::damm_v2::state::BaseFeeBytes { cliff_rate: u64, mode: u8, padding: [u8; 5], first: u16,
        second: [u32; 2], third: u64 }
    }
    is! { amm::damm_v2::state::BaseFeeBytes: Copy, Debug, Default, Eq }
    let _: u8 = amm::damm_v2::state::COLLECT_COMPOUNDING;
    let _: u8 = amm::damm_v2::state::COLLECT_FROM_OUTPUT;
    let _: u8 = amm::damm_v2::state::COLLECT_ONLY_B;
    call! { amm::damm_v2::state::pool(&amm::cp_amm::accounts::Pool, &Clock) -> Option<math::damm_v2::Pool> }
    let _: Pubkey = amm::dlmm::EVENT_AUTHORITY;
    let _: Pubkey = amm::dlmm::MEMO_ID;
    call! {
        amm::dlmm::state::add_parameters(&math::dlmm::Layout, &math::dlmm::Shape)
        -> Option<amm::lb_clmm::types::AddLiquidityParams>
    }
    call! {
        amm::dlmm::state::bins(&amm::lb_clmm::accounts::BinArray, amm::dlmm::state::PairState, math::Side)
        -> _
    }
    call! { amm::dlmm::state::pair(&amm::lb_clmm::accounts::LbPair, &Clock) -> amm::dlmm::state::PairState }
    fields! {
        amm::dlmm::state::PairState { active: math::dlmm::BinId, bin_step: u16,
        fees: Result<math::dlmm::PairFees, math::Unsized> }
    }
    is! { amm::dlmm::state::PairState: Copy, Debug, Eq }
    let _: Pubkey = amm::route::JUPITER_ID;
    fields! { amm::route::Payload { route: &amm::route::Route } }
    is! { amm::route::Payload: Debug }
    call! {
        amm::route::Payload::new(&Pubkey, Vec<u8>) -> Result<amm::route::Payload,
        errors::ZapError>
    }
    call! { amm::route::Payload::data(&amm::route::Payload) -> &[u8] }
    call! {
        amm::route::Payload::write(&mut amm::route::Payload, usize, u64) -> Result<(),
        errors::ZapError>
    }
    call! {
        amm::route::Payload::quote(&amm::route::Payload) -> Result<math::zap_out::Rate,
        errors::ZapError>
    }
    call! {
        amm::route::Payload::rescale(&mut amm::route::Payload, u64) -> Result<(),
        errors::ZapError>
    }
    let _: &[amm::route::Route; 8] = &amm::route::ROUTES;
    fields! { amm::route::Route { name: &str, program: Pubkey, source: usize } }
    is! { amm::route::Route: Debug, Eq }
    call! {
        amm::route::Route::find(&Pubkey, &[u8]) -> Result<&amm::route::Route, errors::ZapError>
    }
    call! {
        amm::route::Route::destination(&amm::route::Route, fn(usize) -> Option<&'static Pubkey>)
        -> Option<&Pubkey>
    }
    call! { amm::token::decode_account(&Pubkey, &[u8]) -> Option<&pod::PodAccount> }
    call! {
        amm::token::decode_mint(&Pubkey, &[u8], u64) -> Option<(&pod::PodMint,
        math::TransferFee)>
    }
    exactly! {
        arguments::AccountsType,
        TransferHookX,
        TransferHookY,
        TransferHookReward,
        TransferHookMultiReward { 0: u8 },
        TransferHookReferral
    }
    is! { arguments::AccountsType: Copy, Debug }
    exactly! { arguments::Budget, Exact { amount: u64 }, Gain { cap: u64 } }
    is! { arguments::Budget: Copy, Debug, Eq }
    literal! { arguments::RemainingAccountsInfo { slices: Vec<arguments::RemainingAccountsSlice> } }
    is! { arguments::RemainingAccountsInfo: Clone, Debug }
    literal! { arguments::RemainingAccountsSlice { accounts_type: arguments::AccountsType, length: u8 } }
    is! { arguments::RemainingAccountsSlice: Copy, Debug }
    exactly! { arguments::ShrinkMode, TrimBoth, KeepLeft, KeepRight, KeepBoth }
    is! { arguments::ShrinkMode: Copy, Debug, Eq }
    exactly! { arguments::StrategyType, Spot, Curve, BidAsk }
    is! { arguments::StrategyType: Copy, Debug, Eq }
    call! {
        arguments::StrategyType::layout(arguments::StrategyType, i32, i32, bool)
        -> anchor_lang::Result<math::dlmm::Layout>
    }
    variants! {
        errors::ZapError, MathOverflow, InvalidOffset, InvalidZapOutParameters, TypeCastFailed,
        AmmIsNotSupported, InvalidPosition, ExceededSlippage, InvalidDlmmZapInParameters, UnsupportedFeeMode,
        InvalidTokenAccount, TokenAccountNotOwned, MintMismatch, InvalidPool, InsufficientBalance,
        BudgetExceeded, PositionTooWide, InvalidBalanceRecord, StaleBalanceRecord, PoolNotActive,
        InsufficientLiquidity, NothingToDeposit, LiquidityBelowMinimum, ExceededBinDrift, ExceededSwapPrice,
        InvalidBinArray, RouteAccountMismatch, OutputBelowMinimum, GainBelowMinimum
    }
    is! { errors::ZapError: Copy, Debug, Display, Eq }
    call! { errors::ZapError::name(&errors::ZapError) -> String }
    literal! {
        events::ZappedIn { owner: Pubkey, pool: Pubkey, position: Pubkey, receipt: receipts::ZapInReceipt }
    }
    is! { events::ZappedIn: Clone, Debug }
    literal! {
        events::ZappedOut { owner: Pubkey, source: Pubkey, destination: Pubkey,
        receipt: receipts::ZapOutReceipt }
    }
    is! { events::ZappedOut: Clone, Debug }
    literal! {
        instructions::ZapInDammV1Parameters { budget_a: arguments::Budget, budget_b: arguments::Budget,
        min_lp_tokens: u64 }
    }
    is! { instructions::ZapInDammV1Parameters: Clone, Debug }
    literal! {
        instructions::ZapInDammV2Parameters { budget_a: arguments::Budget, budget_b: arguments::Budget,
        min_sqrt_price: u128, max_sqrt_price: u128, min_liquidity: u128 }
    }
    is! { instructions::ZapInDammV2Parameters: Clone, Debug }
    literal! {
        instructions::ZapInDlmmParameters { budget_x: arguments::Budget, budget_y: arguments::Budget,
        min_delta_id: i32, max_delta_id: i32, favor_x_in_active_id: bool, strategy: arguments::StrategyType,
        min_active_id: i32, max_active_id: i32, min_swap_price: u128, max_swap_price: u128,
        min_liquidity: u128, shrink_mode: arguments::ShrinkMode,
        remaining_accounts_info: arguments::RemainingAccountsInfo }
    }
    is! { instructions::ZapInDlmmParameters: Clone, Debug }
    literal! {
        instructions::ZapInDlmmRangeParameters { budget_x: arguments::Budget, budget_y: arguments::Budget,
        lower_bin_id: i32, upper_bin_id: i32, favor_x_in_active_id: bool, strategy: arguments::StrategyType,
        min_active_id: i32, max_active_id: i32, min_swap_price: u128, max_swap_price: u128,
        min_liquidity: u128, shrink_mode: arguments::ShrinkMode,
        remaining_accounts_info: arguments::RemainingAccountsInfo }
    }
    is! { instructions::ZapInDlmmRangeParameters: Clone, Debug }
    literal! {
        instructions::ZapOutCheckedParameters { budget: arguments::Budget, min_amount_out: u64,
        per_amount_in: u64, payload_data: Vec<u8> }
    }
    is! { instructions::ZapOutCheckedParameters: Clone, Debug }
    literal! {
        instructions::ZapOutParameters { percentage: u8, offset_amount_in: u16, pre_user_token_balance: u64,
        max_swap_amount: u64, payload_data: Vec<u8> }
    }
    is! { instructions::ZapOutParameters: Clone, Debug }
    literal! { instructions::ZapOutPartParameters { part: u64, whole: u64, payload_data: Vec<u8> } }
    is! { instructions::ZapOutPartParameters: Clone, Debug }
    exactly! { receipts::PoolPrice, DammV2 { sqrt_price: u128 }, Dlmm { active_id: i32 }, DammV1 }
    is! { receipts::PoolPrice: Copy, Debug, Eq }
    exactly! { receipts::SkipReason, TooSmall, PoolNotActive, UnsupportedFeeMode, NoLiquidity, Overflow }
    is! { receipts::SkipReason: Copy, Debug, Eq, From<math::Unsized> }
    call! { receipts::SkipReason::check(receipts::SkipReason) -> Result<(), errors::ZapError> }
    literal! { receipts::TokenAmounts { a: u64, b: u64 } }
    is! { receipts::TokenAmounts: Copy, Debug, Default, Eq, From<Pair<u64>> }
    literal! {
        receipts::ZapInReceipt { spent: receipts::TokenAmounts, swapped: receipts::TokenAmounts,
        received: receipts::TokenAmounts, left_over: receipts::TokenAmounts, liquidity: u128,
        price: receipts::PoolPrice, skipped_swap: Option<receipts::SkipReason> }
    }
    is! { receipts::ZapInReceipt: Copy, Debug, Eq }
    call! {
        receipts::ZapInReceipt::check(&receipts::ZapInReceipt, u128) -> Result<(),
        errors::ZapError>
    }
    literal! { receipts::ZapOutReceipt { offered: u64, spent: u64, received: u64, left_over: u64 } }
    is! { receipts::ZapOutReceipt: Copy, Debug, Default, Eq }
    let _: &[u8] = state::BALANCE_RECORD_SEED;
    literal! { state::BalanceRecord { owner: Pubkey, token_account: Pubkey, balance: u64, slot: u64 } }
    is! { state::BalanceRecord: Clone, Debug, Eq }
    let _: &[u8] = state::LEDGER_SEED;
    literal! { state::UserLedger { owner: Pubkey, amount_a: u64, amount_b: u64 } }
    is! { state::UserLedger: Copy, Debug, Eq }
    call! { state::UserLedger::amounts(&state::UserLedger) -> Pair<u64> }
    call! { state::UserLedger::set_amounts(&mut state::UserLedger, Pair<u64>) -> () }
    call! { state::UserLedger::set_amount(&mut state::UserLedger, bool, u64) -> () }
}
