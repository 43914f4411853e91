//! A plan's quote, for people and for programs.

use anyhow::{Context, Result};
use serde_json::{json, Value};
use zap_client::math::dlmm::BinId;
use zap_client::math::Pair;
use zap_client::metadata::shown_price;
use zap_client::plan::{
    Amount, Deposited, JourneyPlan, Quote, Sink, TransactionVersion, VenueId, Warning, Withdrawn,
};
use zap_client::program::receipts::{PoolPrice, ZapInReceipt};
use zap_client::{AnyPool, Pubkey};

use super::{Planner, Request, TOO_LARGE};
use crate::chart;
use crate::names::Names;
use crate::problem::hint;
use crate::report::{amount_json, pair_json, price, sol, warn, Report};

pub struct Quoted<'a> {
    pub quote: &'a Quote,
    pub names: Names,
    pub left: Option<AnyPool>,
    pub entered: Option<AnyPool>,
    /// The one token that a withdrawal ends in.
    pub output: Option<Pubkey>,
    plan: &'a JourneyPlan,
    version: TransactionVersion,
    warnings: Vec<Value>,
}

pub fn mints(pool: &AnyPool) -> Pair<Pubkey> {
    pool.tokens().map(|token| token.mint)
}

/// What Zap's own instruction did, or will do.
pub fn receipt_json(receipt: &ZapInReceipt) -> Report {
    let mut report = Report::default();
    report.field("swapped", pair_json(receipt.swapped)).field("received", pair_json(receipt.received));
    report.field("left_over", pair_json(receipt.left_over)).text("Liquidity", receipt.liquidity);
    report
}

impl<'a> Quoted<'a> {
    /// Prints the warnings.
    pub fn new(planner: &Planner, request: &Request, plan: &'a JourneyPlan) -> Result<Self> {
        let quote = &plan.quote;
        let version = plan.transactions.last().map(|last| last.version).unwrap_or_default();
        let load = |pool: Pubkey| AnyPool::load(&planner.snapshot, &pool);
        let left = quote.withdrawn.as_ref().map(|withdrawn| load(withdrawn.pool)).transpose()?;
        let entered = quote.deposited.as_ref().map(|deposited| load(deposited.pool)).transpose()?;
        let output = if let Sink::Token(mint) = request.sink { Some(mint) } else { None };

        let of_pools = left.iter().chain(&entered).map(mints).flat_map(|mints| [mints.a, mints.b]);
        let swapped = quote.swaps.iter().flat_map(|swap| [&swap.input, &swap.output]);
        let rewards = quote.withdrawn.iter().flat_map(|withdrawn| &withdrawn.rewards);
        let amounts =
            quote.spent.iter().chain(&quote.received).chain(&quote.minimum).chain(swapped).chain(rewards);
        let mentioned = of_pools.chain(output).chain(amounts.map(|amount| amount.mint));
        let names = Names::load(&planner.snapshot, mentioned).context("could not read the tokens' names")?;

        let mut warnings = Vec::from_iter(
            quote.warnings.iter().map(|it| warn(it.code(), in_words(it, &names, left.as_ref()))),
        );
        if version == TransactionVersion::V1 && planner.options.transaction_version.is_none() {
            let message =
                "version 0 cannot hold this, so it is a version 1 transaction, which not every cluster runs";
            warnings.push(warn("TransactionVersion1", message));
        }
        if let Err(reason) = &planner.compute_unit_price {
            warnings.push(warn(
                "NoRecentFees",
                format!("there is no priority fee, as recent ones are unknown: {reason}"),
            ));
        }
        Ok(Self { quote, names, left, entered, output, plan, version, warnings })
    }

    pub fn report(&self) -> Report {
        let (quote, names, mut report) = (self.quote, &self.names, Report::default());
        if let Some(pool) = self.entered.as_ref().or(self.left.as_ref()) {
            report.text("Kind", pool.kind());
        }
        for token in names.legend() {
            report.note("Token", token);
        }
        report.field("tokens", names.to_json()).field("spent", quote.spent.iter().map(amount_json).collect());
        if let Some(first) = quote.spent.first() {
            report
                .note("Amount in", names.amounts(&quote.spent))
                .field("amount_in", json!(first.amount.to_string()));
        }
        if let Some((withdrawn, pool)) = quote.withdrawn.as_ref().zip(self.left.as_ref()) {
            self.add_withdrawal(&mut report, withdrawn, pool);
        }
        self.add_swaps(&mut report);
        match quote.deposited.as_ref().zip(self.entered.as_ref()) {
            Some((deposited, pool)) => self.add_deposit(&mut report, deposited, pool),
            None => self.add_proceeds(&mut report),
        }
        report.field("received", quote.received.iter().map(amount_json).collect());
        report.list("Minimum", &quote.minimum, names);
        self.add_cost(&mut report);
        self.add_sol(&mut report);
        if quote.parts_left > 0 {
            report.line(format!(
                "This is one part. About {} more follow, each with its own quote.",
                quote.parts_left
            ));
        }
        report.field("parts_left", json!(quote.parts_left)).field("warnings", json!(self.warnings));
        report
    }

    fn add_withdrawal(&self, report: &mut Report, withdrawn: &Withdrawn, pool: &AnyPool) {
        let (mints, names) = (mints(pool), &self.names);
        let fate = if withdrawn.closes_position { ", which closes" } else { "" };
        report.row(
            "From position",
            format!("{}{fate}", withdrawn.position),
            json!(withdrawn.position.to_string()),
        );
        report.field("closes_position", json!(withdrawn.closes_position));
        report.pair("Withdrawn", withdrawn.liquidity, mints, names).pair(
            "Fees",
            withdrawn.fees,
            mints,
            names,
        );
        report.list("Rewards", &withdrawn.rewards, names);
    }

    fn add_swaps(&self, report: &mut Report) {
        let mut swaps = Vec::new();
        for swap in &self.quote.swaps {
            let (input, output) = (self.names.amount(&swap.input), self.names.amount(&swap.output));
            report.note("Swap", format!("{input} for {output}, through {}", swap.venue));
            let venue =
                if let VenueId::Pool(pool) = swap.venue { pool.to_string() } else { "jupiter".into() };
            swaps.push(json!({ "venue": venue, "input": amount_json(&swap.input), "output": amount_json(&swap.output) }));
        }
        report.field("swaps", swaps.into());
    }

    fn add_deposit(&self, report: &mut Report, deposited: &Deposited, pool: &AnyPool) {
        let (mints, names) = (mints(pool), &self.names);
        report.field("pool", json!(deposited.pool.to_string())).text("Position", deposited.position);
        report.pair("Deposited", deposited.amounts, mints, names);
        report.pair("Minimum deposit", deposited.min_amounts, mints, names);
        report
            .nest("quote", receipt_json(&deposited.receipt))
            .text("Minimum liquidity", deposited.min_liquidity);
        let left_over = Vec::from_iter(self.quote.received.iter().filter(|left| left.amount > 0).copied());
        if !left_over.is_empty() {
            report.note("Left over", names.amounts(&left_over));
        }
        let (AnyPool::Dlmm(pair), PoolPrice::Dlmm { active_id }) = (pool, deposited.receipt.price) else {
            return;
        };
        if let Some(range) = &deposited.range {
            let ends = [*range.start(), *range.end()];
            let prices = ends
                .map(|id| shown_price(names.pair(mints), chart::bin_price(BinId(id), pair.state.bin_step)));
            let ([lowest, highest], [low, high]) = (ends, prices.map(price));
            let unit = format!("{} for one {}", names.label(&mints.b), names.label(&mints.a));
            let text = format!("bins {lowest}..{highest}, {low}..{high} {unit}");
            report.row("Range", text, json!({ "bins": ends, "prices": prices }));
        }
        report.number("New bin arrays", deposited.new_bin_arrays);
        chart::add(report, &deposited.bins, pair.state.bin_step, BinId(active_id));
        report.line("");
    }

    fn add_proceeds(&self, report: &mut Report) {
        let quote = self.quote;
        let (output, others): (Vec<Amount>, Vec<Amount>) =
            quote.received.iter().partition(|received| Some(received.mint) == self.output);
        let mut totals = Report::default();
        if let Some(mint) = self.output {
            report.amount(
                "Amount out",
                (mint, output.iter().map(|out| out.amount).sum()).into(),
                &self.names,
            );
            let into_output = || quote.swaps.iter().filter(|swap| swap.output.mint == mint);
            if let Some(first) = into_output().next() {
                let of_one_token = into_output().filter(|swap| swap.input.mint == first.input.mint);
                let (swapped, received) = of_one_token
                    .fold((0, 0), |sums, swap| (sums.0 + swap.input.amount, sums.1 + swap.output.amount));
                totals
                    .field("swapped", json!(swapped.to_string()))
                    .field("received", json!(received.to_string()));
            }
        }
        if others.iter().any(|other| other.amount > 0) {
            report.note(
                if self.output.is_some() { "Also" } else { "Amounts out" },
                self.names.amounts(&others),
            );
        }
        report.nest("quote", totals);
    }

    fn add_cost(&self, report: &mut Report) {
        let cost = &self.quote.cost;
        let [whole, fees, impact, transfer] =
            [cost.bps, cost.swap_fee_bps, cost.price_impact_bps, cost.transfer_fee_bps]
                .map(|bps| format!("{:.2}%", bps / 100.0));
        let parts = json!({
            "swap_fee_bps": cost.swap_fee_bps,
            "price_impact_bps": cost.price_impact_bps,
            "transfer_fee_bps": cost.transfer_fee_bps,
        });
        report.field("cost_bps", json!(cost.bps));
        report.row(
            "Cost",
            format!("{whole}: swap fees {fees}, price impact {impact}, transfer fees {transfer}"),
            parts,
        );
    }

    fn add_sol(&self, report: &mut Report) {
        let (paid, mut lamports) = (&self.quote.sol, Report::default());
        let unit_price = self.plan.transactions.last().map_or(0, |last| last.compute_unit_price);
        let priority = format!(", with a priority fee of {unit_price} micro-lamports a unit");
        for (key, label, amount, remark) in [
            ("refundable_rent", "Rent", paid.refundable_rent, ", which comes back on closing"),
            (
                "unrefundable_rent",
                "Rent",
                paid.unrefundable_rent,
                " for bin arrays, which does not come back",
            ),
            ("returned_rent", "Rent returned", paid.returned_rent, ""),
            ("network_fees", "Network fees", paid.network_fees, if unit_price > 0 { &priority } else { "" }),
        ] {
            lamports.field(key, json!(amount.to_string()));
            if amount > 0 {
                lamports.note(label, sol(amount) + remark);
            }
        }
        report.nest("sol", lamports).field("compute_unit_price", json!(unit_price.to_string()));
        report.number("Transactions", self.plan.transactions.len());
        report.field("transaction_version", json!(u8::from(self.version == TransactionVersion::V1)));
    }
}

fn in_words(warning: &Warning, names: &Names, left: Option<&AnyPool>) -> String {
    if let (Warning::Locked(lock), Some(pool)) = (warning, left) {
        return format!("part of the position stays in the pool: {}", names.lock(lock, mints(pool)));
    }
    match warning {
        Warning::LeftInWallet { mint, amount } if names.get(mint).is_some() => {
            format!("{} stays in the wallet", names.amount(&(*mint, *amount).into()))
        }
        Warning::VenueSkipped { code, .. } if code.starts_with("Jupiter") || code == TOO_LARGE => {
            hint(code).map_or_else(|| warning.to_string(), |hint| format!("{warning}. {hint}"))
        }
        _ => warning.to_string(),
    }
}
