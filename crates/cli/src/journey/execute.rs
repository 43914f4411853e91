//! Shows a quote, asks, and sends its plan. A journey in parts does that for each part.

use std::io::stdin;

use anyhow::{ensure, Context, Result};
use serde_json::json;
use solana_keypair::Keypair;
use zap_client::plan::{Amount, JourneyPlan, Source};
use zap_client::{AnyPool, Error};

use super::progress::Progress;
use super::quote::{mints, Quoted};
use super::{Planner, Request};
use crate::cluster::send::Sender;
use crate::names::Names;
use crate::problem::Problem;
use crate::report::Report;

/// A part takes a bin array of DLMM's twenty or more, so a journey that needs this many is stuck.
const MAX_PARTS: usize = 64;

impl Planner<'_> {
    pub fn carry_out(mut self, request: &Request) -> Result<()> {
        let mut progress = Progress::default();
        let outcome = self.run_parts(request, &mut progress);
        outcome.map_err(|error| progress.interrupted(error, request))
    }

    fn run_parts(&mut self, request: &Request, progress: &mut Progress) -> Result<()> {
        let (session, as_json) = (self.session, self.session.flags.json);
        let sender = session.rpc().map(|rpc| Sender { rpc, zap: session.zap() });
        loop {
            let mut plan = self.plan(request).map_err(|error| self.in_tokens(error, request))?;
            // Later transactions need the accounts that earlier ones create.
            if let Some(sender) = &sender {
                fit(sender, &mut plan, 0, u32::MAX)?;
            }
            let quoted = Quoted::new(self, request, &plan)?;
            let mut report = quoted.report();
            let Some(sender) = sender.as_ref().filter(|_| !self.options.dry_run) else {
                report.line("Nothing was sent.").field("sent", json!(false)).print(as_json);
                return Ok(());
            };
            ensure!(session.flags.owner.is_none(), "--owner cannot sign; pass --keypair, or --dry-run");
            let owner = session.flags.keypair()?;
            self.confirm(&report)?;

            let keys = Vec::from_iter(request.position_key.iter().chain([&owner]));
            send_all(sender, plan.clone(), &keys, progress)?;
            let result = quoted.measure(self, sender.rpc, &progress.signatures);
            progress.complete_part(report, result, as_json);
            if plan.quote.parts_left == 0 {
                progress.print_whole(as_json);
                return Ok(());
            }
            ensure!(
                progress.parts() < MAX_PARTS,
                Problem::new("Stalled", "the position is not getting smaller")
            );
            self.read_again()?;
        }
    }

    /// The library counts in base units.
    fn in_tokens(&self, error: anyhow::Error, request: &Request) -> anyhow::Error {
        let restated = || match (error.downcast_ref()?, &request.source) {
            (&Error::InsufficientFunds { mint, held, needed }, _) => {
                let short = Amount { mint, amount: needed.checked_sub(held)? };
                Some(format!("{} too little", Names::load(&self.snapshot, [mint]).ok()?.amount(&short)))
            }
            (Error::PositionLocked(locks), Source::Position(withdrawal)) => {
                let mints = mints(&AnyPool::load(&self.snapshot, &withdrawal.pool?).ok()?);
                let names = Names::load(&self.snapshot, [mints.a, mints.b]).ok()?;
                Some(locks.iter().map(|lock| names.lock(lock, mints)).collect::<Vec<_>>().join("; "))
            }
            _ => None,
        };
        match restated() {
            Some(restated) => error.context(restated),
            None => error,
        }
    }

    fn confirm(&self, quote: &Report) -> Result<()> {
        match (self.session.flags.json, self.options.yes) {
            (false, _) => quote.clone().line("").print(false),
            (true, false) => eprintln!("{quote}\n"),
            (true, true) => {}
        }
        if !self.options.yes {
            eprint!("Send? [y/N] ");
            let mut answer = String::new();
            stdin().read_line(&mut answer)?;
            let refusal = "not confirmed, so nothing was sent for this quote. --yes skips the question";
            let is_confirmed = matches!(answer.trim().to_lowercase().as_str(), "y" | "yes");
            ensure!(is_confirmed, Problem::new("NotConfirmed", refusal));
        }
        Ok(())
    }
}

fn send_all(
    sender: &Sender,
    mut plan: JourneyPlan,
    keys: &[&Keypair],
    progress: &mut Progress,
) -> Result<()> {
    let count = plan.transactions.len();
    for index in 0..count {
        // A priority fee is paid on the limit, and the quote showed that fee.
        let planned = &plan.transactions[index];
        let ceiling = if planned.compute_unit_price > 0 { planned.compute_units } else { u32::MAX };
        progress.opening.clone_from(&planned.opens);
        let sent = fit(sender, &mut plan, index, ceiling)
            .and_then(|()| sender.send(&plan.transactions[index], keys));
        progress.signatures.push(sent.with_context(|| format!("transaction {} of {count}", index + 1))?);
        progress.opened.append(&mut progress.opening);
    }
    Ok(())
}

/// Sets a transaction's compute limit from its simulation.
fn fit(sender: &Sender, plan: &mut JourneyPlan, index: usize, ceiling: u32) -> Result<()> {
    let Some(used) = sender.simulate(&plan.transactions[index])? else { return Ok(()) };
    let refusal = "the transaction now needs more compute than the quoted fee pays for. Get a new quote";
    ensure!(used <= ceiling, Problem::new("ComputationalBudgetExceeded", refusal));
    plan.fit_to(index, used);
    let limit = &mut plan.transactions[index].compute_units;
    *limit = ceiling.min(*limit);
    Ok(())
}
