//! A bot as it would be written against the release: struct literals, and an `AccountSource` with the one
//! method that the release required.

use zap::arguments::StrategyType;
use zap::math::Pair;
use zap_client::plan::{DlmmRange, Plan, Position, ZapInRequest, ZapOutRequest};
use zap_client::{Account, AccountSource, AnyPool, Pubkey, Result, Zap};
use zap_tests::damm_v2::PoolSpec;
use zap_tests::dlmm::PairSpec;
use zap_tests::outcome::Outcome;
use zap_tests::Chain;

const AMOUNT: u64 = 1_000_000_000;

struct Rpc<'a>(&'a Chain);

impl AccountSource for Rpc<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>> {
        Ok(addresses.iter().map(|address| self.0.get(address)).collect())
    }
}

fn carry_out<Quote>(chain: &mut Chain, owner: Pubkey, plan: &Plan<Quote>) -> Outcome {
    let outcomes = plan.transactions.iter().map(|each| chain.send_as(owner, &each.with_limit()).ok());
    outcomes.fold(None, |_, outcome| Some(outcome)).unwrap()
}

/// Returns what came back. The position is still open afterwards.
fn round_trip(chain: &mut Chain, pool: Pubkey) -> u64 {
    let (zap, tokens) = (Zap { program_id: zap::ID }, AnyPool::load(&Rpc(chain), &pool).unwrap().tokens());
    let (owner, mint) = (chain.new_holder(tokens, Pair::new(0, AMOUNT)), tokens.b.mint);
    let request = ZapInRequest {
        owner,
        pool,
        input_mint: mint,
        amount: AMOUNT,
        slippage_bps: 50,
        position: Some(Position::New(chain.new_address())),
        range: DlmmRange { strategy: StrategyType::Curve, min_delta: -10, max_delta: 10, favor_x: false },
        jupiter: None,
        lookup_tables: Vec::new(),
    };
    let entry = zap.plan_zap_in(&Rpc(chain), &request).unwrap();
    assert!(carry_out(chain, owner, &entry).zap_in().liquidity >= entry.quote.min_liquidity);
    chain.advance(1);

    let request = ZapOutRequest {
        owner,
        pool,
        output_mint: mint,
        share_bps: 10_000,
        slippage_bps: 50,
        position: Some(entry.quote.position),
        bins: None,
        jupiter: None,
        lookup_tables: Vec::new(),
    };
    let (exit, before) = (zap.plan_zap_out(&Rpc(chain), &request).unwrap(), chain.holdings(&owner, tokens).b);
    carry_out(chain, owner, &exit);
    let received = chain.holdings(&owner, tokens).b - before;
    assert!(received.abs_diff(exit.quote.amount_out) <= AMOUNT / 10_000);
    assert!(chain.get(&entry.quote.position).is_some());
    received
}

#[test]
fn the_released_planners_make_a_round_trip_and_leave_the_position_open() {
    let mut chain = Chain::default();
    let damm_v2 = chain.open_damm_v2(&PoolSpec::default()).pool;
    let dlmm = chain.open_liquid_dlmm(&PairSpec::default(), Pair::new(1_000 * AMOUNT, 2_700 * AMOUNT)).pair;
    for pool in [damm_v2, dlmm] {
        assert!(round_trip(&mut chain, pool) > AMOUNT / 100 * 99);
    }
}

#[test]
fn the_released_planners_have_no_cost_limit() {
    let mut chain = Chain::default();
    let base_fee = zap::math::damm_v2::BaseFee::flat(300_000_000);
    let pool = chain.open_damm_v2(&PoolSpec { base_fee, ..PoolSpec::default() }).pool;
    assert!(round_trip(&mut chain, pool) < AMOUNT / 100 * 80);
}
