//! `zap out`.

use std::ops::RangeInclusive;

use anyhow::{ensure, Context, Result};
use clap::Args;
use zap_client::math::BPS;
use zap_client::plan::ZapOutRequest;
use zap_client::program::events::ZappedOut;
use zap_client::{logs, AnyPool, Pubkey};

use super::execute::Sending;
use super::{parse_bins, pool_token};
use crate::amount;
use crate::report::Report;
use crate::session::Session;

#[derive(Args)]
pub struct Options {
    /// A DAMM v2, DLMM or DAMM v1 pool
    pool: Pubkey,
    /// The pool's token to end with: its mint, or a, b or SOL
    token: String,
    /// The position. DAMM v1 has none
    #[arg(long, value_name = "ADDRESS")]
    position: Option<Pubkey>,
    /// The share of the unlocked liquidity to withdraw. All fees are claimed, even at 0
    #[arg(long = "percent", value_name = "PERCENT", default_value = "100", value_parser = parse_percent)]
    share_bps: u16,
    /// Withdraw only from these DLMM bins, by id
    #[arg(long, value_name = "LOWEST..HIGHEST", value_parser = parse_bins, allow_hyphen_values = true)]
    bins: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    sending: Sending,
}

fn parse_percent(text: &str) -> Result<u16> {
    let bps = u16::try_from(amount::parse(text.trim_end_matches('%'), 2)?).ok();
    bps.filter(|bps| u64::from(*bps) <= BPS).context("the most is 100")
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let pool = AnyPool::load(session.source(), &options.pool)?;
    ensure!(
        options.bins.is_none() || matches!(pool, AnyPool::Dlmm(_)),
        "--bins is for DLMM, not {}",
        pool.kind()
    );
    let (tokens, output) = (pool.tokens(), pool_token(&pool, &options.token)?);
    let input = tokens[pool.side_of(&output.mint)?.other()];
    let slippage_bps = options.sending.slippage_bps;
    let request = ZapOutRequest {
        position: options.position,
        bins: options.bins.clone(),
        ..ZapOutRequest::new(session.owner()?, options.pool, output.mint, options.share_bps, slippage_bps)
    };
    let plan = session.zap().plan_zap_out(session.source(), &request)?;
    let quote = &plan.quote;

    let describe = |swap: Option<(u64, u64)>| {
        let mut report = Report::default();
        if let Some((spent, received)) = swap {
            report.amount("Swapped", spent, &input).amount("Received", received, &output);
        }
        report
    };
    let mut report = Report::default();
    report
        .text("Kind", pool.kind())
        .amounts("Withdrawn", quote.withdrawn, tokens)
        .amounts("Fees", quote.fees, tokens);
    report.nest("quote", describe(quote.swaps.first().map(|(_, rate)| (rate.amount_in, rate.amount_out))));
    report.amount("Amount out", quote.amount_out, &output);
    options.sending.execute(session, report, (plan.transactions, &[]), |logs| {
        let event = logs::events::<ZappedOut>(&session.zap().program_id, logs).pop();
        describe(event.map(|event| (event.receipt.spent, event.receipt.received)))
    })
}
