//! A Token-2022 transfer hook that counts transfers in its one extra account.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::entrypoint;
use anchor_lang::solana_program::entrypoint::ProgramResult;

entrypoint!(execute);

fn execute(_: &Pubkey, accounts: &[AccountInfo], _: &[u8]) -> ProgramResult {
    let [_source, _mint, _destination, _authority, _extra_metas, counter, ..] = accounts else {
        return Err(ProgramError::NotEnoughAccountKeys);
    };
    let mut data = counter.try_borrow_mut_data()?;
    let count = data.first_mut().ok_or(ProgramError::InvalidAccountData)?;
    *count = count.wrapping_add(1);
    Ok(())
}
