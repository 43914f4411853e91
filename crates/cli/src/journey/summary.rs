//! A quote for people: what is paid, what is got and the cost, and then the detail.

use zap_client::math::dlmm::BinId;
use zap_client::math::Pair;
use zap_client::metadata::shown_price;
use zap_client::plan::{Amount, PriceCheck, Sol, VenueId};
use zap_client::program::receipts::PoolPrice;
use zap_client::AnyPool;

use super::quote::{mints, Quoted};
use crate::chart;
use crate::prices::unit;
use crate::report::{percent, six_digits, sol, Report};

impl Quoted {
    /// From the wallet, or from the position with its fees and rewards.
    pub fn paid(&self) -> Vec<Amount> {
        let withdrawn = self.withdrawal().map(|(withdrawn, pool)| in_tokens(withdrawn.liquidity, pool));
        [self.quote.spent.clone(), withdrawn.unwrap_or_default(), self.earned()].concat()
    }

    /// What the position gains, or else the wallet.
    pub fn got(&self) -> Vec<Amount> {
        let deposited = self.deposit().map(|(deposited, pool)| in_tokens(deposited.amounts, pool));
        deposited.unwrap_or_else(|| self.quote.received.clone())
    }

    pub fn least(&self) -> Vec<Amount> {
        let deposited = self.deposit().map(|(deposited, pool)| in_tokens(deposited.min_amounts, pool));
        deposited.unwrap_or_else(|| self.quote.minimum.clone())
    }

    fn earned(&self) -> Vec<Amount> {
        let Some((withdrawn, pool)) = self.withdrawal() else { return Vec::new() };
        [in_tokens(withdrawn.fees, pool), withdrawn.rewards.clone()].concat()
    }

    pub(super) fn summary(&self) -> Report {
        let mut report = Report::default();
        self.add_headline(&mut report);
        report.line("");
        self.add_positions(&mut report);
        for check in &self.quote.prices {
            self.add_prices(&mut report, check);
        }
        for swap in &self.quote.swaps {
            let [input, output] = [swap.input, swap.output].map(|amount| self.names.amount(&amount));
            report.note("Swap", format!("{input} for {output}, through {}", swap.venue));
        }
        add_sol(&mut report, &[self]);
        if let later @ 1.. = self.quote.parts_left {
            let scope = if self.plan.quote.whole.is_some() {
                "This quote is of them all"
            } else {
                "This is the next"
            };
            report.note("Parts", format!("about {}, one after another. {scope}", later + 1));
        }
        self.names.add_legend(&mut report);
        self.add_chart(&mut report);
        report
    }

    fn add_headline(&self, report: &mut Report) {
        let (names, is_deposit) = (&self.names, self.deposit().is_some());
        let from = if self.withdrawal().is_some() { " from the position" } else { "" };
        let into = if is_deposit { " in the position" } else { "" };
        report.note("You pay", names.amounts(&self.paid()) + from);
        report.note("You get", names.amounts(&self.got()) + into);
        report.note("Cost", self.cost_in_words());
        if self.least().iter().any(|least| least.amount > 0) {
            let bound = if is_deposit { "the value of " } else { "" };
            report.note("At least", format!("{bound}{}", names.amounts(&self.least())));
        }
        if is_deposit {
            report.amounts("Left over", &self.quote.received, names);
        }
    }

    fn cost_in_words(&self) -> String {
        let cost = &self.quote.cost;
        let parts = [
            ("swap fees", cost.swap_fee_bps),
            ("price impact", cost.price_impact_bps),
            ("transfer fees", cost.transfer_fee_bps),
            ("pool off the market price", cost.mispricing_bps),
        ];
        let shown = parts.iter().filter(|(_, bps)| percent(*bps) != percent(0.0));
        match &Vec::from_iter(shown.map(|(name, bps)| format!("{name} {}", percent(*bps))))[..] {
            [] => percent(cost.bps),
            parts => format!("{}: {}", percent(cost.bps), parts.join(", ")),
        }
    }

    fn add_positions(&self, report: &mut Report) {
        if let Some((withdrawn, pool)) = self.withdrawal() {
            let fate = if withdrawn.closes_position { ", which closes" } else { "" };
            report.note("From position", format!("{} on {}{fate}", withdrawn.position, pool.kind()));
            report.amounts("Fees and rewards", &self.earned(), &self.names);
        }
        if let Some((deposited, pool)) = self.deposit() {
            report.note("Position", format!("{} on {}", deposited.position, pool.kind()));
            if let Some((range, bins)) = self.range().zip(deposited.range.as_ref()) {
                report
                    .note("Range", format!("{range} {}, bins {}..{}", range.unit, bins.start(), bins.end()));
            }
        }
    }

    fn add_prices(&self, report: &mut Report, check: &PriceCheck) {
        let shown = |price: f64| six_digits(shown_price(self.names.pair(check.mints), price));
        let which = if self.quote.prices.len() > 1 { format!(", in {}", check.pool) } else { String::new() };
        report.note(
            "Pool price",
            format!("{} {}{which}", shown(check.pool_price), unit(check.mints, &self.names)),
        );
        let market = match check.source {
            _ if !check.is_checked => "unchecked, as no other market is in view".into(),
            VenueId::Pool(pool) if pool == check.pool => {
                format!("{}, from this pool, the deepest", shown(check.market_price))
            }
            source => format!("{}, from {source}", shown(check.market_price)),
        };
        report.note("Market price", market);
    }

    fn add_chart(&self, report: &mut Report) {
        let Some((deposited, AnyPool::Dlmm(pair))) = self.deposit() else { return };
        if let PoolPrice::Dlmm { active_id } = deposited.receipt.price {
            chart::draw(report, &deposited.bins, pair.state.bin_step, BinId(active_id));
        }
    }
}

/// The rent and the fees of all `quotes` together.
pub fn add_sol(report: &mut Report, quotes: &[&Quoted]) {
    let total = |of: fn(&Sol) -> u64| quotes.iter().map(|quoted| of(&quoted.quote.sol)).sum::<u64>();
    let mut fees = match quotes.iter().map(|quoted| quoted.transactions).sum() {
        _ if quotes.iter().any(|quoted| quoted.quote.parts_left > 0) => String::new(),
        1_usize => String::new(),
        count => format!(" for {count} transactions"),
    };
    if let Some(price @ 1..) = quotes.iter().map(|quoted| quoted.compute_unit_price()).max() {
        fees += &format!(", with a priority fee of {price} micro-lamports a unit");
    }
    for (label, amount, remark) in [
        ("Rent", total(|sol| sol.refundable_rent - sol.token_account_rent), ", which comes back on closing"),
        ("Rent", total(|sol| sol.token_account_rent), " for token accounts, which stay open"),
        ("Rent", total(|sol| sol.unrefundable_rent), ", which never comes back"),
        ("Rent returned", total(|sol| sol.returned_rent), ""),
        ("Network fees", total(|sol| sol.network_fees), &fees),
    ] {
        if amount > 0 {
            report.note(label, sol(amount) + remark);
        }
    }
}

fn in_tokens(amounts: Pair<u64>, pool: &AnyPool) -> Vec<Amount> {
    vec![(mints(pool).a, amounts.a).into(), (mints(pool).b, amounts.b).into()]
}
