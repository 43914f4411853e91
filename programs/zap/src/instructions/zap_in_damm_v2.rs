use anchor_lang::prelude::*;

use super::adapters::damm_v2_accounts;
use crate::amm::cp_amm::program::CpAmm;
use crate::flows;
use crate::math::damm_v2::PriceBand;
use crate::math::SqrtPrice;
use crate::state::UserLedger;

/// Remaining accounts go to the swap: the instructions sysvar, while a rate limiter runs.
#[derive(Accounts)]
pub struct ZapInDammV2<'info> {
    #[account(mut, has_one = owner)]
    pub ledger: AccountLoader<'info, UserLedger>,
    /// CHECK: by Zap and by DAMM v2.
    #[account(mut)]
    pub pool: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    pub pool_authority: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    #[account(mut)]
    pub position: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub token_a_account: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub token_b_account: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    #[account(mut)]
    pub token_a_vault: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    #[account(mut)]
    pub token_b_vault: UncheckedAccount<'info>,
    /// CHECK: by Zap, against the pool.
    pub token_a_mint: UncheckedAccount<'info>,
    /// CHECK: by Zap, against the pool.
    pub token_b_mint: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    pub position_nft_account: UncheckedAccount<'info>,
    pub owner: Signer<'info>,
    /// CHECK: by DAMM v2.
    pub token_a_program: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    pub token_b_program: UncheckedAccount<'info>,
    pub damm_program: Program<'info, CpAmm>,
    /// CHECK: by DAMM v2.
    pub damm_event_authority: UncheckedAccount<'info>,
}

impl<'info> ZapInDammV2<'info> {
    pub(crate) fn handle(
        &self,
        pre_sqrt_price: u128,
        max_change_bps: u32,
        remaining: &[AccountInfo<'info>],
    ) -> Result<()> {
        let budget = self.ledger.load()?.amounts();
        let band = PriceBand::around(SqrtPrice(pre_sqrt_price), max_change_bps);
        let receipt = flows::damm_v2::zap_in(&damm_v2_accounts!(self, None, remaining), budget, band)?;
        self.ledger.load_mut()?.set_amounts(receipt.left_over.into());
        Ok(())
    }
}
