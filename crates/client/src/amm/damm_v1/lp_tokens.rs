//! A wallet's LP tokens of one pool, in whichever of its accounts they are.

use anchor_spl::token_2022::spl_token_2022::instruction::transfer_checked;

use crate::chain::token::{self, find_balances, Token, TokenBalance};
use crate::chain::AccountSource;
use crate::model::{compute, Step};
use crate::{Pubkey, Result};

/// Anyone can give a wallet more accounts, so one transaction draws on only this many.
const MAX_ACCOUNTS: usize = 4;
/// For the same reason, it passes over one with less than this part of the whole.
const DUST_DIVISOR: u64 = 100_000;

pub(super) struct LpTokens {
    token: Token,
    owner: Pubkey,
    pub has_associated_account: bool,
    /// The associated account if it exists, then the fullest.
    balances: Vec<TokenBalance>,
}

impl LpTokens {
    pub fn load(source: &dyn AccountSource, token: Token, owner: Pubkey) -> Result<Self> {
        let account = token.account_of(&owner);
        let associated = token::balance(source, &account)?.map(|amount| TokenBalance { account, amount });
        let others = find_balances(source, &owner, &token.program, &token.mint)?;
        let balances =
            associated.into_iter().chain(others.into_iter().filter(|other| other.account != account));
        Ok(Self { token, owner, has_associated_account: associated.is_some(), balances: balances.collect() })
    }

    pub fn total(&self) -> u64 {
        self.balances.iter().map(|balance| balance.amount).fold(0, u64::saturating_add)
    }

    /// Those that one withdrawal draws on.
    pub fn within_reach(mut self) -> Self {
        let (dust, first) = (self.total() / DUST_DIVISOR, self.account());
        self.balances.retain(|balance| balance.account == first || balance.amount > dust);
        self.balances.truncate(MAX_ACCOUNTS);
        self
    }

    /// The one that a withdrawal burns from.
    pub fn account(&self) -> Pubkey {
        self.balances.first().map_or(self.token.account_of(&self.owner), |balance| balance.account)
    }

    /// The transfers after which that account holds `amount`.
    pub fn gather(&self, amount: u64) -> Vec<Step> {
        let Some((first, others)) = self.balances.split_first() else { return Vec::new() };
        let (Token { program, mint, decimals, .. }, mut steps) = (self.token, Vec::new());
        let mut missing = amount.saturating_sub(first.amount);
        for other in others {
            let taken = other.amount.min(missing);
            if taken > 0 {
                let transfer = transfer_checked(
                    &program,
                    &other.account,
                    &mint,
                    &first.account,
                    &self.owner,
                    &[],
                    taken,
                    decimals,
                );
                steps.push(Step::new(transfer.expect("a token has a token program"), compute::SMALL));
            }
            missing -= taken;
        }
        steps
    }
}
