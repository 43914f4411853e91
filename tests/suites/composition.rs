//! A vault program calls the checked zaps by CPI, as the PDA that owns the tokens and the positions.

use anchor_lang::{system_program, AccountDeserialize, InstructionData};
use vault::{accounts, instruction as args, Vault, VAULT_SEED};
use zap::arguments::Budget;
use zap::math::zap_out::Rate;
use zap::math::{Pair, Side};
use zap_client::damm_v2::PositionKeys;
use zap_client::dlmm::arrays_covering;
use zap_client::pools::Holding;
use zap_client::{instruction, AccountMeta, Instruction, Pubkey};
use zap_tests::chain::derive;
use zap_tests::damm_v1::V1Spec;
use zap_tests::damm_v2::{unbounded, PoolSpec, Provider, RATE_LIMITER};
use zap_tests::dlmm::{Maker, PairSpec, Range};
use zap_tests::outcome::Outcome;
use zap_tests::routes::{RouteKind, ALL_ROUTES};
use zap_tests::tokens::MintKind;
use zap_tests::{exactly, Chain, ZAP};

use crate::dlmm_checked::DEPTH;

const AMOUNT: u64 = 10_000_000_000;
const RENT_PAYER: usize = 11;

struct Fixture {
    chain: Chain,
    manager: Pubkey,
    vault: Pubkey,
}

impl Fixture {
    fn new() -> Self {
        let mut chain = Chain::default();
        chain.load(vault::ID, "vault");
        let manager = chain.new_wallet();
        let vault = derive(&[VAULT_SEED, manager.as_ref()], &vault::ID);
        chain.run(&[instruction(
            vault::ID,
            accounts::Open { vault, manager, system_program: system_program::ID },
            args::Open,
        )]);
        Self { chain, manager, vault }
    }

    /// Has the vault make `zap`'s call. Only the vault's program can sign for it.
    fn call(&mut self, args: impl InstructionData, zap: Instruction) -> Outcome {
        let mut call = instruction(
            vault::ID,
            accounts::Manage { vault: self.vault, manager: self.manager, zap_program: zap::ID },
            args,
        );
        call.accounts.extend(
            zap.accounts
                .into_iter()
                .map(|meta| AccountMeta { is_signer: meta.is_signer && meta.pubkey != self.vault, ..meta }),
        );
        self.chain.send(&[call])
    }

    fn books(&self) -> Vault {
        Vault::try_deserialize(&mut &self.chain.get(&self.vault).unwrap().data[..]).unwrap()
    }

    fn enter_dlmm(&mut self, x: MintKind, range: Range) -> (Maker, Outcome) {
        let spec = PairSpec { mints: Pair::new(x, MintKind::Plain), ..PairSpec::default() };
        let pair = self.chain.open_liquid_dlmm(&spec, DEPTH).pair;
        let maker = Maker { owner: self.vault, pair, position: self.chain.new_address() };
        let (tokens, budget) = (self.chain.dlmm(&pair).tokens, Pair::new(AMOUNT, 0));
        Side::BOTH.into_iter().for_each(|side| self.chain.fund(&self.vault, &tokens[side], budget[side]));
        let params = maker.unbounded(&self.chain, range, exactly(budget));
        let mut zap = maker.checked(&mut self.chain, params.clone());
        zap.accounts[RENT_PAYER].pubkey = self.manager;
        (maker, self.call(args::EnterDlmm { params }, zap).ok())
    }

    fn join_damm_v2(&mut self, spec: &PoolSpec) -> Provider {
        let (address, nft_mint) = (self.chain.open_damm_v2(spec).pool, self.chain.new_address());
        let pool = self.chain.damm_v2(&address);
        Side::BOTH.into_iter().for_each(|side| self.chain.fund(&self.vault, &pool.tokens[side], AMOUNT));
        self.chain.run(&[pool.create_position(self.vault, self.manager, nft_mint)]);
        Provider { owner: self.vault, pool: address, keys: PositionKeys::of_nft(&nft_mint) }
    }
}

#[test]
fn the_vault_enters_damm_v2_through_the_cpi_feature() {
    let mut fixture = Fixture::new();
    let provider = fixture.join_damm_v2(&PoolSpec::default());
    let zap = provider.checked(&fixture.chain, unbounded(exactly(Pair::ZERO)));
    fixture
        .call(args::EnterDammV2 { amount: AMOUNT, min_liquidity: u128::MAX }, zap.clone())
        .fails_with("LiquidityBelowMinimum");
    fixture.call(args::EnterDammV2 { amount: AMOUNT, min_liquidity: 1 }, zap).ok();
    assert!(provider.liquidity(&fixture.chain) > 0 && provider.holdings(&fixture.chain).a <= 4);
    assert_eq!(fixture.books().liquidity, provider.liquidity(&fixture.chain));
}

#[test]
fn the_vault_opens_a_dlmm_position_in_a_hooked_token() {
    let mut fixture = Fixture::new();
    let (maker, outcome) = fixture.enter_dlmm(MintKind::Hooked, Range::spot(-9, 9));
    assert_eq!((fixture.books().liquidity, outcome.depth()), (outcome.zap_in().liquidity, 5));
    assert_eq!(maker.bins(&fixture.chain).len(), 19);
}

#[test]
fn the_vault_compounds_its_fees_and_nothing_else() {
    let mut fixture = Fixture::new();
    let (maker, _) = fixture.enter_dlmm(MintKind::Plain, Range::spot(-9, 9));
    let chain = &mut fixture.chain;
    chain.fund(&maker.owner, &chain.dlmm(&maker.pair).tokens.b, AMOUNT);
    chain.earn_fees(&maker.pair, DEPTH.b / 10);
    chain.move_bins(&maker.pair, 3);

    let (bounds, idle, active) =
        (maker.bounds(chain), maker.holdings(chain), chain.dlmm(&maker.pair).state.active);
    let range = Range::spot(bounds.0 .0 - active.0, bounds.1 .0 - active.0);
    let params =
        maker.fixed(chain, maker.unbounded(chain, range, Pair::from_fn(|_| Budget::Gain { cap: 0 })));
    let arrays = arrays_covering(bounds.0, bounds.1);
    let mut zap =
        ZAP.zap_in_dlmm_range(&maker.access(chain), (maker.position, false), params.clone(), arrays);
    zap.accounts[RENT_PAYER].pubkey = fixture.manager;
    let (fees, before) = (Holding::load(chain, &maker.owner, &maker.position).unwrap().fees, fixture.books());
    let receipt = fixture.call(args::Compound { params }, zap).ok().zap_in();

    let [spent, received, left] = [receipt.spent, receipt.received, receipt.left_over].map(Pair::from);
    assert!(fees.a > 0 && fees.b > 0 && left.a + left.b < 20);
    assert_eq!(fees.checked_add(received), spent.checked_add(left));
    assert_eq!(
        (maker.holdings(&fixture.chain).checked_sub(left), maker.bounds(&fixture.chain)),
        (Some(idle), bounds)
    );
    assert_eq!(fixture.books().liquidity, before.liquidity + receipt.liquidity);
}

#[test]
fn the_vault_sells_through_declare_program() {
    let sell = |spec: PoolSpec| {
        let mut fixture = Fixture::new();
        let provider = fixture.join_damm_v2(&spec);
        let pool = fixture.chain.damm_v2(&provider.pool);
        let (swap, wallet) = (pool.swap(provider.owner, Side::B, 1, 0), pool.wallet(&provider.owner));
        let zap = ZAP.zap_out_checked(
            provider.owner,
            (wallet.b, wallet.a),
            &swap,
            Budget::Exact { amount: 0 },
            Rate { amount_in: 1, amount_out: 0 },
        );
        let outcome = fixture
            .call(args::Sell { amount: AMOUNT, min_amount_out: AMOUNT / 5, payload_data: swap.data }, zap);
        (outcome, fixture.books().proceeds, provider.holdings(&fixture.chain))
    };
    let (outcome, proceeds, holdings) = sell(PoolSpec::default());
    outcome.ok();
    assert!(proceeds > AMOUNT / 5);
    assert_eq!(holdings, Pair::new(AMOUNT + proceeds, 0));
    // A running rate limiter allows a swap at most one call deep.
    sell(PoolSpec { base_fee: RATE_LIMITER, collect_fee_mode: 1, ..PoolSpec::default() })
        .0
        .fails_with("FailToValidateSingleSwapInstruction");
}

#[test]
#[ignore = "needs the real binaries"]
fn the_integration_page_states_each_routes_depth() {
    let page = include_str!("../../docs/integration.md");
    let assert_stated = |label: &str, outcome: Outcome| {
        let row = format!("| {label} | {} | {} |", outcome.depth(), 5 - outcome.depth());
        assert!(page.contains(&row), "{row}");
    };
    for kind in ALL_ROUTES {
        let mut chain = Chain::real();
        let swap = kind.open(&mut chain, AMOUNT);
        let label = match kind {
            RouteKind::DammV2Swap | RouteKind::DammV2Swap2 => "DAMM v2",
            RouteKind::DlmmSwap2 => "DLMM",
            RouteKind::Jupiter(_) => "Jupiter, through DAMM v2",
            RouteKind::DammV1Swap => "DAMM v1",
        };
        assert_stated(label, chain.run(&[swap.zap_out(ZAP, swap.whole_gain())]));
    }
    let budget = Pair::new(AMOUNT, 0);
    let (mut chain, user) = crate::damm_v2_in::setup(PoolSpec::default(), budget);
    assert_stated("DAMM v2", user.zap_in(&mut chain, budget, 1_000).ok());
    for (mint, label) in [(MintKind::Plain, "DLMM"), (MintKind::Hooked, "DLMM, with a transfer hook")] {
        let (mut chain, maker) = crate::dlmm_checked::setup(
            &PairSpec { mints: Pair::new(mint, MintKind::Plain), ..PairSpec::default() },
            DEPTH,
            budget,
        );
        assert_stated(label, maker.zap_in(&mut chain, Range::spot(-3, 3), budget).ok());
    }
    let mut chain = Chain::real();
    let (pool, _) = chain.open_damm_v1(&V1Spec::default());
    let owner = chain.new_v1_holder(&pool, budget);
    assert_stated("DAMM v1", chain.run(&[chain.zap_in_damm_v1(&pool, owner, exactly(budget), 0)]));
}
