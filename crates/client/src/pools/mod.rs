//! One module for each AMM: read, swap, exit, enter. The planner's stages see only what is declared here.

mod damm_v1;
mod damm_v2;
mod dlmm;
mod entrance;
mod exit;
mod holding;

pub use dlmm::{MAX_DEPOSIT_BINS, MAX_WITHDRAWAL_BINS};
pub(crate) use entrance::{Entrance, Entry, Origin, Terms};
pub(crate) use exit::{Exit, Pace, Reward};
pub use holding::{Holding, Lock, LockKind, Point};

use std::rc::Rc;

use zap::amm::{cp_amm, lb_clmm};
use zap::math::{Pair, Side, TransferFee};

use crate::plan::{load, Context, Deposit, Load, Step, Withdrawal};
use crate::preload::Leads;
use crate::token::Token;
use crate::{Account, AccountSource, AnyPool, Error, Pubkey, Result};

/// A copy of a pool, as one owner reaches it.
pub(crate) trait Pool {
    fn address(&self) -> Pubkey;
    fn tokens(&self) -> Pair<Token>;
    /// Base units of B for one of A, before any fee.
    fn price(&self) -> f64;
    /// What Jupiter's API calls this AMM.
    fn label(&self) -> &'static str;
    /// Whether it passes a transfer hook its accounts, and sends a memo where one is required.
    fn serves_extensions(&self) -> bool {
        false
    }

    fn trade(&self, input: Side, amount_in: u64) -> Result<Trade>;
    /// With no minimum of its own: the journey's last instruction holds that.
    fn swap(&self, context: &Context, input: Side, amount_in: u64, most: u64) -> Result<Step>;

    fn exit(&self, context: &Context, withdrawal: &Withdrawal, pace: Pace) -> Result<Exit>;
    /// How much of a moving position one transaction can put into this pool.
    fn pace(&self, _: &Context, _: &Deposit, _: &Origin) -> Result<Pace> {
        Ok(Pace::FULL)
    }
    fn enter(
        self: Rc<Self>,
        context: &Context,
        deposit: &Deposit,
        origin: &Origin,
    ) -> Result<Box<dyn Entrance>>;
}

/// A swap as the wallet sees it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trade {
    pub amount_out: u64,
    pub swap_fees: Pair<u64>,
    pub transfer_fees: Pair<u64>,
}

impl Trade {
    /// `sent` left the pool, which kept `fee` of one token.
    fn new(
        transfer_fees: Pair<TransferFee>,
        input: Side,
        (amount_in, sent): (u64, u64),
        fee: (Side, u64),
    ) -> Self {
        let withheld = Pair::oriented(input, amount_in, sent);
        let transfer_fees = Pair::from_fn(|side| transfer_fees[side].fee(withheld[side]));
        Self {
            amount_out: sent - transfer_fees[input.other()],
            swap_fees: Pair::oriented(fee.0, fee.1, 0),
            transfer_fees,
        }
    }
}

/// Where one AMM's pool accounts keep their tokens.
pub(crate) struct PoolLayout {
    pub program: Pubkey,
    pub discriminator: &'static [u8],
    pub mints: Pair<usize>,
    /// Token accounts whose balances show how deep the pool is.
    pub reserves: Pair<usize>,
}

pub(crate) const LAYOUTS: [PoolLayout; 3] = [damm_v2::LAYOUT, dlmm::LAYOUT, damm_v1::LAYOUT];

pub(crate) fn load(context: &Context, address: &Pubkey) -> Result<Rc<dyn Pool>> {
    Ok(match AnyPool::load(context.source, address)? {
        AnyPool::DammV2(pool) => Rc::new(*pool),
        AnyPool::Dlmm(pair) => Rc::new(dlmm::Dlmm::load(context, &pair)?),
        AnyPool::DammV1(pool) => Rc::new(*pool),
    })
}

/// The pool that a position is in. A DAMM v1 pool stands for the holding in it.
pub fn pool_of(source: &dyn AccountSource, position: &Pubkey) -> Result<Pubkey> {
    let account = source.require(position, "position")?;
    let pool = (account.view::<cp_amm::accounts::Position>().map(|position| position.pool))
        .or(account.view::<lb_clmm::accounts::PositionV2>().map(|position| position.lb_pair))
        .or(damm_v1::is_pool(&account).then_some(*position));
    pool.ok_or(Error::WrongAccount { role: "position or DAMM v1 pool", address: *position })
}

pub(crate) fn leads(address: &Pubkey, account: &Account, owner: &Pubkey) -> Leads {
    let leads = damm_v2::leads(account, owner).or_else(|| dlmm::leads(address, account));
    leads.or_else(|| damm_v1::leads(address, account, owner)).unwrap_or_default()
}

/// An AMM skips a transfer of nothing. By the time that the transaction lands, there may be something.
fn skipped_transfers(transfers: impl IntoIterator<Item = (Token, u64)>) -> Load {
    let skipped = transfers.into_iter().filter(|(_, amount)| *amount == 0);
    skipped.fold(Load::default(), |total, (token, _)| {
        let hook = Load { calls: 0, ..load::HOOK }.times(token.hook_program.is_some().into());
        total + load::TRANSFER + hook
    })
}

fn skipped_sides(tokens: Pair<Token>, amounts: Pair<u64>) -> Load {
    skipped_transfers([(tokens.a, amounts.a), (tokens.b, amounts.b)])
}

/// Of `amounts`, in base units of B.
pub(crate) fn value(amounts: Pair<u64>, price: f64) -> f64 {
    amounts.a as f64 * price + amounts.b as f64
}

/// A Q64.64 number.
fn to_float(fixed: u128) -> f64 {
    fixed as f64 / (1_u128 << 64) as f64
}
