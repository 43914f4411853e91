//! The Solana CLI, aimed at one cluster and signing with one key.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{ensure, Context, Result};
use serde::de::DeserializeOwned;
use serde::Deserialize;
use xtask::program_id;
use xtask::shell::command;

pub struct Solana<'a> {
    url: &'a str,
    keypair: &'a Path,
    /// The key's address.
    pub authority: String,
}

impl<'a> Solana<'a> {
    pub fn new(url: &'a str, keypair: &'a Path) -> Result<Self> {
        Ok(Self { url, keypair, authority: program_id::of_keypair(keypair)? })
    }

    /// `line` is split at spaces, so add a path with `arg`.
    pub fn command(&self, line: &str) -> Command {
        let mut solana = command(&format!("solana {line} --output json"));
        solana.args(["--url", self.url, "--keypair"]).arg(self.keypair);
        solana
    }

    pub fn run(&self, line: &str) -> Result<()> {
        finish(&mut self.command(line)).map(drop)
    }

    pub fn read<T: DeserializeOwned>(&self, line: &str) -> Result<T> {
        let printed = finish(&mut self.command(line))?;
        serde_json::from_slice(&printed).with_context(|| format!("reading the output of `solana {line}`"))
    }

    /// Asks for the balance, since the CLI's other commands fail alike on no account and on no answer.
    pub fn exists(&self, address: &str) -> Result<bool> {
        #[derive(Deserialize)]
        struct Balance {
            lamports: u64,
        }
        Ok(self.read::<Balance>(&format!("balance {address}"))?.lamports > 0)
    }

    pub fn rent(&self, bytes: usize) -> Result<u64> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Rent {
            rent_exempt_minimum_lamports: u64,
        }
        Ok(self.read::<Rent>(&format!("rent {bytes}"))?.rent_exempt_minimum_lamports)
    }
}

/// Runs a tool and returns its output. A failure names only the subcommand, since a URL may hold an API key.
pub fn finish(tool: &mut Command) -> Result<Vec<u8>> {
    let words = [tool.get_program()].into_iter().chain(tool.get_args().take(2));
    let name = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    let output = tool.stderr(Stdio::inherit()).output().with_context(|| format!("starting `{name}`"))?;
    ensure!(output.status.success(), "`{name}` failed");
    Ok(output.stdout)
}
