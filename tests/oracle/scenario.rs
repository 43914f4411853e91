//! A market and a journey through it, as plain data, and the world that they describe.

use std::fmt;

use zap::arguments::StrategyType;
use zap::math::Pair;
use zap_client::plan::{
    Bins, Deposit, Funds, Journey, Position, Quantity, Sink, TransactionVersion, Venue, DEFAULT_MAX_COST_BPS,
    DEFAULT_SLIPPAGE_BPS,
};
use zap_client::token::Token;
use zap_client::Pubkey;
use zap_tests::market::{Amm, Market};
use zap_tests::stake::{Stake, FARM_SECONDS};
use zap_tests::tokens::MintKind;

use crate::arbitrage;
use crate::bins::{bin_price, nearest_bin_price};
use crate::world::{World, USER};

const NEW_POSITION: Pubkey = Pubkey::new_from_array([0x06; 32]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coin {
    A,
    B,
    /// The third token.
    C,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    DammV2 { range_bps: Option<u16>, collect_fee_mode: u8 },
    Dlmm { bin_step: u16 },
    DammV1 { is_stable: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Health {
    /// At the true price, and far deeper than any pool that is not.
    Deep,
    /// At the true price.
    Thin,
    Stale,
    /// Stale, with nothing in it but the user's position, or dust where the AMM needs some.
    Empty,
}

#[derive(Clone, Copy, Debug)]
pub struct Pool {
    pub coins: Pair<Coin>,
    pub shape: Shape,
    pub health: Health,
    /// The worth of each of its sides, as a multiple of the journey's size.
    pub depth: f64,
    /// Its price over the true one.
    pub mispricing: f64,
    pub fee_bps: u16,
}

/// The user's position, which is in the first pool.
#[derive(Clone, Copy, Debug)]
pub struct Holding {
    /// On DLMM, from the active bin.
    pub bins: (i32, i32),
    pub has_fees: bool,
    pub reward: Option<Coin>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Into the first pool, and into the holding if there is one. `None` is both of its tokens.
    In(Option<Coin>),
    /// `None` is both tokens.
    Out {
        share_bps: u16,
        into: Option<Coin>,
    },
    Close(Option<Coin>),
    Claim(Option<Coin>),
    Compound,
    /// To the pool at this index.
    Move(usize),
}

/// How the planner learns of the pools that the journey neither enters nor leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Via {
    Named,
    Search,
    Jupiter,
}

/// How well the pools in view tell the true prices, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum View {
    /// Every pair has a deep fair market.
    Deep,
    /// Some pair has none, but all its pools are fair.
    Fair,
    /// No planner could know the true price.
    Blind,
}

#[derive(Clone, Debug)]
pub struct Scenario {
    /// The worth of the funds or of the holding, in base units of B.
    pub size: f64,
    /// In B.
    pub price_of_a: f64,
    pub price_of_c: f64,
    pub b_is_sol: bool,
    pub pools: Vec<Pool>,
    pub holding: Option<Holding>,
    pub action: Action,
    pub via: Via,
    pub bins: Bins,
    pub strategy: StrategyType,
    /// False deposits the funds as they are.
    pub swaps: bool,
    pub version: TransactionVersion,
    pub max_cost_bps: u16,
    pub slippage_bps: u16,
    /// False plans each part afresh, as callers of the released API do.
    pub follows_agreement: bool,
}

pub struct Built {
    pub world: World,
    pub journey: Journey<'static>,
    /// In the scenario's order.
    pub pools: Vec<Pubkey>,
}

struct Builder<'a> {
    scenario: &'a Scenario,
    world: World,
    tokens: [Token; 3],
}

impl Shape {
    pub const DAMM_V2: Self = Self::DammV2 { range_bps: None, collect_fee_mode: 0 };
    pub const DAMM_V1: Self = Self::DammV1 { is_stable: false };

    pub fn amm(self) -> Amm {
        match self {
            Self::DammV2 { .. } => Amm::DammV2,
            Self::Dlmm { .. } => Amm::Dlmm,
            Self::DammV1 { .. } => Amm::DammV1,
        }
    }
}

impl Pool {
    /// Of A and B, at 0.25%.
    pub fn thin(shape: Shape, depth: f64) -> Self {
        let coins = Pair::new(Coin::A, Coin::B);
        Self { coins, shape, health: Health::Thin, depth, mispricing: 1.0, fee_bps: 25 }
    }

    /// Even on a full-range curve, this puts more near the price than any stale pool holds in all.
    pub fn deep(shape: Shape) -> Self {
        Self { health: Health::Deep, ..Self::thin(shape, 30_000.0) }
    }

    pub fn stale(shape: Shape, depth: f64, mispricing: f64) -> Self {
        Self { health: Health::Stale, mispricing, ..Self::thin(shape, depth) }
    }

    pub fn empty(shape: Shape, mispricing: f64) -> Self {
        let depth = if shape.amm() == Amm::Dlmm { 0.0 } else { 1e-4 };
        Self { health: Health::Empty, ..Self::stale(shape, depth, mispricing) }
    }

    pub fn has(&self, coin: Coin) -> bool {
        self.coins.a == coin || self.coins.b == coin
    }
}

impl Action {
    /// The token that the wallet pays or gets, if it is only one.
    pub fn coin(self) -> Option<Coin> {
        match self {
            Self::In(coin) | Self::Out { into: coin, .. } | Self::Close(coin) | Self::Claim(coin) => coin,
            Self::Compound | Self::Move(_) => None,
        }
    }
}

impl Holding {
    pub fn over(lowest: i32, highest: i32) -> Self {
        Self { bins: (lowest, highest), has_fees: false, reward: None }
    }
}

impl Scenario {
    /// 10,000 of a token with six decimals, at prices of 1 and with the default limits.
    pub fn new(pools: Vec<Pool>, holding: Option<Holding>, action: Action) -> Self {
        Self {
            size: 1e10,
            price_of_a: 1.0,
            price_of_c: 1.0,
            b_is_sol: false,
            pools,
            holding,
            action,
            via: Via::Named,
            bins: Bins::Natural,
            strategy: StrategyType::Spot,
            swaps: true,
            version: TransactionVersion::V1,
            max_cost_bps: DEFAULT_MAX_COST_BPS,
            slippage_bps: DEFAULT_SLIPPAGE_BPS,
            follows_agreement: true,
        }
    }

    pub fn view(&self) -> View {
        let of_pair = |has_third: bool| {
            let health =
                self.pools.iter().filter(|pool| pool.has(Coin::C) == has_third).map(|pool| pool.health);
            match (health.clone().min(), health.max()) {
                (None | Some(Health::Deep), _) => View::Deep,
                (_, Some(Health::Thin)) => View::Fair,
                _ => View::Blind,
            }
        };
        of_pair(false).max(of_pair(true))
    }

    /// The pool that the journey enters, or else the one that it leaves.
    pub fn last_pool(&self) -> usize {
        if let Action::Move(index) = self.action {
            index
        } else {
            0
        }
    }

    pub fn build(&self) -> Built {
        let mut world = World::new();
        let b = if self.b_is_sol { MintKind::WrappedSol } else { MintKind::Plain };
        let tokens = [
            world.create_token(MintKind::Plain, self.price_of_a),
            world.create_token(b, 1.0),
            world.create_token(MintKind::Plain, self.price_of_c),
        ];
        let mut builder = Builder { scenario: self, world, tokens };
        let pools: Vec<Pubkey> = self.pools.iter().map(|pool| builder.open_pool(pool)).collect();
        let stake = self.holding.map(|holding| builder.open_holding(&holding, pools[0]));
        let mut journey = builder.journey(&pools, stake);
        // DLMM locks liquidity through the slot in which a pair opens.
        builder.world.chain.advance(1);
        let (mut world, others) = (builder.world, &pools[self.last_pool() + 1..]);
        match self.via {
            Via::Named => journey.venues.extend(others.iter().copied().map(Venue::Pool)),
            Via::Search => journey.venues.push(Venue::Search),
            Via::Jupiter => world.route_jupiter_through(others),
        }
        (journey.max_cost_bps, journey.slippage_bps) = (Some(self.max_cost_bps), self.slippage_bps);
        (journey.version, journey.follows_agreement) = (self.version, self.follows_agreement);
        Built { world, journey, pools }
    }
}

impl Builder<'_> {
    fn token(&self, coin: Coin) -> Token {
        self.tokens[coin as usize]
    }

    /// The base units of `coin` that are worth this multiple of the journey's size.
    fn amount(&self, coin: Coin, multiple: f64) -> u64 {
        (self.scenario.size * multiple / self.world.prices[&self.token(coin).mint]) as u64
    }

    fn open_pool(&mut self, pool: &Pool) -> Pubkey {
        let mints = pool.coins.map(|coin| self.token(coin).mint);
        let mut price = self.world.true_price(mints) * pool.mispricing;
        let mut market =
            Market::new(pool.shape.amm(), mints, self.amount(pool.coins.b, pool.depth), pool.fee_bps);
        market.price = price;
        match pool.shape {
            Shape::DammV2 { range_bps, collect_fee_mode } => {
                (market.range_bps, market.collect_fee_mode) = (range_bps, collect_fee_mode);
            }
            Shape::Dlmm { bin_step } => {
                (market.bin_step, price) = (bin_step, nearest_bin_price(bin_step, price));
            }
            Shape::DammV1 { is_stable: true } => (market.is_stable, market.price) = (true, 1.0),
            Shape::DammV1 { is_stable: false } => {}
        }
        let founder = self.world.chain.open_market(&market);
        arbitrage::trade_to(&mut self.world.chain, &founder.pool, price);
        if pool.health == Health::Empty && market.amm == Amm::DammV2 {
            self.world.chain.empty_stake(&founder);
        }
        founder.pool
    }

    fn open_holding(&mut self, holding: &Holding, address: Pubkey) -> Stake {
        let pool = self.scenario.pools[0];
        let price = arbitrage::price_of(&self.world.chain, &address);
        let (lowest, highest) = holding.bins;
        let share_of_a = match pool.shape {
            Shape::Dlmm { .. } => (f64::from(highest) / f64::from(highest - lowest + 1)).clamp(0.0, 1.0),
            _ => 0.5,
        };
        let in_b = self.amount(pool.coins.b, 1.0) as f64;
        let amounts = Pair::new(in_b * share_of_a / price, in_b * (1.0 - share_of_a));
        let stake = self.world.chain.open_stake(USER, address, amounts.map(|held| held as u64), holding.bins);
        if let Some(coin) = holding.reward {
            let (token, amount) = (self.token(coin), self.amount(coin, (pool.depth * 2.0 + 1.0) / 20.0));
            self.world.chain.start_farm(&address, &token, amount);
            self.world.chain.advance(FARM_SECONDS as u32 / 2);
        }
        if holding.has_fees {
            let swing = if let Shape::Dlmm { bin_step } = pool.shape { bin_price(bin_step, 8) } else { 1.15 };
            for target in [price * swing, price / swing] {
                arbitrage::trade_towards(&mut self.world.chain, &address, target);
            }
        }
        arbitrage::trade_to(&mut self.world.chain, &address, price);
        stake
    }

    fn journey(&mut self, pools: &[Pubkey], stake: Option<Stake>) -> Journey<'static> {
        let scenario = self.scenario;
        let position = || stake.expect("this journey needs a holding").position;
        let wallet =
            |coin: Option<Coin>| coin.map_or(Sink::BothTokens, |coin| Sink::Token(self.token(coin).mint));
        let mut deposit = Deposit::new(pools[scenario.last_pool()], Position::New(NEW_POSITION));
        (deposit.bins, deposit.strategy, deposit.swaps) =
            (scenario.bins.clone(), scenario.strategy, scenario.swaps);
        match scenario.action {
            Action::In(coin) => {
                deposit.position = stake.map(|stake| Position::Existing(stake.position)).or(deposit.position);
                let funds = match coin {
                    Some(coin) => vec![self.fund(coin, 1.0)],
                    None => vec![self.fund(Coin::A, 0.3), self.fund(Coin::B, 0.7)],
                };
                Journey::zap_in(USER, funds, deposit)
            }
            Action::Out { share_bps, into } => Journey::zap_out(USER, position(), share_bps, wallet(into)),
            Action::Close(into) => Journey::close(USER, position(), wallet(into)),
            Action::Claim(into) => Journey::claim(USER, position(), wallet(into)),
            Action::Compound => Journey::compound(USER, position()),
            Action::Move(_) => Journey::relocate(USER, position(), deposit),
        }
    }

    /// The wallet gets more than the journey spends. SOL it has already.
    fn fund(&mut self, coin: Coin, multiple: f64) -> Funds {
        let (token, amount) = (self.token(coin), self.amount(coin, multiple));
        if !(coin == Coin::B && self.scenario.b_is_sol) {
            self.world.chain.fund(&USER, &token, amount * 2);
        }
        Funds::new(token.mint, Quantity::BaseUnits(amount))
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { size, price_of_a, price_of_c, action, via, bins, strategy, version, .. } = self;
        let b = if self.b_is_sol { "SOL" } else { "B" };
        writeln!(
            formatter,
            "  {action:?} of {size:.0} {b}, with A at {price_of_a:.4} and C at {price_of_c:.4}"
        )?;
        if !self.follows_agreement {
            writeln!(formatter, "  with no agreement")?;
        }
        let swaps = if self.swaps { "" } else { " with no swap" };
        writeln!(
            formatter,
            "  via {via:?}, {bins:?} {strategy:?}{swaps}, {version:?}, limit {}, slippage {}, {:?}",
            self.max_cost_bps, self.slippage_bps, self.holding
        )?;
        for (index, Pool { coins, shape, health, depth, mispricing, fee_bps }) in
            self.pools.iter().enumerate()
        {
            writeln!(
                formatter,
                "  pool {index}: {:?}/{:?} {shape:?}, {health:?}, depth {depth:.1}, price x{mispricing:.4}, fee {fee_bps}",
                coins.a, coins.b
            )?;
        }
        Ok(())
    }
}
