use anchor_lang::prelude::*;

use crate::amm::token::TokenAccount;
use crate::errors::ZapError;
use crate::state::{BalanceRecord, BALANCE_RECORD_SEED};

const SPACE: usize = BalanceRecord::DISCRIMINATOR.len() + BalanceRecord::INIT_SPACE;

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
    /// `budget` is the part of the balance that is to count as gained.
    pub(crate) fn handle(&mut self, budget: u64) -> Result<()> {
        let balance = TokenAccount::owned_by(&self.token_account, self.owner.key)?.balance()?;
        self.record.set_inner(BalanceRecord {
            owner: self.owner.key(),
            token_account: self.token_account.key(),
            balance: balance.checked_sub(budget).ok_or(ZapError::InsufficientBalance)?,
            slot: Clock::get()?.slot,
        });
        Ok(())
    }
}
