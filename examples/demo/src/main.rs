//! Opens a pool in LiteSVM, zaps into it, and prints what happened.

use anyhow::{bail, Result};
use clap::{Parser, ValueEnum};
use zap::arguments::{Budget, StrategyType};
use zap::math::damm_v2::BaseFee;
use zap::math::zap_out::Rate;
use zap::math::{Net, Pair, Side};
use zap_client::logs;
use zap_tests::damm_v2::{unbounded, PoolSpec, Provider, ONE};
use zap_tests::dlmm::{PairSpec, Range};
use zap_tests::outcome::Outcome;
use zap_tests::{backend, exactly, grouped, Chain, ZAP};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum PoolKind {
    /// DAMM v2, over all prices
    FullRange,
    /// DAMM v2, within about 10% of the price
    Narrow,
    /// DAMM v2, with fees added to the reserves
    Compounding,
    /// DLMM, 69 bins
    Dlmm,
}

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    Spot,
    Curve,
    BidAsk,
}

/// Amounts are in base units. Each pool opens with about 10^12 of token A, and as much value in B.
#[derive(Parser)]
#[command(bin_name = "cargo xtask demo")]
struct Options {
    #[arg(long, default_value_t = 10_000_000_000)]
    amount_a: u64,
    #[arg(long, default_value_t = 0)]
    amount_b: u64,
    /// Without it, the demo runs a full-range DAMM v2 pool and then DLMM
    #[arg(long, value_enum)]
    pool: Option<PoolKind>,
    /// The shape of a DLMM deposit
    #[arg(long, value_enum, default_value = "curve")]
    strategy: Shape,
    #[arg(long, default_value_t = 25, value_parser = clap::value_parser!(u16).range(1..=160))]
    fee_bps: u16,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let budget = Pair::new(options.amount_a, options.amount_b);
    if budget.a.max(budget.b) > 1 << 62 {
        bail!("the demo's mints have room for amounts up to 2^62");
    }
    for kind in options.pool.map_or(vec![PoolKind::FullRange, PoolKind::Dlmm], |kind| vec![kind]) {
        match kind {
            PoolKind::Dlmm => dlmm(&options, budget)?,
            _ => damm_v2(kind, &options, budget)?,
        }
    }
    Ok(())
}

fn damm_v2(kind: PoolKind, options: &Options, budget: Pair<u64>) -> Result<()> {
    let full =
        PoolSpec { base_fee: BaseFee::flat(u64::from(options.fee_bps) * 100_000), ..PoolSpec::default() };
    let spec = match kind {
        PoolKind::Narrow => {
            PoolSpec { range: (ONE * 19 / 10, ONE * 21 / 10), liquidity: full.liquidity * 20, ..full }
        }
        PoolKind::Compounding => PoolSpec { collect_fee_mode: 2, ..full },
        _ => full,
    };
    let mut chain = Chain::default();
    let address = chain.open_damm_v2(&spec).pool;
    let (user, mut model) = (chain.new_provider(address, budget), chain.damm_v2(&address).model);

    println!("\nZap into DAMM v2, on {}", backend::describe("damm_v2"));
    let outcome = succeeded(chain.send(&[user.checked(&chain, unbounded(exactly(budget)))]))?;
    let swapped = Pair::from(outcome.zap_in().swapped);
    let input = if swapped.a >= swapped.b { Side::A } else { Side::B };
    let fee_token = if model.fee_rate(input).is_ok_and(|rate| rate.on_input) { input } else { input.other() };
    let fee = model.swap(input, Net(swapped[input]), 0).map_or(0, |swap| swap.fee);
    print_zap_in(&outcome, budget, Pair::oriented(fee_token, fee, 0), user.holdings(&chain));
    zap_out(&mut chain, &user)
}

fn zap_out(chain: &mut Chain, user: &Provider) -> Result<()> {
    let (pool, before) = (chain.damm_v2(&user.pool), user.holdings(chain));
    let (wallet, liquidity) = (pool.wallet(&user.owner), zap::math::Liquidity(user.liquidity(chain)));
    let (gain, any_rate) = (Budget::Gain { cap: u64::MAX }, Rate { amount_in: 1, amount_out: 0 });

    println!("\nZap that position out, into token A");
    let outcome = succeeded(chain.send(&[
        ZAP.record_balance(user.owner, wallet.b),
        pool.remove_liquidity(user.owner, user.keys, liquidity, Pair::ZERO),
        pool.claim_fees(user.owner, user.keys),
        ZAP.zap_out_checked(
            user.owner,
            (wallet.b, wallet.a),
            &pool.swap(user.owner, Side::B, 1, 0),
            gain,
            any_rate,
        ),
    ]))?;
    let (receipt, after) = (outcome.zap_out(), user.holdings(chain));
    row("Swapped", format!("{} B for {} A", grouped(receipt.spent), grouped(receipt.received)));
    row("Came out", tokens(Pair::new(after.a - before.a, after.b - before.b)));
    print_compute(&outcome);
    Ok(())
}

fn dlmm(options: &Options, budget: Pair<u64>) -> Result<()> {
    let mut chain = Chain::default();
    let spec = PairSpec { base_factor: options.fee_bps * 400, ..PairSpec::default() };
    let pair = chain.open_liquid_dlmm(&spec, Pair::new(1_000_000_000_000, 2_700_000_000_000)).pair;
    let strategy = match options.strategy {
        Shape::Spot => StrategyType::Spot,
        Shape::Curve => StrategyType::Curve,
        Shape::BidAsk => StrategyType::BidAsk,
    };
    let maker = chain.new_maker(pair, budget);
    let params = maker.unbounded(&chain, Range::new(strategy, -34, 34), exactly(budget));
    let zap_in = maker.checked(&mut chain, params);

    println!("\nZap into 69 DLMM bins as a {strategy:?}, on {}", backend::describe("dlmm"));
    let outcome = succeeded(chain.send(&[zap_in]))?;
    let fee = Pair::from(outcome.zap_in().swapped)
        .map(|amount| (u128::from(amount) * u128::from(options.fee_bps)).div_ceil(10_000) as u64);
    print_zap_in(&outcome, budget, fee, maker.holdings(&chain));
    Ok(())
}

fn succeeded(outcome: Outcome) -> Result<Outcome> {
    match (logs::error(&outcome.meta.logs), &outcome.failure) {
        (Some((name, message)), _) => bail!("refused with {name}: {message}"),
        (None, Some(failure)) => bail!("failed: {failure}"),
        (None, None) => Ok(outcome),
    }
}

fn print_zap_in(outcome: &Outcome, budget: Pair<u64>, fee: Pair<u64>, left: Pair<u64>) {
    let receipt = outcome.zap_in();
    row("Went in", tokens(budget));
    row("Swapped", format!("{} for {}", tokens(receipt.swapped.into()), tokens(receipt.received.into())));
    row("Swap fee", tokens(fee));
    row("Liquidity", grouped(receipt.liquidity));
    row("Left", format!("{} A and {} B", grouped(left.a), grouped(left.b)));
    print_compute(outcome);
}

fn print_compute(outcome: &Outcome) {
    let (own, total) = (outcome.own_units(&zap::ID), outcome.meta.compute_units_consumed);
    row("Compute units", format!("{} in Zap, {} in all", grouped(own), grouped(total)));
}

fn tokens(amounts: Pair<u64>) -> String {
    match (amounts.a, amounts.b) {
        (0, 0) => "nothing".into(),
        (a, 0) => format!("{} A", grouped(a)),
        (0, b) => format!("{} B", grouped(b)),
        (a, b) => format!("{} A and {} B", grouped(a), grouped(b)),
    }
}

fn row(label: &str, value: String) {
    println!("  {label:<14} {value}");
}
