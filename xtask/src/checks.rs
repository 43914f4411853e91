//! `cargo xtask test`.

use std::process::Command;

use anyhow::Result;
use clap::Args;
use xtask::shell::{announce, command, root, run, succeeds, tool};
use xtask::{programs, ZAP};

use crate::js::{self, CLIENT, PAGE};
use crate::{build, deployment, fresh};

/// Every step names the same features, so that no dependency compiles twice.
const WORKSPACE: &str = "--workspace --features zap-send/solana-rpc-client";
/// Workspaces of their own, kept out of the default build.
const FUZZ: &str = "--manifest-path fuzz/Cargo.toml";
const BANK: &str = "--manifest-path tests/bank/Cargo.toml";

#[derive(Args)]
pub struct Options {
    /// Use the stand-ins even if the real binaries are cached
    #[arg(long)]
    stand_ins: bool,
    /// Run only the upgrade suite, on solana-program-test (a long first build)
    #[arg(long, group = "only")]
    bank: bool,
    /// Only check that the command and the libraries compile without the lock file
    #[arg(long, group = "only")]
    fresh: bool,
    /// Only deploy, zap and upgrade on a loopback cluster, with the Solana and Anchor CLIs (a long first build)
    #[arg(long, group = "only")]
    deploy: bool,
}

pub fn run_all(options: &Options) -> Result<()> {
    if options.stand_ins {
        std::env::set_var("ZAP_STAND_INS", "1");
    }
    if options.bank {
        return bank();
    }
    if options.fresh {
        return fresh::check_all();
    }
    if options.deploy {
        return deployment::test();
    }
    lint()?;
    document()?;
    build::program(ZAP)?;
    run(&mut tool("check-idl"))?;
    build::test_programs()?;
    CLIENT.install()?;

    announce("Running the Rust suites and doc tests");
    let all_real = programs::all_cached() && !options.stand_ins;
    let mut suites = command(&format!("cargo test {WORKSPACE} --locked --"));
    run(suites.args(all_real.then_some("--include-ignored")))?;
    announce("Running the demo");
    run(&mut command(&format!("cargo build {WORKSPACE} --bins --locked")))?;
    run_built("demo")?;
    announce("Checking the TypeScript client, and running it, the command and the bot against an RPC server");
    run_built("fixtures")?;
    CLIENT.npm("run check")?;
    announce("Checking the example page, and running it in Chromium on the local cluster");
    run_built("localnet-world")?;
    js::install_page()?;
    let has_browser = js::provide_chromium();
    PAGE.npm("run check")?;

    report_backends(options.stand_ins, all_real);
    if !has_browser {
        eprintln!("The page's test was skipped. Install Chromium, or set CHROMIUM to its path.");
    }
    Ok(())
}

fn run_built(binary: &str) -> Result<()> {
    run(&mut Command::new(root().join("target/debug").join(binary)))
}

fn lint() -> Result<()> {
    announce("Running rustfmt and Clippy");
    install_linters()?;
    for workspace in ["--all", FUZZ, BANK] {
        run(&mut command(&format!("cargo fmt {workspace} --check")))?;
    }
    clippy(WORKSPACE)?;
    clippy(FUZZ)
}

fn document() -> Result<()> {
    announce("Building the API documentation");
    run(command(&format!("cargo doc {WORKSPACE} --lib --no-deps --locked"))
        .env("RUSTDOCFLAGS", "--deny warnings"))
}

fn install_linters() -> Result<()> {
    if succeeds("cargo clippy --version") && succeeds("cargo fmt --version") {
        return Ok(());
    }
    run(&mut command("rustup component add clippy rustfmt"))
}

fn clippy(workspace: &str) -> Result<()> {
    run(&mut command(&format!("cargo clippy {workspace} --all-targets --locked -- --deny warnings")))
}

fn bank() -> Result<()> {
    build::zap_and_amms()?;
    announce("Checking and running the upgrade suite");
    install_linters()?;
    clippy(BANK)?;
    run(command(&format!("cargo test {BANK} --locked")).env("RUST_LOG", "error"))
}

fn report_backends(stand_ins: bool, all_real: bool) {
    announce("Every check passed");
    for (label, name) in [("DAMM v2", "damm_v2"), ("DLMM", "dlmm")] {
        let backend = if programs::is_cached(name) && !stand_ins { "the real binary" } else { "a stand-in" };
        eprintln!("{label} was {backend}.");
    }
    if !all_real {
        eprintln!("Tests that need the real binaries were skipped. See `cargo xtask programs --help`.");
    }
}
