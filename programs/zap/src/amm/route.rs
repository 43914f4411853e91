//! The swap instructions that a zap out may relay, and where their fields are.

use anchor_lang::prelude::*;

use super::{call, cp_amm, dynamic_amm, lb_clmm};
use crate::errors::ZapError;
use crate::math::zap_out::Rate;
use crate::math::Rounding;
use Offset::{FromEnd, FromStart};

pub const JUPITER_ID: Pubkey = pubkey!("JUP6LkbZbjS1jKKwapdHNy74zcZ3tLUZoi5QNyVTaV4");

const DISCRIMINATOR_LEN: usize = 8;
/// DAMM v2's `swap2` modes 0 and 1, exact in and partial fill, have an input to rewrite.
const LAST_INPUT_MODE: u8 = 1;

type Outcome<T> = std::result::Result<T, ZapError>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Offset {
    FromStart(usize),
    FromEnd(usize),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Route {
    pub name: &'static str,
    pub program: Pubkey,
    discriminator: u64,
    /// The minimum or quoted output follows it directly.
    amount_in: Offset,
    mode: Option<usize>,
    pub source: usize,
    destination: usize,
    /// An optional account that receives the output instead.
    redirect: Option<usize>,
}

const fn route(
    name: &'static str,
    program: Pubkey,
    discriminator: u64,
    amount_in: Offset,
    (source, destination): (usize, usize),
) -> Route {
    Route { name, program, discriminator, amount_in, mode: None, source, destination, redirect: None }
}

/// Discriminators repeat across programs, so a route is both.
#[rustfmt::skip]
pub static ROUTES: [Route; 8] = [
    route("DAMM v2 swap",                     cp_amm::ID_CONST,      0xf8c69e91e17587c8, FromStart(8), (2, 3)),
    route("DAMM v2 swap2",                    cp_amm::ID_CONST,      0x414b3f4ceb5b5b88, FromStart(8), (2, 3)).mode_at(24),
    route("DLMM swap2",                       lb_clmm::ID_CONST,     0x414b3f4ceb5b5b88, FromStart(8), (4, 5)),
    route("Jupiter route",                    JUPITER_ID,            0xe517cb977ae3ad2a, FromEnd(19),  (2, 3)).redirect_at(4),
    route("Jupiter shared_accounts_route",    JUPITER_ID,            0xc1209b3341d69c81, FromEnd(19),  (3, 6)),
    route("Jupiter route_v2",                 JUPITER_ID,            0xbb64facc31c4af14, FromStart(8), (1, 2)).redirect_at(7),
    route("Jupiter shared_accounts_route_v2", JUPITER_ID,            0xd19853937cfed8e9, FromStart(9), (2, 5)),
    route("DAMM v1 swap",                     dynamic_amm::ID_CONST, 0xf8c69e91e17587c8, FromStart(8), (1, 2)),
];

impl Route {
    const fn mode_at(self, offset: usize) -> Self {
        Self { mode: Some(offset), ..self }
    }

    const fn redirect_at(self, index: usize) -> Self {
        Self { redirect: Some(index), ..self }
    }

    pub fn find(program: &Pubkey, payload: &[u8]) -> Outcome<&'static Self> {
        let discriminator = u64::from_be_bytes(*payload.first_chunk().ok_or(ZapError::AmmIsNotSupported)?);
        let route =
            ROUTES.iter().find(|route| route.discriminator == discriminator && route.program == *program);
        route.filter(|route| route.takes_an_input(payload)).ok_or(ZapError::AmmIsNotSupported)
    }

    fn takes_an_input(&self, payload: &[u8]) -> bool {
        self.mode.and_then(|offset| payload.get(offset)).is_none_or(|mode| *mode <= LAST_INPUT_MODE)
    }

    /// The account that receives the output. `key_at` looks up the swap's accounts by index.
    pub fn destination<'a>(&self, key_at: impl Fn(usize) -> Option<&'a Pubkey>) -> Option<&'a Pubkey> {
        let redirected = self.redirect.and_then(&key_at).filter(|key| **key != self.program);
        redirected.or_else(|| key_at(self.destination))
    }
}

/// A supported route's instruction data, about to be given its real amount.
#[derive(Debug)]
pub struct Payload {
    pub route: &'static Route,
    data: Vec<u8>,
}

impl Payload {
    pub fn new(program: &Pubkey, data: Vec<u8>) -> Outcome<Self> {
        Ok(Self { route: Route::find(program, &data)?, data })
    }

    /// A Meteora AMM's own swap, with no minimum and no transfer hook.
    pub fn pool_swap(program: &Pubkey) -> Outcome<Self> {
        let route = ROUTES.iter().find(|route| route.program == *program && *program != JUPITER_ID);
        let route = route.ok_or(ZapError::AmmIsNotSupported)?;
        // The two amounts, and for DLMM an empty list of hook accounts.
        let arguments: &[u8] = if *program == lb_clmm::ID_CONST { &[0; 20] } else { &[0; 16] };
        Ok(Self { route, data: [&route.discriminator.to_be_bytes(), arguments].concat() })
    }

    pub fn data(&self) -> &[u8] {
        &self.data
    }

    /// Writes `amount` where the caller says.
    pub fn write(&mut self, offset: usize, amount: u64) -> Outcome<()> {
        let field = self.data.get_mut(offset..).and_then(<[u8]>::first_chunk_mut);
        *field.filter(|_| offset >= DISCRIMINATOR_LEN).ok_or(ZapError::InvalidOffset)? = amount.to_le_bytes();
        // The write may have covered the mode byte.
        self.route.takes_an_input(&self.data).then_some(()).ok_or(ZapError::InvalidOffset)
    }

    /// The route's own input, and its minimum or quoted output.
    pub fn quote(&self) -> Outcome<Rate> {
        let read = |offset: usize| Some(u64::from_le_bytes(*self.data.get(offset..)?.first_chunk()?));
        let (amount_in, amount_out) = self.offsets()?;
        let rate = read(amount_in)
            .zip(read(amount_out))
            .map(|(amount_in, amount_out)| Rate { amount_in, amount_out });
        rate.ok_or(ZapError::InvalidOffset)
    }

    /// Makes `amount` the input, and scales the route's minimum or quote in proportion.
    pub fn rescale(&mut self, amount: u64) -> Outcome<()> {
        let quote = self.quote()?;
        let scaled = match quote {
            Rate { amount_out: 0, .. } => 0,
            Rate { amount_in: 0, .. } => return Err(ZapError::InvalidZapOutParameters),
            _ => quote.apply(amount, Rounding::Down).ok_or(ZapError::MathOverflow)?,
        };
        let (amount_in, amount_out) = self.offsets()?;
        self.write(amount_in, amount)?;
        self.write(amount_out, scaled)
    }

    fn offsets(&self) -> Outcome<(usize, usize)> {
        let amount_in = match self.route.amount_in {
            FromStart(offset) => offset,
            FromEnd(distance) => self.data.len().checked_sub(distance).ok_or(ZapError::InvalidOffset)?,
        };
        Ok((amount_in, amount_in.saturating_add(size_of::<u64>())))
    }

    pub(crate) fn invoke(self, accounts: &[AccountInfo]) -> Result<()> {
        call::relay(&self.route.program, self.data, accounts)
    }
}
