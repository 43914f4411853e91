//! Listing a wallet's positions.

use zap::amm::cp_amm::accounts::Pool as DammV2Account;
use zap::math::{Pair, Side};
use zap_client::plan::{Journey, Sink, Warning};
use zap_client::pools::{Holding, LockKind, Point};
use zap_client::{positions, Account, AccountSource, Error, Pubkey};
use zap_tests::scenarios::{owner, Step, WithoutSearch, World};
use zap_tests::{backend, Chain, ZAP};

fn world(parts: &str, steps: &str) -> World {
    let mut world = World::named(parts);
    world.apply(&serde_json::from_str::<Vec<Step>>(steps).unwrap());
    world
}

#[track_caller]
fn only_holding(world: &World) -> Holding {
    let listing = positions::list(&world.chain, &owner()).unwrap();
    assert_eq!(
        (listing.holdings.len(), &listing.warnings[..], &listing.unreadable[..]),
        (1, &[][..], &[][..])
    );
    listing.holdings[0].clone()
}

#[test]
fn a_holding_is_what_closing_it_pays() {
    let real = ["dammV1 position earned", "dammV2 position earned farmed", "dlmm position earned farmed"];
    let real = real.into_iter().filter(|_| backend::is_all_real());
    for parts in ["dammV2 position earned", "dlmm position earned"].into_iter().chain(real) {
        let mut world = World::named(&format!("{parts} savings"));
        let (holding, before) = (only_holding(&world), world.chain.purse(&owner()));
        assert_eq!((holding.position, holding.pool), (world.address("position"), world.address("pool")));
        assert!(parts
            .starts_with(&format!("{} ", holding.kind.replace("DAMM v", "dammV").replace("DLMM", "dlmm"))));
        assert!(holding.in_range && holding.locks.is_empty());
        assert_eq!(holding.rewards.len(), usize::from(parts.ends_with("farmed")));

        let plan =
            ZAP.plan(&world.chain, &Journey::close(owner(), holding.position, Sink::BothTokens)).unwrap();
        world.chain.land(&plan);
        let gain = |mint| world.chain.purse(&owner()).gain_since(&before, &mint) as u64;
        for side in Side::BOTH {
            assert_eq!(
                gain(holding.tokens[side].mint),
                holding.amounts[side] + holding.fees[side],
                "{parts}"
            );
        }
        assert!(holding.rewards.iter().all(|reward| reward.amount > 0 && gain(reward.mint) == reward.amount));
        assert_eq!(holding.rent, plan.quote.sol.returned_rent);
        assert_eq!(positions::list(&world.chain, &owner()).unwrap().holdings, []);
    }
}

#[test]
fn a_position_that_the_price_has_left_is_out_of_range() {
    let holding = only_holding(&world("dlmm position", r#"[{"moveBins": ["pool", 11]}]"#));
    assert_eq!((holding.in_range, holding.range, holding.amounts.a), (false, Some(-10..=10), 0));
}

#[test]
fn a_damm_v2_position_at_either_bound_is_out_of_range() {
    let pool = r#"[{"pool": {"rangeBps": 1000}}, {"position": {}}]"#;
    for is_at_top in [false, true] {
        let mut world = world("plain", pool);
        world.chain.edit(&world.address("pool"), |pool: &mut DammV2Account| {
            pool.sqrt_price = if is_at_top { pool.sqrt_max_price } else { pool.sqrt_min_price }
        });
        assert!(!only_holding(&world).in_range);
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn the_rent_of_a_vesting_account_that_has_ended_comes_back_too() {
    let vested = r#"[{"lock": ["position", "vestingAccount", 5000, 100]}, {"wait": 100}]"#;
    let world = world("dammV2 position", vested);
    let plan = ZAP.plan(&world.chain, &Journey::close(owner(), world.address("position"), Sink::BothTokens));
    let rent = only_holding(&world).rent;
    assert!(rent > only_holding(&World::named("dammV2 position")).rent);
    assert_eq!(rent, plan.unwrap().quote.sol.returned_rent);
}

#[test]
fn a_lock_ends_at_a_date_if_there_is_one() {
    let ends = [Point::Slot(7), Point::Timestamp(1_750_000_000), Point::Timestamp(u64::MAX)];
    assert_eq!(
        ends.map(|end| end.to_string()),
        ["slot 7", "2025-06-15T15:06:40Z", "Unix time 18446744073709551615"]
    );
}

#[test]
#[ignore = "needs the real binaries"]
fn a_damm_v1_holding_is_listed_once_however_much_of_it_is_locked() {
    let whole = only_holding(&World::named("dammV1 position")).amounts;
    for bps in [2_500, 10_000] {
        let holding = only_holding(&world("dammV1 position", &format!(r#"[{{"escrow": ["pool", {bps}]}}]"#)));
        let [lock] = holding.locks[..] else { panic!("{holding:?}") };
        assert_eq!(lock.kind, LockKind::Permanent);
        assert!(
            holding.amounts.a.abs_diff(whole.a) < 10 && lock.amounts.a.abs_diff(whole.a * bps / 10_000) < 10
        );
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn emptied_lp_accounts_and_given_away_nfts_are_not_listed() {
    let emptied = world("dammV1 position", r#"[{"empty": "position"}]"#);
    let given_away = world("dammV2 position", r#"[{"moveNft": ["position", false]}]"#);
    let unfunded = world("dammV1 position", r#"[{"escrow": ["pool", 0]}, {"empty": "position"}]"#);
    for world in [emptied, given_away, unfunded] {
        let listing = positions::list(&world.chain, &owner()).unwrap();
        assert_eq!((listing.holdings, listing.unreadable), (vec![], vec![]));
    }
}

#[test]
fn each_search_that_is_refused_is_named() {
    let world = World::named("dlmm position");
    let listing = positions::list(&WithoutSearch(&world.chain), &owner()).unwrap();
    let unsearched = listing.warnings.iter().map(|warning| match warning {
        Warning::SearchRefused { what, .. } => *what,
        other => panic!("{other:?}"),
    });
    assert_eq!(Vec::from_iter(unsearched), ["DAMM v2 positions", "DLMM positions", "DAMM v1 holdings"]);
}

/// An RPC that fails whenever it is asked for one account.
struct FailingAt<'a>(&'a Chain, Pubkey);

impl AccountSource for FailingAt<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        if addresses.contains(&self.1) {
            return Err(Error::Source("timed out".into()));
        }
        self.0.accounts(addresses)
    }

    fn search(
        &self,
        program: &Pubkey,
        filters: &[(usize, &[u8])],
    ) -> zap_client::Result<Vec<(Pubkey, Account)>> {
        self.0.search(program, filters)
    }
}

#[test]
fn a_position_without_its_pool_is_unreadable_but_a_failing_rpc_is_an_error() {
    let mut world = World::named("dlmm position");
    let Pair { a: pool, b: position } = Pair::new("pool", "position").map(|name| world.address(name));
    assert_eq!(
        positions::list(&FailingAt(&world.chain, pool), &owner()).unwrap_err(),
        Error::Source("timed out".into())
    );

    world.chain.take(&pool);
    let listing = positions::list(&world.chain, &owner()).unwrap();
    assert_eq!((listing.holdings.len(), listing.unreadable[0].0), (0, position));
}

#[test]
fn an_unreadable_pool_or_mint_hides_no_other_position() {
    let second = r#"[{"pool": {"name": "other", "tokens": ["c", "d"]}}, {"position": {"name": "second", "pool": "other"}}]"#;
    for broken in ["other", "c"] {
        let mut world = world("dlmm position", second);
        let (address, owner_program) =
            (world.address(broken), world.chain.get(&world.address(broken)).unwrap().owner);
        world.chain.write(address, owner_program, vec![0xff; 7]);
        let listing = positions::list(&world.chain, &owner()).unwrap();
        assert_eq!(
            Vec::from_iter(listing.holdings.iter().map(|held| held.position)),
            [world.address("position")]
        );
        assert_eq!(
            Vec::from_iter(listing.unreadable.iter().map(|(position, _)| *position)),
            [world.address("second")]
        );
    }
}

#[test]
fn a_holding_is_worth_about_what_closing_into_b_pays_and_states_its_prices() {
    for (pool, prices) in [
        (r#""amm": "dammV2""#, None),
        (r#""amm": "dammV2", "rangeBps": 1000"#, Some((3.5..3.7, 4.3..4.5))),
        (r#""amm": "dlmm""#, Some((3.95..3.97, 4.03..4.05))),
    ] {
        let steps = format!(
            r#"[{{"pool": {{{pool}, "price": 4, "depth": 2000000}}}}, {{"position": {{}}}}, {{"earn": ["pool", 500000]}}]"#
        );
        let world = world("plain", &steps);
        let (holding, into_b) = (only_holding(&world), Sink::Token(world.address("b")));
        let pays = |journey| ZAP.plan(&world.chain, &journey).unwrap().quote.received[0].amount as f64;
        let closing =
            pays(Journey::close(owner(), holding.position, into_b.clone())) / holding.worth() as f64;
        let claiming = pays(Journey::claim(owner(), holding.position, into_b)) / holding.earnings() as f64;
        assert!(
            [closing, claiming].iter().all(|share| (0.99..=1.0).contains(share)),
            "{closing}, {claiming}"
        );
        match (holding.prices, prices) {
            (Some(held), Some((lower, upper))) => {
                assert!(lower.contains(held.start()) && upper.contains(held.end()), "{held:?}")
            }
            (held, expected) => assert!(held.is_none() && expected.is_none(), "{held:?}"),
        }
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_holding_is_the_same_in_any_of_the_wallets_accounts() {
    for (parts, steps) in [
        ("dammV1 position", r#"[{"scatterLp": ["pool", 4000]}]"#),
        ("dammV1 position", r#"[{"scatterLp": ["pool", 10000]}]"#),
        ("dammV2 position", r#"[{"stowNft": "position"}]"#),
    ] {
        assert_eq!(only_holding(&world(parts, steps)).amounts, only_holding(&World::named(parts)).amounts);
    }
}
