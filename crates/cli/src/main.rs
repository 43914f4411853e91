//! The `zap` command.
#![forbid(unsafe_code)]

mod amount;
mod chart;
mod cluster;
mod commands;
mod report;
mod session;
mod settings;
mod text_file;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use serde_json::json;

use commands::{inspect, zap_in, zap_out};
use session::Session;

/// Zap into and out of Meteora liquidity positions: DAMM v2, DLMM and DAMM v1
#[derive(Parser)]
#[command(name = "zap", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: settings::Flags,
}

#[derive(Subcommand)]
enum Command {
    /// Show a pool or a position
    Inspect(inspect::Options),
    /// Put one token into a pool
    In(zap_in::Options),
    /// Withdraw from a pool into one token
    Out(zap_out::Options),
}

fn main() -> ExitCode {
    let Cli { command, flags } = Cli::parse();
    let is_json = flags.json;
    let outcome = Session::open(flags).and_then(|session| {
        let outcome = match command {
            Command::Inspect(options) => inspect::run(&session, &options),
            Command::In(options) => zap_in::run(&session, &options),
            Command::Out(options) => zap_out::run(&session, &options),
        };
        outcome.map_err(|error| session.with_advice(error))
    });
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if is_json {
        println!("{}", json!({ "error": format!("{error:#}") }));
    }
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}
