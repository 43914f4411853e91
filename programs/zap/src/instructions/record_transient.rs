use anchor_lang::prelude::*;
use anchor_lang::system_program::{assign, Assign};

use super::record_balance::SPACE;
use crate::errors::ZapError;
use crate::flows;
use crate::state::{BALANCE_RECORD_SEED, SHARED_RECORD_SEED};

#[derive(Accounts)]
pub struct RecordTransient<'info> {
    /// CHECK: by Zap: the shared record of that index, or else the owner's for the token account.
    #[account(mut)]
    pub record: UncheckedAccount<'info>,
    /// CHECK: by Zap, that it is the owner's token account.
    pub token_account: UncheckedAccount<'info>,
    /// Gains any lamports that lie at the record's address.
    #[account(mut)]
    pub owner: Signer<'info>,
    pub system_program: Program<'info, System>,
}

impl RecordTransient<'_> {
    pub(crate) fn handle(&self, shared_index: Option<u8>, budget: u64) -> Result<()> {
        let record = flows::budget::record(&self.token_account, self.owner.key, budget)?;
        match shared_index {
            Some(index) => self.claim(&[SHARED_RECORD_SEED, &[index]])?,
            None => {
                self.claim(&[BALANCE_RECORD_SEED, record.owner.as_ref(), record.token_account.as_ref()])?
            }
        }
        // The runtime drops an account without lamports, but refuses one with too few for its rent.
        let lamports = self.record.lamports();
        self.record.sub_lamports(lamports)?;
        self.owner.add_lamports(lamports)?;

        self.record.resize(SPACE)?;
        let mut data = self.record.try_borrow_mut_data()?;
        record.try_serialize(&mut &mut **data)
    }

    /// Checks the record's address, and makes the account Zap's.
    fn claim(&self, seeds: &[&[u8]]) -> Result<()> {
        let (address, bump) = Pubkey::find_program_address(seeds, &crate::ID);
        require!(address == *self.record.key, ZapError::InvalidBalanceRecord);
        if *self.record.owner == crate::ID {
            return Ok(());
        }
        let accounts = Assign { account_to_assign: self.record.to_account_info() };
        assign(
            CpiContext::new_with_signer(System::id(), accounts, &[&[seeds, &[&[bump]]].concat()]),
            &crate::ID,
        )
    }
}
