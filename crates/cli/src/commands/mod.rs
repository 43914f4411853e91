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
use solana_keypair::Keypair;
use solana_signer::Signer;
use zap_client::damm_v2::PositionKeys;
use zap_client::math::BPS;
use zap_client::metadata::decimal;
use zap_client::Pubkey;

/// The accounts that a new position's key may stand for: DLMM's position or DAMM v2's NFT, and DAMM v2's position.
fn addresses_of(key: &Keypair) -> [Pubkey; 2] {
    [key.pubkey(), PositionKeys::of_nft(&key.pubkey()).position]
}

/// In basis points.
fn parse_percent(text: &str) -> Result<u16> {
    let bps = u16::try_from(decimal::parse::<u64>(text.trim_end_matches('%'), 2)?).ok();
    bps.filter(|bps| u64::from(*bps) <= BPS).context("the most is 100")
}
