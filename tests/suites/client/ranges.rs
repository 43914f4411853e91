//! The range that is offered in place of one that no position holds.

use std::mem::discriminant;

use zap_client::plan::{Bins, Deposit, Funds, Journey, Position, Quantity};
use zap_client::Error;
use zap_tests::scenarios::{new_position, owner, Step, World};
use zap_tests::ZAP;

/// The range that the planner offers instead, if it finds this one too wide for a position.
fn offered(world: &World, bins: &Bins) -> Option<Bins> {
    let mut deposit = Deposit::new(world.address("pool"), Position::New(new_position()));
    deposit.bins = bins.clone();
    let funds = Funds::new(world.address("b"), Quantity::BaseUnits(1_000_000_000));
    match ZAP.plan(&world.chain, &Journey::zap_in(owner(), [funds], deposit)) {
        Err(Error::RangeBeyondPosition { widest, .. }) => Some(widest),
        _ => None,
    }
}

/// In bins, at a step of one basis point.
fn width(bins: &Bins) -> f64 {
    let between = |lower: f64, upper: f64| (upper / lower).ln() / 1e-4_f64.ln_1p() + 1.0;
    match bins {
        Bins::Relative(bins) | Bins::Fixed(bins) => f64::from(bins.end() - bins.start() + 1),
        Bins::Prices(prices) => between(*prices.start(), *prices.end()),
        Bins::Percent(range) => between(100.0 + range.start(), 100.0 + range.end()),
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_offer_is_in_the_same_terms_and_fits_with_next_to_no_room_to_spare() {
    let mut world = World::named("plain");
    let steps = r#"[{"pool": {"amm": "dlmm", "binStep": 1, "price": 150}}, {"fund": ["b", 1000]}]"#;
    world.apply(&serde_json::from_str::<Vec<Step>>(steps).unwrap());
    for asked in [
        Bins::Percent(-10.0..=10.0),
        Bins::Percent(-99.9..=0.0),
        Bins::Percent(3.0..=1e9),
        Bins::Prices(100.0..=200.0),
        Bins::Prices(0.001..=0.01),
        Bins::Prices(160.0..=1e12),
        Bins::Relative(-700..=700),
        Bins::Relative(i32::MIN..=i32::MAX),
        Bins::Fixed(0..=60_000),
    ] {
        let widest = offered(&world, &asked).unwrap_or_else(|| panic!("{asked} is not refused"));
        assert_eq!(discriminant(&widest), discriminant(&asked));
        assert_eq!(offered(&world, &widest), None, "{asked}");
        assert!((1_396.0..=1_400.01).contains(&width(&widest)), "{widest} for {asked}");
    }
}
