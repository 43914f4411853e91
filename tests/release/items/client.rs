//! The public items of `zap-client`.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

use zap::math::{Pair, Side};
use zap_client::*;

use super::any;

pub fn released() {
    literal! { Account { lamports: u64, owner: Pubkey, data: Vec<u8> } }
    is! { Account: Clone, Debug, Default, Eq }
    call! { Account::view(&Account) -> Option<&zap::state::UserLedger> }
    variants! {
        Error,
        Source { 0: String },
        AccountNotFound { role: &str, address: Pubkey },
        WrongAccount { role: &str, address: Pubkey },
        MintNotInPool { 0: Pubkey },
        InsufficientFunds { mint: Pubkey, held: u64, needed: u64 },
        ForeignPosition { 0: Pubkey },
        PositionRequired,
        NothingToWithdraw,
        InvalidBps { 0: &str },
        RangeTooWide { bins: i32, limit: i32 },
        TransactionTooLarge,
        RateLimiterConflict,
        TransferHook { mint: Pubkey, reason: String },
        Refused { 0: zap::errors::ZapError }
    }
    is! { Error: Debug, Eq, Display }
    literal! { Zap { program_id: Pubkey } }
    is! { Zap: Copy, Debug, Default, Eq }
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
    call! { Zap::close_balance_record(&Zap, Pubkey, Pubkey) -> Instruction }
    call! { Zap::zap_out(&Zap, Pubkey, &Instruction, zap::instructions::ZapOutParameters) -> Instruction }
    call! {
        Zap::zap_out_checked(&Zap, Pubkey, (Pubkey, Pubkey), &Instruction, zap::arguments::Budget,
        math::zap_out::Rate) -> Instruction
    }
    exactly! {
        AnyPool,
        DammV2 { 0: Box<damm_v2::DammV2Pool> },
        Dlmm { 0: Box<dlmm::DlmmPair> },
        DammV1 { 0: Box<damm_v1::DammV1Pool> }
    }
    is! { AnyPool: Clone, Debug }
    call! { AnyPool::load(&dyn AccountSource, &Pubkey) -> Result<AnyPool> }
    call! { AnyPool::kind(&AnyPool) -> &str }
    call! { AnyPool::tokens(&AnyPool) -> Pair<token::Token> }
    call! { AnyPool::side_of(&AnyPool, &Pubkey) -> Result<Side> }
    literal! {
        damm_v1::DammV1Pool { address: Pubkey, account: zap::amm::damm_v1::state::PoolAccount,
        vaults: Pair<zap::amm::dynamic_vault::accounts::Vault>, model: math::damm_v1::Pool,
        tokens: Pair<token::Token>, lp_token: token::Token, clock: Clock }
    }
    is! { damm_v1::DammV1Pool: Clone, Debug }
    call! { damm_v1::DammV1Pool::swap(&damm_v1::DammV1Pool, Pubkey, Side, u64, u64) -> Instruction }
    call! {
        damm_v1::DammV1Pool::remove_liquidity(&damm_v1::DammV1Pool, Pubkey, u64, Pair<u64>) -> Instruction
    }
    call! { damm_v1::DammV1Pool::load(&dyn AccountSource, &Pubkey) -> Result<damm_v1::DammV1Pool> }
    call! { damm_v1::DammV1Pool::wallet(&damm_v1::DammV1Pool, &Pubkey) -> Pair<Pubkey> }
    call! { damm_v1::DammV1Pool::apply_swap(&mut damm_v1::DammV1Pool, Side, u64) -> Result<u64> }
    call! {
        damm_v1::DammV1Pool::quote_zap_in(&damm_v1::DammV1Pool, Pair<u64>)
        -> Result<zap::receipts::ZapInReceipt>
    }
    literal! { damm_v2::DammV2Position { address: Pubkey, account: zap::amm::cp_amm::accounts::Position } }
    is! { damm_v2::DammV2Position: Copy, Debug }
    call! { damm_v2::DammV2Position::load(&dyn AccountSource, &Pubkey) -> Result<damm_v2::DammV2Position> }
    call! {
        damm_v2::DammV2Position::keys(&damm_v2::DammV2Position, &dyn AccountSource, &damm_v2::DammV2Pool,
        &Pubkey) -> Result<damm_v2::PositionKeys>
    }
    call! {
        damm_v2::DammV2Position::value(&damm_v2::DammV2Position, &damm_v2::DammV2Pool)
        -> Result<damm_v2::PositionValue>
    }
    literal! { damm_v2::PositionKeys { position: Pubkey, nft_account: Pubkey } }
    is! { damm_v2::PositionKeys: Copy, Debug, Eq }
    call! { damm_v2::PositionKeys::of_nft(&Pubkey) -> damm_v2::PositionKeys }
    literal! {
        damm_v2::PositionValue { liquidity: math::Liquidity, locked: math::Liquidity, amounts: Pair<u64>,
        withdrawable: Pair<u64>, fees: Pair<u64>, rewards: Vec<(Pubkey, u64)> }
    }
    is! { damm_v2::PositionValue: Clone, Debug, Eq }
    call! { damm_v2::PositionValue::locked_share(&damm_v2::PositionValue) -> f64 }
    literal! { damm_v2::SwapEvent { 0: zap::amm::cp_amm::types::EvtSwap2 } }
    is! { damm_v2::SwapEvent: Copy, Debug }
    call! { damm_v2::SwapEvent::decode(&Pubkey, &[u8]) -> Option<damm_v2::SwapEvent> }
    call! { damm_v2::SwapEvent::input(&damm_v2::SwapEvent) -> Side }
    call! { damm_v2::SwapEvent::fee_token(&damm_v2::SwapEvent) -> Side }
    call! { damm_v2::SwapEvent::total_fee(&damm_v2::SwapEvent) -> u64 }
    call! { damm_v2::SwapEvent::fee_free_amounts(&damm_v2::SwapEvent) -> Pair<u64> }
    call! { damm_v2::SwapEvent::fee_free_price(&damm_v2::SwapEvent) -> Option<f64> }
    literal! {
        damm_v2::DammV2Pool { address: Pubkey, account: zap::amm::cp_amm::accounts::Pool,
        model: math::damm_v2::Pool, tokens: Pair<token::Token>, clock: Clock }
    }
    is! { damm_v2::DammV2Pool: Clone, Debug }
    call! {
        damm_v2::DammV2Pool::create_position(&damm_v2::DammV2Pool, Pubkey, Pubkey, Pubkey) -> Instruction
    }
    call! { damm_v2::DammV2Pool::swap(&damm_v2::DammV2Pool, Pubkey, Side, u64, u64) -> Instruction }
    call! {
        damm_v2::DammV2Pool::remove_liquidity(&damm_v2::DammV2Pool, Pubkey, damm_v2::PositionKeys,
        math::Liquidity, Pair<u64>) -> Instruction
    }
    call! {
        damm_v2::DammV2Pool::claim_fees(&damm_v2::DammV2Pool, Pubkey, damm_v2::PositionKeys) -> Instruction
    }
    call! {
        damm_v2::DammV2Pool::quote_zap_in(&damm_v2::DammV2Pool, Pair<u64>)
        -> Result<zap::receipts::ZapInReceipt>
    }
    call! { damm_v2::DammV2Pool::apply_swap(&mut damm_v2::DammV2Pool, Side, u64) -> Result<u64> }
    call! { damm_v2::DammV2Pool::load(&dyn AccountSource, &Pubkey) -> Result<damm_v2::DammV2Pool> }
    call! { damm_v2::DammV2Pool::transfer_fees(&damm_v2::DammV2Pool) -> Pair<math::TransferFee> }
    call! { damm_v2::DammV2Pool::wallet(&damm_v2::DammV2Pool, &Pubkey) -> Pair<Pubkey> }
    literal! {
        dlmm::LedgerDeposit { active_id: i32, min_delta_id: i32, max_delta_id: i32,
        max_active_bin_slippage: u16, favor_x_in_active_id: bool, strategy: zap::arguments::StrategyType }
    }
    is! { dlmm::LedgerDeposit: Copy, Debug }
    fields! {
        dlmm::PairAccess { pair: dlmm::DlmmPair, owner: Pubkey, slices: zap::arguments::RemainingAccountsInfo
        }
    }
    is! { dlmm::PairAccess: Clone, Debug }
    call! {
        dlmm::PairAccess::create_position(&dlmm::PairAccess, Pubkey, math::dlmm::BinId, i32) -> Instruction
    }
    call! { dlmm::PairAccess::grow_position(&dlmm::PairAccess, Pubkey, u16, bool) -> Instruction }
    call! { dlmm::PairAccess::swap(&dlmm::PairAccess, Side, u64, u64, &[i32]) -> Instruction }
    call! {
        dlmm::PairAccess::remove_liquidity(&dlmm::PairAccess, Pubkey, (math::dlmm::BinId, math::dlmm::BinId),
        u16) -> Instruction
    }
    call! {
        dlmm::PairAccess::claim_fees(&dlmm::PairAccess, Pubkey, (math::dlmm::BinId, math::dlmm::BinId))
        -> Instruction
    }
    fields! {
        dlmm::DlmmPosition { address: Pubkey, pair: Pubkey, owner: Pubkey, lowest: math::dlmm::BinId,
        highest: math::dlmm::BinId }
    }
    is! { dlmm::DlmmPosition: Clone, Debug }
    call! { dlmm::DlmmPosition::load(&dyn AccountSource, &Pubkey) -> Result<dlmm::DlmmPosition> }
    call! {
        dlmm::DlmmPosition::load_owned(&dyn AccountSource, &Pubkey, &dlmm::PairAccess)
        -> Result<dlmm::DlmmPosition>
    }
    call! {
        dlmm::DlmmPosition::occupied(&dlmm::DlmmPosition) -> Option<(math::dlmm::BinId, math::dlmm::BinId)>
    }
    call! {
        dlmm::DlmmPosition::amounts(&dlmm::DlmmPosition, &dlmm::BinArrays, u16, fn(math::dlmm::BinId) -> bool)
        -> Result<Vec<(math::dlmm::BinId, Pair<u64>)>>
    }
    call! {
        dlmm::DlmmPosition::fees(&dlmm::DlmmPosition, &dlmm::BinArrays, fn(math::dlmm::BinId) -> bool)
        -> Result<Pair<u64>>
    }
    is! { dlmm::BinArrays: Clone, Debug, Default }
    call! { dlmm::BinArrays::load(&dyn AccountSource, &dlmm::DlmmPair, Vec<i32>) -> Result<dlmm::BinArrays> }
    call! {
        dlmm::BinArrays::load_near(&dyn AccountSource, &dlmm::DlmmPair, Vec<i32>) -> Result<dlmm::BinArrays>
    }
    call! { dlmm::BinArrays::contains(&dlmm::BinArrays, i32) -> bool }
    call! {
        dlmm::BinArrays::bin(&dlmm::BinArrays, math::dlmm::BinId) -> Option<&zap::amm::lb_clmm::types::Bin>
    }
    call! {
        dlmm::BinArrays::bin_mut(&mut dlmm::BinArrays, math::dlmm::BinId) -> Option<&mut
        zap::amm::lb_clmm::types::Bin>
    }
    call! { dlmm::BinArrays::along_swap(&dlmm::BinArrays, math::dlmm::BinId, Side) -> Vec<i32> }
    call! { dlmm::BinArrays::offers(&dlmm::BinArrays, &dlmm::DlmmPair, Side) -> _ }
    literal! {
        dlmm::DlmmQuote { receipt: zap::receipts::ZapInReceipt, active_after: math::dlmm::BinId,
        bins: Vec<(math::dlmm::BinId, Pair<u64>)> }
    }
    is! { dlmm::DlmmQuote: Clone, Debug, Eq }
    let _: RangeInclusive<i32> = dlmm::DEFAULT_BITMAP;
    literal! {
        dlmm::DlmmPair { address: Pubkey, account: zap::amm::lb_clmm::accounts::LbPair,
        state: zap::amm::dlmm::state::PairState, tokens: Pair<token::Token>, has_bitmap_extension: bool,
        clock: Clock }
    }
    is! { dlmm::DlmmPair: Clone, Debug }
    call! { dlmm::DlmmPair::access(&dlmm::DlmmPair, &dyn AccountSource, Pubkey) -> Result<dlmm::PairAccess> }
    call! { dlmm::DlmmPair::create_bin_array(&dlmm::DlmmPair, Pubkey, i32) -> Instruction }
    call! { dlmm::DlmmPair::create_bitmap_extension(&dlmm::DlmmPair, Pubkey) -> Instruction }
    call! {
        dlmm::DlmmPair::quote_swap(&dlmm::DlmmPair, &dlmm::BinArrays, Side, u64) -> Result<(u64,
        math::dlmm::BinId)>
    }
    call! {
        dlmm::DlmmPair::quote_zap_in(&dlmm::DlmmPair, &dlmm::BinArrays, &math::dlmm::Layout, Pair<u64>)
        -> Result<dlmm::DlmmQuote>
    }
    call! { dlmm::DlmmPair::load(&dyn AccountSource, &Pubkey) -> Result<dlmm::DlmmPair> }
    call! { dlmm::DlmmPair::bin_array_address(&dlmm::DlmmPair, i32) -> Pubkey }
    call! { dlmm::DlmmPair::transfer_fees(&dlmm::DlmmPair) -> Pair<math::TransferFee> }
    call! { dlmm::DlmmPair::wallet(&dlmm::DlmmPair, &Pubkey) -> Pair<Pubkey> }
    call! { dlmm::arrays_covering(math::dlmm::BinId, math::dlmm::BinId) -> RangeInclusive<i32> }
    call! { dlmm::bitmap_extension_address(&Pubkey) -> Pubkey }
    call! { logs::events(&Pubkey, &[String]) -> Vec<zap::events::ZappedIn> }
    call! { logs::returned(&[u8]) -> Option<u64> }
    call! { logs::error(&[String]) -> Option<(&str, &str)> }
    literal! {
        plan::DlmmRange { strategy: zap::arguments::StrategyType, min_delta: i32, max_delta: i32,
        favor_x: bool }
    }
    is! { plan::DlmmRange: Copy, Debug, Default, Eq }
    let _: i32 = plan::MAX_DEPOSIT_BINS;
    literal! { plan::PlannedTransaction { instructions: Vec<Instruction>, compute_units: u32 } }
    is! { plan::PlannedTransaction: Clone, Debug, Default }
    call! {
        instruction(Pubkey, zap::accounts::RecordBalance, zap::instruction::RecordBalance) -> Instruction
    }
    call! {
        plan::PlannedTransaction::message(&plan::PlannedTransaction, &Pubkey,
        &[plan::AddressLookupTableAccount], solana_message::Hash) -> Result<solana_message::VersionedMessage>
    }
    call! { plan::PlannedTransaction::with_limit(&plan::PlannedTransaction) -> Vec<Instruction> }
    call! {
        plan::PlannedTransaction::size(&plan::PlannedTransaction, &Pubkey, &[plan::AddressLookupTableAccount])
        -> Result<usize>
    }
    let _: usize = plan::MAX_TRANSACTION_BYTES;
    let _: i32 = plan::MAX_WITHDRAWAL_BINS;
    exactly! { plan::Position, New { 0: Pubkey }, Existing { 0: Pubkey } }
    is! { plan::Position: Copy, Debug, Eq }
    literal! {
        plan::ZapInQuote { receipt: zap::receipts::ZapInReceipt, min_liquidity: u128, position: Pubkey,
        bins: Vec<(math::dlmm::BinId, Pair<u64>)>, new_bin_arrays: usize }
    }
    is! { plan::ZapInQuote: Clone, Debug, Eq }
    literal! {
        plan::ZapInRequest { owner: Pubkey, pool: Pubkey, input_mint: Pubkey, amount: u64, slippage_bps: u16,
        position: Option<plan::Position>, range: plan::DlmmRange, jupiter: Option<plan::JupiterSwap>,
        lookup_tables: Vec<plan::AddressLookupTableAccount> }
    }
    is! { plan::ZapInRequest: Clone, Debug }
    call! { plan::ZapInRequest::new(Pubkey, Pubkey, Pubkey, u64, u16) -> plan::ZapInRequest }
    literal! {
        plan::ZapOutQuote { withdrawn: Pair<u64>, fees: Pair<u64>, swaps: Vec<(Pubkey, math::zap_out::Rate)>,
        amount_out: u64 }
    }
    is! { plan::ZapOutQuote: Clone, Debug, Eq }
    literal! {
        plan::ZapOutRequest { owner: Pubkey, pool: Pubkey, output_mint: Pubkey, share_bps: u16,
        slippage_bps: u16, position: Option<Pubkey>, bins: Option<RangeInclusive<i32>>,
        jupiter: Option<plan::JupiterSwap>, lookup_tables: Vec<plan::AddressLookupTableAccount> }
    }
    is! { plan::ZapOutRequest: Clone, Debug }
    call! { plan::ZapOutRequest::new(Pubkey, Pubkey, Pubkey, u16, u16) -> plan::ZapOutRequest }
    literal! { plan::Plan { transactions: Vec<plan::PlannedTransaction>, quote: u64 } }
    is! { plan::Plan<u64>: Clone, Debug }
    literal! { plan::JupiterSwap { instruction: Instruction, input_mint: Pubkey, output_mint: Pubkey } }
    is! { plan::JupiterSwap: Clone, Debug }
    let _: Pubkey = token::WRAPPED_SOL;
    literal! {
        token::Token { mint: Pubkey, program: Pubkey, decimals: u8, supply: u64,
        transfer_fee: math::TransferFee, hook_program: Option<Pubkey> }
    }
    is! { token::Token: Copy, Debug, Eq }
    call! { token::Token::load(&dyn AccountSource, &Pubkey, u64) -> Result<token::Token> }
    call! { token::Token::account_of(&token::Token, &Pubkey) -> Pubkey }
    call! { token::Token::create_account(&token::Token, &Pubkey, &Pubkey) -> Instruction }
    call! { token::balance(&dyn AccountSource, &Pubkey) -> Result<Option<u64>> }
    call! { damm_v1::yields::base_apy(f64, f64, f64) -> Option<f64> }
    call! { damm_v1::yields::fee_over_tvl(f64, f64) -> Option<f64> }
    call! { damm_v1::yields::farm_apr(f64, f64) -> Option<f64> }
    literal! { damm_v1::yields::Farm { funded: u64, duration_seconds: u64, staked: u64 } }
    is! { damm_v1::yields::Farm: Copy, Debug, Eq }
    call! { damm_v1::yields::Farm::reward(&damm_v1::yields::Farm, u64, u64) -> Option<u64> }
    call! { damm_v2::base_fee::decode(&[u8]) -> Option<math::damm_v2::BaseFee> }
    call! { damm_v2::base_fee::to_aligned(&math::damm_v2::BaseFee) -> [u8; 32] }
    call! { damm_v2::base_fee::to_borsh(&math::damm_v2::BaseFee) -> [u8; 27] }
}
