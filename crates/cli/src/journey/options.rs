//! The flags of every command that moves tokens.

use std::str::FromStr;

use anyhow::{Context, Error, Result};
use clap::{Args, ValueEnum};
use zap_client::jupiter::DEFAULT_URL;
use zap_client::plan::{TransactionVersion, DEFAULT_SLIPPAGE_BPS};
use zap_client::Pubkey;
use zap_send::DEFAULT_MAX_COMPUTE_UNIT_PRICE;

#[derive(Args)]
#[group(id = "journey")]
#[command(next_help_heading = "Quoting and sending")]
pub struct Options {
    /// How far the result may fall short of the quote, in basis points
    #[arg(long, default_value_t = DEFAULT_SLIPPAGE_BPS, value_name = "BPS")]
    pub slippage_bps: u16,
    /// Refuse a dearer plan [default: 500. For `in` and `out`, only if the default search must find a third token]
    #[arg(long, value_name = "BPS")]
    pub max_cost_bps: Option<u16>,
    /// Also swap through this pool, or with `none` search for no others. Can be repeated [default: auto]
    #[arg(long, value_name = "POOL|auto|none")]
    via: Vec<Via>,
    /// Also swap through Jupiter's API, which reaches any token. Its key is read from JUPITER_API_KEY
    #[arg(long, value_name = "URL", num_args = 0..=1, default_missing_value = DEFAULT_URL)]
    pub jupiter: Option<String>,
    /// Version 1 holds 4,096 bytes [default: 0, or 1 when that is cheaper]
    #[arg(long, value_name = "VERSION")]
    pub transaction_version: Option<Version>,
    /// An address lookup table, for version 0. Can be repeated
    #[arg(long, value_name = "ADDRESS")]
    pub lookup_table: Vec<Pubkey>,
    /// A priority fee, in micro-lamports for each compute unit, or `auto` to follow recent fees
    #[arg(long, value_name = "PRICE|auto")]
    pub with_compute_unit_price: Option<UnitPrice>,
    /// The most that `auto` may choose
    #[arg(long, value_name = "PRICE", default_value_t = DEFAULT_MAX_COMPUTE_UNIT_PRICE, requires = "with_compute_unit_price")]
    pub max_compute_unit_price: u64,
    /// If the wallet already has a wrapped SOL account, close it, so that all in it becomes SOL
    #[arg(long)]
    pub unwrap: bool,
    /// Finish a journey in parts under a new quote, as the price has moved since the first
    #[arg(long, conflicts_with = "start_over")]
    pub requote: bool,
    /// Forget a journey in parts that was cut short, and begin a new one
    #[arg(long)]
    pub start_over: bool,
    /// Show the quote and send nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Send without asking
    #[arg(short, long)]
    pub yes: bool,
}

#[derive(Clone, Copy)]
pub enum UnitPrice {
    Given(u64),
    Auto,
}

#[derive(Clone, Copy, PartialEq)]
enum Via {
    Pool(Pubkey),
    Auto,
    None,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Version {
    #[value(name = "0")]
    V0,
    #[value(name = "1")]
    V1,
}

impl Options {
    pub fn searches(&self) -> bool {
        !self.via.contains(&Via::None)
    }

    pub fn named_pools(&self) -> impl Iterator<Item = Pubkey> + '_ {
        self.via.iter().filter_map(|via| if let Via::Pool(pool) = via { Some(*pool) } else { None })
    }

    pub fn has_venues(&self) -> bool {
        self.searches() || self.names_venues()
    }

    /// Whether the user asked for any, beyond the default search.
    pub fn names_venues(&self) -> bool {
        self.via.iter().any(|via| *via != Via::None) || self.jupiter.is_some()
    }

    /// The accounts that these flags name.
    pub fn addresses(&self) -> impl Iterator<Item = Pubkey> + '_ {
        self.named_pools().chain(self.lookup_table.iter().copied())
    }
}

impl FromStr for UnitPrice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "auto" => Ok(Self::Auto),
            _ => text.parse().ok().map(Self::Given).context("write a whole number, or `auto`"),
        }
    }
}

impl FromStr for Via {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "auto" => Ok(Self::Auto),
            "none" => Ok(Self::None),
            _ => text.parse().ok().map(Self::Pool).context("write a pool's address, `auto` or `none`"),
        }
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
