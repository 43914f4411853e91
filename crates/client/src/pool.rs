//! Tells a pool's kind from its address.

use zap::amm::{cp_amm, dynamic_amm, lb_clmm};
use zap::math::{Pair, Side};

use crate::damm_v1::DammV1Pool;
use crate::damm_v2::DammV2Pool;
use crate::dlmm::DlmmPair;
use crate::token::Token;
use crate::{AccountSource, Error, Pubkey, Result};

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
