use anchor_lang::prelude::*;

use crate::state::UserLedger;

#[derive(Accounts)]
pub struct CloseLedgerAccount<'info> {
    #[account(mut, has_one = owner, close = rent_receiver)]
    pub ledger: AccountLoader<'info, UserLedger>,
    pub owner: Signer<'info>,
    #[account(mut)]
    pub rent_receiver: Signer<'info>,
}
