//! The example in docs/clients.md.

use zap::math::Pair;
use zap_client::plan::{Deposit, Funds, Journey, JourneyPlan, Position, Quantity, Venue};
use zap_client::{AccountSource, Pubkey, Result, Zap};
use zap_tests::market::{Amm, Market};
use zap_tests::tokens::MintKind;
use zap_tests::Chain;

fn plan(source: &dyn AccountSource, [owner, pool, mint, key]: [Pubkey; 4]) -> Result<JourneyPlan> {
    let half = Funds::new(mint, Quantity::ShareBps(5_000));
    let mut journey = Journey::zap_in(owner, [half], Deposit::new(pool, Position::New(key)));
    journey.venues.push(Venue::Search);
    journey.max_cost_bps = Some(100);
    Zap::default().plan(source, &journey)
}

#[test]
fn the_manuals_plan_finds_the_cheaper_pool_and_runs_as_quoted() {
    let mut chain = Chain::default();
    let mints = Pair::from_fn(|_| chain.create_mint(MintKind::Plain).mint);
    let [pool, _] =
        [600, 5].map(|fee_bps| chain.open_market(&Market::new(Amm::DammV2, mints, 1 << 40, fee_bps)).pool);
    let tokens = chain.tokens_of(&pool);
    let (owner, key) = (chain.new_holder(tokens, Pair::new(2_000_000, 0)), chain.new_address());

    let JourneyPlan { transactions, quote, .. } = plan(&chain, [owner, pool, mints.a, key]).unwrap();
    let outcomes = transactions
        .iter()
        .map(|transaction| chain.send_message(transaction.message(Default::default()).unwrap()).ok());
    let receipt = outcomes.reduce(|_, last| last).unwrap().zap_in();
    assert_eq!(receipt, quote.deposited.unwrap().receipt);
    assert_eq!(chain.holdings(&owner, tokens).a, 1_000_000 + receipt.left_over.a);
    assert!(quote.cost.bps < 3.0);
}
