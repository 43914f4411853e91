//! What a journey did to the wallet. Balances say that; logs, which a validator may cut, only add detail.

use serde_json::{json, Value};
use zap_client::math::Pair;
use zap_client::plan::Amount;
use zap_client::pools::Holding;
use zap_client::program::events::{ZappedIn, ZappedOut};
use zap_client::program::receipts::ZapInReceipt;
use zap_client::{logs, preload, Pubkey};
use zap_send::{Changes, Landed, SentPart};

use super::quote::{mints, receipt_json, Quoted};
use super::Planner;
use crate::names::Names;
use crate::report::{pair_json, percent, signed_sol, Notice, Report};

impl Quoted {
    /// People have seen the quote, so they get only the result. It never fails: the journey has landed, and
    /// an error would invite a second one.
    pub(super) fn landed(&self, planner: &Planner, parts: &[SentPart], changes: Option<Changes>) -> Report {
        let mut report = self.report().without_lines();
        let signatures =
            Vec::from_iter(parts.iter().flat_map(|part| &part.signatures).map(ToString::to_string));
        report.field("sent", json!(true)).row("Signatures", signatures.join(" "), json!(signatures));
        let result = changes.map(|changes| self.measure(planner, parts, &changes)).unwrap_or_else(|| {
            Notice::new("ResultUnavailable", "it landed, but the RPC does not serve its balances yet")
                .print();
            Report::default()
        });
        report.nest("result", result);
        report
    }

    fn measure(&self, planner: &Planner, parts: &[SentPart], changes: &Changes) -> Report {
        let program = planner.session.zap().program_id;
        // A receipt is of one transaction, so a journey in parts has none for the whole.
        let only = if let [part] = parts { part.landed.iter().flatten().last() } else { None };
        let mut report = match (only, self.deposit()) {
            (Some(landed), Some(_)) => deposit_receipt(&program, landed).as_ref().map(receipt_json),
            (Some(landed), None) => swap_totals(&program, landed),
            (None, _) => None,
        }
        .unwrap_or_default();

        add_changes(&mut report, changes, &self.names);
        if let Some(bps) = parts.last().and_then(|last| last.quote.cost_so_far_bps) {
            report.note("Cost in all", percent(bps)).field("cost_bps", json!(bps));
        }
        if let Some(mint) = self.output {
            report.string("amount_out", changes.of(&mint));
        }
        if let Some(mints) = self.entered.as_ref().map(mints) {
            report.field("left_over", pair_json(self.left_over(changes, mints)));
            if let Some(amounts) = parts.last().and_then(|part| holding(planner, part)) {
                report.pair("Position holds", amounts, mints, &self.names);
            }
        }
        report
    }

    fn left_over(&self, changes: &Changes, mints: Pair<Pubkey>) -> Pair<u64> {
        mints.map(|mint| {
            let offered = self.quote.spent.iter().filter(|spent| spent.mint == mint);
            let offered: i128 = offered.map(|spent| i128::from(spent.amount)).sum();
            (offered + changes.of(&mint)).try_into().unwrap_or(0)
        })
    }
}

pub fn add_changes(report: &mut Report, changes: &Changes, names: &Names) {
    report.amounts("Spent", &moved(changes, -1, names), names);
    report.amounts("Received", &moved(changes, 1, names), names);
    report.note("SOL balance", format!("{}, with rent and fees", signed_sol(changes.lamports)));
    let listed = changes.tokens.iter();
    let listed =
        listed.map(|(mint, change)| json!({ "mint": mint.to_string(), "amount": change.to_string() }));
    report.field("changes", listed.collect::<Value>()).string("lamports", changes.lamports);
    report.string("network_fees", changes.network_fees);
}

/// What came into the wallet, or with a `sign` of -1 what left it.
pub fn moved(changes: &Changes, sign: i128, names: &Names) -> Vec<Amount> {
    let named = changes.tokens.iter().filter(|(mint, _)| names.get(mint).is_some());
    named.filter_map(|(mint, change)| Some((*mint, (change * sign).try_into().ok()?).into())).collect()
}

/// For the swaps of one token into the output, as the quote has them.
fn swap_totals(program: &Pubkey, landed: &Landed) -> Option<Report> {
    let events = logs::events::<ZappedOut>(program, landed.logs());
    let is_whole = !landed.logs().iter().any(|line| line == "Log truncated");
    let output = events.last().filter(|_| is_whole)?.destination;
    let input = events.iter().find(|event| event.destination == output)?.source;
    let swaps = || events.iter().filter(|event| event.source == input && event.destination == output);
    let mut report = Report::default();
    report.string("swapped", swaps().map(|swap| swap.receipt.spent).sum::<u64>());
    report.string("received", swaps().map(|swap| swap.receipt.received).sum::<u64>());
    Some(report)
}

fn deposit_receipt(program: &Pubkey, landed: &Landed) -> Option<ZapInReceipt> {
    match &logs::events::<ZappedIn>(program, landed.logs())[..] {
        [] => logs::returned(&landed.returned_by(program)?),
        [only] => Some(only.receipt),
        // Without a swap, each side of a DLMM range has a receipt of its own.
        _ => None,
    }
}

fn holding(planner: &Planner, part: &SentPart) -> Option<Pair<u64>> {
    let (pool, position) = (part.quote.deposited.as_ref()?.pool, part.position()?);
    let snapshot = planner.session.snapshot();
    preload(&snapshot, &planner.owner, &[pool, position]).ok()?;
    Some(Holding::load(&snapshot, &planner.owner, &position).ok()?.amounts)
}
