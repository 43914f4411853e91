//! The public items of `zap-client`'s three AMM modules.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use zap::math::{Pair, Side};
use zap_client::*;

use super::any;

pub fn released() {
    literal! {
        damm_v1::DammV1Pool { address: Pubkey, account: zap::amm::damm_v1::state::PoolAccount,
        vaults: Pair<zap::amm::dynamic_vault::accounts::Vault>, model: math::damm_v1::Pool,
        tokens: Pair<token::Token>, lp_token: token::Token, clock: Clock }
    }
    is! { damm_v1::DammV1Pool: Clone, Debug, Send, Sync }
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
    call! { damm_v1::yields::base_apy(f64, f64, f64) -> Option<f64> }
    literal! { damm_v1::yields::Farm { funded: u64, duration_seconds: u64, staked: u64 } }
    is! { damm_v1::yields::Farm: Copy, Debug, Eq, Send, Sync }
    call! { damm_v1::yields::Farm::reward(&damm_v1::yields::Farm, u64, u64) -> Option<u64> }
    call! { damm_v1::yields::farm_apr(f64, f64) -> Option<f64> }
    call! { damm_v1::yields::fee_over_tvl(f64, f64) -> Option<f64> }
    literal! {
        damm_v2::DammV2Pool { address: Pubkey, account: zap::amm::cp_amm::accounts::Pool,
        model: math::damm_v2::Pool, tokens: Pair<token::Token>, clock: Clock }
    }
    is! { damm_v2::DammV2Pool: Clone, Debug, Send, Sync }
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
        damm_v2::DammV2Pool::claim_reward(&damm_v2::DammV2Pool, Pubkey, damm_v2::PositionKeys, u8,
        &token::Token) -> Instruction
    }
    call! {
        damm_v2::DammV2Pool::refresh_vesting(&damm_v2::DammV2Pool, Pubkey, damm_v2::PositionKeys, &[Pubkey])
        -> Instruction
    }
    call! {
        damm_v2::DammV2Pool::close_position(&damm_v2::DammV2Pool, Pubkey, damm_v2::PositionKeys, Pubkey)
        -> Instruction
    }
    call! {
        damm_v2::DammV2Pool::quote_zap_in(&damm_v2::DammV2Pool, Pair<u64>)
        -> Result<zap::receipts::ZapInReceipt>
    }
    call! { damm_v2::DammV2Pool::apply_swap(&mut damm_v2::DammV2Pool, Side, u64) -> Result<u64> }
    call! { damm_v2::DammV2Pool::load(&dyn AccountSource, &Pubkey) -> Result<damm_v2::DammV2Pool> }
    call! { damm_v2::DammV2Pool::transfer_fees(&damm_v2::DammV2Pool) -> Pair<math::TransferFee> }
    call! { damm_v2::DammV2Pool::wallet(&damm_v2::DammV2Pool, &Pubkey) -> Pair<Pubkey> }
    literal! { damm_v2::DammV2Position { address: Pubkey, account: zap::amm::cp_amm::accounts::Position } }
    is! { damm_v2::DammV2Position: Copy, Debug, Send, Sync }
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
    is! { damm_v2::PositionKeys: Copy, Debug, Eq, Send, Sync }
    call! { damm_v2::PositionKeys::of_nft(&Pubkey) -> damm_v2::PositionKeys }
    literal! {
        damm_v2::PositionValue { liquidity: math::Liquidity, locked: math::Liquidity, amounts: Pair<u64>,
        withdrawable: Pair<u64>, fees: Pair<u64>, rewards: Vec<(Pubkey, u64)> }
    }
    is! { damm_v2::PositionValue: Clone, Debug, Eq, Send, Sync }
    call! { damm_v2::PositionValue::locked_share(&damm_v2::PositionValue) -> f64 }
    literal! { damm_v2::SwapEvent { 0: zap::amm::cp_amm::types::EvtSwap2 } }
    is! { damm_v2::SwapEvent: Copy, Debug, Send, Sync }
    call! { damm_v2::SwapEvent::decode(&Pubkey, &[u8]) -> Option<damm_v2::SwapEvent> }
    call! { damm_v2::SwapEvent::input(&damm_v2::SwapEvent) -> Side }
    call! { damm_v2::SwapEvent::fee_token(&damm_v2::SwapEvent) -> Side }
    call! { damm_v2::SwapEvent::total_fee(&damm_v2::SwapEvent) -> u64 }
    call! { damm_v2::SwapEvent::fee_free_amounts(&damm_v2::SwapEvent) -> Pair<u64> }
    call! { damm_v2::SwapEvent::fee_free_price(&damm_v2::SwapEvent) -> Option<f64> }
    call! { damm_v2::base_fee::decode(&[u8]) -> Option<math::damm_v2::BaseFee> }
    call! { damm_v2::base_fee::to_aligned(&math::damm_v2::BaseFee) -> [u8; 32] }
    call! { damm_v2::base_fee::to_borsh(&math::damm_v2::BaseFee) -> [u8; 27] }
    call! { dlmm::arrays_covering(math::dlmm::BinId, math::dlmm::BinId) -> RangeInclusive<i32> }
    is! { dlmm::BinArrays: Clone, Debug, Default, Send, Sync }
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
    call! { dlmm::bitmap_extension_address(&Pubkey) -> Pubkey }
    let _: RangeInclusive<i32> = dlmm::DEFAULT_BITMAP;
    literal! {
        dlmm::DlmmPair { address: Pubkey, account: zap::amm::lb_clmm::accounts::LbPair,
        state: zap::amm::dlmm::state::PairState, tokens: Pair<token::Token>, has_bitmap_extension: bool,
        clock: Clock }
    }
    is! { dlmm::DlmmPair: Clone, Debug, Send, Sync }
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
    call! {
        dlmm::DlmmPair::quote_zap_in_range(&dlmm::DlmmPair, &dlmm::BinArrays, &math::dlmm::Layout, Pair<u64>)
        -> Result<dlmm::DlmmQuote>
    }
    call! { dlmm::DlmmPair::load(&dyn AccountSource, &Pubkey) -> Result<dlmm::DlmmPair> }
    call! { dlmm::DlmmPair::bin_array_address(&dlmm::DlmmPair, i32) -> Pubkey }
    call! { dlmm::DlmmPair::transfer_fees(&dlmm::DlmmPair) -> Pair<math::TransferFee> }
    call! { dlmm::DlmmPair::wallet(&dlmm::DlmmPair, &Pubkey) -> Pair<Pubkey> }
    fields! {
        dlmm::DlmmPosition { address: Pubkey, pair: Pubkey, owner: Pubkey, lowest: math::dlmm::BinId,
        highest: math::dlmm::BinId }
    }
    is! { dlmm::DlmmPosition: Clone, Debug, Send, Sync }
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
    call! {
        dlmm::DlmmPosition::reward(&dlmm::DlmmPosition, &dlmm::DlmmPair, &dlmm::BinArrays, usize,
        fn(math::dlmm::BinId) -> bool) -> Result<u64>
    }
    literal! {
        dlmm::DlmmQuote { receipt: zap::receipts::ZapInReceipt, active_after: math::dlmm::BinId,
        bins: Vec<(math::dlmm::BinId, Pair<u64>)> }
    }
    is! { dlmm::DlmmQuote: Clone, Debug, Eq, Send, Sync }
    literal! {
        dlmm::LedgerDeposit { active_id: i32, min_delta_id: i32, max_delta_id: i32,
        max_active_bin_slippage: u16, favor_x_in_active_id: bool, strategy: zap::arguments::StrategyType }
    }
    is! { dlmm::LedgerDeposit: Copy, Debug, Send, Sync }
    fields! {
        dlmm::PairAccess { pair: dlmm::DlmmPair, owner: Pubkey,
        slices: zap::arguments::RemainingAccountsInfo }
    }
    is! { dlmm::PairAccess: Clone, Debug, Send, Sync }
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
    call! {
        dlmm::PairAccess::collect_fees(&dlmm::PairAccess, Pubkey, Pubkey, (math::dlmm::BinId,
        math::dlmm::BinId)) -> Instruction
    }
    call! {
        dlmm::PairAccess::remove_and_claim(&dlmm::PairAccess, Pubkey, (math::dlmm::BinId, math::dlmm::BinId),
        u16) -> Instruction
    }
    call! {
        dlmm::PairAccess::claim_reward(&dlmm::PairAccess, &dyn AccountSource, Pubkey, (math::dlmm::BinId,
        math::dlmm::BinId), (u8, &token::Token)) -> Result<Instruction>
    }
    call! { dlmm::PairAccess::close_position(&dlmm::PairAccess, Pubkey) -> Instruction }
}
