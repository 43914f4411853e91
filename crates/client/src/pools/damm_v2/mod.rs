//! DAMM v2.

mod enter;
mod exit;

pub(super) use exit::describe;

use std::mem::offset_of;
use std::rc::Rc;

use anchor_lang::Discriminator;
use zap::amm::cp_amm::accounts::{Pool as PoolAccount, Position};
use zap::amm::cp_amm::ID_CONST;
use zap::errors::ZapError;
use zap::math::damm_v2::Curve;
use zap::math::{Pair, Side};

use super::{to_float, Entrance, Exit, Origin, Pace, Pool, PoolLayout, Trade};
use crate::damm_v2::{nft_accounts, DammV2Pool};
use crate::plan::{load, Context, Deposit, Step, Withdrawal};
use crate::preload::Leads;
use crate::token::Token;
use crate::{Account, Error, Pubkey, Result};

pub(super) const LAYOUT: PoolLayout = PoolLayout {
    program: ID_CONST,
    discriminator: PoolAccount::DISCRIMINATOR,
    mints: Pair::new(8 + offset_of!(PoolAccount, token_a_mint), 8 + offset_of!(PoolAccount, token_b_mint)),
    reserves: Pair::new(
        8 + offset_of!(PoolAccount, token_a_vault),
        8 + offset_of!(PoolAccount, token_b_vault),
    ),
};

impl Pool for DammV2Pool {
    fn address(&self) -> Pubkey {
        self.address
    }

    fn tokens(&self) -> Pair<Token> {
        self.tokens
    }

    fn price(&self) -> f64 {
        match self.model.curve {
            Curve::Concentrated { price, .. } => to_float(price.0) * to_float(price.0),
            Curve::Compounding { reserves, .. } => reserves.b as f64 / reserves.a.max(1) as f64,
        }
    }

    fn label(&self) -> &'static str {
        "Meteora DAMM v2"
    }

    fn trade(&self, input: Side, amount_in: u64) -> Result<Trade> {
        Ok(trade(self, input, amount_in)?.0)
    }

    fn swap(&self, context: &Context, input: Side, amount_in: u64, _: u64) -> Result<Step> {
        Ok(Step::new(DammV2Pool::swap(self, context.owner, input, amount_in, 0), load::DAMM_V2_CALL))
    }

    fn exit(&self, context: &Context, withdrawal: &Withdrawal, _: Pace) -> Result<Exit> {
        exit::plan(context, self, withdrawal)
    }

    fn enter(self: Rc<Self>, context: &Context, deposit: &Deposit, _: &Origin) -> Result<Box<dyn Entrance>> {
        Ok(Box::new(enter::DammV2Entrance::new(context, self, deposit)?))
    }
}

/// Also returns the curve that the swap leaves.
fn trade(pool: &DammV2Pool, input: Side, amount_in: u64) -> Result<(Trade, Curve)> {
    require_enabled(pool)?;
    let (rate, transfer_fees) = (pool.model.fee_rate(input)?, pool.transfer_fees());
    let swap = pool.model.quote(&rate, transfer_fees[input].net(amount_in));
    let swap = swap.filter(|swap| swap.curve.liquidity().0 > 0).ok_or(ZapError::InsufficientLiquidity)?;
    let charged = if rate.on_input { input } else { input.other() };
    Ok((Trade::new(transfer_fees, input, (amount_in, swap.amount_out), (charged, swap.fee)), swap.curve))
}

fn require_enabled(pool: &DammV2Pool) -> Result<()> {
    (pool.account.pool_status == 0).then_some(()).ok_or(Error::PoolDisabled(pool.address))
}

pub(super) fn leads(account: &Account, owner: &Pubkey) -> Option<Leads> {
    if let Some(position) = account.view::<Position>() {
        let accounts = [[position.pool, position.nft_mint], nft_accounts(&position.nft_mint, owner)].concat();
        return Some(Leads { accounts, mints: Vec::new() });
    }
    let pool = account.view::<PoolAccount>()?;
    let rewards = pool.reward_infos.iter().filter(|reward| reward.initialized != 0);
    let (accounts, mut mints): (Vec<Pubkey>, Vec<Pubkey>) =
        rewards.map(|reward| (reward.vault, reward.mint)).unzip();
    mints.extend([pool.token_a_mint, pool.token_b_mint]);
    Some(Leads { accounts, mints })
}
