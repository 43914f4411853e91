//! The steps of `cargo xtask` that need TLS or Anchor's IDL builder. They compile only when a task runs one.

mod cluster;
mod error_names;
mod idl;
mod outside_idls;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
enum Step {
    WriteIdl,
    CheckIdl,
    OutsideIdls,
    ClonePrograms { url: String },
}

fn main() -> Result<()> {
    match Step::parse() {
        Step::WriteIdl => idl::write(),
        Step::CheckIdl => idl::check(),
        Step::OutsideIdls => outside_idls::regenerate(),
        Step::ClonePrograms { url } => cluster::clone_programs(&url),
    }
}
