//! A journey as the table states it.

use std::collections::BTreeMap;

use serde::Deserialize;
use zap::arguments::StrategyType;
use zap_client::plan::{
    Bins, Deposit, Funds, Journey, Position, Quantity, Sink, Source, TransactionVersion, Venue,
    DEFAULT_MAX_COST_BPS, DEFAULT_SLIPPAGE_BPS,
};

use super::world::{base_units, new_position, owner, World};
use crate::jupiter_api::LocalJupiter;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Request {
    r#do: Kind,
    /// By token.
    funds: BTreeMap<String, Fund>,
    /// To draw the funds on.
    account: Option<String>,
    /// The source.
    position: String,
    share_bps: u16,
    only_bins: Option<(i32, i32)>,
    /// A token, or "both".
    token: String,
    /// For a zap in, "pool" unless it is given. For a move, the position's own.
    pool: Option<String>,
    /// An existing position to deposit in.
    into: Option<String>,
    bins: Option<Range>,
    strategy: Strategy,
    favor_x: bool,
    swaps: bool,
    forfeits_rewards: bool,
    unwraps_sol: bool,
    /// Pools, "search" and "jupiter".
    via: Vec<String>,
    slippage_bps: u16,
    max_cost_bps: Option<u16>,
    version: u8,
    pub(super) lookup_table: bool,
    compute_unit_price: u64,
    /// Plans each part from the chain alone, with no agreement.
    separate_parts: bool,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Kind {
    In,
    Out,
    Close,
    Claim,
    Compound,
    Move,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Fund {
    Whole(f64),
    Share { share_bps: u16 },
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Range {
    Relative(i32, i32),
    Fixed(i32, i32),
    /// In base units.
    Prices(f64, f64),
    Percent(f64, f64),
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Strategy {
    Spot,
    Curve,
    BidAsk,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            r#do: Kind::In,
            funds: BTreeMap::from([("b".into(), Fund::Whole(1_000.0))]),
            account: None,
            position: "position".into(),
            share_bps: 10_000,
            only_bins: None,
            token: "b".into(),
            pool: None,
            into: None,
            bins: None,
            strategy: Strategy::Spot,
            favor_x: false,
            swaps: true,
            forfeits_rewards: false,
            unwraps_sol: false,
            via: Vec::new(),
            slippage_bps: DEFAULT_SLIPPAGE_BPS,
            max_cost_bps: Some(DEFAULT_MAX_COST_BPS),
            version: 0,
            lookup_table: false,
            compute_unit_price: 0,
            separate_parts: false,
        }
    }
}

impl Request {
    pub(super) fn resolve<'a>(&self, world: &World, jupiter: Option<&'a LocalJupiter>) -> Journey<'a> {
        let position = || world.address(&self.position);
        let wallet =
            || if self.token == "both" { Sink::BothTokens } else { Sink::Token(world.address(&self.token)) };
        let mut journey = match self.r#do {
            Kind::In => Journey::zap_in(owner(), self.funds(world), self.deposit(world, Some("pool"))),
            Kind::Out => Journey::zap_out(owner(), position(), self.share_bps, wallet()),
            Kind::Close => Journey::close(owner(), position(), wallet()),
            Kind::Claim => Journey::claim(owner(), position(), wallet()),
            Kind::Compound => Journey::compound(owner(), position()),
            Kind::Move => Journey::relocate(owner(), position(), self.deposit(world, None)),
        };
        if let Source::Position(withdrawal) = &mut journey.source {
            withdrawal.bins = self.only_bins.map(|(lowest, highest)| lowest..=highest);
            withdrawal.forfeits_rewards = self.forfeits_rewards;
        }
        let venue = |name: &String| match name.as_str() {
            "search" => Venue::Search,
            "jupiter" => Venue::Jupiter(jupiter.expect("this world has no Jupiter")),
            pool => Venue::Pool(world.address(pool)),
        };
        journey.venues = self.via.iter().map(venue).collect();
        (journey.slippage_bps, journey.max_cost_bps) = (self.slippage_bps, self.max_cost_bps);
        journey.version = if self.version == 1 { TransactionVersion::V1 } else { TransactionVersion::V0 };
        journey.compute_unit_price = self.compute_unit_price;
        journey.follows_agreement = !self.separate_parts;
        journey.unwraps_sol = self.unwraps_sol;
        journey
    }

    fn funds(&self, world: &World) -> Vec<Funds> {
        let resolve = |(name, fund): (&String, &Fund)| {
            let token = world.token(name);
            let quantity = match *fund {
                Fund::Whole(whole) => Quantity::BaseUnits(base_units(&token, whole)),
                Fund::Share { share_bps } => Quantity::ShareBps(share_bps),
            };
            let mut funds = Funds::new(token.mint, quantity);
            funds.account = self.account.as_ref().map(|name| world.address(name));
            funds
        };
        self.funds.iter().map(resolve).collect()
    }

    fn deposit(&self, world: &World, default_pool: Option<&str>) -> Deposit {
        let existing = self.into.as_ref().map(|name| Position::Existing(world.address(name)));
        let mut deposit = Deposit::same_pool(existing.unwrap_or(Position::New(new_position())));
        deposit.pool = self.pool.as_deref().or(default_pool).map(|name| world.address(name));
        deposit.bins = self.bins.map_or(Bins::Natural, |range| match range {
            Range::Relative(lowest, highest) => Bins::Relative(lowest..=highest),
            Range::Fixed(lowest, highest) => Bins::Fixed(lowest..=highest),
            Range::Prices(lowest, highest) => Bins::Prices(lowest..=highest),
            Range::Percent(lowest, highest) => Bins::Percent(lowest..=highest),
        });
        deposit.strategy = match self.strategy {
            Strategy::Spot => StrategyType::Spot,
            Strategy::Curve => StrategyType::Curve,
            Strategy::BidAsk => StrategyType::BidAsk,
        };
        (deposit.favor_x, deposit.swaps) = (self.favor_x, self.swaps);
        deposit
    }
}
