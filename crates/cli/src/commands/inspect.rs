//! `zap inspect`. Prices and shares are floats, for display only.

use anyhow::{Context, Result};
use clap::Args;
use serde_json::{json, Value};
use zap_client::damm_v1::DammV1Pool;
use zap_client::damm_v2::{DammV2Pool, DammV2Position};
use zap_client::dlmm::{arrays_covering, BinArrays, DlmmPair, DlmmPosition};
use zap_client::math::{Pair, Rounding, Side, BPS, FEE_DENOMINATOR};
use zap_client::token::{self, Token};
use zap_client::{AnyPool, Pubkey};

use crate::report::Report;
use crate::session::Session;
use crate::{amount, chart};

const OVERFLOW: &str = "the pool's amounts overflow";
const Q64: f64 = (1u128 << 64) as f64;

#[derive(Args)]
pub struct Options {
    /// A DAMM v2, DLMM or DAMM v1 pool, or a position in one
    address: Pubkey,
}

pub fn run(session: &Session, Options { address }: &Options) -> Result<()> {
    let source = session.source();
    source.require(address, "account")?;
    let (damm_v2_position, dlmm_position) =
        (DammV2Position::load(source, address).ok(), DlmmPosition::load(source, address).ok());
    let pool_address = damm_v2_position
        .map(|position| position.account.pool)
        .or(dlmm_position.as_ref().map(|position| position.pair))
        .unwrap_or(*address);
    let pool = AnyPool::load(source, &pool_address)?;

    let mut report = Report::default();
    report.text("Kind", pool.kind()).text("Pool", pool_address);
    for (label, token) in [("Token A", pool.tokens().a), ("Token B", pool.tokens().b)] {
        let text = format!("{}, {} decimals", token.mint, token.decimals);
        report.row(label, text, json!({ "mint": token.mint.to_string(), "decimals": token.decimals }));
    }
    match &pool {
        AnyPool::DammV2(pool) => damm_v2(&mut report, session, pool, damm_v2_position)?,
        AnyPool::Dlmm(pair) => dlmm(&mut report, session, pair, dlmm_position)?,
        AnyPool::DammV1(pool) => damm_v1(&mut report, session, pool)?,
    }
    report.print(session.flags.json);
    Ok(())
}

fn add_price(report: &mut Report, in_base_units: f64, tokens: Pair<Token>) {
    let price = in_base_units * 10f64.powi(i32::from(tokens.a.decimals) - i32::from(tokens.b.decimals));
    let decimals = (5.0 - price.log10().floor()).clamp(0.0, 30.0) as usize;
    report.row("Price", format!("{price:.decimals$} B for one A"), json!(price));
}

fn damm_v2(
    report: &mut Report,
    session: &Session,
    pool: &DammV2Pool,
    position: Option<DammV2Position>,
) -> Result<()> {
    let (curve, tokens) = (&pool.model.curve, pool.tokens);
    add_price(report, (pool.model.deposit_price().0 as f64 / Q64).powi(2), tokens);
    let amounts = curve.amounts(curve.liquidity(), Rounding::Down).context(OVERFLOW)?;
    report.amounts("Pool amounts", amounts.map(|net| net.0), tokens);
    match pool.model.fee_rate(Side::A).map(|rate| rate.total(0)) {
        Ok(rate) => report.share("Fee", rate.context(OVERFLOW)? as f64 / FEE_DENOMINATOR as f64),
        Err(reason) => report.text("No swaps", zap_client::Error::from(reason)),
    };
    if pool.model.is_rate_limited() {
        report.text("Rate limiter", "running, so a larger purchase of A pays a higher fee");
    }

    let Some(position) = position else { return Ok(()) };
    let value = position.value(pool)?;
    report.text("Position", position.address).text("Liquidity", value.liquidity.0);
    report.amounts("Amounts", value.amounts, tokens).share("Locked share", value.locked_share());
    report.amounts("Withdrawable", value.withdrawable, tokens).amounts("Pending fees", value.fees, tokens);
    let mut rewards = Vec::new();
    for (mint, pending) in value.rewards {
        let decimals = Token::load(session.source(), &mint, pool.clock.epoch)?.decimals;
        report.line(format!("{:<20}{} {mint}", "Pending reward", amount::format(pending, decimals)));
        rewards.push(json!({ "mint": mint.to_string(), "amount": pending.to_string() }));
    }
    report.field("pending_rewards", Value::Array(rewards));
    Ok(())
}

fn dlmm(
    report: &mut Report,
    session: &Session,
    pair: &DlmmPair,
    position: Option<DlmmPosition>,
) -> Result<()> {
    let (active, bin_step) = (pair.state.active, pair.state.bin_step);
    add_price(report, chart::bin_price(active, bin_step), pair.tokens);
    report.number("Active bin", active.0).number("Bin step", bin_step);

    let Some(position) = position else { return Ok(()) };
    let arrays = BinArrays::load(session.source(), pair, arrays_covering(position.lowest, position.highest))?;
    let bins = position.amounts(&arrays, BPS.try_into()?, |_| true)?;
    let total = bins.iter().try_fold(Pair::ZERO, |total, (_, held)| total.checked_add(*held));
    report.text("Position", position.address).text("Owner", position.owner);
    report.amounts("Amounts", total.context(OVERFLOW)?, pair.tokens);
    report.amounts("Pending fees", position.fees(&arrays, |_| true)?, pair.tokens);
    chart::add(report, &bins, bin_step, active);
    Ok(())
}

fn damm_v1(report: &mut Report, session: &Session, pool: &DammV1Pool) -> Result<()> {
    let (model, lp_token) = (&pool.model, &pool.lp_token);
    report.amounts("Pool amounts", model.amounts().context(OVERFLOW)?, pool.tokens);
    report.share("Fee", model.trade_fee.numerator as f64 / model.trade_fee.denominator.max(1) as f64);
    report.amount("LP supply", model.lp_supply, lp_token);
    if let Some(virtual_price) = model.virtual_price() {
        report.number("Virtual price", virtual_price as f64 / Q64);
    }

    let Ok(owner) = session.owner() else {
        report.line("Pass --owner or --keypair to see a wallet's share.");
        return Ok(());
    };
    let held = token::balance(session.source(), &lp_token.account_of(&owner))?.unwrap_or(0);
    report.text("Owner", owner).amount("LP tokens", held, lp_token);
    report.share("Share", held as f64 / model.lp_supply.max(1) as f64);
    report.amounts("Amounts", model.amounts_of(held, Rounding::Down).unwrap_or(Pair::ZERO), pool.tokens);
    Ok(())
}
