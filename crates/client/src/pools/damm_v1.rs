//! DAMM v1, where LP tokens take the place of a position.

use std::rc::Rc;

use anchor_lang::Discriminator;
use zap::amm::damm_v1::state::{self, PoolAccount};
use zap::amm::dynamic_amm::ID_CONST;
use zap::amm::dynamic_vault::accounts::Vault;
use zap::errors::ZapError;
use zap::instructions::ZapInDammV1Parameters;
use zap::math::damm_v1::{Curve, FeeFraction, Pool as Model};
use zap::math::{mul_div, Pair, Rounding, Side};

use super::entrance::{at_price, deposited, settle, unit_amounts, Estimate};
use super::{
    value, Entrance, Entry, Exit, Holding, Lock, LockKind, Origin, Pace, Point, Pool, PoolLayout, Terms,
    Trade,
};
use crate::damm_v1::{escrow, virtual_price, DammV1Pool};
use crate::error::fits;
use crate::plan::{load, Context, Deposit, Slippage, Step, Warning, Withdrawal};
use crate::preload::Leads;
use crate::token::{self, Token};
use crate::{portion, Account, AccountSource, Error, Pubkey, Result};

/// The pool is Borsh, and starts with its keys: the LP mint, two mints, two vaults, its two stakes in them.
pub(super) const LAYOUT: PoolLayout = PoolLayout {
    program: ID_CONST,
    discriminator: PoolAccount::DISCRIMINATOR,
    mints: Pair::new(8 + 32, 8 + 2 * 32),
    reserves: Pair::new(8 + 5 * 32, 8 + 6 * 32),
};
/// A stable pool's price is read from swaps of this part of a reserve.
const PROBE_DIVISOR: u64 = 1_000;
const NO_FEE: FeeFraction = FeeFraction { numerator: 0, denominator: 1 };

impl Pool for DammV1Pool {
    fn address(&self) -> Pubkey {
        self.address
    }

    fn tokens(&self) -> Pair<Token> {
        self.tokens
    }

    fn price(&self) -> f64 {
        price(&self.model).unwrap_or(1.0)
    }

    fn label(&self) -> &'static str {
        "Meteora"
    }

    fn trade(&self, input: Side, amount_in: u64) -> Result<Trade> {
        Ok(trade(self, input, amount_in)?.0)
    }

    fn swap(&self, context: &Context, input: Side, amount_in: u64, _: u64) -> Result<Step> {
        Ok(Step::new(DammV1Pool::swap(self, context.owner, input, amount_in, 0), load::DAMM_V1_CALL))
    }

    fn exit(&self, context: &Context, withdrawal: &Withdrawal, _: Pace) -> Result<Exit> {
        let (source, owner) = (context.source, context.owner);
        let account = self.lp_token.account_of(&owner);
        let held = token::balance(source, &account)?;
        let waiting = awaiting_opening(self, held.unwrap_or(0));
        let free = held.filter(|_| waiting.is_none()).unwrap_or(0);
        let lp_tokens = fits(portion(free.into(), withdrawal.share_bps).try_into().ok())?;
        let mut after = self.clone();
        let liquidity = if lp_tokens > 0 { fits(after.model.withdraw(lp_tokens))? } else { Pair::ZERO };
        let mut exit = Exit { liquidity, most: liquidity, ..Exit::new(account, Rc::new(after)) };
        if lp_tokens > 0 {
            exit.least = Pair::from_fn(|side| {
                let moved = drained(&self.model, side, context.slippage);
                moved.amounts_of(lp_tokens, Rounding::Down).map_or(0, |amounts| amounts[side])
            });
            exit.steps
                .push(Step::new(self.remove_liquidity(owner, lp_tokens, Pair::ZERO), load::DAMM_V1_CALL));
        }
        if withdrawal.closes && held.is_some() {
            exit.close = Some(Step::new(self.lp_token.close_account(&owner), load::SMALL));
            exit.returned_rent = source.account(&account)?.map_or(0, |account| account.lamports);
        }
        exit.locks.extend(waiting);
        // An escrow is an account apart, so it keeps nothing else from closing.
        match escrowed(source, self, &owner)? {
            Some(lock) if lp_tokens == 0 && exit.close.is_none() => exit.locks.push(lock),
            lock => exit.warnings.extend(lock.map(Warning::Locked)),
        }
        Ok(exit)
    }

    fn enter(self: Rc<Self>, _: &Context, _: &Deposit, _: &Origin) -> Result<Box<dyn Entrance>> {
        require_enabled(&self)?;
        Ok(Box::new(DammV1Entrance(self)))
    }
}

struct DammV1Entrance(Rc<DammV1Pool>);

impl Entrance for DammV1Entrance {
    fn pool(&self) -> &dyn Pool {
        &*self.0
    }

    fn after_swap(&self, input: Side, amount_in: u64) -> Option<(u64, Pair<f64>)> {
        trade(&self.0, input, amount_in).ok().map(|(trade, after)| (trade.amount_out, ratio(&after)))
    }

    fn ratio(&self) -> Pair<f64> {
        ratio(&self.0.model)
    }

    fn estimate(&self, held: Pair<u64>) -> Estimate {
        if self.0.model.curve == Curve::ConstantProduct {
            return settle(self, held);
        }
        let worth = imbalanced_worth(&self.0.model, held).unwrap_or_default();
        // The pool makes up the scarcer token inside the deposit, as a swap would.
        let sold = Pair::from_fn(|side| held[side].saturating_sub(worth[side]));
        let input = if sold.a as f64 * self.0.price() > sold.b as f64 { Side::A } else { Side::B };
        let is_a_swap = worth[input.other()] > held[input.other()];
        let lp_tokens = self.0.model.imbalanced_deposit(held).map_or(0, |deposit| deposit.lp_tokens);
        let before = self.0.model.amounts_of(lp_tokens, Rounding::Down).unwrap_or_default();
        Estimate {
            swap: (input, if is_a_swap { sold[input] } else { 0 }),
            value: value(before, self.0.price()),
        }
    }

    fn entry(&self, context: &Context, terms: &Terms) -> Result<Entry> {
        let (pool, owner) = (&*self.0, context.owner);
        let mut deposited =
            deposited(context, pool, pool.lp_token.account_of(&owner), pool.quote_zap_in(terms.held)?)?;
        let mut fees = Pair::ZERO;
        if let Some(worth) = imbalanced_worth(&pool.model, terms.held) {
            let free = imbalanced_worth(&Model { trade_fee: NO_FEE, ..pool.model }, terms.held);
            fees = free.and_then(|free| free.checked_sub(worth)).unwrap_or_default();
            (deposited.amounts, deposited.min_amounts) =
                (worth, worth.map(|amount| context.slippage.below(amount)));
        }
        let lp_tokens = deposited.receipt.liquidity.try_into().map_err(|_| ZapError::TypeCastFailed)?;
        let worth = match pool.model.curve {
            Curve::ConstantProduct => at_price(deposited.amounts.map(|amount| amount as f64), pool.price()),
            Curve::Stable(_) => {
                fits(pool.model.amounts_of(lp_tokens, Rounding::Down))?.map(|amount| amount as f64)
            }
        };
        let min_lp_tokens = context.slippage.below(lp_tokens);
        let params =
            ZapInDammV1Parameters { budget_a: terms.budgets.a, budget_b: terms.budgets.b, min_lp_tokens };
        let swaps = Pair::from(deposited.receipt.swapped) != Pair::ZERO;
        let may_swap = !swaps && !state::is_stable(&pool.account);
        let zap = Step::new(
            context.zap.zap_in_damm_v1(pool, owner, params),
            load::ZAP + load::DAMM_V1_CALL.times(1 + u32::from(swaps)),
        )
        .with_headroom(if may_swap { load::DAMM_V1_CALL } else { load::SOLVER_TRIES });
        Ok(Entry { worth, fees, lp_token: Some(pool.lp_token), ..Entry::new(Vec::new(), zap, deposited) })
    }
}

pub(super) fn describe(
    holding: &mut Holding,
    source: &dyn AccountSource,
    pool: &DammV1Pool,
    owner: &Pubkey,
) -> Result<()> {
    let account = pool.lp_token.account_of(owner);
    let held = token::balance(source, &account)?;
    holding.locks.extend(escrowed(source, pool, owner)?);
    let free = pool.model.amounts_of(held.unwrap_or(0), Rounding::Down).unwrap_or_default();
    holding.amounts =
        fits(holding.locks.iter().try_fold(free, |total, lock| total.checked_add(lock.amounts)))?;
    holding.locks.extend(awaiting_opening(pool, held.unwrap_or(0)));
    holding.rent = source.account(&account)?.filter(|_| held.is_some()).map_or(0, |account| account.lamports);
    Ok(())
}

pub(super) fn is_pool(account: &Account) -> bool {
    account.owner == ID_CONST && account.data.starts_with(LAYOUT.discriminator)
}

pub(super) fn leads(address: &Pubkey, account: &Account, owner: &Pubkey) -> Option<Leads> {
    if let Some(vault) = account.view::<Vault>() {
        return Some(Leads { accounts: vec![vault.lp_mint], mints: Vec::new() });
    }
    let pool = state::decode(&account.owner, &account.data)?;
    let mut accounts =
        vec![pool.a_vault, pool.b_vault, pool.a_vault_lp, pool.b_vault_lp, escrow::address(address, owner)];
    accounts.extend(virtual_price::state_address(&pool));
    Some(Leads { accounts, mints: vec![pool.token_a_mint, pool.token_b_mint, pool.lp_mint] })
}

fn require_enabled(pool: &DammV1Pool) -> Result<()> {
    pool.account.enabled.then_some(()).ok_or(Error::PoolDisabled(pool.address))
}

/// Also returns the pool that the swap leaves.
fn trade(pool: &DammV1Pool, input: Side, amount_in: u64) -> Result<(Trade, Model)> {
    require_enabled(pool)?;
    if !state::is_active(&pool.account, &pool.clock) {
        return Err(ZapError::PoolNotActive.into());
    }
    let mut after = pool.model;
    match after.swap(input, amount_in) {
        Some(swap) => Ok((
            Trade::new(Pair::default(), input, (amount_in, swap.amount_out), (input, swap.trade_fee)),
            after,
        )),
        // The least fees, and a vault share's rounding, take more than dust has.
        None if pool.model.amounts().is_some_and(|amounts| amount_in < amounts[input] / PROBE_DIVISOR) => {
            Ok((Trade::default(), pool.model))
        }
        None => Err(ZapError::InsufficientLiquidity.into()),
    }
}

fn ratio(model: &Model) -> Pair<f64> {
    unit_amounts(model.amounts().unwrap_or_default())
}

fn price(model: &Model) -> Option<f64> {
    let amounts = model.amounts().filter(|amounts| amounts.a > 0 && amounts.b > 0)?;
    let rate = |input: Side| -> Option<f64> {
        let amount_in = amounts[input] / PROBE_DIVISOR;
        let amount_out = Model { trade_fee: NO_FEE, ..*model }.swap(input, amount_in)?.amount_out;
        (amount_out > 0).then(|| amount_out as f64 / amount_in as f64)
    };
    let rates = if model.curve == Curve::ConstantProduct { None } else { rate(Side::A).zip(rate(Side::B)) };
    // The two directions' price impacts cancel.
    Some(rates.map_or(amounts.b as f64 / amounts.a as f64, |(selling, buying)| (selling / buying).sqrt()))
}

/// The pool after others have bought `side` until its price has risen by the slippage.
fn drained(model: &Model, side: Side, slippage: Slippage) -> Model {
    let before = price(model).unwrap_or(1.0);
    let after = |amount_in: u64| -> Option<Model> {
        let mut moved = *model;
        moved.swap(side.other(), amount_in)?;
        let rise = if side == Side::A { price(&moved)? / before } else { before / price(&moved)? };
        (rise <= 1.0 + slippage.fraction()).then_some(moved)
    };
    let (mut moved, mut amount_in) = (*model, 0);
    let reserve = model.amounts().unwrap_or_default()[side.other()];
    for step in (1..=20).map(|halvings| reserve >> halvings) {
        if let Some(further) = after(amount_in + step) {
            (moved, amount_in) = (further, amount_in + step);
        }
    }
    moved
}

/// What the LP tokens for an imbalanced deposit would withdraw. `None` unless the pool is stable.
fn imbalanced_worth(model: &Model, amounts: Pair<u64>) -> Option<Pair<u64>> {
    let lp_tokens = model.imbalanced_deposit(amounts)?.lp_tokens;
    let supply = model.lp_supply.checked_add(lp_tokens)?;
    model
        .amounts()?
        .checked_add(amounts)?
        .map(|total| mul_div(total, lp_tokens, supply, Rounding::Down))
        .transpose()
}

fn awaiting_opening(pool: &DammV1Pool, lp_tokens: u64) -> Option<Lock> {
    let opening = pool.account.bootstrapping;
    let amounts = pool.model.amounts_of(lp_tokens, Rounding::Down)?;
    let until = Some(Point::new(opening.activation_type, opening.activation_point));
    (lp_tokens > 0 && !state::is_active(&pool.account, &pool.clock)).then_some(Lock {
        kind: LockKind::PoolNotActive,
        amounts,
        until,
    })
}

fn escrowed(source: &dyn AccountSource, pool: &DammV1Pool, owner: &Pubkey) -> Result<Option<Lock>> {
    let locked = source.account(&escrow::address(&pool.address, owner))?.as_ref().and_then(escrow::locked);
    let amounts = locked.and_then(|locked| pool.model.amounts_of(locked, Rounding::Down));
    Ok(amounts.map(|amounts| Lock { kind: LockKind::Permanent, amounts, until: None }))
}
