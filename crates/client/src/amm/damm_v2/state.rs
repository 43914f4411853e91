//! A DAMM v2 pool's accounts, decoded.

use zap::amm::cp_amm::accounts::Pool as PoolAccount;
use zap::amm::damm_v2::state;
use zap::errors::ZapError;
use zap::math::damm_v2::Pool;
use zap::math::{Pair, TransferFee};

use crate::chain::token::Token;
use crate::chain::{current_point, load_account, AccountSource};
use crate::{Clock, Pubkey, Result};

#[derive(Clone, Debug)]
pub struct DammV2Pool {
    pub address: Pubkey,
    pub account: PoolAccount,
    pub model: Pool,
    pub tokens: Pair<Token>,
    pub clock: Clock,
}

impl DammV2Pool {
    pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<Self> {
        let account: PoolAccount = load_account(source, address, "DAMM v2 pool")?;
        let clock = source.clock()?;
        Ok(Self {
            address: *address,
            model: state::pool(&account, &clock).ok_or(ZapError::UnsupportedFeeMode)?,
            tokens: Token::load_pair(
                source,
                Pair::new(account.token_a_mint, account.token_b_mint),
                clock.epoch,
            )?,
            account,
            clock,
        })
    }

    pub fn transfer_fees(&self) -> Pair<TransferFee> {
        self.tokens.map(|token| token.transfer_fee)
    }

    pub fn wallet(&self, owner: &Pubkey) -> Pair<Pubkey> {
        self.tokens.map(|token| token.account_of(owner))
    }

    pub(crate) fn current_point(&self) -> u64 {
        current_point(self.account.activation_type, &self.clock)
    }

    pub(crate) fn timestamp(&self) -> u64 {
        self.clock.unix_timestamp.cast_unsigned()
    }
}
