//! `zap claim`.

use anyhow::Result;
use clap::Args;
use zap_client::plan::Withdrawal;

use super::selection::Exit;
use crate::session::Session;

#[derive(Args)]
#[command(override_usage = "zap claim [OPTIONS] <POSITION|--all> <TOKEN>")]
pub struct Options {
    #[command(flatten)]
    exit: Exit,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    options.exit.run(session, "claim", Withdrawal::earnings)
}
