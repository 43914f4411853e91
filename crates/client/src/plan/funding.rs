//! The owner's token accounts, and wrapping and unwrapping SOL.

use anchor_lang::solana_program::system_instruction;
use anchor_spl::token::spl_token::instruction::{close_account, sync_native};

use super::draft::{units, Draft};
use crate::token::{self, Token, WRAPPED_SOL};
use crate::{AccountSource, Error, Pubkey, Result};

pub(super) struct Funding<'a> {
    source: &'a dyn AccountSource,
    owner: Pubkey,
    created: Vec<Token>,
}

impl<'a> Funding<'a> {
    pub fn new(source: &'a dyn AccountSource, owner: Pubkey) -> Self {
        Self { source, owner, created: Vec::new() }
    }

    /// Creates the owner's account if it is missing, and returns its balance.
    pub fn ensure_account(&mut self, draft: &mut Draft, token: &Token) -> Result<u64> {
        let balance = token::balance(self.source, &token.account_of(&self.owner))?;
        if balance.is_none() && !self.created.contains(token) {
            self.created.push(*token);
            let create = token.create_account(&self.owner, &self.owner);
            // A temporary account for SOL must open and close in the same transaction.
            if token.mint == WRAPPED_SOL {
                draft.push(create, units::CREATE_ACCOUNT);
            } else {
                draft.prepare(create, units::CREATE_ACCOUNT);
            }
        }
        Ok(balance.unwrap_or(0))
    }

    /// Makes sure that the account holds `needed`. SOL that is already wrapped is used first.
    pub fn provide(&mut self, draft: &mut Draft, token: &Token, needed: u64) -> Result<()> {
        let balance = self.ensure_account(draft, token)?;
        let native = if token.mint == WRAPPED_SOL { self.source.account(&self.owner)? } else { None };
        let held = balance.saturating_add(native.map_or(0, |wallet| wallet.lamports));
        if held < needed {
            return Err(Error::InsufficientFunds { mint: token.mint, held, needed });
        }
        if balance < needed {
            let account = token.account_of(&self.owner);
            draft.push(system_instruction::transfer(&self.owner, &account, needed - balance), units::SMALL);
            draft.push(
                sync_native(&token.program, &account).expect("SOL belongs to the token program"),
                units::SMALL,
            );
        }
        Ok(())
    }

    /// Closes the wrapped SOL account, but only if this plan opened it.
    pub fn finish(self, draft: &mut Draft) {
        for token in self.created.iter().filter(|token| token.mint == WRAPPED_SOL) {
            let close =
                close_account(&token.program, &token.account_of(&self.owner), &self.owner, &self.owner, &[]);
            draft.push(close.expect("SOL belongs to the token program"), units::SMALL);
        }
    }
}
