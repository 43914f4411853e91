//! `cargo xtask`: everything that builds, tests or measures the project.

mod build;
mod checks;
mod outside_idls;
mod program_id;
mod programs;
mod shell;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Parser};

use shell::{announce, command, run};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the program, open a pool in LiteSVM and zap into it
    #[command(disable_help_flag = true)]
    Demo(Forwarded),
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
}

#[derive(Args)]
struct Forwarded {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo(Forwarded { arguments }) => {
            build::program(build::ZAP)?;
            build::missing_stand_ins()?;
            harness("demo", &arguments)
        }
        Task::Test(options) => checks::run_all(&options),
        Task::Build { all } => {
            build::program(build::ZAP)?;
            build::write_idl()?;
            if all {
                build::test_programs()?;
            }
            Ok(())
        }
        Task::Bench(Forwarded { arguments }) => {
            build::program(build::ZAP)?;
            harness("bench", &arguments)
        }
        Task::Programs { url: Some(url), .. } => programs::clone_from_cluster(&url, &programs::cache()?),
        Task::Programs { from: Some(directory), .. } => {
            programs::copy_from_directory(&directory, &programs::cache()?)
        }
        Task::Programs { .. } => programs::list(),
        Task::Vectors => build::program(build::ZAP).and_then(|()| harness("record-vectors", &[])),
        Task::Idls => outside_idls::regenerate(),
        Task::SetId { address } => program_id::set(&address),
    }
}

fn harness(binary: &str, arguments: &[String]) -> Result<()> {
    announce(&format!("Building {binary}"));
    run(command(&format!("cargo run --bin {binary} --")).args(arguments))
}
