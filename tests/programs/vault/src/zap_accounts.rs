//! Names the accounts that the manager passed for Zap. Zap checks them.

use anchor_lang::prelude::*;
use zap::amm::lb_clmm::cpi::accounts::ClaimFee2;
use zap::cpi::accounts::{RecordBalance, ZapInDammV2Checked, ZapInDlmm};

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

#[inline(never)]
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

/// For the gains that `zap` spends.
pub fn records<'info>(zap: &ZapInDlmm<'info>) -> Result<[RecordBalance<'info>; 2]> {
    let of = |record: &Option<AccountInfo<'info>>,
              token_account: &AccountInfo<'info>|
     -> Result<RecordBalance<'info>> {
        Ok(RecordBalance {
            record: record.clone().ok_or(ErrorCode::AccountNotEnoughKeys)?,
            token_account: token_account.clone(),
            owner: zap.owner.clone(),
            payer: zap.rent_payer.clone(),
            system_program: zap.system_program.clone(),
        })
    };
    Ok([of(&zap.record_x, &zap.user_token_x)?, of(&zap.record_y, &zap.user_token_y)?])
}

/// For the fees of the position that `zap` fills.
pub fn claim<'info>(zap: &ZapInDlmm<'info>) -> ClaimFee2<'info> {
    ClaimFee2 {
        lb_pair: zap.lb_pair.clone(),
        position: zap.position.clone(),
        sender: zap.owner.clone(),
        reserve_x: zap.reserve_x.clone(),
        reserve_y: zap.reserve_y.clone(),
        user_token_x: zap.user_token_x.clone(),
        user_token_y: zap.user_token_y.clone(),
        token_x_mint: zap.token_x_mint.clone(),
        token_y_mint: zap.token_y_mint.clone(),
        token_program_x: zap.token_x_program.clone(),
        token_program_y: zap.token_y_program.clone(),
        memo_program: zap.memo_program.clone(),
        event_authority: zap.dlmm_event_authority.clone(),
        program: zap.dlmm_program.clone(),
    }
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
