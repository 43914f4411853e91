use zap::amm::dynamic_amm::types::DepegType;
use zap::errors::ZapError;
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side};
use zap_client::plan::{self, DlmmRange, Plan, Position, ZapInQuote, ZapInRequest, MAX_DEPOSIT_BINS};
use zap_client::token::{Token, WRAPPED_SOL};
use zap_client::{Error, Pubkey, Zap};
use zap_tests::chain::SOL;
use zap_tests::damm_v1::V1Spec;
use zap_tests::damm_v2::{PoolSpec, ONE, RATE_LIMITER};
use zap_tests::dlmm::{Maker, PairSpec, Range};
use zap_tests::jupiter::{JupiterSwap, Kind};
use zap_tests::tokens::MintKind;
use zap_tests::{Chain, ZAP};

use super::send;
use crate::dlmm_checked::DEPTH;

const AMOUNT: u64 = 10_000_000_000;

/// From a wallet that has an account for `token` and nothing else.
fn request(chain: &mut Chain, pool: Pubkey, token: &Token) -> ZapInRequest {
    let owner = chain.new_wallet();
    chain.fund(&owner, token, AMOUNT);
    ZapInRequest {
        position: Some(Position::New(chain.new_address())),
        ..ZapInRequest::new(owner, pool, token.mint, AMOUNT, 50)
    }
}

fn dlmm_request(chain: &mut Chain, spec: &PairSpec) -> (ZapInRequest, Maker) {
    let founder = chain.open_liquid_dlmm(spec, DEPTH);
    (request(chain, founder.pair, &chain.dlmm(&founder.pair).tokens.a), founder)
}

#[track_caller]
fn execute(chain: &mut Chain, request: &ZapInRequest) -> Plan<ZapInQuote> {
    let plan = ZAP.plan_zap_in(chain, request).unwrap();
    assert_eq!(send(chain, request.owner, &plan).zap_in(), plan.quote.receipt);
    plan
}

fn bins_of(chain: &Chain, request: &ZapInRequest, position: Pubkey) -> Vec<(BinId, Pair<u64>)> {
    Maker { owner: request.owner, pair: request.pool, position }.bins(chain)
}

#[test]
fn one_token_becomes_a_new_damm_v2_position_in_one_transaction() {
    let with_fees = Pair::new(MintKind::TransferFee { bps: 100, maximum: u64::MAX }, MintKind::Plain);
    let limited = PoolSpec { base_fee: RATE_LIMITER, collect_fee_mode: 1, ..PoolSpec::default() };
    for spec in [
        PoolSpec::default(),
        PoolSpec { mints: with_fees, collect_fee_mode: 2, ..PoolSpec::default() },
        limited,
    ] {
        let mut chain = Chain::default();
        let pool = chain.open_damm_v2(&spec).pool;
        let token = chain.damm_v2(&pool).tokens.b;
        let mut request = ZapInRequest { amount: AMOUNT / 2, ..request(&mut chain, pool, &token) };
        let plan = execute(&mut chain, &request);
        assert_eq!(plan.transactions.len(), 1);

        request.position = Some(Position::Existing(plan.quote.position));
        let total = plan.quote.receipt.liquidity + execute(&mut chain, &request).quote.receipt.liquidity;
        assert_eq!(
            { chain.read::<zap::amm::cp_amm::accounts::Position>(&plan.quote.position).unlocked_liquidity },
            total
        );
    }
}

#[test]
fn one_token_becomes_a_new_69_bin_position_in_one_transaction() {
    let mut chain = Chain::default();
    let (request, _) = dlmm_request(&mut chain, &PairSpec::default());
    let plan = execute(&mut chain, &request);
    assert_eq!((plan.transactions.len(), plan.quote.bins.len(), plan.quote.new_bin_arrays), (1, 69, 0));
    assert!(bins_of(&chain, &request, plan.quote.position).iter().all(|(_, amounts)| *amounts != Pair::ZERO));
}

#[test]
fn a_wide_position_is_created_and_grown_or_refused_with_the_limit() {
    for bins in [71, 120, 251, MAX_DEPOSIT_BINS, MAX_DEPOSIT_BINS + 1] {
        let mut chain = Chain::default();
        let (mut request, _) = dlmm_request(&mut chain, &PairSpec::default());
        request.range = DlmmRange {
            min_delta: -bins / 2,
            max_delta: (bins - 1) / 2,
            strategy: zap::arguments::StrategyType::Curve,
            favor_x: false,
        };
        if bins > MAX_DEPOSIT_BINS {
            assert_eq!(
                ZAP.plan_zap_in(&chain, &request).unwrap_err(),
                Error::RangeTooWide { bins, limit: MAX_DEPOSIT_BINS }
            );
            continue;
        }
        let plan = execute(&mut chain, &request);
        assert_eq!(
            bins_of(&chain, &request, plan.quote.position)
                .iter()
                .filter(|(_, amounts)| *amounts != Pair::ZERO)
                .count(),
            bins as usize
        );
        assert!(bins > 120 || plan.transactions.len() == 1);
    }
}

#[test]
fn an_existing_position_far_from_the_range_is_grown_to_reach_it() {
    let mut chain = Chain::default();
    let (mut request, _) = dlmm_request(&mut chain, &PairSpec::default());
    let maker = Maker { owner: request.owner, pair: request.pool, position: chain.new_address() };
    maker.open_position(&mut chain, Range::spot(100, 110));
    request.position = Some(Position::Existing(maker.position));
    execute(&mut chain, &request);
    assert_eq!(maker.bounds(&chain), (BinId(366), BinId(510)));
}

#[test]
fn the_plan_survives_the_active_bin_crossing_an_array_edge() {
    // The range ends on the last bin of an array, and the next array does not exist.
    let mut chain = Chain::default();
    let (request, founder) = dlmm_request(&mut chain, &PairSpec { active: 385, ..PairSpec::default() });
    let request = ZapInRequest { slippage_bps: 100, ..request };
    let plan = ZAP.plan_zap_in(&chain, &request).unwrap();
    founder.trade(&mut chain, Side::B, DEPTH.b / 20).ok();
    send(&mut chain, request.owner, &plan);
    assert!(bins_of(&chain, &request, plan.quote.position).last().unwrap().0 > BinId(419));
}

#[test]
fn the_plan_creates_the_bitmap_extension_and_passes_hook_accounts() {
    let mut chain = Chain::default();
    let spec = PairSpec {
        bin_step: 1,
        active: 35_800,
        mints: Pair::new(MintKind::Hooked, MintKind::Plain),
        ..PairSpec::default()
    };
    let (mut request, _) = dlmm_request(&mut chain, &spec);
    request.range.max_delta = 60;
    assert!(!chain.dlmm(&request.pool).has_bitmap_extension);
    assert!(execute(&mut chain, &request).quote.new_bin_arrays > 0);
    assert!(chain.dlmm(&request.pool).has_bitmap_extension);
}

#[test]
fn sol_is_wrapped_only_as_needed_and_the_users_own_account_stays_open() {
    let mut chain = Chain::default();
    let pool = chain
        .open_damm_v2(&PoolSpec {
            mints: Pair::new(MintKind::Plain, MintKind::WrappedSol),
            ..PoolSpec::default()
        })
        .pool;
    let sol = chain.token(&WRAPPED_SOL);
    for (wrapped, native) in [(None, 11 * SOL), (Some(AMOUNT + 1_000), SOL / 50), (Some(4 * SOL), 7 * SOL)] {
        let owner = chain.new_wallet();
        wrapped.into_iter().for_each(|amount| chain.fund(&owner, &sol, amount));
        chain.set_lamports(owner, native);
        let request = ZapInRequest {
            position: Some(Position::New(chain.new_address())),
            ..ZapInRequest::new(owner, pool, WRAPPED_SOL, AMOUNT, 50)
        };
        execute(&mut chain, &request);
        assert_eq!(chain.get(&sol.account_of(&owner)).is_some(), wrapped.is_some());
        let topped_up = AMOUNT.saturating_sub(wrapped.unwrap_or(0));
        assert!((topped_up..topped_up + SOL / 50).contains(&(native - chain.lamports(&owner))));
    }
}

#[test]
fn tokens_that_arrive_after_the_quote_are_not_deposited() {
    let mut chain = Chain::default();
    let pool = chain.open_damm_v2(&PoolSpec::default()).pool;
    let tokens = chain.damm_v2(&pool).tokens;
    let request = request(&mut chain, pool, &tokens.a);
    let plan = ZAP.plan_zap_in(&chain, &request).unwrap();
    [tokens.a, tokens.b].iter().for_each(|token| chain.fund(&request.owner, token, 1_000_000));
    assert_eq!(send(&mut chain, request.owner, &plan).zap_in(), plan.quote.receipt);
    assert_eq!(
        chain.holdings(&request.owner, tokens).checked_sub(plan.quote.receipt.left_over.into()),
        Some(Pair::new(1_000_000, 1_000_000))
    );
}

#[test]
fn what_cannot_be_planned_says_why() {
    let mut chain = Chain::default();
    let (sound, founder) = dlmm_request(&mut chain, &PairSpec::default());
    let (other, nowhere) = (chain.create_mint(MintKind::Plain).mint, chain.new_address());
    let error = |chain: &Chain, edit: &dyn Fn(&mut ZapInRequest)| {
        let mut request = sound.clone();
        edit(&mut request);
        ZAP.plan_zap_in(chain, &request).unwrap_err()
    };
    assert_eq!(
        error(&chain, &|r| r.pool = nowhere),
        Error::AccountNotFound { role: "pool", address: nowhere }
    );
    assert!(matches!(error(&chain, &|r| r.pool = other), Error::WrongAccount { .. }));
    assert_eq!(error(&chain, &|r| r.input_mint = other), Error::MintNotInPool(other));
    assert_eq!(
        error(&chain, &|r| r.amount += 1),
        Error::InsufficientFunds { mint: sound.input_mint, held: AMOUNT, needed: AMOUNT + 1 }
    );
    assert_eq!(error(&chain, &|r| r.amount = 0), Error::Refused(ZapError::NothingToDeposit));
    assert_eq!(error(&chain, &|r| r.slippage_bps = 10_001), Error::InvalidBps("slippage"));
    assert_eq!(error(&chain, &|r| r.position = None), Error::PositionRequired);
    assert_eq!(
        error(&chain, &|r| r.position = Some(Position::Existing(founder.position))),
        Error::ForeignPosition(founder.position)
    );
    assert_eq!(
        error(&chain, &|r| r.range.min_delta = 99),
        Error::Refused(ZapError::InvalidDlmmZapInParameters)
    );
    chain.fund(&sound.owner, &chain.token(&sound.input_mint), DEPTH.a * 50);
    assert_eq!(error(&chain, &|r| r.amount = DEPTH.a * 50), Error::Refused(ZapError::InsufficientLiquidity));
}

#[test]
fn another_program_id_replaces_ours_everywhere() {
    let mut chain = Chain::default();
    let ((request, _), program_id) = (dlmm_request(&mut chain, &PairSpec::default()), chain.new_address());
    let plan = Zap { program_id }.plan_zap_in(&chain, &request).unwrap();
    let zap_in = plan.transactions[0].instructions.last().unwrap();
    assert!(zap_in.program_id == program_id && zap_in.accounts.iter().all(|meta| meta.pubkey != zap::ID));
}

#[test]
#[ignore = "needs the real binaries"]
fn each_kind_of_damm_v1_pool_takes_one_transaction() {
    for spec in [V1Spec::default(), V1Spec::stable(), V1Spec::lst(DepegType::Lido)] {
        let mut chain = Chain::real();
        let (pool, _) = chain.open_damm_v1(&spec);
        let token = chain.damm_v1(&pool).tokens.a;
        let request = ZapInRequest { position: None, ..request(&mut chain, pool, &token) };
        let plan = execute(&mut chain, &request);
        assert_eq!(
            (plan.transactions.len(), u128::from(chain.balance(&plan.quote.position))),
            (1, plan.quote.receipt.liquidity)
        );
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_third_token_goes_through_jupiter_first() {
    let mut chain = Chain::real();
    let pool = chain.open_damm_v2(&PoolSpec::default()).pool;
    let (third, arrival) = (chain.create_mint(MintKind::Plain), chain.damm_v2(&pool).tokens.b);
    let mints = Pair::new(third.mint, arrival.mint).map(MintKind::Existing);
    let route = chain.open_damm_v2(&PoolSpec { mints, sqrt_price: ONE, ..PoolSpec::default() }).pool;
    let mut request = request(&mut chain, pool, &third);
    chain.fund(&request.owner, &arrival, 555);
    let swap = JupiterSwap {
        kind: Kind::RouteV2,
        pool: route,
        owner: request.owner,
        input: Side::A,
        amount_in: AMOUNT,
        quoted_out: 9_925_000_000,
        slippage_bps: 50,
    };
    request.jupiter = Some(plan::JupiterSwap {
        instruction: swap.instruction(&mut chain),
        input_mint: third.mint,
        output_mint: arrival.mint,
    });

    let plan = ZAP.plan_zap_in(&chain, &request).unwrap();
    let receipt = send(&mut chain, request.owner, &plan).zap_in();
    assert!(receipt.liquidity.abs_diff(plan.quote.receipt.liquidity) < receipt.liquidity / 1_000);
    assert_eq!(
        (
            chain.balance(&third.account_of(&request.owner)),
            chain.balance(&arrival.account_of(&request.owner))
        ),
        (0, 555 + receipt.left_over.b)
    );
}

#[test]
#[ignore = "needs the real binaries"]
fn a_route_through_a_rate_limited_pool_is_refused_in_advance() {
    let mut chain = Chain::real();
    let pool = chain
        .open_damm_v2(&PoolSpec { base_fee: RATE_LIMITER, collect_fee_mode: 1, ..PoolSpec::default() })
        .pool;
    let tokens = chain.damm_v2(&pool).tokens;
    let mut request = request(&mut chain, pool, &tokens.a);
    let swap = JupiterSwap {
        kind: Kind::Route,
        pool,
        owner: request.owner,
        input: Side::A,
        amount_in: AMOUNT,
        quoted_out: AMOUNT,
        slippage_bps: 50,
    };
    request.jupiter = Some(plan::JupiterSwap {
        instruction: swap.instruction(&mut chain),
        input_mint: tokens.a.mint,
        output_mint: tokens.b.mint,
    });
    assert_eq!(ZAP.plan_zap_in(&chain, &request).unwrap_err(), Error::RateLimiterConflict);
}
