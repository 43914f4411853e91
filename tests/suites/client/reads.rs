//! What a plan asks of its account source.

use std::cell::RefCell;

use zap_client::plan::{Deposit, Funds, Journey, Position, Quantity, Venue};
use zap_client::{Account, AccountSource, Pubkey, Search};
use zap_tests::market::{Amm, Market};
use zap_tests::scenarios::{new_position, owner, Scenario, World};
use zap_tests::{Chain, ZAP};

use super::scenarios::row;

/// Notes how many accounts each call asks for.
struct Counting<'a>(&'a Chain, RefCell<Vec<usize>>);

impl AccountSource for Counting<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        self.1.borrow_mut().push(addresses.len());
        self.0.accounts(addresses)
    }
}

/// Notes how many searches each batch has.
struct Searching<'a>(&'a Chain, RefCell<Vec<usize>>);

impl AccountSource for Searching<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        self.0.accounts(addresses)
    }

    fn search_each(&self, searches: &[Search]) -> zap_client::Result<Vec<Vec<(Pubkey, Account)>>> {
        self.1.borrow_mut().push(searches.len());
        self.0.search_each(searches)
    }
}

#[test]
fn the_searches_for_pools_go_in_one_batch_of_six_for_each_two_tokens() {
    let world = World::named("dammV2 funded third");
    for (token, searches) in [("b", 6), ("c", 18)] {
        let funds = Funds::new(world.address(token), Quantity::BaseUnits(1 << 20));
        let deposit = Deposit::new(world.address("pool"), Position::New(new_position()));
        let mut journey = Journey::zap_in(owner(), [funds], deposit);
        journey.venues.push(Venue::Search);
        let source = Searching(&world.chain, RefCell::default());
        ZAP.plan(&source, &journey).unwrap();
        assert_eq!(source.1.into_inner(), [searches]);
    }
}

#[test]
fn no_read_asks_for_more_than_100_accounts() {
    let mut world = World::named("dammV2 funded");
    let mints = world.chain.tokens_of(&world.address("pool")).map(|token| token.mint);
    let venue = Market { bins: (-1, 1), ..Market::new(Amm::Dlmm, mints, 1 << 30, 100) };
    let funds = Funds::new(mints.b, Quantity::BaseUnits(1 << 20));
    let mut journey =
        Journey::zap_in(owner(), [funds], Deposit::new(world.address("pool"), Position::New(new_position())));
    journey.venues = (0..14).map(|_| Venue::Pool(world.chain.open_market(&venue).pool)).collect();
    let source = Counting(&world.chain, RefCell::default());
    ZAP.plan(&source, &journey).unwrap();
    let sizes = source.1.into_inner();
    assert!(sizes.iter().sum::<usize>() > 100 && sizes.iter().all(|size| *size <= 100), "{sizes:?}");
}

#[test]
#[ignore = "needs the real binaries"]
fn a_plan_waits_for_few_reads() {
    for (file, name, most) in [
        ("journeys", "into dammV2 with token b", 2),
        ("journeys", "into dlmm with token b", 2),
        ("journeys", "into dammV1 with token b", 3),
        ("venues", "into dlmm through deepDammV2", 2),
        ("journeys", "into dammV2 with a third token, through a pool", 2),
        ("journeys", "close dammV2, and take the reward as it is", 3),
        ("journeys", "close dlmm, and take the reward as it is", 3),
        ("journeys", "close dammV1 into b", 3),
        ("extensions", "a transfer hook on a: in on DLMM", 3),
    ] {
        let row = row(file, name);
        let scenario = Scenario::new(&row);
        let source = Counting(&scenario.world.chain, RefCell::default());
        ZAP.plan(&source, &scenario.journey()).unwrap();
        assert!(source.1.borrow().len() <= most, "{name}: {:?}", source.1);
    }
}
