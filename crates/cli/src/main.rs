//! The `zap` command.
#![forbid(unsafe_code)]

mod chart;
mod commands;
mod dumps;
mod journey;
mod names;
mod prices;
mod problem;
mod report;
mod session;
mod settings;
mod table;
mod text_file;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{claim, close, compound, inspect, pools, positions, relocate, zap_in, zap_out};
use problem::Problem;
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
    /// List the pools of a token or a pair, deepest first
    Pools(pools::Options),
    /// Show a pool or a position
    Inspect(inspect::Options),
    /// List a wallet's positions
    Positions,
    /// Put one token, or two, into a pool
    In(zap_in::Options),
    /// Withdraw from a pool into one token, or both
    Out(zap_out::Options),
    /// Take a position's fees and rewards, and leave its liquidity
    Claim(claim::Options),
    /// Withdraw everything, claim fees and rewards, and get the position's rent back
    Close(close::Options),
    /// Put a position's fees and rewards back into it
    Compound(compound::Options),
    /// Move a position to another range or another pool
    Move(relocate::Options),
}

fn main() -> ExitCode {
    let Cli { command, mut flags } = Cli::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
            println!("{}", Problem::of_usage(&error).to_json());
        }
        error.exit()
    });
    if let Command::Pools(_) = command {
        flags.search_timeout.get_or_insert(pools::SEARCH_TIMEOUT_SECONDS);
    }
    let is_json = flags.json;
    let outcome = match Session::open(flags) {
        Ok(session) => run(&session, command).map_err(|error| Problem::in_session(error, &session)),
        Err(error) => Err(Problem::of(error)),
    };
    let Err(problem) = outcome else { return ExitCode::SUCCESS };
    if is_json {
        println!("{}", problem.to_json());
    }
    eprintln!("error: {problem}");
    ExitCode::FAILURE
}

fn run(session: &Session, command: Command) -> anyhow::Result<()> {
    match command {
        Command::Pools(options) => pools::run(session, &options),
        Command::Inspect(options) => inspect::run(session, &options),
        Command::Positions => positions::run(session),
        Command::In(options) => zap_in::run(session, &options),
        Command::Out(options) => zap_out::run(session, &options),
        Command::Claim(options) => claim::run(session, &options),
        Command::Close(options) => close::run(session, &options),
        Command::Compound(options) => compound::run(session, &options),
        Command::Move(options) => relocate::run(session, &options),
    }
}
