//! A stand-in for DLMM: its address, account layouts and token transfers, for the instructions that
//! Zap and its tests call. It uses Zap's own math, so it proves nothing about the real program.
//! It has no limit orders, rewards, locks or composition fee.

mod liquidity;
mod open;
mod pair;
mod position;
mod swap;

use anchor_lang::prelude::*;
use anchor_lang::solana_program::entrypoint;
use stand_in_kit::{parse, refuse, Caller, Outcome};
use zap::amm::lb_clmm::client::args;

entrypoint!(dispatch);

fn dispatch(program: &Pubkey, accounts: &[AccountInfo], data: &[u8]) -> Outcome {
    let caller = Caller { program: *program, accounts };
    if let Some(args::InitializeCustomizablePermissionlessLbPair2 { params }) = parse(data) {
        open::pair(&caller, &params)
    } else if let Some(args::InitializeBinArray { index }) = parse(data) {
        open::bin_array(&caller, index)
    } else if let Some(args::InitializeBinArrayBitmapExtension) = parse(data) {
        open::bitmap_extension(&caller)
    } else if let Some(args::InitializePosition2 { lower_bin_id, width }) = parse(data) {
        position::open(&caller, lower_bin_id, width)
    } else if let Some(args::IncreasePositionLength { length_to_add, side }) = parse(data) {
        position::grow(&caller, length_to_add.into(), side == 1)
    } else if let Some(args::RebalanceLiquidity { params, .. }) = parse(data) {
        liquidity::rebalance(&caller, &params)
    } else if let Some(removal) = parse(data) {
        liquidity::remove(&caller, &removal)
    } else if let Some(args::ClaimFee2 { min_bin_id, max_bin_id, .. }) = parse(data) {
        liquidity::claim(&caller, min_bin_id..=max_bin_id)
    } else if let Some(upkeep::lb_clmm_upkeep::client::args::ClosePosition2) = parse(data) {
        position::close(&caller)
    } else if let Some(args::Swap2 { amount_in, min_amount_out, .. }) = parse(data) {
        swap::exact_in(&caller, amount_in, min_amount_out)
    } else {
        Err(refuse("InstructionFallbackNotFound"))
    }
}

#[allow(clippy::all, unexpected_cfgs, reason = "generated from the IDL")]
mod upkeep {
    use anchor_lang::prelude::*;

    declare_program!(lb_clmm_upkeep);
}
