use anchor_lang::prelude::*;

use crate::state::{UserLedger, LEDGER_SEED};

const SPACE: usize = UserLedger::DISCRIMINATOR.len() + UserLedger::INIT_SPACE;

#[derive(Accounts)]
pub struct InitializeLedgerAccount<'info> {
    #[account(
        init,
        payer = payer,
        space = SPACE,
        seeds = [LEDGER_SEED, owner.key().as_ref()],
        bump,
    )]
    pub ledger: AccountLoader<'info, UserLedger>,
    pub owner: Signer<'info>,
    #[account(mut)]
    pub payer: Signer<'info>,
    pub system_program: Program<'info, System>,
}

impl InitializeLedgerAccount<'_> {
    pub(crate) fn handle(&self) -> Result<()> {
        self.ledger.load_init()?.owner = self.owner.key();
        Ok(())
    }
}
