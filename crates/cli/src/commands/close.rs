//! `zap close`.

use anyhow::Result;
use clap::Args;
use zap_client::plan::Withdrawal;

use super::selection::Exit;
use crate::session::Session;

#[derive(Args)]
#[command(override_usage = "zap close [OPTIONS] <POSITION|--all> <TOKEN>")]
pub struct Options {
    #[command(flatten)]
    exit: Exit,
    /// Give up, for good, a DAMM v2 reward whose vault is frozen, so that the position can close
    #[arg(long)]
    forfeit_rewards: bool,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    options.exit.run(session, "close", |position| {
        let mut withdrawal = Withdrawal::everything(position);
        withdrawal.forfeits_rewards = options.forfeit_rewards;
        withdrawal
    })
}
