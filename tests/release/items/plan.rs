//! The public items of `zap_client::plan`.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

use zap::math::Pair;
use zap_client::*;

use super::any;

pub fn released() {
    literal! { plan::Amount { mint: Pubkey, amount: u64 } }
    is! { plan::Amount: Copy, Debug, Eq, From<(Pubkey, u64)>, Send, Sync }
    variants! {
        plan::Bins, Natural, Relative { 0: RangeInclusive<i32> }, Fixed { 0: RangeInclusive<i32> },
        Prices { 0: RangeInclusive<f64> }
    }
    is! { plan::Bins: Clone, Debug, Default, PartialEq, Send, Sync }
    fields! { plan::Cost { bps: f64, swap_fee_bps: f64, price_impact_bps: f64, transfer_fee_bps: f64 } }
    is! { plan::Cost: Copy, Debug, Default, PartialEq, Send, Sync }
    let _: u16 = plan::DEFAULT_MAX_COST_BPS;
    let _: u16 = plan::DEFAULT_SLIPPAGE_BPS;
    fields! {
        plan::Deposit { pool: Option<Pubkey>, position: Option<plan::Position>, bins: plan::Bins,
        strategy: zap::arguments::StrategyType, favor_x: bool }
    }
    is! { plan::Deposit: Clone, Debug, Send, Sync }
    call! { plan::Deposit::new(Pubkey, plan::Position) -> plan::Deposit }
    call! { plan::Deposit::same_pool(plan::Position) -> plan::Deposit }
    fields! {
        plan::Deposited { pool: Pubkey, position: Pubkey, amounts: Pair<u64>, min_liquidity: u128,
        min_amounts: Pair<u64>, receipt: zap::receipts::ZapInReceipt, bins: Vec<(math::dlmm::BinId,
        Pair<u64>)>, range: Option<RangeInclusive<i32>>, new_bin_arrays: usize }
    }
    is! { plan::Deposited: Clone, Debug, Eq, Send, Sync }
    literal! {
        plan::DlmmRange { strategy: zap::arguments::StrategyType, min_delta: i32, max_delta: i32,
        favor_x: bool }
    }
    is! { plan::DlmmRange: Copy, Debug, Default, Eq, Send, Sync }
    fields! { plan::Funds { mint: Pubkey, quantity: plan::Quantity, account: Option<Pubkey> } }
    is! { plan::Funds: Copy, Debug, Send, Sync }
    call! { plan::Funds::new(Pubkey, plan::Quantity) -> plan::Funds }
    fields! {
        plan::Journey { owner: Pubkey, source: plan::Source, sink: plan::Sink, venues: Vec<plan::Venue>,
        slippage_bps: u16, max_cost_bps: Option<u16>, version: plan::TransactionVersion,
        lookup_tables: Vec<plan::AddressLookupTableAccount>, compute_unit_price: u64 }
    }
    is! { plan::Journey: Clone }
    call! { plan::Journey::new(Pubkey, plan::Source, plan::Sink) -> plan::Journey }
    call! { plan::Journey::zap_in(Pubkey, Vec<plan::Funds>, plan::Deposit) -> plan::Journey }
    call! { plan::Journey::zap_out(Pubkey, Pubkey, u16, plan::Sink) -> plan::Journey }
    call! { plan::Journey::close(Pubkey, Pubkey, plan::Sink) -> plan::Journey }
    call! { plan::Journey::compound(Pubkey, Pubkey) -> plan::Journey }
    call! { plan::Journey::relocate(Pubkey, Pubkey, plan::Deposit) -> plan::Journey }
    call! { plan::Journey::addresses(&plan::Journey) -> Vec<Pubkey> }
    fields! { plan::JourneyPlan { transactions: Vec<plan::JourneyTransaction>, quote: plan::Quote } }
    is! { plan::JourneyPlan: Clone, Debug, Send, Sync }
    call! { plan::JourneyPlan::fit_to(&mut plan::JourneyPlan, usize, u32) -> () }
    fields! {
        plan::JourneyTransaction { instructions: Vec<Instruction>, compute_units: u32, headroom_units: u32,
        compute_unit_price: u64, opens: Vec<plan::Opened>, payer: Pubkey, version: plan::TransactionVersion,
        lookup_tables: Vec<plan::AddressLookupTableAccount> }
    }
    is! { plan::JourneyTransaction: Clone, Debug, Send, Sync }
    call! { plan::JourneyTransaction::with_budget(&plan::JourneyTransaction) -> Vec<Instruction> }
    call! {
        plan::JourneyTransaction::message(&plan::JourneyTransaction, solana_message::Hash)
        -> Result<solana_message::VersionedMessage>
    }
    call! { plan::JourneyTransaction::fit_to(&mut plan::JourneyTransaction, u32) -> () }
    call! { plan::JourneyTransaction::network_fee(&plan::JourneyTransaction) -> u64 }
    literal! { plan::JupiterSwap { instruction: Instruction, input_mint: Pubkey, output_mint: Pubkey } }
    is! { plan::JupiterSwap: Clone, Debug, Send, Sync }
    let _: i32 = plan::MAX_DEPOSIT_BINS;
    let _: usize = plan::MAX_TRANSACTION_BYTES;
    let _: i32 = plan::MAX_WITHDRAWAL_BINS;
    fields! { plan::Opened { address: Pubkey, kind: plan::OpenedKind, rent: u64 } }
    is! { plan::Opened: Copy, Debug, Eq, Send, Sync }
    call! { plan::Opened::is_refundable(&plan::Opened) -> bool }
    variants! { plan::OpenedKind, Position, TokenAccount, BinArray, BitmapExtension, FeeOwnerAccount }
    is! { plan::OpenedKind: Copy, Debug, Eq, Send, Sync }
    literal! { plan::Plan { transactions: Vec<plan::PlannedTransaction>, quote: u64 } }
    is! { plan::Plan<u64>: Clone, Debug, Send, Sync }
    literal! { plan::PlannedTransaction { instructions: Vec<Instruction>, compute_units: u32 } }
    is! { plan::PlannedTransaction: Clone, Debug, Default, Send, Sync }
    call! { plan::PlannedTransaction::with_limit(&plan::PlannedTransaction) -> Vec<Instruction> }
    call! {
        plan::PlannedTransaction::message(&plan::PlannedTransaction, &Pubkey,
        &[plan::AddressLookupTableAccount], solana_message::Hash) -> Result<solana_message::VersionedMessage>
    }
    call! {
        plan::PlannedTransaction::size(&plan::PlannedTransaction, &Pubkey, &[plan::AddressLookupTableAccount])
        -> Result<usize>
    }
    exactly! { plan::Position, New { 0: Pubkey }, Existing { 0: Pubkey } }
    is! { plan::Position: Copy, Debug, Eq, Send, Sync }
    variants! { plan::Quantity, BaseUnits { 0: u64 }, ShareBps { 0: u16 } }
    is! { plan::Quantity: Copy, Debug, Eq, Send, Sync }
    fields! {
        plan::Quote { cost: plan::Cost, sol: plan::Sol, spent: Vec<plan::Amount>,
        withdrawn: Option<plan::Withdrawn>, swaps: Vec<plan::Swap>, deposited: Option<plan::Deposited>,
        received: Vec<plan::Amount>, minimum: Vec<plan::Amount>, warnings: Vec<plan::Warning>,
        parts_left: u32 }
    }
    is! { plan::Quote: Clone, Debug, PartialEq, Send, Sync }
    variants! { plan::Sink, Token { 0: Pubkey }, BothTokens, Position { 0: plan::Deposit } }
    is! { plan::Sink: Clone, Debug, Send, Sync }
    fields! {
        plan::Sol { refundable_rent: u64, unrefundable_rent: u64, network_fees: u64, returned_rent: u64 }
    }
    is! { plan::Sol: Copy, Debug, Default, Eq, Send, Sync }
    call! { plan::Sol::paid(&plan::Sol) -> u64 }
    variants! { plan::Source, Wallet { 0: Vec<plan::Funds> }, Position { 0: plan::Withdrawal } }
    is! { plan::Source: Clone, Debug, Send, Sync }
    fields! { plan::Swap { venue: plan::VenueId, input: plan::Amount, output: plan::Amount } }
    is! { plan::Swap: Copy, Debug, Eq, Send, Sync }
    variants! { plan::TransactionVersion, V0, V1 }
    is! { plan::TransactionVersion: Copy, Debug, Default, Eq, Send, Sync }
    variants! {
        plan::Venue<'static>, Pool { 0: Pubkey }, Search, Jupiter { 0: &dyn jupiter::JupiterApi },
        Route { 0: plan::JupiterSwap }
    }
    is! { plan::Venue: Clone }
    variants! { plan::VenueId, Pool { 0: Pubkey }, Jupiter }
    is! { plan::VenueId: Copy, Debug, Display, Eq, Send, Sync }
    variants! {
        plan::Warning, HighCost { cost_bps: f64 }, CostStartsFromRoute { mint: Pubkey },
        PriceGap { venue: plan::VenueId, gap_bps: f64 }, VenueSkipped { venue: plan::VenueId, code: String,
        reason: String }, SearchRefused { what: &str, reason: String }, PositionGrows { from_bins: i32,
        to_bins: i32 }, LeavesInParts { bins: i32 }, SideStaysEmpty { mint: Pubkey },
        LeftInWallet { mint: Pubkey, amount: u64 }, RewardDelivered { mint: Pubkey },
        RewardUnclaimed { mint: Pubkey, reason: String }, Locked { 0: pools::Lock },
        FeesGoElsewhere { fee_owner: Pubkey }
    }
    is! { plan::Warning: Clone, Debug, Display, std::error::Error, PartialEq, Send, Sync }
    call! { plan::Warning::code(&plan::Warning) -> &str }
    let _: f64 = plan::WARNING_BPS;
    fields! {
        plan::Withdrawal { position: Pubkey, pool: Option<Pubkey>, share_bps: u16,
        bins: Option<RangeInclusive<i32>>, claims_rewards: bool, closes: bool }
    }
    is! { plan::Withdrawal: Clone, Debug, Send, Sync }
    call! { plan::Withdrawal::share(Pubkey, u16) -> plan::Withdrawal }
    call! { plan::Withdrawal::earnings(Pubkey) -> plan::Withdrawal }
    call! { plan::Withdrawal::everything(Pubkey) -> plan::Withdrawal }
    fields! {
        plan::Withdrawn { pool: Pubkey, position: Pubkey, liquidity: Pair<u64>, fees: Pair<u64>,
        rewards: Vec<plan::Amount>, closes_position: bool }
    }
    is! { plan::Withdrawn: Clone, Debug, Eq, Send, Sync }
    literal! {
        plan::ZapInQuote { receipt: zap::receipts::ZapInReceipt, min_liquidity: u128, position: Pubkey,
        bins: Vec<(math::dlmm::BinId, Pair<u64>)>, new_bin_arrays: usize }
    }
    is! { plan::ZapInQuote: Clone, Debug, Eq, Send, Sync }
    literal! {
        plan::ZapInRequest { owner: Pubkey, pool: Pubkey, input_mint: Pubkey, amount: u64, slippage_bps: u16,
        position: Option<plan::Position>, range: plan::DlmmRange, jupiter: Option<plan::JupiterSwap>,
        lookup_tables: Vec<plan::AddressLookupTableAccount> }
    }
    is! { plan::ZapInRequest: Clone, Debug, Send, Sync }
    call! { plan::ZapInRequest::new(Pubkey, Pubkey, Pubkey, u64, u16) -> plan::ZapInRequest }
    literal! {
        plan::ZapOutQuote { withdrawn: Pair<u64>, fees: Pair<u64>, swaps: Vec<(Pubkey, math::zap_out::Rate)>,
        amount_out: u64 }
    }
    is! { plan::ZapOutQuote: Clone, Debug, Eq, Send, Sync }
    literal! {
        plan::ZapOutRequest { owner: Pubkey, pool: Pubkey, output_mint: Pubkey, share_bps: u16,
        slippage_bps: u16, position: Option<Pubkey>, bins: Option<RangeInclusive<i32>>,
        jupiter: Option<plan::JupiterSwap>, lookup_tables: Vec<plan::AddressLookupTableAccount> }
    }
    is! { plan::ZapOutRequest: Clone, Debug, Send, Sync }
    call! { plan::ZapOutRequest::new(Pubkey, Pubkey, Pubkey, u16, u16) -> plan::ZapOutRequest }
}
