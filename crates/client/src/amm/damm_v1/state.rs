//! A DAMM v1 pool's accounts, decoded.

use zap::amm::damm_v1::state::{self, PoolAccount};
use zap::amm::dynamic_vault::accounts::Vault;
use zap::errors::ZapError;
use zap::math::damm_v1::{size_swap, Curve, Pool, Reserve};
use zap::math::{Pair, Side};
use zap::receipts::{PoolPrice, ZapInReceipt};

use super::virtual_price;
use crate::amm::ReceiptBuilder;
use crate::chain::token::Token;
use crate::chain::{load_account, token, AccountSource};
use crate::model::fits;
use crate::{Clock, Error, Pubkey, Result};

#[derive(Clone, Debug)]
pub struct DammV1Pool {
    pub address: Pubkey,
    pub account: PoolAccount,
    pub vaults: Pair<Vault>,
    pub model: Pool,
    pub tokens: Pair<Token>,
    pub lp_token: Token,
    pub clock: Clock,
}

impl DammV1Pool {
    pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<Self> {
        let role = "DAMM v1 pool";
        let raw = source.require(address, role)?;
        let account =
            *state::decode(&raw.owner, &raw.data).ok_or(Error::WrongAccount { role, address: *address })?;
        let clock = source.clock()?;
        let vaults = Pair::new(account.a_vault, account.b_vault)
            .map(|vault| load_account::<Vault>(source, &vault, "vault"))
            .transpose()?;
        let stakes = Pair::new(account.a_vault_lp, account.b_vault_lp);
        let reserve = |side: Side| -> Result<Reserve> {
            let missing =
                Error::AccountNotFound { role: "pool's vault share account", address: stakes[side] };
            Ok(Reserve {
                vault_unlocked: fits(state::unlocked_amount(&vaults[side], &clock))?,
                vault_shares: Token::load(source, &vaults[side].lp_mint, clock.epoch)?.supply,
                pool_shares: token::balance(source, &stakes[side])?.ok_or(missing)?,
            })
        };
        let lp_token = Token::load(source, &account.lp_mint, clock.epoch)?;
        let mut model = state::pool(&account, Pair::from_fn(reserve).transpose()?, lp_token.supply);
        if let Curve::Stable(stable) = &mut model.curve {
            stable.lst_virtual_price = virtual_price::current(source, &account, &clock)?;
        }
        let tokens =
            Token::load_pair(source, Pair::new(account.token_a_mint, account.token_b_mint), clock.epoch)?;
        Ok(Self { address: *address, account, vaults, model, tokens, lp_token, clock })
    }

    pub fn wallet(&self, owner: &Pubkey) -> Pair<Pubkey> {
        self.tokens.map(|token| token.account_of(owner))
    }

    /// Makes a swap on this copy of the pool, and returns what it pays.
    pub fn apply_swap(&mut self, input: Side, amount_in: u64) -> Result<u64> {
        if !state::is_active(&self.account, &self.clock) {
            return Err(ZapError::PoolNotActive.into());
        }
        Ok(self.model.swap(input, amount_in).ok_or(ZapError::InsufficientLiquidity)?.amount_out)
    }

    /// The receipt of a zap in that runs on this state.
    pub fn quote_zap_in(&self, budget: Pair<u64>) -> Result<ZapInReceipt> {
        let (mut pool, mut receipt) = (self.clone(), ReceiptBuilder::new(budget));
        let (deposit, skipped_swap) = if state::is_stable(&self.account) {
            (pool.model.imbalanced_deposit(budget), None)
        } else {
            let sized = size_swap(&pool.model, budget);
            if let Ok(Some(swap)) = sized {
                receipt.swap(swap.input, swap.amount_in, pool.apply_swap(swap.input, swap.amount_in)?)?;
            }
            (pool.model.balanced_deposit(receipt.held), sized.err())
        };
        if let Some(deposit) = deposit {
            receipt.deposit(deposit.cost, deposit.lp_tokens.into())?;
        }
        Ok(receipt.receipt(PoolPrice::DammV1, skipped_swap))
    }
}
