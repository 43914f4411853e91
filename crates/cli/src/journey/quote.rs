//! A plan with all that it takes to show it, and its quote for programs.

use anyhow::{Context, Result};
use serde_json::{json, Value};
use zap_client::math::Pair;
use zap_client::metadata::shown_price;
use zap_client::plan::{
    Amount, Deposited, JourneyPlan, PriceCheck, Quote, Sink, Source, TransactionVersion, VenueId, Withdrawn,
};
use zap_client::program::receipts::ZapInReceipt;
use zap_client::{AccountSource, AnyPool, Pubkey};
use zap_send::SentPart;

use super::advice::in_words;
use super::prepare::version_of;
use super::Request;
use crate::chart;
use crate::names::Names;
use crate::prices::PriceRange;
use crate::report::{amount_json, amounts_json, pair_json, Notice, Report};

#[derive(Clone)]
pub struct Quoted {
    /// What is sent first.
    pub plan: JourneyPlan,
    /// What is shown: the whole journey's, if the plan is its first part.
    pub quote: Quote,
    pub transactions: usize,
    pub names: Names,
    pub left: Option<AnyPool>,
    pub entered: Option<AnyPool>,
    /// The one token that a withdrawal ends in.
    pub output: Option<Pubkey>,
    /// The planner's warnings, and the command's own.
    pub notices: Vec<Notice>,
}

pub fn mints(pool: &AnyPool) -> Pair<Pubkey> {
    pool.tokens().map(|token| token.mint)
}

/// What Zap's own instruction did, or will do.
pub fn receipt_json(receipt: &ZapInReceipt) -> Report {
    let mut report = Report::default();
    report.field("swapped", pair_json(receipt.swapped)).field("received", pair_json(receipt.received));
    report.field("left_over", pair_json(receipt.left_over)).string("liquidity", receipt.liquidity);
    report
}

impl Quoted {
    pub fn new(source: &dyn AccountSource, request: &Request, plan: JourneyPlan) -> Result<Self> {
        let mut quote = plan.quote.whole.as_deref().unwrap_or(&plan.quote).clone();
        quote.parts_left = plan.quote.parts_left;
        quote.warnings.clone_from(&plan.quote.warnings);
        let left = if let Source::Position(withdrawal) = &request.source { withdrawal.pool } else { None };
        let (entered, output) = match &request.sink {
            Sink::Position(deposit) => (deposit.pool.or(left), None),
            Sink::Token(mint) => (None, Some(*mint)),
            _ => (None, None),
        };
        let load = |pool: Option<Pubkey>| pool.map(|pool| AnyPool::load(source, &pool)).transpose();
        let (left, entered) = (load(left)?, load(entered)?);

        let of_pools = left.iter().chain(&entered).map(mints).flat_map(|mints| [mints.a, mints.b]);
        let swapped = quote.swaps.iter().flat_map(|swap| [&swap.input, &swap.output]);
        let rewards = quote.withdrawn.iter().flat_map(|withdrawn| &withdrawn.rewards);
        let amounts =
            quote.spent.iter().chain(&quote.received).chain(&quote.minimum).chain(swapped).chain(rewards);
        let mentioned = of_pools.chain(output).chain(amounts.map(|amount| amount.mint));
        let names = Names::load(source, mentioned).context("could not read the tokens' names")?;

        let (notices, transactions) = (notices(&quote, &names, left.as_ref()), plan.transactions.len());
        Ok(Self { plan, quote, transactions, names, left, entered, output, notices })
    }

    /// What one of its parts was sent under.
    pub fn of_part(&self, SentPart { quote, signatures, .. }: &SentPart) -> Self {
        let notices = notices(quote, &self.names, self.left.as_ref());
        Self { quote: quote.clone(), transactions: signatures.len(), notices, ..self.clone() }
    }

    pub fn withdrawal(&self) -> Option<(&Withdrawn, &AnyPool)> {
        self.quote.withdrawn.as_ref().zip(self.left.as_ref())
    }

    pub fn deposit(&self) -> Option<(&Deposited, &AnyPool)> {
        self.quote.deposited.as_ref().zip(self.entered.as_ref())
    }

    /// Of the DLMM position that is entered.
    pub fn range(&self) -> Option<PriceRange> {
        let (deposited, pool) = self.deposit()?;
        PriceRange::of_bins(pool, &self.names, deposited.range.as_ref()?)
    }

    pub fn compute_unit_price(&self) -> u64 {
        self.plan.transactions.last().map_or(0, |last| last.compute_unit_price)
    }

    pub fn report(&self) -> Report {
        let (quote, mut report) = (&self.quote, self.summary());
        report.field("kind", json!(self.entered.as_ref().or(self.left.as_ref()).map(AnyPool::kind)));
        report.field("tokens", self.names.to_json()).field("spent", amounts_json(&quote.spent));
        if let Some(first) = quote.spent.first() {
            report.string("amount_in", first.amount);
        }
        if let Some(withdrawn) = &quote.withdrawn {
            report.string("from_position", withdrawn.position);
            report.field("closes_position", json!(withdrawn.closes_position));
            report
                .field("withdrawn", pair_json(withdrawn.liquidity))
                .field("fees", pair_json(withdrawn.fees));
            report.field("rewards", amounts_json(&withdrawn.rewards));
        }
        report.field("swaps", self.swaps_json());
        match &quote.deposited {
            Some(deposited) => self.add_deposit(&mut report, deposited),
            None => self.add_proceeds(&mut report),
        }
        report
            .field("received", amounts_json(&quote.received))
            .field("minimum", amounts_json(&quote.minimum));
        self.add_cost(&mut report);
        report.field("prices", quote.prices.iter().map(|check| self.price_json(check)).collect());
        self.add_transactions(&mut report);
        report.field("warnings", self.notices.iter().map(Notice::to_json).collect());
        report
    }

    fn swaps_json(&self) -> Value {
        let swaps = self.quote.swaps.iter().map(|swap| {
            let venue = venue_name(swap.venue);
            json!({ "venue": venue, "input": amount_json(&swap.input), "output": amount_json(&swap.output) })
        });
        swaps.collect()
    }

    fn price_json(&self, check: &PriceCheck) -> Value {
        let shown = |price: f64| shown_price(self.names.pair(check.mints), price);
        json!({
            "pool": check.pool.to_string(),
            "pool_price": shown(check.pool_price),
            "market_price": shown(check.market_price),
            "source": venue_name(check.source),
            "checked": check.is_checked,
        })
    }

    fn add_deposit(&self, report: &mut Report, deposited: &Deposited) {
        report.string("pool", deposited.pool).string("position", deposited.position);
        report.field("deposited", pair_json(deposited.amounts));
        report.field("minimum_deposit", pair_json(deposited.min_amounts));
        report.nest("quote", receipt_json(&deposited.receipt));
        report.string("minimum_liquidity", deposited.min_liquidity);
        if let Some((range, bins)) = self.range().zip(deposited.range.as_ref()) {
            report.field("range", json!({ "bins": [bins.start(), bins.end()], "prices": range.to_json() }));
            report.field("new_bin_arrays", json!(deposited.new_bin_arrays));
            report.field("bins", chart::to_json(&deposited.bins));
        }
    }

    fn add_proceeds(&self, report: &mut Report) {
        let (quote, mut totals) = (&self.quote, Report::default());
        if let Some(mint) = self.output {
            report.string("amount_out", total_of(&mint, &quote.received));
            let into_output = Vec::from_iter(quote.swaps.iter().filter(|swap| swap.output.mint == mint));
            if let Some(first) = into_output.first() {
                let of_one_token = || into_output.iter().filter(|swap| swap.input.mint == first.input.mint);
                totals.string("swapped", of_one_token().map(|swap| swap.input.amount).sum::<u64>());
                totals.string("received", of_one_token().map(|swap| swap.output.amount).sum::<u64>());
            }
        }
        report.nest("quote", totals);
    }

    fn add_cost(&self, report: &mut Report) {
        let (cost, sol) = (&self.quote.cost, &self.quote.sol);
        let parts = json!({
            "swap_fee_bps": cost.swap_fee_bps,
            "price_impact_bps": cost.price_impact_bps,
            "transfer_fee_bps": cost.transfer_fee_bps,
            "mispricing_bps": cost.mispricing_bps,
        });
        let mut lamports = Report::default();
        lamports
            .string("refundable_rent", sol.refundable_rent)
            .string("unrefundable_rent", sol.unrefundable_rent);
        lamports.string("returned_rent", sol.returned_rent).string("network_fees", sol.network_fees);
        lamports.string("token_account_rent", sol.token_account_rent);
        report.field("cost_bps", json!(cost.bps)).field("cost", parts).nest("sol", lamports);
    }

    fn add_transactions(&self, report: &mut Report) {
        report.string("compute_unit_price", self.compute_unit_price());
        report.field("transactions", json!(self.transactions));
        report
            .field("transaction_version", json!(u8::from(version_of(&self.plan) == TransactionVersion::V1)));
        report.field("parts_left", json!(self.quote.parts_left));
    }
}

fn notices(quote: &Quote, names: &Names, left: Option<&AnyPool>) -> Vec<Notice> {
    quote.warnings.iter().map(|warning| Notice::new(warning.code(), in_words(warning, names, left))).collect()
}

fn venue_name(venue: VenueId) -> String {
    match venue {
        VenueId::Pool(pool) => pool.to_string(),
        _ => "jupiter".into(),
    }
}

fn total_of(mint: &Pubkey, amounts: &[Amount]) -> u64 {
    amounts.iter().filter(|each| each.mint == *mint).map(|each| each.amount).sum()
}
