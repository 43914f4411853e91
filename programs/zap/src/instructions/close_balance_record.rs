use anchor_lang::prelude::*;

use crate::state::BalanceRecord;

#[derive(Accounts)]
pub struct CloseBalanceRecord<'info> {
    #[account(mut, dup, has_one = owner, close = rent_receiver)]
    pub record: Account<'info, BalanceRecord>,
    pub owner: Signer<'info>,
    /// CHECK: by nobody. The owner chooses it, and it only gains a closed record's rent.
    #[account(mut)]
    pub rent_receiver: UncheckedAccount<'info>,
}
