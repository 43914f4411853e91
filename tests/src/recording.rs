//! Puts random questions to whichever AMM binaries a chain has loaded, and measures the answers.

use std::path::PathBuf;

use anchor_lang::InstructionData;
use rand::Rng;
use zap::amm::cp_amm::client::args::AddLiquidity;
use zap::amm::cp_amm::types::AddLiquidityParameters;
use zap::amm::dynamic_amm::client::args::{AddBalanceLiquidity, AddImbalanceLiquidity};
use zap::arguments::StrategyType;
use zap::math::dlmm::Strategy;
use zap::math::{damm_v1, Liquidity, Pair, Rounding, Side};
use zap_client::dlmm::BinArrays;
use zap_client::Instruction;
use zap_vectors::{damm_v2_state, numbers, Bins, Question, Vector};

use crate::backend::workspace;
use crate::damm_v2::Provider;
use crate::random::{seeded, Random};
use crate::{cases, Chain};

/// Opens one random pool and asks it several questions.
pub type Recorder = fn(&mut Chain, &mut Random) -> Vec<Vector>;

pub const AMMS: [(&str, Recorder); 4] =
    [("damm_v2", damm_v2), ("dlmm", dlmm), ("damm_v1", damm_v1), ("damm_v2_fees", damm_v2_fees)];
/// How many pools each committed file covers.
pub const RECORDED_POOLS: u64 = 24;

pub fn record(chain: &Chain, recorder: Recorder, seeds: std::ops::Range<u64>) -> Vec<Vector> {
    seeds.flat_map(|seed| recorder(&mut chain.clone(), &mut seeded(seed))).collect()
}

pub fn path(amm: &str) -> PathBuf {
    workspace().join(format!("tests/vectors/{amm}.json"))
}

pub fn recorded(amm: &str) -> Vec<Vector> {
    serde_json::from_slice(&std::fs::read(path(amm)).unwrap()).unwrap()
}

fn change(before: Pair<u64>, after: Pair<u64>) -> Vec<u128> {
    numbers([before.a.abs_diff(after.a), before.b.abs_diff(after.b)])
}

fn damm_v2(chain: &mut Chain, random: &mut Random) -> Vec<Vector> {
    let founder = chain.open_damm_v2(&cases::damm_v2_pool(random));
    let mut vectors = Vec::new();
    for is_deposit in [true, false] {
        vectors.extend([damm_v2_swap(chain, random, &founder), damm_v2_swap(chain, random, &founder)]);
        let (pool, before) = (chain.damm_v2(&founder.pool), founder.holdings(chain));
        let (curve, transfer_fees) = (pool.model.curve, pool.transfer_fees());
        let liquidity = Liquidity(curve.liquidity().0 / random.random_range(2..100_000_u128));
        let mut instruction = pool.remove_liquidity(founder.owner, founder.keys, liquidity, Pair::ZERO);
        let mut question = Question::DammV2Withdrawal { curve, transfer_fees, liquidity };
        if is_deposit {
            // A deposit takes a withdrawal's accounts, less the pool's authority.
            let params = AddLiquidityParameters {
                liquidity_delta: liquidity.0,
                token_a_amount_threshold: u64::MAX,
                token_b_amount_threshold: u64::MAX,
            };
            instruction.accounts.remove(0);
            instruction.data = AddLiquidity { params }.data();
            question = Question::DammV2Deposit { curve, transfer_fees, liquidity };
        }
        chain.run(&[instruction]);
        vectors.push(Vector { question, answer: Some(change(before, founder.holdings(chain))) });
    }
    vectors
}

/// Purchases that reach a rate limiter's tiers or a market cap's periods, up to and past the fee's last point.
fn damm_v2_fees(chain: &mut Chain, random: &mut Random) -> Vec<Vector> {
    let (spec, typical) = cases::damm_v2_launch(random);
    let founder = chain.open_damm_v2(&spec);
    let mut purchase = || {
        let amount = typical / 4 * random.random_range(1..40);
        let vector = measure_damm_v2_swap(chain, &founder, (Side::B, amount), false);
        chain.advance(1);
        vector
    };
    vec![purchase(), purchase(), purchase()]
}

fn damm_v2_swap(chain: &mut Chain, random: &mut Random, trader: &Provider) -> Vector {
    chain.advance(random.random_range(0..70));
    let pool = chain.damm_v2(&trader.pool);
    let (input, referred) = (cases::side(random), random.random());
    let reserves = pool.model.curve.amounts(pool.model.curve.liquidity(), Rounding::Down).unwrap();
    let amount = cases::relative(random, reserves[input].0.max(1 << 20));
    measure_damm_v2_swap(chain, trader, (input, amount), referred)
}

fn measure_damm_v2_swap(
    chain: &mut Chain,
    trader: &Provider,
    (input, amount): (Side, u64),
    referred: bool,
) -> Vector {
    const REFERRAL_INDEX: usize = 11;
    let (pool, before) = (chain.damm_v2(&trader.pool), trader.holdings(chain));
    let referrer = chain.new_holder(pool.tokens, Pair::ZERO);
    let fee_token = if pool.model.fee_rate(input).unwrap().on_input { input } else { input.other() };
    let mut swap = pool.swap(trader.owner, input, amount, 0);
    if referred {
        swap.accounts[REFERRAL_INDEX] =
            zap_client::AccountMeta::new(pool.wallet(&referrer)[fee_token], false);
    }

    let answer = chain.send(&[swap]).succeeded().then(|| {
        let after = chain.damm_v2(&trader.pool);
        let protocol_fees = |pool: &zap_client::damm_v2::DammV2Pool| {
            pool.account.protocol_a_fee + pool.account.protocol_b_fee
        };
        let received = trader.holdings(chain)[input.other()] - before[input.other()];
        let referral = chain.holdings(&referrer, pool.tokens)[fee_token];
        [
            numbers([received, protocol_fees(&after) - protocol_fees(&pool), referral]),
            damm_v2_state(&after.model),
        ]
        .concat()
    });
    let (transfer_fees, timestamp) = (pool.transfer_fees(), pool.clock.unix_timestamp as u64);
    Vector {
        question: Question::DammV2Swap {
            pool: Box::new(pool.model),
            transfer_fees,
            input,
            amount,
            timestamp,
            referred,
        },
        answer,
    }
}

fn dlmm(chain: &mut Chain, random: &mut Random) -> Vec<Vector> {
    let (spec, amounts) = cases::dlmm_pair(random);
    let founder = chain.open_liquid_dlmm(&spec, amounts);
    let mut vectors = Vec::new();

    for _ in 0..2 {
        chain.advance(random.random_range(0..60));
        let (pair, before, input) = (chain.dlmm(&founder.pair), founder.holdings(chain), cases::side(random));
        let amount = amounts[input] / random.random_range(4..200_u64);
        let offers = BinArrays::load_near(chain, &pair, []).unwrap().offers(&pair, input).take(12).collect();
        let (fees, active, transfer_fees) =
            (pair.state.fees.unwrap(), pair.state.active, pair.transfer_fees());
        founder.trade(chain, input, amount).ok();
        let moved = chain.dlmm(&founder.pair).state.active.0.abs_diff(active.0);
        let answer =
            Some(numbers([founder.holdings(chain)[input.other()] - before[input.other()], moved.into()]));
        vectors.push(Vector {
            question: Question::DlmmSwap { fees, active, offers, transfer_fees, input, amount },
            answer,
        });
    }
    for _ in 0..2 {
        let (pair, range, budget) = (
            chain.dlmm(&founder.pair),
            cases::dlmm_range(random, &spec),
            amounts.map(|amount| cases::relative(random, amount)),
        );
        let maker = chain.new_maker(founder.pair, budget);
        let answer =
            maker.zap_in(chain, range, budget).succeeded().then(|| change(budget, maker.holdings(chain)));
        let strategy = match range.strategy {
            StrategyType::Spot => Strategy::Spot,
            StrategyType::Curve => Strategy::Curve,
            StrategyType::BidAsk => Strategy::BidAsk,
        };
        let bins = Bins { min_delta: range.min, max_delta: range.max, favor_x: range.favor_x, strategy };
        let question = Question::DlmmDeposit {
            bins,
            bin_step: spec.bin_step,
            active: pair.state.active,
            transfer_fees: pair.transfer_fees(),
            budget,
        };
        vectors.push(Vector { question, answer });
    }
    vectors
}

fn damm_v1(chain: &mut Chain, random: &mut Random) -> Vec<Vector> {
    let spec = cases::damm_v1_pool(random);
    let (address, owner) = chain.open_damm_v1(&spec);
    let mut vectors = Vec::new();
    for round in 0..4 {
        chain.advance(random.random_range(0..9_000));
        let state = chain.damm_v1(&address);
        let (pool, lp_account) = (state.model, state.lp_token.account_of(&owner));
        let fee_accounts = [state.account.protocol_token_a_fee, state.account.protocol_token_b_fee];
        let protocol_fees =
            |chain: &Chain| -> u64 { fee_accounts.iter().map(|account| chain.balance(account)).sum() };
        let (before, lp_before, fees_before) =
            (chain.holdings(&owner, state.tokens), chain.balance(&lp_account), protocol_fees(chain));
        let (input, budget) =
            (cases::side(random), spec.amounts.map(|amount| cases::relative(random, amount / 4) + 100_000));
        let lp_tokens = lp_before / random.random_range(2..1_000_u64);
        let withdrawal = state.remove_liquidity(owner, lp_tokens, Pair::ZERO);

        let (question, instruction) = match round {
            0 | 1 => (
                Question::DammV1Swap { pool, input, amount: budget[input] },
                state.swap(owner, input, budget[input], 0),
            ),
            2 => (
                Question::DammV1Deposit { pool, budget },
                Instruction { data: damm_v1_deposit(&pool, budget), ..withdrawal },
            ),
            _ => (Question::DammV1Withdrawal { pool, lp_tokens }, withdrawal),
        };
        let answer = chain.send(&[instruction]).succeeded().then(|| {
            let (after, amounts) =
                (chain.holdings(&owner, state.tokens), chain.damm_v1(&address).model.amounts().unwrap());
            match question {
                Question::DammV1Swap { .. } => numbers([
                    after[input.other()] - before[input.other()],
                    protocol_fees(chain) - fees_before,
                    amounts.a,
                    amounts.b,
                ]),
                Question::DammV1Deposit { .. } => {
                    [numbers([chain.balance(&lp_account) - lp_before]), change(before, after)].concat()
                }
                _ => change(before, after),
            }
        });
        vectors.push(Vector { question, answer });
    }
    vectors
}

/// Both deposits take a withdrawal's accounts.
fn damm_v1_deposit(pool: &damm_v1::Pool, Pair { a, b }: Pair<u64>) -> Vec<u8> {
    match pool.curve {
        damm_v1::Curve::ConstantProduct => {
            let pool_token_amount = pool.balanced_deposit(Pair { a, b }).unwrap().lp_tokens;
            AddBalanceLiquidity { pool_token_amount, maximum_token_a_amount: a, maximum_token_b_amount: b }
                .data()
        }
        damm_v1::Curve::Stable(_) => {
            AddImbalanceLiquidity { minimum_pool_token_amount: 0, token_a_amount: a, token_b_amount: b }
                .data()
        }
    }
}
