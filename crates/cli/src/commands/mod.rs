//! One module for each command, and the arguments that they share.

pub mod claim;
pub mod close;
pub mod compound;
pub mod inspect;
pub mod pools;
pub mod positions;
pub mod relocate;
pub mod zap_in;
pub mod zap_out;

mod market;
mod selection;
mod shape;

use anyhow::{Context, Result};
use zap_client::math::BPS;
use zap_client::metadata::decimal;

/// In basis points.
fn parse_percent(text: &str) -> Result<u16> {
    let bps = u16::try_from(decimal::parse::<u64>(text.trim_end_matches('%'), 2)?).ok();
    bps.filter(|bps| u64::from(*bps) <= BPS).context("the most is 100")
}
