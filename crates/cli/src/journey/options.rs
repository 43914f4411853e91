//! The flags of every command that moves tokens.

use std::str::FromStr;

use anyhow::{Context, Error, Result};
use clap::{Args, ValueEnum};
use zap_client::jupiter::DEFAULT_URL;
use zap_client::plan::{TransactionVersion, DEFAULT_SLIPPAGE_BPS};
use zap_client::Pubkey;

/// At the highest compute limit, 0.0007 SOL.
const DEFAULT_PRICE_CAP: u64 = 500_000;

#[derive(Args)]
#[group(id = "journey")]
#[command(next_help_heading = "Quoting and sending")]
pub struct Options {
    /// How far the result may fall short of the quote, in basis points
    #[arg(long, default_value_t = DEFAULT_SLIPPAGE_BPS, value_name = "BPS")]
    pub slippage_bps: u16,
    /// Refuse a dearer plan [default: no limit on `in` and `out`, otherwise 500]
    #[arg(long, value_name = "BPS")]
    pub max_cost_bps: Option<u16>,
    /// Also swap through this pool, or with `auto` any that the RPC finds. Can be repeated
    #[arg(long, value_name = "POOL|auto")]
    pub via: Vec<OrAuto<Pubkey>>,
    /// Also swap through Jupiter's API, which reaches any token. Its key is read from JUPITER_API_KEY
    #[arg(long, value_name = "URL", num_args = 0..=1, default_missing_value = DEFAULT_URL)]
    pub jupiter: Option<String>,
    /// Version 1 holds 4,096 bytes [default: 0; `close`, `compound` and `move` use 1 when they must]
    #[arg(long, value_name = "VERSION")]
    pub transaction_version: Option<Version>,
    /// An address lookup table, for version 0. Can be repeated
    #[arg(long, value_name = "ADDRESS")]
    pub lookup_table: Vec<Pubkey>,
    /// A priority fee, in micro-lamports for each compute unit, or `auto` to follow recent fees
    #[arg(long, value_name = "PRICE|auto")]
    pub with_compute_unit_price: Option<OrAuto<u64>>,
    /// The most that `auto` may choose
    #[arg(long, value_name = "PRICE", default_value_t = DEFAULT_PRICE_CAP, requires = "with_compute_unit_price")]
    pub max_compute_unit_price: u64,
    /// Show the quote and send nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Send without asking
    #[arg(short, long)]
    pub yes: bool,
}

#[derive(Clone, Copy)]
pub enum OrAuto<T> {
    Given(T),
    Auto,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Version {
    #[value(name = "0")]
    V0,
    #[value(name = "1")]
    V1,
}

impl Options {
    pub fn has_venues(&self) -> bool {
        !self.via.is_empty() || self.jupiter.is_some()
    }

    /// The accounts that these flags name.
    pub fn addresses(&self) -> impl Iterator<Item = Pubkey> + '_ {
        self.via.iter().filter_map(|via| via.given()).chain(self.lookup_table.iter().copied())
    }
}

impl<T> OrAuto<T> {
    pub fn given(self) -> Option<T> {
        match self {
            Self::Given(value) => Some(value),
            Self::Auto => None,
        }
    }
}

impl<T: FromStr> FromStr for OrAuto<T> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text == "auto" {
            return Ok(Self::Auto);
        }
        text.parse().ok().map(Self::Given).context("it is neither that nor `auto`")
    }
}

impl From<Version> for TransactionVersion {
    fn from(version: Version) -> Self {
        match version {
            Version::V0 => Self::V0,
            Version::V1 => Self::V1,
        }
    }
}
