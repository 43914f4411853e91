//! What a journey did to the wallet. Balances say that; logs, which a validator may cut, only add detail.

use std::collections::BTreeMap;

use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};
use zap_client::math::Pair;
use zap_client::plan::Deposited;
use zap_client::pools::Holding;
use zap_client::program::events::{ZappedIn, ZappedOut};
use zap_client::program::receipts::ZapInReceipt;
use zap_client::{logs, preload, AnyPool, Pubkey};

use super::quote::{mints, receipt_json, Quoted};
use super::Planner;
use crate::cluster::landed::Landed;
use crate::cluster::rpc::Rpc;
use crate::report::{pair_json, sol, warn, Report};

#[derive(Default)]
pub struct Outcome {
    pub report: Report,
    /// `None` if the RPC did not serve the transactions.
    changes: Option<Changes>,
}

#[derive(Default)]
struct Changes {
    tokens: BTreeMap<Pubkey, i128>,
    /// With rent, fees, and SOL as a token of the journey.
    lamports: i128,
    network_fees: u64,
    output: Option<Pubkey>,
    /// What the entered position holds afterwards.
    holds: Option<Pair<u64>>,
}

impl Changes {
    fn add(&mut self, other: &Self) {
        for (mint, change) in &other.tokens {
            *self.tokens.entry(*mint).or_default() += change;
        }
        self.lamports += other.lamports;
        self.network_fees += other.network_fees;
        (self.output, self.holds) = (other.output, other.holds);
    }

    fn of(&self, mint: &Pubkey) -> i128 {
        self.tokens.get(mint).copied().unwrap_or(0)
    }

    fn add_to(&self, report: &mut Report) {
        let changed = self.tokens.iter().filter(|(_, change)| **change != 0);
        let changed =
            changed.map(|(mint, change)| json!({ "mint": mint.to_string(), "amount": change.to_string() }));
        report.field("changes", changed.collect()).field("lamports", json!(self.lamports.to_string()));
        report.field("network_fees", json!(self.network_fees.to_string()));
        if let Some(amounts) = self.holds {
            report.field("position_holds", pair_json(amounts));
        }
        if let Some(mint) = self.output {
            report.field("amount_out", json!(self.of(&mint).to_string()));
        }
    }
}

impl Outcome {
    pub fn sum<'a>(parts: impl Iterator<Item = &'a Self>) -> Value {
        let (mut total, mut report) = (Changes::default(), Report::default());
        if let Some(parts) = parts.map(|part| part.changes.as_ref()).collect::<Option<Vec<_>>>() {
            parts.into_iter().for_each(|part| total.add(part));
            total.add_to(&mut report);
        }
        report.to_json()
    }
}

impl Quoted<'_> {
    /// It never fails: the journey has landed, and an error would invite a second one.
    pub fn measure(&self, planner: &Planner, rpc: &Rpc, signatures: &[String]) -> Outcome {
        let landed: Option<Vec<Landed>> =
            signatures.iter().map(|signature| Landed::fetch(rpc, signature)).collect();
        let Some(landed @ [.., last]) = landed.as_deref() else {
            warn("ResultUnavailable", "it landed, but the RPC does not serve its balances yet");
            return Outcome::default();
        };
        let mut changes = Changes::default();
        for transaction in landed {
            let (tokens, lamports) =
                (transaction.token_changes(&planner.owner), transaction.payer_lamports());
            changes.add(&Changes {
                tokens,
                lamports,
                network_fees: transaction.fee,
                output: self.output,
                holds: None,
            });
        }

        let (program, mut report) = (planner.session.zap().program_id, Report::default());
        match self.quote.deposited.as_ref().zip(self.entered.as_ref()) {
            Some((deposited, pool)) => {
                report = deposit_receipt(&program, last).as_ref().map(receipt_json).unwrap_or_default();
                report.pair("Left over", self.left_over(&changes, mints(pool)), mints(pool), &self.names);
                changes.holds = holding(planner, deposited, pool);
                if let Some(amounts) = changes.holds {
                    report.note("Position holds", self.names.both(amounts, mints(pool)));
                }
            }
            None => self.add_swap_totals(&mut report, planner, last),
        }
        for (mint, change) in changes.tokens.iter().filter(|(_, change)| **change != 0) {
            if let (Some(_), Ok(amount)) = (self.names.get(mint), change.unsigned_abs().try_into()) {
                report.note(
                    if *change > 0 { "Received" } else { "Spent" },
                    self.names.amount(&(*mint, amount).into()),
                );
            }
        }
        let sign = if changes.lamports < 0 { '-' } else { '+' };
        report.note(
            "SOL balance",
            format!("{sign}{}, with rent and fees", sol(changes.lamports.unsigned_abs())),
        );
        changes.add_to(&mut report);
        Outcome { report, changes: Some(changes) }
    }

    fn left_over(&self, changes: &Changes, mints: Pair<Pubkey>) -> Pair<u64> {
        mints.map(|mint| {
            let offered = self.quote.spent.iter().filter(|spent| spent.mint == mint);
            let offered: i128 = offered.map(|spent| i128::from(spent.amount)).sum();
            (offered + changes.of(&mint)).try_into().unwrap_or(0)
        })
    }

    /// For the swaps of one token into the output, as the quote has them.
    fn add_swap_totals(&self, report: &mut Report, planner: &Planner, landed: &Landed) {
        let lines = landed.log_messages.as_deref().unwrap_or_default();
        let events = logs::events::<ZappedOut>(&planner.session.zap().program_id, lines);
        let is_whole = !lines.iter().any(|line| line == "Log truncated");
        let Some(last) = events.last().filter(|_| is_whole) else { return };
        let into_output = || events.iter().filter(|event| event.destination == last.destination);
        let source = into_output().next().map(|first| first.source);
        let receipts = into_output().filter(|event| Some(event.source) == source).map(|event| event.receipt);
        let (swapped, received) = receipts.fold((0, 0), |sums, it| (sums.0 + it.spent, sums.1 + it.received));
        report.field("swapped", json!(swapped.to_string())).field("received", json!(received.to_string()));
    }
}

fn deposit_receipt(program: &Pubkey, landed: &Landed) -> Option<ZapInReceipt> {
    let logged = logs::events::<ZappedIn>(program, landed.log_messages.as_deref().unwrap_or_default()).pop();
    logged.map(|event| event.receipt).or_else(|| {
        let returned =
            landed.return_data.as_ref().filter(|returned| returned.program_id == program.to_string())?;
        logs::returned(&BASE64_STANDARD.decode(&returned.data.0).ok()?)
    })
}

fn holding(planner: &Planner, deposited: &Deposited, pool: &AnyPool) -> Option<Pair<u64>> {
    let address = if matches!(pool, AnyPool::DammV1(_)) { deposited.pool } else { deposited.position };
    let snapshot = planner.session.snapshot();
    preload(&snapshot, &planner.owner, &[deposited.pool, address]).ok()?;
    Some(Holding::load(&snapshot, &planner.owner, &address).ok()?.amounts)
}
