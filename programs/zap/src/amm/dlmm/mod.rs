//! DLMM.

mod bin_arrays;
pub mod state;

use anchor_lang::prelude::*;

pub(crate) use bin_arrays::BinArrays;

use super::call::Call;
use super::lb_clmm::accounts::LbPair;
use super::lb_clmm::client::args;
use super::lb_clmm::types::{RebalanceLiquidityParams, RemainingAccountsInfo};
use super::{borrow, lb_clmm};
use crate::arguments::ShrinkMode;
use crate::errors::ZapError;
use crate::math::dlmm::{BinId, Layout, Shape};
use crate::math::{Pair, Side};
use state::PairState;

pub const EVENT_AUTHORITY: Pubkey = pubkey!("D1ZN9Wj1fRSUQfCjhvnu1hqDMT7hzjzBBpi12nVniYD6");
pub const MEMO_ID: Pubkey = pubkey!("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");

/// One owner's accounts for one pair.
pub(crate) struct Dlmm<'a, 'info> {
    pub pair: &'a AccountInfo<'info>,
    pub position: &'a AccountInfo<'info>,
    pub bitmap_extension: Option<&'a AccountInfo<'info>>,
    pub owner: &'a AccountInfo<'info>,
    pub rent_payer: &'a AccountInfo<'info>,
    pub wallet: Pair<&'a AccountInfo<'info>>,
    pub reserves: Pair<&'a AccountInfo<'info>>,
    pub mints: Pair<&'a AccountInfo<'info>>,
    pub token_programs: Pair<&'a AccountInfo<'info>>,
    pub memo_program: &'a AccountInfo<'info>,
    pub system_program: &'a AccountInfo<'info>,
    pub event_authority: &'a AccountInfo<'info>,
    pub program: &'a AccountInfo<'info>,
    /// How many of `remaining` are transfer-hook accounts. The bin arrays follow them.
    pub slices: RemainingAccountsInfo,
    pub remaining: &'a [AccountInfo<'info>],
}

/// What DLMM is told besides the shape.
pub(crate) struct DepositTerms {
    pub active: BinId,
    pub max_drift: u16,
    pub shrink_mode: ShrinkMode,
}

impl<'a, 'info> Dlmm<'a, 'info> {
    /// The pair as it is now, provided that the mints are its own.
    pub fn load(&self, clock: &Clock) -> Result<PairState> {
        let pair = borrow::<LbPair>(self.pair).ok_or(ZapError::InvalidPool)?;
        let matches = pair.token_x_mint == *self.mints.a.key && pair.token_y_mint == *self.mints.b.key;
        require!(matches, ZapError::MintMismatch);
        Ok(state::pair(&pair, clock))
    }

    pub fn position_exists(&self) -> bool {
        *self.position.owner == lb_clmm::ID
    }

    pub fn position_is_unused(&self) -> bool {
        let is_a_wallet = self.position.key == self.owner.key || self.position.key == self.rent_payer.key;
        *self.position.owner == System::id() && self.position.data_is_empty() && !is_a_wallet
    }

    /// The remaining accounts, split into the hooks' and the bin arrays.
    pub fn split_remaining(&self) -> Result<(&'a [AccountInfo<'info>], BinArrays<'a, 'info>)> {
        let hook_count: usize = self.slices.slices.iter().map(|slice| usize::from(slice.length)).sum();
        let (hooks, arrays) = self.remaining.split_at_checked(hook_count).ok_or(ZapError::InvalidBinArray)?;
        Ok((hooks, BinArrays::new(self.pair.key, arrays)?))
    }

    pub fn open_position(&self, lowest: BinId, width: i32) -> Result<()> {
        Call::to(lb_clmm::ID)
            .writable_signer(self.rent_payer)
            .writable_signer(self.position)
            .readonly(&[self.pair])
            .signer(self.owner)
            .readonly(&[self.system_program, self.event_authority, self.program])
            .invoke(&args::InitializePosition2 { lower_bin_id: lowest.0, width })
    }

    /// Claims and removes nothing, and takes at most `limits`.
    pub fn deposit(
        &self,
        layout: &Layout,
        shape: &Shape,
        limits: Pair<u64>,
        terms: &DepositTerms,
    ) -> Result<()> {
        let params = RebalanceLiquidityParams {
            active_id: terms.active.0,
            max_active_bin_slippage: terms.max_drift,
            should_claim_fee: false,
            should_claim_reward: false,
            min_withdraw_x_amount: 0,
            max_deposit_x_amount: limits.a,
            min_withdraw_y_amount: 0,
            max_deposit_y_amount: limits.b,
            shrink_mode: terms.shrink_mode as u8,
            padding: [0; 31],
            removes: Vec::new(),
            adds: vec![state::add_parameters(layout, shape).ok_or(ZapError::TypeCastFailed)?],
        };
        Call::to(lb_clmm::ID)
            .writable(&[self.position, self.pair])
            .optional(self.bitmap_extension)
            .writable(&[self.wallet.a, self.wallet.b, self.reserves.a, self.reserves.b])
            .readonly(&[self.mints.a, self.mints.b])
            .signer(self.owner)
            .writable_signer(self.rent_payer)
            .readonly(&[self.token_programs.a, self.token_programs.b, self.memo_program, self.system_program])
            .readonly(&[self.event_authority, self.program])
            .forward(self.remaining)
            .invoke(&args::RebalanceLiquidity { params, remaining_accounts_info: self.slices.clone() })
    }

    /// `remaining` is the hooks' accounts, then the bin arrays in the swap's direction.
    pub fn swap(
        &self,
        oracle: &AccountInfo<'info>,
        (input, amount_in, min_amount_out): (Side, u64, u64),
        remaining: impl Iterator<Item = &'a AccountInfo<'info>>,
    ) -> Result<()> {
        Call::to(lb_clmm::ID)
            .writable(&[self.pair])
            .optional(self.bitmap_extension)
            .writable(&[self.reserves.a, self.reserves.b, self.wallet[input], self.wallet[input.other()]])
            .readonly(&[self.mints.a, self.mints.b])
            .writable(&[oracle])
            .optional(None)
            .signer(self.owner)
            .readonly(&[self.token_programs.a, self.token_programs.b, self.memo_program])
            .readonly(&[self.event_authority, self.program])
            .forward(remaining)
            .invoke(&args::Swap2 { amount_in, min_amount_out, remaining_accounts_info: self.slices.clone() })
    }
}
