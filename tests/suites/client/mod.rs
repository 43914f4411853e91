//! zap-client.

mod decoding;
mod example;
mod extensions;
mod failures;
mod interrupted;
mod jupiter;
mod launches;
mod limits;
mod moving_parts;
mod moving_prices;
mod parts;
mod plan_in;
mod plan_out;
mod positions;
mod ranges;
mod reads;
mod rent;
mod requests;
mod rewards;
mod scenarios;
mod sol;

use zap_client::plan::{Plan, MAX_TRANSACTION_BYTES};
use zap_client::Pubkey;
use zap_tests::outcome::Outcome;
use zap_tests::Chain;

/// Sends a plan as it is, within its own compute limits and with no lookup table.
#[track_caller]
pub fn send<Quote>(chain: &mut Chain, owner: Pubkey, plan: &Plan<Quote>) -> Outcome {
    let mut last = None;
    for transaction in &plan.transactions {
        assert!(transaction.size(&owner, &[]).unwrap() <= MAX_TRANSACTION_BYTES);
        last = Some(chain.send_as(owner, &transaction.with_limit()).ok());
    }
    last.unwrap()
}
