//! `zap in`.

use std::ops::RangeInclusive;

use anyhow::{ensure, Result};
use clap::{Args, ValueEnum};
use solana_keypair::Keypair;
use solana_signer::Signer;
use zap_client::math::dlmm::BinId;
use zap_client::plan::{DlmmRange, Position, ZapInRequest};
use zap_client::program::arguments::StrategyType;
use zap_client::program::events::ZappedIn;
use zap_client::program::receipts::{PoolPrice, ZapInReceipt};
use zap_client::{logs, AnyPool, Pubkey};

use super::execute::Sending;
use super::{parse_bins, pool_token};
use crate::report::Report;
use crate::session::Session;
use crate::{amount, chart};

#[derive(Args)]
pub struct Options {
    /// A DAMM v2, DLMM or DAMM v1 pool
    pool: Pubkey,
    /// In tokens, as in 1500.25
    amount: String,
    /// One of the pool's tokens: its mint, or a, b or SOL
    token: String,
    /// Add to this position [default: open a new one]
    #[arg(long, value_name = "ADDRESS")]
    position: Option<Pubkey>,
    /// The DLMM shape [default: spot]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// DLMM bins, relative to the active one [default: -34..34]
    #[arg(long, value_name = "LOWEST..HIGHEST", value_parser = parse_bins, allow_hyphen_values = true)]
    bins: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    sending: Sending,
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    Spot,
    Curve,
    BidAsk,
}

impl Options {
    fn range(&self) -> DlmmRange {
        let default = DlmmRange::default();
        let strategy = self.strategy.map_or(default.strategy, |strategy| match strategy {
            Strategy::Spot => StrategyType::Spot,
            Strategy::Curve => StrategyType::Curve,
            Strategy::BidAsk => StrategyType::BidAsk,
        });
        let bins = self.bins.clone().unwrap_or(default.min_delta..=default.max_delta);
        DlmmRange { strategy, min_delta: *bins.start(), max_delta: *bins.end(), ..default }
    }
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let pool = AnyPool::load(session.source(), &options.pool)?;
    let has_shape = options.strategy.is_some() || options.bins.is_some();
    ensure!(
        !has_shape || matches!(pool, AnyPool::Dlmm(_)),
        "--strategy and --bins are for DLMM, not {}",
        pool.kind()
    );
    let input = pool_token(&pool, &options.token)?;
    let amount = amount::parse(&options.amount, input.decimals)?;
    ensure!(amount > 0, "the amount is zero");

    let position_key = Keypair::new();
    let request = ZapInRequest {
        position: Some(options.position.map_or(Position::New(position_key.pubkey()), Position::Existing)),
        range: options.range(),
        ..ZapInRequest::new(session.owner()?, options.pool, input.mint, amount, options.sending.slippage_bps)
    };
    let plan = session.zap().plan_zap_in(session.source(), &request)?;
    let quote = &plan.quote;

    let mut report = Report::default();
    report.text("Kind", pool.kind()).text("Position", quote.position).amount("Amount in", amount, &input);
    report.nest("quote", describe(&quote.receipt, &pool)).text("Minimum liquidity", quote.min_liquidity);
    if let (AnyPool::Dlmm(pair), PoolPrice::Dlmm { active_id }) = (&pool, quote.receipt.price) {
        report.number("New bin arrays", quote.new_bin_arrays);
        if quote.new_bin_arrays > 0 {
            report.line("Each new bin array costs about 0.07 SOL in rent, which does not come back.");
        }
        chart::add(&mut report, &quote.bins, pair.state.bin_step, BinId(active_id));
        report.line("");
    }
    options.sending.execute(session, report, (plan.transactions, &[position_key]), |logs| {
        let event = logs::events::<ZappedIn>(&session.zap().program_id, logs).pop();
        event.map(|event| describe(&event.receipt, &pool)).unwrap_or_default()
    })
}

fn describe(receipt: &ZapInReceipt, pool: &AnyPool) -> Report {
    let (mut report, tokens) = (Report::default(), pool.tokens());
    report.amounts("Swapped", receipt.swapped, tokens).amounts("Received", receipt.received, tokens);
    report.amounts("Left over", receipt.left_over, tokens).text("Liquidity", receipt.liquidity);
    report
}
