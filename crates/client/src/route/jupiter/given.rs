//! A Jupiter instruction that the caller brings, and so answers for.

use zap::amm::route::Payload;
use zap::errors::ZapError;
use zap::math::zap_out::Rate;
use zap::math::Rounding;

use super::rent::with_rent;
use crate::chain::Context;
use crate::model::{compute, Compute, Step, VenueId};
use crate::route::{Direction, Market, Pricing, Route, SwapInstruction};
use crate::{Instruction, Pubkey, Result};

/// A swap instruction from Jupiter's API, between the owner's associated token accounts, with
/// Jupiter's own wrapping of SOL turned off.
#[derive(Clone, Debug)]
pub struct JupiterSwap {
    pub instruction: Instruction,
    pub input_mint: Pubkey,
    pub output_mint: Pubkey,
}

pub(crate) struct GivenRoute {
    direction: Direction,
    instruction: Instruction,
    rate: Rate,
}

impl GivenRoute {
    pub fn new(context: &Context, swap: &JupiterSwap) -> Result<Self> {
        let instruction = swap.instruction.clone();
        let (input, output) = (context.token(&swap.input_mint)?, context.token(&swap.output_mint)?);
        let payload = Payload::new(&instruction.program_id, instruction.data.clone())?;
        // The program spends from whichever of the owner's accounts the route names.
        let key_at = |index: usize| instruction.accounts.get(index).map(|meta| &meta.pubkey);
        let named = [key_at(payload.route.source), payload.route.destination(key_at)];
        if named != [Some(&context.account(&input)), Some(&context.account(&output))] {
            return Err(ZapError::RouteAccountMismatch.into());
        }
        Ok(Self { direction: Direction { input, output }, rate: payload.quote()?, instruction })
    }

    pub fn market(&self) -> Market {
        let price = self.rate.amount_out as f64 / self.rate.amount_in as f64;
        Market { venue: VenueId::Jupiter, mints: self.direction.mints(), price, depth: None }
    }
}

impl Route for GivenRoute {
    fn venue(&self) -> VenueId {
        VenueId::Jupiter
    }

    fn direction(&self) -> Direction {
        self.direction
    }

    fn is_forced(&self) -> bool {
        true
    }

    fn pays(&self, amount_in: u64, _: Pricing) -> Result<u64> {
        Ok(self.rate.apply(amount_in, Rounding::Down).ok_or(ZapError::InvalidZapOutParameters)?)
    }

    fn instruction(&self, context: &Context, _: u64, _: u64) -> Result<SwapInstruction> {
        let Direction { input, output } = self.direction;
        with_rent(context, route_step(self.instruction.clone()), &[input, output]).map(SwapInstruction::new)
    }
}

/// A route's length is the only sign of what it takes.
pub(super) fn route_step(route: Instruction) -> Step {
    let accounts = u32::try_from(route.accounts.len()).unwrap_or(u32::MAX);
    let calls = Compute { units: 0, calls: accounts / compute::JUPITER_ACCOUNTS_PER_CALL };
    Step::new(route, compute::JUPITER_ACCOUNT.times(accounts) + calls)
        .with_headroom(compute::BIN_SWAPPED.times(accounts / 8))
}
