use anchor_lang::prelude::*;

use crate::amm::token::TokenAccount;
use crate::errors::ZapError;
use crate::flows;
use crate::state::BalanceRecord;

#[derive(Accounts)]
pub struct CheckGain<'info> {
    /// Zap checks its owner, token account and slot.
    #[account(mut, dup, close = rent_receiver)]
    pub record: Account<'info, BalanceRecord>,
    /// CHECK: by Zap: the record's token account, and still the owner's.
    pub token_account: UncheckedAccount<'info>,
    pub owner: Signer<'info>,
    /// CHECK: by nobody. The owner chooses it, and it only gains a closed record's rent.
    #[account(mut)]
    pub rent_receiver: UncheckedAccount<'info>,
}

impl CheckGain<'_> {
    pub(crate) fn handle(&self, min_gain: u64) -> Result<u64> {
        let recorded = flows::budget::recorded(&self.record, &self.token_account, self.owner.key)?;
        let balance = TokenAccount::owned_by(&self.token_account, self.owner.key)?.balance()?;
        // A loss fails even a minimum of zero.
        let gain = balance.checked_sub(recorded).filter(|gain| *gain >= min_gain);
        Ok(gain.ok_or(ZapError::GainBelowMinimum)?)
    }
}
