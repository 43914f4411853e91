//! DLMM.

mod bin_arrays;
pub mod state;

use anchor_lang::prelude::*;

pub(crate) use bin_arrays::BinArrays;

use super::call::{call, read, signed, write, Lent};
use super::lb_clmm::accounts::LbPair;
use super::lb_clmm::client::args;
use super::lb_clmm::types::{RebalanceLiquidityParams, RemainingAccountsInfo};
use super::{borrow, lb_clmm};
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
    /// Only a swap needs it.
    pub oracle: Option<&'a AccountInfo<'info>>,
    /// How many of `remaining` are transfer-hook accounts. The bin arrays follow them.
    pub slices: RemainingAccountsInfo,
    pub remaining: &'a [AccountInfo<'info>],
    pub lent: Lent<'info>,
}

/// Which empty bins at a DLMM position's edges survive a deposit. The order is DLMM's.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShrinkMode {
    TrimBoth,
    KeepLeft,
    KeepRight,
    KeepBoth,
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

    pub fn active(&self) -> Result<BinId> {
        Ok(BinId(borrow::<LbPair>(self.pair).ok_or(ZapError::InvalidPool)?.active_id))
    }

    pub fn position_exists(&self) -> bool {
        *self.position.owner == lb_clmm::ID
    }

    pub fn position_is_unused(&self) -> bool {
        let is_a_wallet = self.position.key == self.owner.key || self.position.key == self.rent_payer.key;
        *self.position.owner == System::id() && self.position.data_is_empty() && !is_a_wallet
    }

    pub fn bin_arrays(&self) -> Result<BinArrays<'a, 'info>> {
        let hook_count: usize = self.slices.slices.iter().map(|slice| usize::from(slice.length)).sum();
        let (hooks, arrays) = self.remaining.split_at_checked(hook_count).ok_or(ZapError::InvalidBinArray)?;
        BinArrays::new(self.pair.key, hooks, arrays)
    }

    pub fn open_position(&self, lowest: BinId, width: i32) -> Result<()> {
        let metas = vec![
            signed(write(self.rent_payer)),
            signed(write(self.position)),
            read(self.pair),
            signed(read(self.owner)),
            read(self.system_program),
            read(self.event_authority),
            read(self.program),
        ];
        call(
            &lb_clmm::ID,
            (metas, []),
            &args::InitializePosition2 { lower_bin_id: lowest.0, width },
            self.lent(),
        )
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
        let metas = vec![
            write(self.position),
            write(self.pair),
            self.bitmap_extension.map_or(read(self.program), write),
            write(self.wallet.a),
            write(self.wallet.b),
            write(self.reserves.a),
            write(self.reserves.b),
            read(self.mints.a),
            read(self.mints.b),
            signed(read(self.owner)),
            signed(write(self.rent_payer)),
            read(self.token_programs.a),
            read(self.token_programs.b),
            read(self.memo_program),
            read(self.system_program),
            read(self.event_authority),
            read(self.program),
        ];
        let arguments = args::RebalanceLiquidity { params, remaining_accounts_info: self.slices.clone() };
        call(&lb_clmm::ID, (metas, self.remaining), &arguments, self.lent())
    }

    /// `remaining` is from [`BinArrays::for_swap`].
    pub fn swap(
        &self,
        input: Side,
        amount_in: u64,
        min_amount_out: u64,
        remaining: impl Iterator<Item = &'a AccountInfo<'info>>,
    ) -> Result<()> {
        let metas = vec![
            write(self.pair),
            self.bitmap_extension.map_or(read(self.program), write),
            write(self.reserves.a),
            write(self.reserves.b),
            write(self.wallet[input]),
            write(self.wallet[input.other()]),
            read(self.mints.a),
            read(self.mints.b),
            write(self.oracle.ok_or(ErrorCode::AccountNotEnoughKeys)?),
            read(self.program),
            signed(read(self.owner)),
            read(self.token_programs.a),
            read(self.token_programs.b),
            read(self.memo_program),
            read(self.event_authority),
            read(self.program),
        ];
        let arguments =
            args::Swap2 { amount_in, min_amount_out, remaining_accounts_info: self.slices.clone() };
        call(&lb_clmm::ID, (metas, remaining), &arguments, self.lent())
    }

    fn lent(&self) -> &[AccountInfo<'info>] {
        let Self { wallet, reserves, mints, token_programs, .. } = self;
        let required = || {
            [
                self.pair,
                self.position,
                self.owner,
                self.rent_payer,
                wallet.a,
                wallet.b,
                reserves.a,
                reserves.b,
                mints.a,
                mints.b,
                token_programs.a,
                token_programs.b,
                self.memo_program,
                self.system_program,
                self.event_authority,
                self.program,
            ]
        };
        self.lent.get_or_clone(required, &[self.bitmap_extension, self.oracle], self.remaining)
    }
}
