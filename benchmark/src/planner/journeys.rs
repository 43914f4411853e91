//! Each journey's whole-transaction units, its compute limit, and the round trips of its quote.

use std::cell::Cell;
use std::fmt::Write;

use anyhow::Result;
use zap::math::Pair;
use zap_client::plan::{
    Deposit, Funds, Journey, Position, Quantity, Sink, Source, TransactionVersion, Venue,
};
use zap_client::{Account, AccountSource, Error, Pubkey};
use zap_tests::market::{Amm, Market};
use zap_tests::tokens::MintKind;
use zap_tests::{grouped, Chain, ZAP};

use super::{land, name, two_mints, AMMS, TOKEN};

const DEPTH: u64 = 200_000 * TOKEN;
const AMOUNT: u64 = 10_000 * TOKEN;

/// Counts the batches that a plan waits for.
struct Counting<'a> {
    chain: &'a Chain,
    batches: Cell<u32>,
}

impl AccountSource for Counting<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        self.batches.set(self.batches.get() + 1);
        self.chain.accounts(addresses)
    }
}

/// The summary and the table.
pub fn report() -> Result<(String, String)> {
    let mut table = String::from("\n## Planned journeys\n\n| Journey | Version | Transactions | Units | Limit, simulated | Limit, offline | Calls | Batches read |\n|---|--:|--:|--:|--:|--:|--:|--:|\n");
    let mut margins: Vec<[f64; 2]> = Vec::new();
    for amm in AMMS {
        let (chain, journeys) = journeys(amm);
        for (title, mut journey) in journeys {
            let mut chain = chain.clone();
            if matches!(ZAP.plan(&chain, &journey), Err(Error::TransactionTooLarge)) {
                journey.version = TransactionVersion::V1;
            }
            let source = Counting { chain: &chain, batches: Cell::new(0) };
            let (mut plan, batches) = (ZAP.plan(&source, &journey)?, source.batches.get());
            let (last, outcome) = (plan.transactions.len() - 1, land(&mut chain, &plan));
            let (units, offline) =
                (outcome.meta.compute_units_consumed, plan.transactions[last].compute_units);
            plan.fit_to(last, units.try_into()?);
            let [simulated, offline] =
                [plan.transactions[last].compute_units, offline].map(|limit| f64::from(limit) / units as f64);
            let calls: usize = outcome.meta.inner_instructions.iter().map(|calls| calls.len() + 1).sum();
            let version = u8::from(journey.version == TransactionVersion::V1);
            let (title, units) = (format!("{}: {title}", name(amm)), grouped(units));
            writeln!(table, "| {title} | {version} | {} | {units} | {simulated:.2} | {offline:.2} | {calls} | {batches} |", last + 1)?;
            margins.push([simulated, offline]);
        }
    }
    let mut summary = String::from("| Compute limit over use | Least | Median | Most |\n|---|--:|--:|--:|\n");
    for (index, name) in ["After a simulation", "Offline, before `fit_to`"].into_iter().enumerate() {
        let mut sorted = Vec::from_iter(margins.iter().map(|margins| margins[index]));
        sorted.sort_by(f64::total_cmp);
        let [least, median, most] = [0, sorted.len() / 2, sorted.len() - 1].map(|rank| sorted[rank]);
        writeln!(summary, "| {name} | {least:.2} | {median:.2} | {most:.2} |")?;
    }
    Ok((summary, table))
}

/// A wallet with token B and a position that has earned fees, and a farm reward where there can be one.
fn journeys(amm: Amm) -> (Chain, Vec<(String, Journey<'static>)>) {
    let mut chain = Chain::real();
    let mints = two_mints(&mut chain);
    let pool = chain.open_market(&Market::new(amm, mints, DEPTH, 25)).pool;
    let others = AMMS.map(|other| (other, chain.open_market(&Market::new(other, mints, 10 * DEPTH, 5)).pool));
    let owner = chain.new_holder(chain.tokens_of(&pool), Pair::new(0, AMOUNT));
    let position = chain.open_stake(owner, pool, Pair::new(AMOUNT, AMOUNT), (-34, 34)).position;
    if amm != Amm::DammV1 {
        let reward = chain.create_mint(MintKind::Plain);
        chain.start_farm(&pool, &reward, DEPTH);
    }
    chain.earn_fees(&pool, DEPTH / 20);
    chain.advance(1_000);

    let (new, output) = (Position::New(chain.new_address()), Sink::Token(mints.b));
    let zap_in =
        Journey::zap_in(owner, [Funds::new(mints.b, Quantity::BaseUnits(AMOUNT))], Deposit::new(pool, new));
    let mut zap_out = Journey::zap_out(owner, position, 10_000, output.clone());
    if let Source::Position(withdrawal) = &mut zap_out.source {
        withdrawal.pool = Some(pool);
    }
    let with_venues = |mut journey: Journey<'static>| {
        journey.venues = others.map(|(_, other)| Venue::Pool(other)).to_vec();
        journey
    };
    let mut journeys: Vec<(String, Journey)> = vec![
        ("in".into(), zap_in.clone()),
        ("in, with three venues".into(), with_venues(zap_in)),
        ("out".into(), zap_out.clone()),
        ("out, with three venues".into(), with_venues(zap_out)),
        ("out, both tokens".into(), Journey::zap_out(owner, position, 10_000, Sink::BothTokens)),
        ("close".into(), Journey::close(owner, position, output)),
    ];
    journeys.extend((amm != Amm::DammV1).then(|| ("compound".into(), Journey::compound(owner, position))));
    journeys.extend(
        (amm == Amm::Dlmm)
            .then(|| ("move".into(), Journey::relocate(owner, position, Deposit::same_pool(new)))),
    );
    journeys.extend(others.map(|(kind, other)| {
        (format!("move to {}", name(kind)), Journey::relocate(owner, position, Deposit::new(other, new)))
    }));
    (chain, journeys)
}
