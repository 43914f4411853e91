use anchor_lang::prelude::*;

use crate::flows;
use crate::state::{BalanceRecord, BALANCE_RECORD_SEED};

pub(super) const SPACE: usize = BalanceRecord::DISCRIMINATOR.len() + BalanceRecord::INIT_SPACE;

#[derive(Accounts)]
pub struct RecordBalance<'info> {
    /// Reused if it exists: every field is overwritten, and only its owner can reach its address.
    #[account(
        init_if_needed,
        dup,
        payer = payer,
        space = SPACE,
        seeds = [BALANCE_RECORD_SEED, owner.key().as_ref(), token_account.key().as_ref()],
        bump,
    )]
    pub record: Account<'info, BalanceRecord>,
    /// CHECK: by Zap, that it is the owner's token account.
    pub token_account: UncheckedAccount<'info>,
    pub owner: Signer<'info>,
    #[account(mut)]
    pub payer: Signer<'info>,
    pub system_program: Program<'info, System>,
}

impl RecordBalance<'_> {
    pub(crate) fn handle(&mut self, budget: u64) -> Result<()> {
        self.record.set_inner(flows::budget::record(&self.token_account, self.owner.key, budget)?);
        Ok(())
    }
}
