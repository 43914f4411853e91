//! The example in docs/clients.md.

use zap::math::Pair;
use zap_client::plan::{Plan, Position, ZapInQuote, ZapInRequest};
use zap_client::{AccountSource, Pubkey, Result, Zap};
use zap_tests::damm_v2::PoolSpec;
use zap_tests::Chain;

fn plan(
    source: &dyn AccountSource,
    owner: Pubkey,
    pool: Pubkey,
    mint: Pubkey,
    key: Pubkey,
) -> Result<Plan<ZapInQuote>> {
    let request = ZapInRequest {
        position: Some(Position::New(key)),
        ..ZapInRequest::new(owner, pool, mint, 1_000_000, 50)
    };
    Zap::default().plan_zap_in(source, &request)
}

#[test]
fn the_manuals_plan_runs_as_quoted() {
    let mut chain = Chain::default();
    let pool = chain.open_damm_v2(&PoolSpec::default()).pool;
    let tokens = chain.damm_v2(&pool).tokens;
    let (owner, key) = (chain.new_holder(tokens, Pair::new(1_000_000, 0)), chain.new_address());
    let plan = plan(&chain, owner, pool, tokens.a.mint, key).unwrap();
    assert_eq!(super::send(&mut chain, owner, &plan).zap_in(), plan.quote.receipt);
}
