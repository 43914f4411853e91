//! A Meteora pool as a venue.

use std::rc::Rc;

use zap::errors::ZapError;
use zap::math::Side;

use super::{Call, Lane, Pricing};
use crate::plan::{Context, VenueId};
use crate::pools::Pool;
use crate::token::Token;
use crate::{Error, Pubkey, Result};

/// An amount worth this many base units of the output is no dust, even at a fee of 99%.
const DUST_UNITS: f64 = 200.0;
/// A pool that pays a smaller share than this of an amount's worth is as good as empty.
const LEAST_PAID: f64 = 1e-4;

struct PoolLane {
    pool: Rc<dyn Pool>,
    input: Side,
    /// Of the input, in the output.
    price: f64,
}

/// `price` is the pool's before the journey, since an emptied pool has none.
pub(super) fn lanes(pool: &Rc<dyn Pool>, price: f64) -> [Rc<dyn Lane>; 2] {
    [(Side::A, price), (Side::B, 1.0 / price)]
        .map(|(input, price)| Rc::new(PoolLane { pool: pool.clone(), input, price }) as Rc<dyn Lane>)
}

/// The directions in which the pool swaps at all, or why it does in neither.
pub(super) fn usable_lanes(pool: &Rc<dyn Pool>, mints: &[Pubkey]) -> Result<Vec<Rc<dyn Lane>>> {
    if ![pool.tokens().a.mint, pool.tokens().b.mint].iter().all(|mint| mints.contains(mint)) {
        return Err(Error::WrongAccount {
            role: "pool of two of the journey's tokens",
            address: pool.address(),
        });
    }
    let lanes = lanes(pool, pool.price());
    let [selling, buying] = Side::BOTH.map(|input| pool.trade(input, 1).map(drop));
    let is_usable = [selling.is_ok(), buying.is_ok()];
    selling.or(buying)?;
    Ok(lanes.into_iter().zip(is_usable).filter_map(|(lane, is_usable)| is_usable.then_some(lane)).collect())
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
        Some(self.price)
    }

    fn pays(&self, amount_in: u64, _: Pricing) -> Result<u64> {
        let amount_out = self.pool.trade(self.input, amount_in)?.amount_out;
        if (amount_out as f64) < (amount_in as f64 * self.price - DUST_UNITS) * LEAST_PAID {
            return Err(ZapError::InsufficientLiquidity.into());
        }
        Ok(amount_out)
    }

    fn call(&self, context: &Context, amount_in: u64, most: u64) -> Result<Call> {
        let mut call = Call::new(self.pool.swap(context, self.input, amount_in, most)?);
        call.charges.add_trade(self.pool.tokens(), &self.pool.trade(self.input, amount_in)?);
        Ok(Call {
            pools: vec![self.pool.address()],
            serves_extensions: self.pool.serves_extensions(),
            ..call
        })
    }
}
