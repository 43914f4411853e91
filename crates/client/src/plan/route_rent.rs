//! The SOL that a Jupiter route takes for accounts of its own.
//!
//! Only running the route shows how much that is, so a plan first allows a round figure.

use anchor_lang::{AnchorDeserialize, Discriminator, InstructionData};
use zap::events::RouteCharged;
use zap::instruction::ZapSwap;
use zap::instructions::SwapRoute;

use super::planner::JourneyPlan;
use crate::chain::{logs, Zap};
use crate::model::{Opened, OpenedKind, Warning};
use crate::Instruction;

impl Zap {
    /// Lowers what the plan allows its routes, on chain and in the quote, to what they took in a simulation
    /// of its last transaction. Logs that were cut change nothing.
    pub fn fit_route_rent(&self, plan: &mut JourneyPlan, simulation_logs: &[String]) {
        let Some(last) = plan.transactions.last_mut() else { return };
        let charges = logs::events::<RouteCharged>(&self.program_id, simulation_logs);
        let allowing = last.instructions.iter_mut().filter_map(|call| Some((self.allowing_sol(call)?, call)));
        let allowing = Vec::from_iter(allowing);
        if allowing.len() != charges.len() {
            return;
        }
        let mut taken = 0;
        for ((mut swap, instruction), charge) in allowing.into_iter().zip(charges) {
            if let SwapRoute::Payload { max_lamports, .. } = &mut swap.route {
                *max_lamports = charge.lamports.min(*max_lamports);
                taken += *max_lamports;
            }
            instruction.data = swap.data();
        }

        let is_routes = |opened: &mut Opened| opened.kind == OpenedKind::RouteAccount;
        let allowed = Vec::from_iter(last.opens.extract_if(.., is_routes));
        plan.quote.sol.unrefundable_rent -= allowed.iter().map(|opened| opened.rent).sum::<u64>() - taken;
        plan.quote.warnings.retain(|warning| !matches!(warning, Warning::RouteOpensAccounts { .. }));
        if let Some(first) = allowed.first().filter(|_| taken > 0) {
            last.opens.push(Opened { rent: taken, ..*first });
            plan.quote.warnings.push(Warning::RouteOpensAccounts { lamports: taken });
        }
    }

    /// The arguments, if this is a swap whose route may take SOL.
    fn allowing_sol(&self, instruction: &Instruction) -> Option<ZapSwap> {
        let arguments = instruction.data.strip_prefix(ZapSwap::DISCRIMINATOR);
        let swap =
            ZapSwap::try_from_slice(arguments.filter(|_| instruction.program_id == self.program_id)?).ok()?;
        matches!(swap.route, SwapRoute::Payload { max_lamports: 1.., .. }).then_some(swap)
    }
}
