use anchor_lang::prelude::*;

use super::adapters::dlmm_accounts;
use crate::amm::lb_clmm::program::LbClmm;
use crate::arguments::RemainingAccountsInfo;
use crate::flows::dlmm::{zap_in_from_ledger, Position};
use crate::math::dlmm::Layout;
use crate::state::UserLedger;

/// Remaining accounts go to DLMM: X's hook accounts, Y's hook accounts, then the bin arrays.
#[derive(Accounts)]
pub struct ZapInDlmmForInitializedPosition<'info> {
    #[account(mut, has_one = owner)]
    pub ledger: AccountLoader<'info, UserLedger>,
    /// CHECK: by Zap and by DLMM.
    #[account(mut)]
    pub lb_pair: UncheckedAccount<'info>,
    /// CHECK: by Zap that it is DLMM's, and by DLMM that it is the owner's.
    #[account(mut)]
    pub position: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    #[account(mut)]
    pub bin_array_bitmap_extension: Option<UncheckedAccount<'info>>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub user_token_x: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub user_token_y: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    #[account(mut)]
    pub reserve_x: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    #[account(mut)]
    pub reserve_y: UncheckedAccount<'info>,
    /// CHECK: by Zap, against the pair.
    pub token_x_mint: UncheckedAccount<'info>,
    /// CHECK: by Zap, against the pair.
    pub token_y_mint: UncheckedAccount<'info>,
    pub dlmm_program: Program<'info, LbClmm>,
    pub owner: Signer<'info>,
    #[account(mut)]
    pub rent_payer: Signer<'info>,
    /// CHECK: by DLMM.
    pub token_x_program: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    pub token_y_program: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    pub memo_program: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    pub system_program: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    pub dlmm_event_authority: UncheckedAccount<'info>,
}

impl<'info> ZapInDlmmForInitializedPosition<'info> {
    pub(crate) fn handle(
        &self,
        layout: Layout,
        active_id: i32,
        max_drift: u16,
        (slices, remaining): (RemainingAccountsInfo, &[AccountInfo<'info>]),
    ) -> Result<()> {
        let amm = dlmm_accounts!(self, None, slices, remaining);
        zap_in_from_ledger(&amm, &self.ledger, layout, Position::Existing, (active_id, max_drift))
    }
}
