//! A Meteora pool as a venue.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use zap::errors::ZapError;
use zap::math::Side;

use super::{Direction, Pricing, Route, SwapInstruction};
use crate::amm::Pool;
use crate::chain::Context;
use crate::model::VenueId;
use crate::{Error, Pubkey, Result};

/// An amount worth this many base units of the output is no dust, even at a fee of 99%.
const DUST_UNITS: f64 = 200.0;
/// A pool that pays a smaller share than this of an amount's worth is as good as empty.
const LEAST_PAID: f64 = 1e-4;

struct PoolRoute {
    pool: Rc<dyn Pool>,
    input: Side,
    /// Of the input, in the output.
    price: f64,
    /// By amount. Splits over different sets of routes ask for the same ones.
    paid: RefCell<HashMap<u64, Result<u64>>>,
}

/// `price` is the pool's before the journey, since an emptied pool has none.
pub(super) fn both_routes(pool: &Rc<dyn Pool>, price: f64) -> [Rc<dyn Route>; 2] {
    [(Side::A, price), (Side::B, 1.0 / price)].map(|(input, price)| {
        Rc::new(PoolRoute { pool: pool.clone(), input, price, paid: RefCell::default() }) as Rc<dyn Route>
    })
}

/// The directions in which the pool swaps at all, or why it does in neither.
pub(super) fn usable_routes(pool: &Rc<dyn Pool>, mints: &[Pubkey]) -> Result<Vec<Rc<dyn Route>>> {
    if ![pool.tokens().a.mint, pool.tokens().b.mint].iter().all(|mint| mints.contains(mint)) {
        return Err(Error::WrongAccount {
            role: "pool of two of the journey's tokens",
            address: pool.address(),
        });
    }
    let routes = both_routes(pool, pool.price());
    let [selling, buying] = Side::BOTH.map(|input| pool.quote_swap(input, 1).map(drop));
    let is_usable = [selling.is_ok(), buying.is_ok()];
    selling.or(buying)?;
    Ok(routes
        .into_iter()
        .zip(is_usable)
        .filter_map(|(route, is_usable)| is_usable.then_some(route))
        .collect())
}

impl PoolRoute {
    fn quote(&self, amount_in: u64) -> Result<u64> {
        let amount_out = self.pool.quote_swap(self.input, amount_in)?.amount_out;
        if (amount_out as f64) < (amount_in as f64 * self.price - DUST_UNITS) * LEAST_PAID {
            return Err(ZapError::InsufficientLiquidity.into());
        }
        Ok(amount_out)
    }
}

impl Route for PoolRoute {
    fn venue(&self) -> VenueId {
        VenueId::Pool(self.pool.address())
    }

    fn direction(&self) -> Direction {
        let tokens = self.pool.tokens();
        Direction { input: tokens[self.input], output: tokens[self.input.other()] }
    }

    fn pays(&self, amount_in: u64, _: Pricing) -> Result<u64> {
        self.paid.borrow_mut().entry(amount_in).or_insert_with(|| self.quote(amount_in)).clone()
    }

    fn instruction(&self, context: &Context, amount_in: u64, most: u64) -> Result<SwapInstruction> {
        let swap = SwapInstruction::new(self.pool.swap(context, self.input, amount_in, most)?);
        Ok(SwapInstruction {
            fees: self.pool.quote_swap(self.input, amount_in)?.fees(self.pool.tokens()),
            pools: vec![self.pool.address()],
            serves_extensions: self.pool.serves_extensions(),
            ..swap
        })
    }
}
