//! Publishes the IDL, where explorers look for it.

use anyhow::{Context, Result};
use xtask::program_id::IDL;
use xtask::shell::{announce, command};

use crate::solana::finish;
use crate::Options;

pub fn publish(id: &str, options: &Options) -> Result<()> {
    announce("Publishing the IDL");
    // `init` also replaces an IDL that is there.
    let mut anchor = command(&format!("anchor idl init {id} --filepath {IDL}"));
    anchor.args(["--provider.cluster", &options.url, "--provider.wallet"]).arg(&options.authority_keypair);
    anchor.args(options.with_compute_unit_price.map(|price| format!("--priority-fee={price}")));
    // Anchor's own words say whether it published or skipped, and name any buffer that it uses.
    finish(anchor.stdout(std::io::stderr()))
        .context("Zap is deployed and works, but its IDL is not published. Run this command again")?;
    Ok(())
}
