//! A Jupiter instruction that the caller brings, and so answers for.

use zap::amm::route::Payload;
use zap::errors::ZapError;
use zap::math::zap_out::Rate;
use zap::math::Rounding;

use super::{Call, Lane, Pricing};
use crate::plan::{load, Context, JupiterSwap, Load, Step, VenueId};
use crate::token::Token;
use crate::{Instruction, Result};

pub(super) struct GivenRoute {
    ends: (Token, Token),
    instruction: Instruction,
    rate: Rate,
}

impl GivenRoute {
    pub fn new(context: &Context, swap: &JupiterSwap) -> Result<Self> {
        let instruction = swap.instruction.clone();
        Ok(Self {
            ends: (context.token(&swap.input_mint)?, context.token(&swap.output_mint)?),
            rate: Payload::new(&instruction.program_id, instruction.data.clone())?.quote()?,
            instruction,
        })
    }
}

impl Lane for GivenRoute {
    fn venue(&self) -> VenueId {
        VenueId::Jupiter
    }

    fn ends(&self) -> (Token, Token) {
        self.ends
    }

    fn price(&self) -> Option<f64> {
        None
    }

    fn is_forced(&self) -> bool {
        true
    }

    fn pays(&self, amount_in: u64, _: Pricing) -> Result<u64> {
        Ok(self.rate.apply(amount_in, Rounding::Down).ok_or(ZapError::InvalidZapOutParameters)?)
    }

    fn call(&self, _: &Context, _: u64, _: u64) -> Result<Call> {
        Ok(Call::new(step(self.instruction.clone())))
    }
}

/// A route's length is the only sign of what it takes.
pub(super) fn step(route: Instruction) -> Step {
    let accounts = u32::try_from(route.accounts.len()).unwrap_or(u32::MAX);
    let calls = Load { units: 0, calls: accounts / load::JUPITER_ACCOUNTS_PER_CALL };
    Step::new(route, load::JUPITER_ACCOUNT.times(accounts) + calls)
        .with_headroom(load::BIN_SWAPPED.times(accounts / 8))
}
