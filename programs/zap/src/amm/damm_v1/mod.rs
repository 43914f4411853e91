//! DAMM v1 and the Dynamic Vaults behind it.

pub mod state;

use anchor_lang::prelude::*;
use anchor_lang::InstructionData;

use super::call::{call, read, signed, write, Lent};
use super::dynamic_amm::client::args;
use super::dynamic_vault::accounts::Vault;
use super::token::{self, TokenAccount};
use super::{borrow, dynamic_amm};
use crate::errors::ZapError;
use crate::math::damm_v1::{Pool, Reserve};
use crate::math::{Pair, Side};
use state::PoolAccount;

/// One owner's accounts for one pool.
pub(crate) struct DammV1<'a, 'info> {
    pub pool: &'a AccountInfo<'info>,
    pub lp_mint: &'a AccountInfo<'info>,
    pub owner: &'a AccountInfo<'info>,
    pub wallet: Pair<&'a AccountInfo<'info>>,
    pub wallet_lp: &'a AccountInfo<'info>,
    pub vaults: Pair<&'a AccountInfo<'info>>,
    pub token_vaults: Pair<&'a AccountInfo<'info>>,
    pub vault_lp_mints: Pair<&'a AccountInfo<'info>>,
    pub vault_lps: Pair<&'a AccountInfo<'info>>,
    pub protocol_fees: Pair<&'a AccountInfo<'info>>,
    pub vault_program: &'a AccountInfo<'info>,
    pub token_program: &'a AccountInfo<'info>,
    /// A liquid staking token's state account.
    pub extras: &'a [AccountInfo<'info>],
    pub lent: Lent<'info>,
}

impl<'info> DammV1<'_, 'info> {
    pub fn account(&self) -> Result<Box<PoolAccount>> {
        Ok(state::decode(self.pool.owner, &self.pool.try_borrow_data()?).ok_or(ZapError::InvalidPool)?)
    }

    /// The pool as it is now. DAMM v1 checks these same accounts in every call that is sized from them.
    pub fn load(&self, account: &PoolAccount, clock: &Clock) -> Result<Pool> {
        let reserves = Pair::from_fn(|side| self.reserve(side, clock)).transpose()?;
        Ok(state::pool(account, reserves, token::supply(self.lp_mint)?))
    }

    fn reserve(&self, side: Side, clock: &Clock) -> Result<Reserve> {
        let vault = borrow::<Vault>(self.vaults[side]).ok_or(ZapError::InvalidPool)?;
        Ok(Reserve {
            vault_unlocked: state::unlocked_amount(&vault, clock).ok_or(ZapError::MathOverflow)?,
            vault_shares: token::supply(self.vault_lp_mints[side])?,
            pool_shares: TokenAccount::new(self.vault_lps[side])?.balance()?,
        })
    }

    pub fn swap(&self, input: Side, in_amount: u64, minimum_out_amount: u64) -> Result<()> {
        let metas = vec![
            write(self.pool),
            write(self.wallet[input]),
            write(self.wallet[input.other()]),
            write(self.vaults.a),
            write(self.vaults.b),
            write(self.token_vaults.a),
            write(self.token_vaults.b),
            write(self.vault_lp_mints.a),
            write(self.vault_lp_mints.b),
            write(self.vault_lps.a),
            write(self.vault_lps.b),
            write(self.protocol_fees[input]),
            signed(read(self.owner)),
            read(self.vault_program),
            read(self.token_program),
        ];
        call(&dynamic_amm::ID, (metas, []), &args::Swap { in_amount, minimum_out_amount }, self.lent())
    }

    pub fn deposit_balanced(&self, lp_tokens: u64, limits: Pair<u64>) -> Result<()> {
        self.deposit(&args::AddBalanceLiquidity {
            pool_token_amount: lp_tokens,
            maximum_token_a_amount: limits.a,
            maximum_token_b_amount: limits.b,
        })
    }

    /// Sets no minimum: the caller measures the LP tokens, and names its own error.
    pub fn deposit_imbalanced(&self, amounts: Pair<u64>) -> Result<()> {
        self.deposit(&args::AddImbalanceLiquidity {
            minimum_pool_token_amount: 0,
            token_a_amount: amounts.a,
            token_b_amount: amounts.b,
        })
    }

    fn deposit(&self, arguments: &impl InstructionData) -> Result<()> {
        let metas = vec![
            write(self.pool),
            write(self.lp_mint),
            write(self.wallet_lp),
            write(self.vault_lps.a),
            write(self.vault_lps.b),
            write(self.vaults.a),
            write(self.vaults.b),
            write(self.vault_lp_mints.a),
            write(self.vault_lp_mints.b),
            write(self.token_vaults.a),
            write(self.token_vaults.b),
            write(self.wallet.a),
            write(self.wallet.b),
            signed(read(self.owner)),
            read(self.vault_program),
            read(self.token_program),
        ];
        call(&dynamic_amm::ID, (metas, self.extras), arguments, self.lent())
    }

    fn lent(&self) -> &[AccountInfo<'info>] {
        let Self { wallet, vaults, token_vaults, vault_lp_mints, vault_lps, protocol_fees, .. } = self;
        let required = || {
            [
                self.pool,
                self.lp_mint,
                self.owner,
                self.wallet_lp,
                wallet.a,
                wallet.b,
                vaults.a,
                vaults.b,
                token_vaults.a,
                token_vaults.b,
                vault_lp_mints.a,
                vault_lp_mints.b,
                vault_lps.a,
                vault_lps.b,
                protocol_fees.a,
                protocol_fees.b,
                self.vault_program,
                self.token_program,
            ]
        };
        self.lent.get_or_clone(required, &[], self.extras)
    }
}
