//! `zap inspect`. Prices and shares are floats, for display only.

use anyhow::Result;
use clap::Args;
use serde_json::json;
use zap_client::damm_v1::DammV1Pool;
use zap_client::damm_v2::{DammV2Pool, DammV2Position};
use zap_client::dlmm::{arrays_covering, BinArrays, DlmmPair, DlmmPosition};
use zap_client::math::{Pair, Rounding, Side, BPS, FEE_DENOMINATOR};
use zap_client::metadata::shown_price;
use zap_client::plan::Amount;
use zap_client::pools::{pool_of, Holding};
use zap_client::program::errors::ZapError;
use zap_client::{token, AccountSource, AnyPool, Error, Pubkey};

use crate::chart;
use crate::journey::mints;
use crate::names::Names;
use crate::prices::pool_price;
use crate::report::{amounts_json, six_digits, Report};
use crate::session::Session;

const OVERFLOW: Error = Error::Refused(ZapError::MathOverflow);
const Q64: f64 = (1u128 << 64) as f64;

#[derive(Args)]
pub struct Options {
    /// A DAMM v2, DLMM or DAMM v1 pool, or a position in one
    address: Pubkey,
}

struct Inspection<'a> {
    source: &'a dyn AccountSource,
    address: Pubkey,
    mints: Pair<Pubkey>,
    names: Names,
    report: Report,
}

pub fn run(session: &Session, &Options { address }: &Options) -> Result<()> {
    let source = &session.snapshot();
    source.require(&address, "account")?;
    let pool_address = pool_of(source, &address).unwrap_or(address);
    let pool = AnyPool::load(source, &pool_address)?;
    let mints = mints(&pool);
    let names = Names::load(source, [mints.a, mints.b])?;

    let mut report = Report::default();
    report.text("Kind", pool.kind()).text("Pool", pool_address);
    for ((label, mint), named) in [("Token A", mints.a), ("Token B", mints.b)].into_iter().zip(names.legend())
    {
        report.row(label, format!("{named}, {} decimals", names[&mint].decimals), names.describe(&mint));
    }
    let mut inspection = Inspection { source, address, mints, names, report };
    inspection.add_price(pool_price(&pool));
    match &pool {
        AnyPool::DammV2(pool) => inspection.damm_v2(pool)?,
        AnyPool::Dlmm(pair) => inspection.dlmm(pair)?,
        AnyPool::DammV1(pool) => inspection.damm_v1(pool, session.owner().ok())?,
    }
    inspection.report.print(session.flags.json);
    Ok(())
}

impl Inspection<'_> {
    fn add_price(&mut self, in_base_units: f64) {
        let shown = shown_price(self.names.pair(self.mints), in_base_units);
        let [a, b] = [(self.mints.a, "A"), (self.mints.b, "B")]
            .map(|(mint, side)| self.names.symbol(&mint).unwrap_or(side));
        self.report.row("Price", format!("{} {b} for one {a}", six_digits(shown)), json!(shown));
    }

    fn add_amounts(&mut self, label: &str, amounts: Pair<u64>) {
        self.report.pair(label, amounts, self.mints, &self.names);
    }

    fn damm_v2(&mut self, pool: &DammV2Pool) -> Result<()> {
        let curve = &pool.model.curve;
        let amounts = curve.amounts(curve.liquidity(), Rounding::Down).ok_or(OVERFLOW)?;
        self.add_amounts("Pool amounts", amounts.map(|net| net.0));
        match pool.model.fee_rate(Side::A).map(|rate| rate.total(0)) {
            Ok(rate) => self.report.share("Fee", rate.ok_or(OVERFLOW)? as f64 / FEE_DENOMINATOR as f64),
            Err(reason) => self.report.text("No swaps", Error::from(reason)),
        };
        if pool.model.is_rate_limited() {
            self.report.text("Rate limiter", "running, so a larger purchase of A pays a higher fee");
        }

        let Ok(position) = DammV2Position::load(self.source, &self.address) else { return Ok(()) };
        let value = position.value(pool)?;
        self.report.text("Position", position.address).string("liquidity", value.liquidity.0);
        self.add_amounts("Amounts", value.amounts);
        self.report.share("Locked share", value.locked_share());
        self.add_amounts("Withdrawable", value.withdrawable);
        self.add_amounts("Pending fees", value.fees);
        self.add_rewards(&Vec::from_iter(value.rewards.into_iter().map(Amount::from)))
    }

    fn add_rewards(&mut self, rewards: &[Amount]) -> Result<()> {
        let names = Names::load_leniently(self.source, rewards.iter().map(|reward| reward.mint))?;
        for reward in rewards.iter().filter(|reward| reward.amount > 0) {
            self.report.note("Pending reward", format!("{}, of mint {}", names.amount(reward), reward.mint));
        }
        self.report.field("pending_rewards", amounts_json(rewards));
        Ok(())
    }

    fn dlmm(&mut self, pair: &DlmmPair) -> Result<()> {
        let (active, bin_step) = (pair.state.active, pair.state.bin_step);
        self.report.number("Active bin", active.0).number("Bin step", bin_step);

        let Ok(position) = DlmmPosition::load(self.source, &self.address) else { return Ok(()) };
        let arrays = BinArrays::load(self.source, pair, arrays_covering(position.lowest, position.highest))?;
        let bins = position.amounts(&arrays, BPS.try_into()?, |_| true)?;
        let total = bins.iter().try_fold(Pair::ZERO, |total, (_, held)| total.checked_add(*held));
        self.report.text("Position", position.address).text("Owner", position.owner);
        self.add_amounts("Amounts", total.ok_or(OVERFLOW)?);
        self.add_amounts("Pending fees", position.fees(&arrays, |_| true)?);
        self.add_rewards(&Holding::load(self.source, &position.owner, &position.address)?.rewards)?;
        chart::draw(self.report.field("bins", chart::to_json(&bins)), &bins, bin_step, active);
        Ok(())
    }

    fn damm_v1(&mut self, pool: &DammV1Pool, owner: Option<Pubkey>) -> Result<()> {
        let (model, lp_token) = (&pool.model, &pool.lp_token);
        let names = Names::load(self.source, [lp_token.mint])?;
        self.add_amounts("Pool amounts", model.amounts().ok_or(OVERFLOW)?);
        self.report
            .share("Fee", model.trade_fee.numerator as f64 / model.trade_fee.denominator.max(1) as f64);
        self.report.amount("LP supply", (lp_token.mint, model.lp_supply).into(), &names);
        if let Some(virtual_price) = model.virtual_price() {
            self.report.number("Virtual price", virtual_price as f64 / Q64);
        }

        let Some(owner) = owner else {
            self.report.line("Pass --owner or --keypair to see a wallet's share.");
            return Ok(());
        };
        let held = token::balance(self.source, &lp_token.account_of(&owner))?.unwrap_or(0);
        self.report.text("Owner", owner).amount("LP tokens", (lp_token.mint, held).into(), &names);
        self.report.share("Share", held as f64 / model.lp_supply.max(1) as f64);
        self.add_amounts("Amounts", model.amounts_of(held, Rounding::Down).unwrap_or(Pair::ZERO));
        Ok(())
    }
}
