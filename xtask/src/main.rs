//! `cargo xtask`: everything that builds, tests or measures the project.

mod build;
mod checks;
mod deployment;
mod fresh;
mod js;
mod localnet;
mod set_id;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Parser};
use xtask::shell::{announce, cargo_run, command, run, tool};
use xtask::{program_id, programs, ZAP};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the program, open a pool in LiteSVM and zap into it
    #[command(disable_help_flag = true)]
    Demo(Forwarded),
    /// Start a local cluster with pools and a funded wallet, and serve the example page
    Localnet,
    /// Run every check
    Test(checks::Options),
    /// Write target/deploy/zap.so and regenerate idls/zap.json
    Build {
        /// Also build the stand-ins and the other test programs
        #[arg(long)]
        all: bool,
    },
    /// Compare compute units with Meteora's Zap, and flag growth
    #[command(disable_help_flag = true)]
    Bench(Forwarded),
    /// Fill the cache of real program binaries, or without options, list it
    Programs {
        /// Clone them from this RPC
        #[arg(long, conflicts_with = "from")]
        url: Option<String>,
        /// Copy them from this directory, where each is named <name>.so
        #[arg(long)]
        from: Option<PathBuf>,
    },
    /// Record the test vectors from the real binaries
    Vectors,
    /// Regenerate the other programs' IDLs from their npm packages
    Idls,
    /// Give the program your own id, in the source, the IDL and the TypeScript client
    SetId { address: String },
    /// Carry the id in the program's source to the IDL and the TypeScript client. `anchor build` runs it
    SyncId,
    /// Check that the source, the binary and the clients have this keypair's id. `anchor deploy` runs it
    CheckId { keypair: PathBuf },
}

#[derive(Args)]
struct Forwarded {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo(Forwarded { arguments }) => {
            build::zap_and_amms()?;
            harness("demo", &arguments)
        }
        Task::Localnet => localnet::start(),
        Task::Test(options) => checks::run_all(&options),
        Task::Build { all } => {
            build::program(ZAP)?;
            run(&mut tool("write-idl"))?;
            set_id::sync()?;
            if all {
                build::test_programs()?;
            }
            Ok(())
        }
        Task::Bench(Forwarded { arguments }) => {
            build::program(ZAP)?;
            // Round trips are counted in the TypeScript client and the command, on their test fixtures.
            build::program("tests/programs/transfer-hook")?;
            js::CLIENT.install()?;
            run(&mut command("cargo build --bin zap"))?;
            harness("fixtures", &[])?;
            harness("bench", &arguments)
        }
        Task::Programs { url: Some(url), .. } => run(tool("clone-programs").arg(url)),
        Task::Programs { from: Some(directory), .. } => programs::copy_from_directory(&directory),
        Task::Programs { .. } => programs::list(),
        Task::Vectors => build::program(ZAP).and_then(|()| harness("record-vectors", &[])),
        Task::Idls => run(&mut tool("outside-idls")),
        Task::SetId { address } => set_id::set(&address),
        Task::SyncId => set_id::sync(),
        Task::CheckId { keypair } => program_id::check(&program_id::of_keypair(&keypair)?),
    }
}

fn harness(binary: &str, arguments: &[String]) -> Result<()> {
    announce(&format!("Building {binary}"));
    run(cargo_run(binary).args(arguments))
}
