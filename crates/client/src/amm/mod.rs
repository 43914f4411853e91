//! One folder for each AMM, and beside them what the planner asks of all three.

pub mod damm_v1;
pub mod damm_v2;
pub mod dlmm;
pub mod listing;
pub mod positions;

mod deposit;
mod estimate;
mod holding;
mod pool;
mod prefetch;
mod receipt;
mod search;
mod unswapped;
mod withdrawal;
mod worth;

pub(crate) use deposit::*;
pub(crate) use estimate::*;
pub(crate) use holding::fingerprint;
pub use holding::Holding;
pub(crate) use pool::*;
pub use prefetch::*;
pub(crate) use receipt::ReceiptBuilder;
pub(crate) use search::*;
use unswapped::*;
pub(crate) use withdrawal::*;
pub(crate) use worth::*;

use std::ops::Range;
use std::rc::Rc;

use zap::amm::{cp_amm, dynamic_amm, lb_clmm};
use zap::math::{Pair, Side};

use crate::chain::token::Token;
use crate::chain::{Account, AccountSource, Context};
use crate::{Error, Pubkey, Result};
use damm_v1::DammV1Pool;
use damm_v2::DammV2Pool;
use dlmm::DlmmPair;

/// How to find one AMM's accounts.
pub(crate) struct Amm {
    pub program: Pubkey,
    pub pool_discriminator: &'static [u8],
    /// Offsets in a pool account.
    pub mints: Pair<usize>,
    /// What a search fetches of a pool account, and what that tells.
    slice: Range<usize>,
    reserves: fn(slice: &PoolSlice) -> Option<Reserves>,
    slice_leads_to: fn(pool: &Pubkey, slice: &PoolSlice) -> Option<Vec<Pubkey>>,
    /// How many accounts a deposit lists beside the owner, its tokens and Zap's own.
    pub deposit_accounts: usize,
    /// The pool of a position.
    pool_of: fn(address: &Pubkey, account: &Account) -> Option<Pubkey>,
    prefetch: fn(address: &Pubkey, account: &Account, owner: &Pubkey) -> Option<Prefetch>,
    positions: fn(source: &dyn AccountSource, owner: &Pubkey) -> Result<Vec<Pubkey>>,
    /// What a warning calls them.
    positions_name: &'static str,
    pub pools_name: &'static str,
}

pub(crate) static AMMS: [Amm; 3] = [damm_v2::AMM, dlmm::AMM, damm_v1::AMM];

pub(crate) fn amm_of(source: &dyn AccountSource, pool: &Pubkey) -> Option<&'static Amm> {
    let program = source.account(pool).ok()??.owner;
    AMMS.iter().find(|amm| amm.program == program)
}

/// A pool of any of the three AMMs.
#[derive(Clone, Debug)]
pub enum AnyPool {
    DammV2(Box<DammV2Pool>),
    Dlmm(Box<DlmmPair>),
    DammV1(Box<DammV1Pool>),
}

impl AnyPool {
    pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<Self> {
        Ok(match source.require(address, "pool")?.owner {
            cp_amm::ID_CONST => Self::DammV2(Box::new(DammV2Pool::load(source, address)?)),
            lb_clmm::ID_CONST => Self::Dlmm(Box::new(DlmmPair::load(source, address)?)),
            dynamic_amm::ID_CONST => Self::DammV1(Box::new(DammV1Pool::load(source, address)?)),
            _ => {
                return Err(Error::WrongAccount { role: "DAMM v2, DLMM or DAMM v1 pool", address: *address })
            }
        })
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::DammV2(_) => "DAMM v2",
            Self::Dlmm(_) => "DLMM",
            Self::DammV1(_) => "DAMM v1",
        }
    }

    pub fn tokens(&self) -> Pair<Token> {
        match self {
            Self::DammV2(pool) => pool.tokens,
            Self::Dlmm(pair) => pair.tokens,
            Self::DammV1(pool) => pool.tokens,
        }
    }

    pub fn side_of(&self, mint: &Pubkey) -> Result<Side> {
        Side::BOTH
            .into_iter()
            .find(|side| self.tokens()[*side].mint == *mint)
            .ok_or(Error::MintNotInPool(*mint))
    }
}

pub(crate) fn load(context: &Context, address: &Pubkey) -> Result<Rc<dyn Pool>> {
    Ok(match AnyPool::load(context.source, address)? {
        AnyPool::DammV2(pool) => Rc::new(*pool),
        AnyPool::Dlmm(pair) => Rc::new(dlmm::DlmmPool::load(context, &pair)?),
        AnyPool::DammV1(pool) => Rc::new(*pool),
    })
}

/// The pool that a position is in. A DAMM v1 pool stands for the holding in it.
pub fn pool_of(source: &dyn AccountSource, position: &Pubkey) -> Result<Pubkey> {
    let account = source.require(position, "position")?;
    let pool = AMMS.iter().find_map(|amm| (amm.pool_of)(position, &account));
    pool.ok_or(Error::WrongAccount { role: "position or DAMM v1 pool", address: *position })
}
