//! The flags and the config file that `zap` shares with the Solana CLI.

use std::env::home_dir;
use std::path::PathBuf;

use anyhow::{anyhow, ensure, Context, Result};
use clap::Args;
use serde::Deserialize;
use solana_keypair::Keypair;
use zap_client::{Pubkey, Zap};

use crate::problem::Coded;
use crate::text_file;

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Flags {
    /// An RPC's URL, or mainnet-beta, devnet, testnet or localhost [default: the config file's]
    #[arg(short, long, global = true, value_name = "URL_OR_MONIKER")]
    url: Option<String>,
    /// The owner's keypair file [default: the config file's]
    #[arg(short, long, global = true, value_name = "FILE")]
    keypair: Option<PathBuf>,
    /// A Solana CLI config file [default: ~/.config/solana/cli/config.yml]
    #[arg(short = 'C', long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Read `solana account --output json` dumps instead of an RPC. Nothing is sent
    #[arg(long, global = true, value_name = "DIR", conflicts_with = "url")]
    pub accounts: Option<PathBuf>,
    /// Inspect or quote for this wallet, without its keypair
    #[arg(long, global = true, value_name = "ADDRESS", conflicts_with = "keypair")]
    pub owner: Option<Pubkey>,
    /// Where Zap is deployed
    #[arg(long, global = true, value_name = "ADDRESS", default_value_t = Zap::default().program_id)]
    pub program_id: Pubkey,
    /// How often to ask whether a transaction has landed. Every pause and wait is a multiple of it
    #[arg(long, global = true, value_name = "MILLISECONDS", default_value_t = 400, value_parser = clap::value_parser!(u32).range(1..))]
    pub poll_ms: u32,
    /// How long to wait for a search for pools [default: 4, and 20 for `pools`]
    #[arg(long, global = true, value_name = "SECONDS")]
    pub search_timeout: Option<u16>,
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Default, Deserialize)]
struct ConfigFile {
    json_rpc_url: Option<String>,
    keypair_path: Option<PathBuf>,
}

impl Flags {
    /// There is no default cluster.
    pub fn url(&self) -> Result<String> {
        let url = if self.url.is_some() { self.url.clone() } else { self.config_file()?.json_rpc_url };
        let url = url.context("no cluster is named. Pass --url, or --accounts to work from dumps")?;
        let url = match url.as_str() {
            "m" | "mainnet-beta" => "https://api.mainnet-beta.solana.com",
            "d" | "devnet" => "https://api.devnet.solana.com",
            "t" | "testnet" => "https://api.testnet.solana.com",
            "l" | "localhost" => "http://localhost:8899",
            url => url,
        };
        let is_http = url.starts_with("http://") || url.starts_with("https://");
        ensure!(is_http, "`{url}` is neither an http(s) URL nor mainnet-beta, devnet, testnet or localhost");
        Ok(url.to_string())
    }

    pub fn keypair(&self) -> Result<Keypair> {
        self.read_keypair().coded("InvalidKeypair")
    }

    fn read_keypair(&self) -> Result<Keypair> {
        let path =
            if self.keypair.is_some() { self.keypair.clone() } else { self.config_file()?.keypair_path };
        let path = path.unwrap_or_else(|| in_solana_directory("id.json"));
        let is_uri = path.to_string_lossy().contains("://");
        ensure!(
            !is_uri,
            "{} is not a file; hardware wallets and seed prompts are not supported",
            path.display()
        );

        let text = text_file::read(&path).context("no keypair; pass --keypair")?;
        // A parser's error could quote the secret, so it is dropped.
        let bytes = serde_json::from_str::<Vec<u8>>(&text).unwrap_or_default();
        let keypair = Keypair::try_from(&bytes[..]).ok();
        keypair.with_context(|| format!("{} is not a keypair file, a JSON array of 64 bytes", path.display()))
    }

    fn config_file(&self) -> Result<ConfigFile> {
        let path = self.config.clone().unwrap_or_else(|| in_solana_directory("cli/config.yml"));
        if self.config.is_none() && !path.exists() {
            return Ok(ConfigFile::default());
        }
        let parsed = serde_yaml_ng::from_str(&text_file::read(&path)?);
        // A parser's error could quote the URL, which often holds an API key.
        parsed.map_err(|error| {
            let place =
                error.location().map(|place| format!("; see line {}", place.line())).unwrap_or_default();
            anyhow!("{} is not a Solana CLI config file{place}", path.display())
        })
    }
}

fn in_solana_directory(file: &str) -> PathBuf {
    home_dir().unwrap_or_default().join(".config/solana").join(file)
}
