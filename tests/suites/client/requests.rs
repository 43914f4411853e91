//! Requests that the table of scenarios cannot state.

use anchor_lang::AnchorDeserialize;
use zap::instructions::ZapInDlmmParameters;
use zap::math::Side;
use zap_client::plan::{
    Deposit, Funds, Journey, Position, Quantity, Sink, Source, VenueId, Withdrawal, ZapInRequest,
    ZapOutRequest,
};
use zap_client::{Account, AccountSource, Clock, Error, Pubkey};
use zap_tests::scenarios::{new_position, owner, Step, World};
use zap_tests::{Chain, ZAP};

#[test]
fn a_position_closes_only_if_everything_is_taken_out() {
    let world = World::named("dlmm position");
    let edits: [fn(&mut Withdrawal); 3] =
        [|part| part.share_bps = 9_999, |part| part.bins = Some(0..=1), |part| part.claims_rewards = false];
    for edit in edits {
        let mut withdrawal = Withdrawal::everything(world.address("position"));
        edit(&mut withdrawal);
        let journey = Journey::new(owner(), Source::Position(withdrawal), Sink::BothTokens);
        assert_eq!(ZAP.plan(&world.chain, &journey).unwrap_err().code(), "InvalidAmount");
    }
}

#[test]
fn a_journey_needs_a_position_and_names_each_token_once() {
    let world = World::named("dammV2 funded deep");
    let funds = Funds::new(world.address("b"), Quantity::BaseUnits(1_000_000));
    let refusal = |journey| ZAP.plan(&world.chain, &journey).unwrap_err().code();
    for sink in [Sink::Token(world.address("a")), Sink::BothTokens] {
        assert_eq!(refusal(Journey::new(owner(), Source::Wallet(vec![funds]), sink)), "PositionRequired");
    }
    let deposit = Deposit::new(world.address("pool"), Position::New(new_position()));
    assert_eq!(refusal(Journey::zap_in(owner(), [funds, funds], deposit)), "InvalidAmount");
}

#[test]
fn a_zap_out_refuses_a_position_of_another_pool() {
    let world = World::named("dammV2 position deepDammV2");
    let [other, position, b] = ["deepDammV2", "position", "b"].map(|name| world.address(name));
    let request =
        ZapOutRequest { position: Some(position), ..ZapOutRequest::new(owner(), other, b, 10_000, 50) };
    assert_eq!(ZAP.plan_zap_out(&world.chain, &request).unwrap_err(), Error::ForeignPosition(position));
}

#[test]
fn a_known_dlmm_swap_is_held_to_its_price_within_the_slippage() {
    let world = World::named("dlmm savings");
    for (token, price) in [("a", 0.9975), ("b", 1.001 * 1.0025)] {
        let funds = Funds::new(world.address(token), Quantity::BaseUnits(100_000_000));
        let deposit = Deposit::new(world.address("pool"), Position::New(new_position()));
        let plan = ZAP.plan(&world.chain, &Journey::zap_in(owner(), [funds], deposit)).unwrap();
        let zap = plan.transactions[0].instructions.last().unwrap();
        let params = ZapInDlmmParameters::try_from_slice(&zap.data[8..]).unwrap();
        for (limit, slipped) in [(params.min_swap_price, 0.995), (params.max_swap_price, 1.005)] {
            assert!((limit as f64 / 2_f64.powi(64) - price * slipped).abs() < 1e-4, "{token}: {limit}");
        }
    }
}

/// A source that keeps its clock apart from the sysvar.
struct Later<'a>(&'a Chain, u64);

impl AccountSource for Later<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        self.0.accounts(addresses)
    }

    fn clock(&self) -> zap_client::Result<Clock> {
        self.0.clock().map(|clock| Clock { slot: clock.slot + self.1, ..clock })
    }
}

#[test]
fn a_released_plan_goes_by_its_sources_clock_and_knows_its_size() {
    let mut world = World::named("dammV2 funded");
    world.apply(&[Step::Postpone("pool".into(), 100)]);
    let request = ZapInRequest {
        position: Some(Position::New(new_position())),
        ..ZapInRequest::new(owner(), world.address("pool"), world.address("b"), 1_000_000, 50)
    };
    assert_eq!(ZAP.plan_zap_in(&Later(&world.chain, 0), &request).unwrap_err().code(), "PoolNotActive");

    let plan = ZAP.plan_zap_in(&Later(&world.chain, 100), &request).unwrap();
    let transaction = &plan.transactions[0];
    let message = transaction.message(&owner(), &[], Default::default()).unwrap();
    assert_eq!(message.instructions().len(), transaction.instructions.len() + 1);
    assert_eq!(transaction.size(&owner(), &[]), Ok(1 + 2 * 64 + message.serialize().len()));
}

#[test]
fn a_pool_knows_its_sides_and_a_venue_its_name() {
    let world = World::named("dlmm third");
    let [address, a, b, c] = ["pool", "a", "b", "c"].map(|name| world.address(name));
    let sides = [a, b, c].map(|mint| world.chain.pool(&address).side_of(&mint));
    assert_eq!(sides, [Ok(Side::A), Ok(Side::B), Err(Error::MintNotInPool(c))]);
    let names = [VenueId::Jupiter, VenueId::Pool(address)].map(|venue| venue.to_string());
    assert_eq!(names, ["Jupiter".into(), format!("pool {address}")]);
}
