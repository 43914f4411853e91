use zap::amm::dynamic_amm::types::DepegType;
use zap::errors::ZapError;
use zap::math::{Pair, Side};
use zap_client::plan::{self, Plan, ZapOutQuote, ZapOutRequest};
use zap_client::token::{Token, WRAPPED_SOL};
use zap_client::{Error, Pubkey};
use zap_tests::damm_v1::V1Spec;
use zap_tests::damm_v2::{PoolSpec, ONE, RATE_LIMITER};
use zap_tests::dlmm::{PairSpec, Range};
use zap_tests::jupiter::{JupiterSwap, Kind};
use zap_tests::tokens::MintKind;
use zap_tests::{exactly, Chain, ZAP};

use super::send;
use crate::damm_v2_in::setup;
use crate::dlmm_checked::DEPTH;

const STAKE: Pair<u64> = Pair::new(50_000_000_000, 150_000_000_000);
const SAVINGS: u64 = 9_999;

fn request(owner: Pubkey, pool: Pubkey, position: Pubkey, output: &Token) -> ZapOutRequest {
    ZapOutRequest { position: Some(position), ..ZapOutRequest::new(owner, pool, output.mint, 10_000, 50) }
}

/// One transaction pays exactly the quote in `output`, and leaves the other token as it was.
#[track_caller]
fn assert_pays_the_quote(
    chain: &Chain,
    request: &ZapOutRequest,
    tokens: Pair<Token>,
    output: Side,
) -> Plan<ZapOutQuote> {
    let (mut chain, request) =
        (chain.clone(), ZapOutRequest { output_mint: tokens[output].mint, ..request.clone() });
    let plan = ZAP.plan_zap_out(&chain, &request).unwrap();
    // These arrive after the quote, and must stay.
    chain.fund(&request.owner, &tokens[output.other()], SAVINGS);
    let before = chain.holdings(&request.owner, tokens);
    send(&mut chain, request.owner, &plan);
    assert_eq!(plan.transactions.len(), 1);
    assert_eq!(
        chain.holdings(&request.owner, tokens).checked_sub(before),
        Some(Pair::oriented(output, plan.quote.amount_out, 0))
    );
    assert!(
        plan.quote.amount_out > 0
            && chain
                .get(&ZAP.record(&request.owner, &tokens[output.other()].account_of(&request.owner)))
                .is_none()
    );
    plan
}

#[test]
fn remove_claim_and_swap_are_one_transaction_on_damm_v2() {
    let with_fee = Pair::new(MintKind::TransferFee { bps: 100, maximum: u64::MAX }, MintKind::Plain);
    let limited = PoolSpec { base_fee: RATE_LIMITER, collect_fee_mode: 1, ..PoolSpec::default() };
    for spec in [
        PoolSpec::default(),
        PoolSpec { mints: with_fee, collect_fee_mode: 2, ..PoolSpec::default() },
        limited,
    ] {
        let (mut chain, user) = setup(spec, STAKE);
        user.zap_in(&mut chain, STAKE, 1_000).ok();
        chain.new_provider(user.pool, STAKE).trade(&mut chain, Side::A, STAKE.a).ok();
        let tokens = chain.damm_v2(&user.pool).tokens;
        for (output, share_bps) in [(Side::A, 10_000), (Side::B, 2_500), (Side::A, 0)] {
            let request =
                ZapOutRequest { share_bps, ..request(user.owner, user.pool, user.keys.position, &tokens.a) };
            let quote = assert_pays_the_quote(&chain, &request, tokens, output).quote;
            assert!(quote.fees.b > 0 && (quote.withdrawn == Pair::ZERO) == (share_bps == 0));
        }
    }
}

#[test]
fn remove_claim_and_swap_are_one_transaction_on_dlmm() {
    for (mint, range) in [
        (MintKind::Plain, Range::spot(-34, 34)),
        (MintKind::Hooked, Range::spot(-9, 9)),
        (MintKind::Plain, Range::spot(-105, 104)),
    ] {
        let spec = PairSpec { mints: Pair::new(mint, MintKind::Plain), active: 351, ..PairSpec::default() };
        let (mut chain, maker) = crate::dlmm_checked::setup(&spec, DEPTH, STAKE);
        maker.open_position(&mut chain, range);
        maker.zap_in(&mut chain, range, STAKE).ok();
        chain.new_maker(maker.pair, STAKE).trade(&mut chain, Side::A, STAKE.a / 9).ok();
        chain.advance(10);
        let tokens = chain.dlmm(&maker.pair).tokens;
        let whole = request(maker.owner, maker.pair, maker.position, &tokens.a);
        let withdrawn = assert_pays_the_quote(&chain, &whole, tokens, Side::B).quote.withdrawn;
        assert_pays_the_quote(&chain, &ZapOutRequest { share_bps: 3_333, ..whole.clone() }, tokens, Side::A);
        let upper =
            assert_pays_the_quote(&chain, &ZapOutRequest { bins: Some(352..=999), ..whole }, tokens, Side::B)
                .quote
                .withdrawn;
        assert!(upper.b == 0 && upper.a <= withdrawn.a);
    }
}

#[test]
fn sol_is_unwrapped_when_the_plan_opened_its_account() {
    let (mut chain, user) = setup(
        PoolSpec { mints: Pair::new(MintKind::Plain, MintKind::WrappedSol), ..PoolSpec::default() },
        Pair::new(STAKE.a, 0),
    );
    user.zap_in(&mut chain, Pair::new(STAKE.a, 0), 1_000).ok();
    let sol = chain.token(&WRAPPED_SOL);
    let account = sol.account_of(&user.owner);
    chain.run(&[anchor_spl::token::spl_token::instruction::close_account(
        &sol.program,
        &account,
        &user.owner,
        &user.owner,
        &[],
    )
    .unwrap()]);
    let (plan, before) = (
        ZAP.plan_zap_out(&chain, &request(user.owner, user.pool, user.keys.position, &sol)).unwrap(),
        chain.lamports(&user.owner),
    );
    send(&mut chain, user.owner, &plan);
    assert_eq!(
        (chain.get(&account), chain.lamports(&user.owner) - before),
        (None, plan.quote.amount_out - 5_000)
    );
}

#[test]
fn what_cannot_be_planned_says_why() {
    let mut chain = Chain::default();
    let founder = chain.open_damm_v2(&PoolSpec::default());
    let (user, token) = (chain.new_provider(founder.pool, Pair::ZERO), chain.damm_v2(&founder.pool).tokens.a);
    let error = |owner, position| {
        ZAP.plan_zap_out(&chain, &request(owner, founder.pool, position, &token)).unwrap_err()
    };
    assert_eq!(error(user.owner, user.keys.position), Error::NothingToWithdraw);
    assert_eq!(error(user.owner, founder.keys.position), Error::ForeignPosition(founder.keys.position));
    let no_liquidity = Error::Refused(ZapError::InsufficientLiquidity);
    assert_eq!(error(founder.owner, founder.keys.position), Error::SwapImpossible(no_liquidity.into()));
}

#[test]
#[ignore = "needs the real binaries"]
fn each_kind_of_damm_v1_pool_pays_the_quote() {
    for spec in [V1Spec::default(), V1Spec::stable(), V1Spec::lst(DepegType::SplStake)] {
        let mut chain = Chain::real();
        let (pool, _) = chain.open_damm_v1(&spec);
        let (owner, tokens) = (chain.new_v1_holder(&pool, STAKE), chain.damm_v1(&pool).tokens);
        chain.run(&[chain.zap_in_damm_v1(&pool, owner, exactly(STAKE), 1)]);
        for output in Side::BOTH {
            assert_pays_the_quote(
                &chain,
                &ZapOutRequest::new(owner, pool, tokens.a.mint, 6_000, 50),
                tokens,
                output,
            );
        }
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_third_token_is_reached_through_the_pool_and_then_jupiter() {
    let mut chain = Chain::real();
    let pool = chain.open_damm_v2(&PoolSpec::default()).pool;
    let (user, tokens, third) =
        (chain.new_provider(pool, STAKE), chain.damm_v2(&pool).tokens, chain.create_mint(MintKind::Plain));
    user.zap_in(&mut chain, STAKE.map(|amount| amount / 100), 1_000).ok();
    let mints = Pair::new(tokens.b.mint, third.mint).map(MintKind::Existing);
    let route = chain.open_damm_v2(&PoolSpec { mints, sqrt_price: ONE, ..PoolSpec::default() }).pool;
    let swap = JupiterSwap {
        kind: Kind::Route,
        pool: route,
        owner: user.owner,
        input: Side::A,
        amount_in: 1_000_000,
        quoted_out: 997_000,
        slippage_bps: 50,
    };
    let jupiter = Some(plan::JupiterSwap {
        instruction: swap.instruction(&mut chain),
        input_mint: tokens.b.mint,
        output_mint: third.mint,
    });
    let mut request = ZapOutRequest { jupiter, ..request(user.owner, pool, user.keys.position, &third) };
    assert_eq!(ZAP.plan_zap_out(&chain, &request).map(|plan| plan.transactions.len()), Ok(2));

    let addresses = swap.instruction(&mut chain).accounts.iter().map(|meta| meta.pubkey).collect();
    request.lookup_tables.push(plan::AddressLookupTableAccount { key: chain.new_address(), addresses });
    let (plan, before) = (ZAP.plan_zap_out(&chain, &request).unwrap(), user.holdings(&chain));
    assert_eq!(plan.transactions.len(), 1);
    chain.send_as(user.owner, &plan.transactions[0].with_limit()).ok();
    assert_eq!(user.holdings(&chain), before);
    assert!(
        chain.balance(&third.account_of(&user.owner)).abs_diff(plan.quote.amount_out)
            < plan.quote.amount_out / 200
    );
}
