use anchor_lang::prelude::*;

use crate::state::UserLedger;

#[derive(Accounts)]
pub struct SetLedgerBalance<'info> {
    #[account(mut, has_one = owner)]
    pub ledger: AccountLoader<'info, UserLedger>,
    pub owner: Signer<'info>,
}

impl SetLedgerBalance<'_> {
    pub(crate) fn handle(&self, amount: u64, is_token_a: bool) -> Result<()> {
        self.ledger.load_mut()?.set_amount(is_token_a, amount);
        Ok(())
    }
}
