//! Names the accounts that the manager passed for Zap. Zap checks them.

use anchor_lang::prelude::*;
use zap::cpi::accounts::{ZapInDammV2Checked, ZapInDlmm};

use crate::from_idl::zap::cpi::accounts::ZapOutChecked;

/// The named accounts, and those that follow them.
type Split<'info, T> = Result<(T, Vec<AccountInfo<'info>>)>;

struct Cursor<'a, 'info>(std::slice::Iter<'a, AccountInfo<'info>>);

impl<'info> Cursor<'_, 'info> {
    fn required(&mut self) -> Result<AccountInfo<'info>> {
        Ok(self.0.next().ok_or(ErrorCode::AccountNotEnoughKeys)?.clone())
    }

    fn optional(&mut self) -> Result<Option<AccountInfo<'info>>> {
        Ok(Some(self.required()?).filter(|account| *account.key != zap::ID))
    }
}

pub fn damm_v2<'info>(accounts: &[AccountInfo<'info>]) -> Split<'info, ZapInDammV2Checked<'info>> {
    let mut next = Cursor(accounts.iter());
    let named = ZapInDammV2Checked {
        pool: next.required()?,
        pool_authority: next.required()?,
        position: next.required()?,
        token_a_account: next.required()?,
        token_b_account: next.required()?,
        token_a_vault: next.required()?,
        token_b_vault: next.required()?,
        token_a_mint: next.required()?,
        token_b_mint: next.required()?,
        position_nft_account: next.required()?,
        owner: next.required()?,
        token_a_program: next.required()?,
        token_b_program: next.required()?,
        damm_program: next.required()?,
        damm_event_authority: next.required()?,
        referral_token_account: next.optional()?,
        record_a: next.optional()?,
        record_b: next.optional()?,
        rent_receiver: next.required()?,
    };
    Ok((named, next.0.cloned().collect()))
}

pub fn dlmm<'info>(accounts: &[AccountInfo<'info>]) -> Split<'info, ZapInDlmm<'info>> {
    let mut next = Cursor(accounts.iter());
    let named = ZapInDlmm {
        lb_pair: next.required()?,
        position: next.required()?,
        bin_array_bitmap_extension: next.optional()?,
        user_token_x: next.required()?,
        user_token_y: next.required()?,
        reserve_x: next.required()?,
        reserve_y: next.required()?,
        token_x_mint: next.required()?,
        token_y_mint: next.required()?,
        dlmm_program: next.required()?,
        owner: next.required()?,
        rent_payer: next.required()?,
        token_x_program: next.required()?,
        token_y_program: next.required()?,
        memo_program: next.required()?,
        system_program: next.required()?,
        dlmm_event_authority: next.required()?,
        oracle: next.required()?,
        new_position: next.optional()?,
        record_x: next.optional()?,
        record_y: next.optional()?,
    };
    Ok((named, next.0.cloned().collect()))
}

pub fn zap_out<'info>(accounts: &[AccountInfo<'info>]) -> Split<'info, ZapOutChecked<'info>> {
    let mut next = Cursor(accounts.iter());
    let named = ZapOutChecked {
        source: next.required()?,
        destination: next.required()?,
        owner: next.required()?,
        amm_program: next.required()?,
        record: next.optional()?,
        rent_receiver: next.required()?,
    };
    Ok((named, next.0.cloned().collect()))
}
