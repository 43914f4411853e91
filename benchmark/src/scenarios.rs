//! What the benchmark runs. Each scenario is set up afresh, and identically, for each program.

use zap::amm::dynamic_amm::types::DepegType;
use zap::arguments::{Budget, StrategyType};
use zap::instruction::UpdateLedgerBalanceAfterSwap;
use zap::instructions::SwapAmount;
use zap::math::zap_out::Rate;
use zap::math::{Pair, Side};
use zap::state::LEDGER_SEED;
use zap_client::{Instruction, Pubkey, Zap};
use zap_tests::damm_v1::V1Spec;
use zap_tests::damm_v2::{base_fee_modes, set_ledger, unbounded, PoolSpec, ONE};
use zap_tests::dlmm::{PairSpec, Range, STRATEGIES};
use zap_tests::routes::{RouteKind, RouteSwap, ALL_ROUTES};
use zap_tests::tokens::MintKind;
use zap_tests::{exactly, Chain, ZAP};

pub type Group = &'static str;
const DAMM_V2: Group = "DAMM v2 zap in";
const DLMM_NARROW: Group = "DLMM zap in, under 40 bins";
const DLMM_WIDE: Group = "DLMM zap in, 40 bins or more";
pub const DLMM_CHECKED: Group = "Checked DLMM zap in, 41 bins";
const ZAP_OUT: Group = "Zap out";
const LEDGER: Group = "Ledger and records";
const JOURNEY: Group = "Whole journeys";
const DAMM_V1: Group = "DAMM v1 zap in";
pub const GROUPS: [Group; 8] =
    [DAMM_V2, DLMM_WIDE, DLMM_NARROW, DLMM_CHECKED, ZAP_OUT, LEDGER, JOURNEY, DAMM_V1];

const BUDGET: u64 = 10_000_000_000;
const TRANSFER_FEES: Pair<MintKind> = Pair::new(
    MintKind::TransferFee { bps: 100, maximum: u64::MAX },
    MintKind::TransferFee { bps: 250, maximum: u64::MAX },
);

pub struct Trial {
    pub instructions: Vec<Instruction>,
    /// The token accounts that a perfect zap would empty.
    pub wallet: Option<Pair<Pubkey>>,
}

/// `None` if that program has no way to do it.
type Prepare = Box<dyn Fn(&mut Chain, Zap) -> Option<Trial>>;

pub struct Scenario {
    pub group: Group,
    pub name: String,
    pub prepare: Prepare,
}

impl Scenario {
    pub fn new(
        group: Group,
        name: impl Into<String>,
        prepare: impl Fn(&mut Chain, Zap) -> Option<Trial> + 'static,
    ) -> Self {
        Self { group, name: name.into(), prepare: Box::new(prepare) }
    }

    pub fn title(&self) -> String {
        format!("{}: {}", self.group, self.name)
    }
}

pub fn all() -> Vec<Scenario> {
    [damm_v2(), dlmm(), crate::crossing::scenarios(), zap_out(), ledger(), journeys(), damm_v1()]
        .into_iter()
        .flatten()
        .collect()
}

fn trial(instructions: Vec<Instruction>, wallet: Option<Pair<Pubkey>>) -> Option<Trial> {
    Some(Trial { instructions, wallet })
}

fn fill_ledger(chain: &mut Chain, zap: Zap, owner: Pubkey, budget: Pair<u64>) {
    if zap != ZAP {
        chain.run(&[zap.initialize_ledger(owner)]);
    }
    chain.run(&set_ledger(zap, owner, budget));
}

fn damm_v2() -> Vec<Scenario> {
    let flat = PoolSpec::default();
    let mut pools = vec![
        ("fee on output", flat),
        ("fee in B", PoolSpec { collect_fee_mode: 1, ..flat }),
        ("compounding", PoolSpec { collect_fee_mode: 2, ..flat }),
        (
            "narrow range",
            PoolSpec { range: (ONE * 19 / 10, ONE * 21 / 10), liquidity: flat.liquidity * 20, ..flat },
        ),
        ("dynamic fee", PoolSpec { volatility: Some(5_000_000), ..flat }),
        ("transfer fees", PoolSpec { mints: TRANSFER_FEES, ..flat }),
    ];
    pools.extend(
        base_fee_modes().map(|(name, base_fee)| (name, PoolSpec { base_fee, collect_fee_mode: 1, ..flat })),
    );
    let budgets =
        [("A", Pair::new(BUDGET, 0)), ("B", Pair::new(0, BUDGET)), ("both", Pair::new(BUDGET, BUDGET))];
    let scenario = |(pool_name, spec): (&str, PoolSpec), (held, budget): (&str, Pair<u64>)| {
        Scenario::new(DAMM_V2, format!("{pool_name}, {held}"), move |chain, zap| {
            let address = chain.open_damm_v2(&spec).pool;
            let (user, pool) = (chain.new_provider(address, budget), chain.damm_v2(&address));
            fill_ledger(chain, zap, user.owner, budget);
            let zap_in = zap.zap_in_damm_v2(&pool, user.owner, user.keys, pool.model.stored_price, 1_000);
            trial(vec![zap_in], Some(pool.wallet(&user.owner)))
        })
    };
    pools.into_iter().flat_map(|pool| budgets.map(|budget| scenario(pool, budget))).collect()
}

fn dlmm() -> Vec<Scenario> {
    let near = PairSpec { active: 10, ..PairSpec::default() };
    let mut scenarios = Vec::new();
    for strategy in STRATEGIES {
        for bins in [1, 20, 70, 251] {
            // The far price is about 3e-7.
            for (price, spec) in [("near", near), ("far", PairSpec { active: -6_000, ..near })] {
                scenarios.push(dlmm_deposit(
                    format!("{strategy:?}, {bins} bins, {price}"),
                    spec,
                    strategy,
                    bins,
                    false,
                ));
            }
        }
    }
    let with_fees = PairSpec { mints: TRANSFER_FEES, ..near };
    scenarios.push(dlmm_deposit(
        "Spot, 70 bins, transfer fees".into(),
        with_fees,
        StrategyType::Spot,
        70,
        false,
    ));
    scenarios.push(dlmm_deposit("Spot, 70 bins, new position".into(), near, StrategyType::Spot, 70, true));
    scenarios
}

fn dlmm_deposit(name: String, spec: PairSpec, strategy: StrategyType, bins: i32, is_new: bool) -> Scenario {
    Scenario::new(if bins < 40 { DLMM_NARROW } else { DLMM_WIDE }, name, move |chain, zap| {
        let range = Range::new(strategy, -(bins / 2), (bins - 1) / 2).favoring_x();
        let budget = Pair::new(BUDGET * 100, if bins == 1 { 0 } else { BUDGET });
        let pair = chain.open_dlmm(&spec);
        let maker = chain.new_maker(pair, budget);
        if !is_new {
            maker.open_position(chain, range);
        }
        fill_ledger(chain, zap, maker.owner, budget);
        trial(vec![maker.ledger_zap(chain, zap, range)], Some(chain.dlmm(&pair).wallet(&maker.owner)))
    })
}

fn zap_out() -> Vec<Scenario> {
    let scenario = |kind: RouteKind| {
        Scenario::new(ZAP_OUT, kind.route().name, move |chain, zap| {
            let swap = kind.open(chain, BUDGET);
            trial(vec![swap.zap_out(zap, swap.whole_gain())], None)
        })
    };
    let lean = Scenario::new(ZAP_OUT, "DAMM v2 swap, through zap_swap", |chain, zap| {
        let RouteSwap { owner, tokens, instruction, .. } = RouteKind::DammV2Swap.open(chain, BUDGET);
        let amount = SwapAmount::Exact { amount: BUDGET };
        let swap = zap.zap_swap(owner, tokens.a.account_of(&owner), &instruction, amount, 0);
        trial((zap == ZAP).then(|| vec![swap])?, None)
    });
    ALL_ROUTES.map(scenario).into_iter().chain([lean]).collect()
}

fn ledger() -> Vec<Scenario> {
    let scenario = |name: &str, build: fn(&mut Chain, Zap, Pubkey, Pubkey) -> Option<Instruction>| {
        Scenario::new(LEDGER, name, move |chain, zap| {
            let owner = owner_with_first_bumps(chain);
            let token = chain.create_mint(MintKind::Plain);
            chain.fund(&owner, &token, BUDGET);
            trial(vec![build(chain, zap, owner, token.account_of(&owner))?], None)
        })
    };
    fn opened(chain: &mut Chain, zap: Zap, owner: Pubkey) -> Zap {
        chain.run(&[zap.initialize_ledger(owner)]);
        zap
    }
    vec![
        scenario("initialize", |_, zap, owner, _| Some(zap.initialize_ledger(owner))),
        scenario("set balance", |chain, zap, owner, _| {
            Some(opened(chain, zap, owner).set_ledger_balance(owner, 1, true))
        }),
        scenario("update after swap", |chain, zap, owner, account| {
            Some(opened(chain, zap, owner).update_ledger_balance(owner, account, whole_balance(true)))
        }),
        scenario("close", |chain, zap, owner, _| Some(opened(chain, zap, owner).close_ledger(owner))),
        scenario("record balance", |_, zap, owner, account| {
            (zap == ZAP).then(|| zap.record_balance(owner, account))
        }),
        scenario("record transient", |_, zap, owner, account| {
            (zap == ZAP).then(|| zap.record_transient(owner, account, None, None))
        }),
    ]
}

fn whole_balance(is_token_a: bool) -> UpdateLedgerBalanceAfterSwap {
    UpdateLedgerBalanceAfterSwap { pre_source_token_balance: 0, max_transfer_amount: u64::MAX, is_token_a }
}

/// Each failed bump costs 1,500 units, which is luck and not code.
fn owner_with_first_bumps(chain: &mut Chain) -> Pubkey {
    let programs = [zap::ID, zap_tests::backend::METEORA_ZAP_ID];
    let is_lucky = |owner: &Pubkey| {
        programs
            .iter()
            .all(|id| Pubkey::find_program_address(&[LEDGER_SEED, owner.as_ref()], id).1 == u8::MAX)
    };
    std::iter::repeat_with(|| chain.new_wallet()).find(is_lucky).unwrap()
}

/// Our one checked instruction, against the sequence that Meteora's Zap needs for the same result.
fn journeys() -> Vec<Scenario> {
    let budget = Pair::new(BUDGET, 0);
    vec![
        Scenario::new(JOURNEY, "one token into DAMM v2", move |chain, zap| {
            let address = chain.open_damm_v2(&PoolSpec::default()).pool;
            let (user, pool) = (chain.new_provider(address, budget), chain.damm_v2(&address));
            let with_ledger = vec![
                zap.initialize_ledger(user.owner),
                zap.set_ledger_balance(user.owner, BUDGET, true),
                zap.zap_in_damm_v2(&pool, user.owner, user.keys, pool.model.stored_price, 1_000),
                zap.close_ledger(user.owner),
            ];
            let steps =
                if zap == ZAP { vec![user.checked(chain, unbounded(exactly(budget)))] } else { with_ledger };
            trial(steps, Some(pool.wallet(&user.owner)))
        }),
        Scenario::new(JOURNEY, "one token into 69 new DLMM bins", move |chain, zap| {
            let pair =
                chain.open_liquid_dlmm(&PairSpec::default(), Pair::new(BUDGET * 100, BUDGET * 270)).pair;
            let (maker, range) = (chain.new_maker(pair, budget), Range::spot(-34, 34));
            let wallet = chain.dlmm(&pair).wallet(&maker.owner);
            let with_ledger = vec![
                maker.swap(chain, Side::A, BUDGET / 2, 0),
                zap.initialize_ledger(maker.owner),
                zap.set_ledger_balance(maker.owner, BUDGET / 2, true),
                zap.update_ledger_balance(maker.owner, wallet.b, whole_balance(false)),
                maker.ledger_zap(chain, zap, range),
                zap.close_ledger(maker.owner),
            ];
            let params = maker.unbounded(chain, range, exactly(budget));
            trial(if zap == ZAP { vec![maker.checked(chain, params)] } else { with_ledger }, Some(wallet))
        }),
        Scenario::new(JOURNEY, "swap out through DAMM v2", |chain, zap| {
            let swap = RouteKind::DammV2Swap.open(chain, BUDGET);
            let checked =
                swap.checked(Budget::Exact { amount: BUDGET }, Rate { amount_in: 1, amount_out: 1 });
            trial(vec![if zap == ZAP { checked } else { swap.zap_out(zap, swap.whole_gain()) }], None)
        }),
    ]
}

fn damm_v1() -> Vec<Scenario> {
    let pools = [
        ("constant product", V1Spec::default()),
        ("stable", V1Spec::stable()),
        ("liquid staking token", V1Spec::lst(DepegType::SplStake)),
    ];
    let scenario = |(name, spec): (&str, V1Spec)| {
        Scenario::new(DAMM_V1, name, move |chain, zap| {
            let ((pool, _), budget) = (chain.open_damm_v1(&spec), Pair::new(BUDGET, 0));
            let owner = chain.new_v1_holder(&pool, budget);
            let zap_in = (zap == ZAP).then(|| chain.zap_in_damm_v1(&pool, owner, exactly(budget), 0))?;
            trial(vec![zap_in], Some(chain.damm_v1(&pool).wallet(&owner)))
        })
    };
    pools.map(scenario).into()
}
