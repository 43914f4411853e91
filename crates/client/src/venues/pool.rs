//! A Meteora pool as a venue.

use std::rc::Rc;

use zap::math::Side;

use super::{Call, Lane, Pricing};
use crate::plan::{Context, VenueId};
use crate::pools::Pool;
use crate::token::Token;
use crate::{Error, Pubkey, Result};

struct PoolLane {
    pool: Rc<dyn Pool>,
    input: Side,
}

pub(super) fn lanes(pool: &Rc<dyn Pool>) -> [Rc<dyn Lane>; 2] {
    Side::BOTH.map(|input| Rc::new(PoolLane { pool: pool.clone(), input }) as Rc<dyn Lane>)
}

/// The directions in which the pool swaps at all, or why it does in neither.
pub(super) fn usable_lanes(pool: &Rc<dyn Pool>, mints: &[Pubkey]) -> Result<Vec<Rc<dyn Lane>>> {
    if ![pool.tokens().a.mint, pool.tokens().b.mint].iter().all(|mint| mints.contains(mint)) {
        return Err(Error::WrongAccount {
            role: "pool of two of the journey's tokens",
            address: pool.address(),
        });
    }
    let lanes = lanes(pool);
    lanes[0].pays(1, Pricing::Quoted).or_else(|_| lanes[1].pays(1, Pricing::Quoted))?;
    Ok(lanes.into_iter().filter(|lane| lane.pays(1, Pricing::Quoted).is_ok()).collect())
}

impl Lane for PoolLane {
    fn venue(&self) -> VenueId {
        VenueId::Pool(self.pool.address())
    }

    fn ends(&self) -> (Token, Token) {
        let tokens = self.pool.tokens();
        (tokens[self.input], tokens[self.input.other()])
    }

    fn price(&self) -> Option<f64> {
        Some(if self.input == Side::A { self.pool.price() } else { 1.0 / self.pool.price() })
    }

    fn pays(&self, amount_in: u64, _: Pricing) -> Result<u64> {
        Ok(self.pool.trade(self.input, amount_in)?.amount_out)
    }

    fn call(&self, context: &Context, amount_in: u64) -> Result<Call> {
        let mut call = Call::new(self.pool.swap(context, self.input, amount_in)?);
        call.charges.add_trade(self.pool.tokens(), &self.pool.trade(self.input, amount_in)?);
        Ok(Call {
            pools: vec![self.pool.address()],
            serves_extensions: self.pool.serves_extensions(),
            ..call
        })
    }
}
