//! Measures the planner: what its journeys cost, and what they take of a transaction and of an RPC.

mod command;
mod costs;
mod journeys;
mod round_trips;

use anyhow::Result;
use zap::math::Pair;
use zap_client::plan::JourneyPlan;
use zap_client::Pubkey;
use zap_tests::market::Amm;
use zap_tests::outcome::Outcome;
use zap_tests::tokens::MintKind;
use zap_tests::Chain;

/// Measures, and returns a summary and a table.
type Report = fn() -> Result<(String, String)>;

pub const REPORTS: [(&str, Report); 3] =
    [("costs", costs::report), ("round trips", round_trips::report), ("planned journeys", journeys::report)];

/// One token, in base units.
const TOKEN: u64 = 1_000_000;
const AMMS: [Amm; 3] = [Amm::DammV2, Amm::Dlmm, Amm::DammV1];

fn name(amm: Amm) -> &'static str {
    match amm {
        Amm::DammV2 => "DAMM v2",
        Amm::Dlmm => "DLMM",
        Amm::DammV1 => "DAMM v1",
    }
}

fn two_mints(chain: &mut Chain) -> Pair<Pubkey> {
    Pair::from_fn(|_| chain.create_mint(MintKind::Plain).mint)
}

/// Returns the last transaction's outcome.
fn land(chain: &mut Chain, plan: &JourneyPlan) -> Outcome {
    let messages =
        plan.transactions.iter().map(|transaction| transaction.message(Default::default()).unwrap());
    messages.fold(None, |_, message| Some(chain.send_message(message).ok())).unwrap()
}
