//! `migrations/deploy.sh`. Each step reads the chain and does only what is missing, so running it again
//! resumes an interrupted deployment.

mod idl;
mod lookup_table;
mod program;
mod solana;

use std::path::{absolute, PathBuf};

use anyhow::{ensure, Result};
use clap::Parser;
use xtask::program_id;
use xtask::shell::{announce, succeeds};

use crate::solana::Solana;

/// Deploys or upgrades Zap, creates its lookup table and publishes its IDL. Run it again to resume.
#[derive(Parser)]
#[command(bin_name = "migrations/deploy.sh")]
struct Options {
    /// The cluster's RPC URL
    url: String,
    /// The keypair whose address is the program's id
    program_keypair: PathBuf,
    /// The keypair that pays, and holds the upgrade authority
    authority_keypair: PathBuf,
    /// Upload through the RPC, instead of straight to the leaders
    #[arg(long)]
    use_rpc: bool,
    /// The priority fee, in micro-lamports a compute unit
    #[arg(long, value_name = "PRICE")]
    with_compute_unit_price: Option<u64>,
    /// Do not publish the IDL, the only step that needs the Anchor CLI
    #[arg(long)]
    no_idl: bool,
}

fn main() -> Result<()> {
    let mut options = Options::parse();
    // The tools start in the workspace's root, which need not be the caller's directory.
    options.program_keypair = absolute(&options.program_keypair)?;
    options.authority_keypair = absolute(&options.authority_keypair)?;

    for tool in ["solana", "solana-keygen"] {
        ensure!(succeeds(&format!("{tool} --version")), "`{tool}` is missing; install the Solana CLI");
    }
    let has_idl_tool = options.no_idl || succeeds("anchor --version");
    ensure!(has_idl_tool, "`anchor` is missing; install the Anchor CLI, or pass --no-idl");
    let id = program_id::of_keypair(&options.program_keypair)?;
    program_id::check(&id)?;

    let solana = Solana::new(&options.url, &options.authority_keypair)?;
    program::deploy(&solana, &id, &options)?;
    lookup_table::provide(&solana)?;
    if !options.no_idl {
        idl::publish(&id, &options)?;
    }
    announce(&format!("Zap is deployed at {id}"));
    program::report_buffers(&solana);
    Ok(())
}
