use anchor_lang::prelude::*;

use crate::amm::token::TokenAccount;
use crate::state::UserLedger;

#[derive(Accounts)]
pub struct UpdateLedgerBalanceAfterSwap<'info> {
    #[account(mut, has_one = owner)]
    pub ledger: AccountLoader<'info, UserLedger>,
    /// CHECK: by Zap, that it is a token account. It is only read, so it may be anyone's.
    pub token_account: UncheckedAccount<'info>,
    pub owner: Signer<'info>,
}

impl UpdateLedgerBalanceAfterSwap<'_> {
    pub(crate) fn handle(&self, balance_before: u64, cap: u64, is_token_a: bool) -> Result<()> {
        let gain = TokenAccount::new(&self.token_account)?.balance()?.saturating_sub(balance_before);
        self.ledger.load_mut()?.set_amount(is_token_a, gain.min(cap));
        Ok(())
    }
}
