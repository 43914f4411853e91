//! Watches a DLMM position, and moves it back around the price whenever it leaves its range.

use std::path::PathBuf;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{anyhow, Context, Result};
use clap::Parser;
use solana_keypair::{read_keypair_file, Keypair};
use solana_signer::Signer;
use zap_client::plan::{Deposit, Journey, Position, Venue};
use zap_client::pools::Holding;
use zap_client::{Cached, Pubkey, Zap};
use zap_send::{Rpc, Sender, DEFAULT_MAX_COMPUTE_UNIT_PRICE};

const MAX_COST_BPS: u16 = 100;

#[derive(Parser)]
struct Options {
    /// An RPC's URL
    url: String,
    /// The owner's keypair file
    keypair: PathBuf,
    /// A DLMM position
    position: Pubkey,
    /// Look again after this many seconds [default: look once]
    #[arg(long, value_name = "SECONDS")]
    every: Option<u64>,
}

/// Any error ends the bot. After `OutcomeUnknown` it must: only the signature tells where the position is.
fn main() -> Result<()> {
    let Options { url, keypair, mut position, every } = Options::parse();
    let owner = read_keypair_file(keypair).map_err(|_| anyhow!("could not read the keypair file"))?;
    let rpc = Rpc::new(url);
    loop {
        let holding = Holding::load(&Cached::new(&rpc), &owner.pubkey(), &position)?;
        if holding.in_range {
            println!("{position} is in range");
        } else {
            position = recentre(&rpc, &owner, &holding)?;
            println!("Moved to {position}");
        }
        let Some(seconds) = every else { return Ok(()) };
        sleep(Duration::from_secs(seconds));
    }
}

/// Returns the new position, which is as wide as the old one and around the active bin.
fn recentre(rpc: &Rpc, owner: &Keypair, holding: &Holding) -> Result<Pubkey> {
    let new_position = Keypair::new();
    let deposit = Deposit::same_pool(Position::New(new_position.pubkey()));
    let mut journey = Journey::relocate(owner.pubkey(), holding.position, deposit);
    journey.venues.push(Venue::Search);
    journey.max_cost_bps = Some(MAX_COST_BPS);
    journey.compute_unit_price = rpc.compute_unit_price(&holding.pool, DEFAULT_MAX_COMPUTE_UNIT_PRICE)?;

    let sender = Sender::new(rpc, Zap::default(), &[owner, &new_position]);
    let plan = sender.plan(&journey)?;
    println!("Moving {} at a cost of {:.2}%", holding.position, plan.quote.cost.bps / 100.0);
    sender.send_plan(&journey, plan)?.position().context("nothing was deposited")
}
