//! DAMM v2.

pub mod state;

use anchor_lang::prelude::*;

use super::call::{call, read, signed, write, Lent};
use super::cp_amm::accounts::Pool as PoolAccount;
use super::cp_amm::client::args;
use super::cp_amm::types::{AddLiquidityParameters, SwapParameters};
use super::{borrow, cp_amm};
use crate::errors::ZapError;
use crate::math::damm_v2::Pool;
use crate::math::{Liquidity, Pair, Side, SqrtPrice};

pub const POOL_AUTHORITY: Pubkey = pubkey!("HLnpSz9h2S4hiLQ43rnSD9XkcUThA7B8hQMKmDaiTLcC");
pub const EVENT_AUTHORITY: Pubkey = pubkey!("3rmHSu74h1ZcmAisVcWerTCiRDQbUrBKmcwptYGjHfet");

/// One owner's accounts for one pool.
pub(crate) struct DammV2<'a, 'info> {
    pub pool: &'a AccountInfo<'info>,
    pub pool_authority: &'a AccountInfo<'info>,
    pub position: &'a AccountInfo<'info>,
    pub position_nft_account: &'a AccountInfo<'info>,
    pub owner: &'a AccountInfo<'info>,
    pub wallet: Pair<&'a AccountInfo<'info>>,
    pub vaults: Pair<&'a AccountInfo<'info>>,
    pub mints: Pair<&'a AccountInfo<'info>>,
    pub token_programs: Pair<&'a AccountInfo<'info>>,
    pub event_authority: &'a AccountInfo<'info>,
    pub program: &'a AccountInfo<'info>,
    pub referral: Option<&'a AccountInfo<'info>>,
    pub swap_extras: &'a [AccountInfo<'info>],
    pub lent: Lent<'info>,
}

impl<'info> DammV2<'_, 'info> {
    /// The pool as it is now, provided that the mints are its own.
    pub fn load(&self, clock: &Clock) -> Result<Pool> {
        let pool = borrow::<PoolAccount>(self.pool).ok_or(ZapError::InvalidPool)?;
        let matches = pool.token_a_mint == *self.mints.a.key && pool.token_b_mint == *self.mints.b.key;
        require!(matches, ZapError::MintMismatch);
        Ok(state::pool(&pool, clock).ok_or(ZapError::UnsupportedFeeMode)?)
    }

    /// Brings `pool`'s curve and price up to date, which is all that a deposit needs.
    pub fn reload_curve(&self, pool: &mut Pool) -> Result<()> {
        let account = borrow::<PoolAccount>(self.pool).ok_or(ZapError::InvalidPool)?;
        pool.curve = state::curve(&account).ok_or(ZapError::UnsupportedFeeMode)?;
        pool.stored_price = SqrtPrice(account.sqrt_price);
        Ok(())
    }

    /// `limits` include transfer fees.
    pub fn add_liquidity(&self, liquidity: Liquidity, limits: Pair<u64>) -> Result<()> {
        let params = AddLiquidityParameters {
            liquidity_delta: liquidity.0,
            token_a_amount_threshold: limits.a,
            token_b_amount_threshold: limits.b,
        };
        let metas = vec![
            write(self.pool),
            write(self.position),
            write(self.wallet.a),
            write(self.wallet.b),
            write(self.vaults.a),
            write(self.vaults.b),
            read(self.mints.a),
            read(self.mints.b),
            read(self.position_nft_account),
            signed(read(self.owner)),
            read(self.token_programs.a),
            read(self.token_programs.b),
            read(self.event_authority),
            read(self.program),
        ];
        call(&cp_amm::ID, (metas, []), &args::AddLiquidity { params }, self.lent())
    }

    pub fn swap(&self, input: Side, amount_in: u64, minimum_amount_out: u64) -> Result<()> {
        let metas = vec![
            read(self.pool_authority),
            write(self.pool),
            write(self.wallet[input]),
            write(self.wallet[input.other()]),
            write(self.vaults.a),
            write(self.vaults.b),
            read(self.mints.a),
            read(self.mints.b),
            signed(read(self.owner)),
            read(self.token_programs.a),
            read(self.token_programs.b),
            self.referral.map_or(read(self.program), write),
            read(self.event_authority),
            read(self.program),
        ];
        let arguments = args::Swap { _params: SwapParameters { amount_in, minimum_amount_out } };
        call(&cp_amm::ID, (metas, self.swap_extras), &arguments, self.lent())
    }

    fn lent(&self) -> &[AccountInfo<'info>] {
        let Self { wallet, vaults, mints, token_programs, .. } = self;
        let required = || {
            [
                self.pool,
                self.pool_authority,
                self.position,
                self.position_nft_account,
                self.owner,
                wallet.a,
                wallet.b,
                vaults.a,
                vaults.b,
                mints.a,
                mints.b,
                token_programs.a,
                token_programs.b,
                self.event_authority,
                self.program,
            ]
        };
        self.lent.get_or_clone(required, &[self.referral], self.swap_extras)
    }
}
