//! One module for each command, and the arguments that they share.

pub mod close;
pub mod compound;
pub mod inspect;
pub mod positions;
pub mod relocate;
pub mod zap_in;
pub mod zap_out;

mod market;
mod shape;

use anyhow::{Context, Result};
use zap_client::math::BPS;
use zap_client::metadata::decimal;
use zap_client::plan::Withdrawal;
use zap_client::pools::pool_of;
use zap_client::Pubkey;

use crate::journey::{self, Planner};
use crate::session::Session;
use market::Market;

/// Reads the position of `withdrawal`, its pool and `others`.
fn read_position<'a>(
    session: &'a Session,
    options: &'a journey::Options,
    withdrawal: &mut Withdrawal,
    others: &[Pubkey],
) -> Result<(Planner<'a>, Market)> {
    let planner = Planner::read(session, options, withdrawal.position, others)?;
    let pool = pool_of(&planner.snapshot, &withdrawal.position)?;
    let market = Market::load(&planner, &pool)?;
    withdrawal.pool = Some(pool);
    Ok((planner, market))
}

/// In basis points.
fn parse_percent(text: &str) -> Result<u16> {
    let bps = u16::try_from(decimal::parse::<u64>(text.trim_end_matches('%'), 2)?).ok();
    bps.filter(|bps| u64::from(*bps) <= BPS).context("the most is 100")
}
