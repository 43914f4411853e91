//! What the user's wallet holds, read from every token account on the chain.

use std::collections::BTreeMap;

use anchor_lang::solana_program::program_pack::Pack;
use anchor_spl::token::spl_token::state::Account as TokenAccount;
use solana_account::ReadableAccount;
use zap_client::token::WRAPPED_SOL;
use zap_client::Pubkey;

use crate::world::{World, USER};

/// Only the difference between two of these has a meaning.
#[derive(Clone, Debug, Default)]
pub struct Wallet {
    /// SOL as a token is what the user took from others' wrapped SOL, and so leaves out rent and fees.
    pub tokens: BTreeMap<Pubkey, i128>,
    /// The rest of the user's SOL, wrapped or not: it moves only by rent and fees.
    pub lamports: i128,
}

impl Wallet {
    pub fn read(world: &World) -> Self {
        let mut tokens: BTreeMap<Pubkey, i128> = world.prices.keys().map(|mint| (*mint, 0)).collect();
        let mut lamports = i128::from(world.chain.lamports(&USER));
        let accounts = world.chain.svm.accounts_db().inner.values();
        let held = accounts.filter(|account| *account.owner() == anchor_spl::token::ID);
        for account in held.filter_map(|account| TokenAccount::unpack(account.data()).ok()) {
            let Some(total) = tokens.get_mut(&account.mint) else { continue };
            let amount = i128::from(account.amount);
            if account.mint == WRAPPED_SOL {
                lamports += amount;
                *total -= if account.owner == USER { 0 } else { amount };
            } else if account.owner == USER {
                *total += amount;
            }
        }
        Self { tokens, lamports }
    }

    pub fn gain_since(&self, earlier: &Self) -> Self {
        let tokens = self.tokens.iter().map(|(mint, amount)| (*mint, amount - earlier.tokens[mint]));
        Self { tokens: tokens.collect(), lamports: self.lamports - earlier.lamports }
    }

    /// At the true prices.
    pub fn worth(&self, world: &World) -> f64 {
        self.tokens.iter().map(|(mint, amount)| *amount as f64 * world.prices[mint]).sum()
    }
}

/// What `action` brings to the wallet.
pub fn gain_from(world: &mut World, action: impl FnOnce(&mut World)) -> Wallet {
    let before = Wallet::read(world);
    action(world);
    Wallet::read(world).gain_since(&before)
}
