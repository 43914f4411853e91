//! Whether a quote is sent.

use std::io::stdin;

use anyhow::{ensure, Result};
use zap_send::Rpc;

use super::Options;
use crate::problem::Problem;
use crate::report::Report;
use crate::session::Session;

/// `None` if the command only quotes.
pub fn rpc_to_send_to<'a>(session: &'a Session, options: &Options) -> Result<Option<&'a Rpc>> {
    let rpc = session.rpc().filter(|_| !options.dry_run);
    ensure!(
        rpc.is_none() || session.flags.owner.is_none(),
        "--owner cannot sign; pass --keypair, or --dry-run"
    );
    Ok(rpc)
}

/// Shows `quote`, and fails unless the user agrees to it.
pub fn confirm(session: &Session, options: &Options, quote: &Report) -> Result<()> {
    match (session.flags.json, options.yes) {
        (false, _) => quote.clone().line("").print(false),
        (true, false) => eprintln!("{quote}\n"),
        (true, true) => {}
    }
    if options.yes {
        return Ok(());
    }
    eprint!("Send? [y/N] ");
    let mut answer = String::new();
    stdin().read_line(&mut answer)?;
    let refusal = "not confirmed, so nothing was sent for this quote. --yes skips the question";
    ensure!(
        matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"),
        Problem::new("NotConfirmed", refusal)
    );
    Ok(())
}
