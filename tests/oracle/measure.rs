//! Sends a journey, and counts what it cost.

use zap::amm::cp_amm::accounts::Position as DammV2Position;
use zap::amm::lb_clmm::accounts::PositionV2;
use zap::amm::{cp_amm, lb_clmm};
use zap_client::damm_v2::PositionKeys;
use zap_client::plan::{Funds, Journey, JourneyPlan, Position, Quantity, Quote, Sink, Source};
use zap_client::{AnyPool, Pubkey};
use zap_tests::stake::Stake;
use zap_tests::Chain;

use crate::bins::{bins_of, fees_since};
use crate::wallet::{gain_from, Wallet};
use crate::world::{World, USER};
use crate::{arbitrage, withdraw};

const MAX_PARTS: usize = 40;

/// A stranger's trade that lands just before the transaction that moves a part's tokens.
#[derive(Clone, Copy, Debug)]
pub struct FrontRun {
    pub pool: Pubkey,
    pub price_move_bps: f64,
    /// Counted from 0.
    pub part: usize,
    /// It lands before that part is planned instead, though after the first quote.
    pub is_seen: bool,
}

impl FrontRun {
    /// Returns what it takes from `source`, at the true prices.
    fn land(&self, world: &mut World, source: Option<Stake>) -> f64 {
        let source = source.filter(|stake| stake.pool == self.pool && exists(&world.chain, stake));
        let held = |world: &World| source.map_or(0.0, |stake| withdrawn_worth(&mut world.clone(), &stake));
        let before = held(world);
        let price = arbitrage::price_of(&world.chain, &self.pool) * (1.0 + self.price_move_bps / 1e4);
        arbitrage::trade_to(&mut world.chain, &self.pool, price);
        (before - held(world)).max(0.0)
    }
}

#[derive(Clone, Debug)]
pub struct Measurement {
    /// In basis points of what goes in. Fees that the user's positions earn meanwhile do not lessen it.
    pub loss_bps: f64,
    /// Those fees, where they cannot be left unclaimed: in a curve's reserves, or claimed by a later part.
    pub earned_bps: f64,
    /// What a stranger's trade took from a stale position before it was withdrawn. Arbitrage takes that with or
    /// without the journey.
    pub arbitraged_bps: f64,
    /// The rent and fees that left the wallet, less what was quoted, in the part or the whole where that is most.
    pub unquoted_lamports: i128,
    /// The quotes of the parts that landed.
    pub parts: Vec<Quote>,
    /// The error that ended the journey early.
    pub stopped_by: Option<String>,
}

/// A journey in one world, and what the user would have had without it.
pub struct Oracle<'a> {
    world: &'a World,
    source: Option<Stake>,
    sink: Option<Stake>,
    fees: f64,
    reward: Wallet,
    before: Positions,
    going_in: f64,
}

/// What a position pays out after arbitrage.
#[derive(Clone, Copy, Default)]
struct Payout {
    worth: f64,
    curve_shares: f64,
}

#[derive(Clone, Copy)]
struct Positions {
    source: Payout,
    sink: Payout,
}

/// The chain after a journey, however far it got.
struct Sent {
    world: World,
    parts: Vec<Quote>,
    /// What one part's swaps paid to the bins that a later part claims from.
    earned_between_parts: f64,
    arbitraged: f64,
    unquoted_lamports: i128,
    stopped_by: Option<String>,
}

impl<'a> Oracle<'a> {
    pub fn new(world: &'a World, journey: &Journey) -> Self {
        let source = source_of(&world.chain, journey);
        let sink = sink_of(&world.chain, journey, source);
        let mut without = world.clone();
        let (mut fees, mut reward) = (0.0, Wallet::default());
        if let (Source::Position(withdrawal), Some(stake)) = (&journey.source, &source) {
            fees =
                gain_from(&mut without, |world| withdraw::claim_fees(&mut world.chain, stake)).worth(world);
            if withdrawal.claims_rewards {
                reward = gain_from(&mut without, |world| withdraw::claim_reward(&mut world.chain, stake));
            }
        }
        let before = Positions::pay_out(without, source, sink);
        let going_in = match &journey.source {
            Source::Position(_) => {
                before.source.worth * share_withdrawn(journey) + fees + reward.worth(world)
            }
            Source::Wallet(funds) => funds.iter().map(|funds| worth_of(funds, world)).sum(),
            source => unreachable!("the oracle draws no {source:?}"),
        };
        Self { world, source, sink, fees, reward, before, going_in }
    }

    /// Sends `plan`, and the parts that follow it, on a copy of the world.
    pub fn measure(&self, journey: &Journey, plan: &JourneyPlan) -> Measurement {
        self.count(journey, self.send(journey, plan, None))
    }

    /// `None` if the trade made its part fail.
    pub fn measure_after(
        &self,
        trade: FrontRun,
        journey: &Journey,
        plan: &JourneyPlan,
    ) -> Option<Measurement> {
        let sent = self.send(journey, plan, Some(trade));
        (sent.parts.len() > trade.part).then(|| self.count(journey, sent))
    }

    fn count(&self, journey: &Journey, sent: Sent) -> Measurement {
        let Sent { mut world, parts, earned_between_parts, arbitraged, unquoted_lamports, stopped_by } = sent;
        if let Some(stake) = self.source.filter(|stake| stopped_by.is_some() && exists(&world.chain, stake)) {
            withdraw::claim_fees(&mut world.chain, &stake);
            if !self.reward.tokens.is_empty() {
                withdraw::claim_reward(&mut world.chain, &stake);
            }
        }
        let gain = Wallet::read(&world).gain_since(&Wallet::read(self.world));
        let unquoted_rent = if stopped_by.is_none() { rent_beyond_whole(&parts, -gain.lamports) } else { 0 };
        let after = Positions::pay_out(world, self.source, self.sink);

        let without = self.before.worth() + self.fees + self.reward.worth(self.world);
        let with = after.worth() + gain.worth(self.world);
        let earned = self.before.earned_by(after) + earned_between_parts;
        let going_in = self.going_in - self.delivered_reward(journey, &gain);
        let bps = |value: f64| value / going_in * 1e4;
        Measurement {
            loss_bps: bps(without - with + earned),
            earned_bps: bps(earned),
            arbitraged_bps: bps(arbitraged * share_withdrawn(journey)),
            unquoted_lamports: unquoted_lamports.max(unquoted_rent),
            parts,
            stopped_by,
        }
    }

    fn send(&self, journey: &Journey, first: &JourneyPlan, front_run: Option<FrontRun>) -> Sent {
        let mut sent = Sent {
            world: self.world.clone(),
            parts: Vec::new(),
            earned_between_parts: 0.0,
            arbitraged: 0.0,
            unquoted_lamports: 0,
            stopped_by: None,
        };
        let (mut journey, mut plan) = (journey.clone(), first.clone());
        loop {
            assert!(sent.parts.len() < MAX_PARTS, "the journey does not end");
            let bins = self.source.map(|source| bins_of(&sent.world.chain, &source.pool));
            sent.land(
                &plan,
                self.source,
                front_run.filter(|trade| !trade.is_seen && trade.part == sent.parts.len()),
            );
            if sent.stopped_by.is_some() || plan.quote.parts_left == 0 {
                return sent;
            }
            if let Some((source, bins)) = self.source.zip(bins) {
                let chain = &sent.world.chain;
                if !bins.is_empty() && exists(chain, &source) {
                    let fees = fees_since(&bins, chain, &source);
                    let prices = chain.tokens_of(&source.pool).map(|token| self.world.prices[&token.mint]);
                    sent.earned_between_parts += fees.a * prices.a + fees.b * prices.b;
                }
            }
            if let Some(trade) = front_run.filter(|trade| trade.is_seen && trade.part == sent.parts.len()) {
                sent.arbitraged = trade.land(&mut sent.world, self.source);
            }
            journey.agreement = plan.agreement.filter(|_| journey.follows_agreement);
            match sent.world.plan(&journey) {
                Ok(next) => plan = next,
                Err(error) => return Sent { stopped_by: Some(error.code()), ..sent },
            }
        }
    }

    /// A reward that reaches the wallet as it is was never at stake, and must not dilute the loss.
    fn delivered_reward(&self, journey: &Journey, gain: &Wallet) -> f64 {
        let pools = self.source.iter().chain(&self.sink).map(|stake| self.world.chain.pool(&stake.pool));
        let pools: Vec<AnyPool> = pools.collect();
        let is_traded = |mint: &Pubkey| {
            matches!(journey.sink, Sink::Token(output) if output == *mint)
                || pools.iter().any(|pool| pool.side_of(mint).is_ok())
        };
        let rewards = self.reward.tokens.keys().filter(|mint| !is_traded(mint));
        rewards.map(|mint| gain.tokens[mint] as f64 * self.world.prices[mint]).sum()
    }
}

impl Sent {
    fn land(&mut self, plan: &JourneyPlan, source: Option<Stake>, front_run: Option<FrontRun>) {
        let before = Wallet::read(&self.world);
        for (index, transaction) in plan.transactions.iter().enumerate() {
            if let Some(trade) = front_run.filter(|_| index + 1 == plan.transactions.len()) {
                self.arbitraged = trade.land(&mut self.world, source);
            }
            self.stopped_by =
                self.world.chain.send_planned(transaction).error().map(|code| format!("{code}, on chain"));
            if self.stopped_by.is_some() {
                break;
            }
        }
        let sol = plan.quote.sol;
        let returned = if self.stopped_by.is_none() { sol.returned_rent } else { 0 };
        let paid = before.lamports - Wallet::read(&self.world).lamports + i128::from(returned);
        self.unquoted_lamports = self.unquoted_lamports.max(paid - i128::from(sol.paid()));
        if self.stopped_by.is_none() {
            self.parts.push(plan.quote.clone());
        }
    }
}

impl Positions {
    fn pay_out(mut world: World, source: Option<Stake>, sink: Option<Stake>) -> Self {
        let mut pay_out = |stake: Option<Stake>| {
            let Some(stake) = stake.filter(|stake| exists(&world.chain, stake)) else {
                return Payout::default();
            };
            let price = world.true_price(world.chain.tokens_of(&stake.pool).map(|token| token.mint));
            arbitrage::trade_to(&mut world.chain, &stake.pool, price);
            let curve_shares = withdraw::curve_shares(&world.chain, &stake) as f64;
            Payout { worth: withdrawn_worth(&mut world, &stake), curve_shares }
        };
        Self { source: pay_out(source), sink: pay_out(sink) }
    }

    fn worth(&self) -> f64 {
        self.source.worth + self.sink.worth
    }

    /// Where fees join a curve's reserves, the shares that were held throughout gain in worth.
    fn earned_by(&self, after: Self) -> f64 {
        let earned = |before: Payout, after: Payout| {
            let kept = before.curve_shares.min(after.curve_shares);
            let gain = after.worth / after.curve_shares - before.worth / before.curve_shares;
            // `max` also turns the gain of no shares, which is not a number, into 0.
            (kept * gain).max(0.0)
        };
        earned(self.source, after.source) + earned(self.sink, after.sink)
    }
}

/// The first quote shows the rent of all the parts. It only estimates their number, and so their fees.
fn rent_beyond_whole(parts: &[Quote], paid: i128) -> i128 {
    let Some(whole) = &parts[0].whole else { return 0 };
    let fees: u64 = parts.iter().map(|part| part.sol.network_fees).sum();
    let rent = whole.sol.refundable_rent + whole.sol.unrefundable_rent;
    paid + i128::from(whole.sol.returned_rent) - i128::from(fees + rent)
}

fn withdrawn_worth(world: &mut World, stake: &Stake) -> f64 {
    gain_from(world, |world| withdraw::remove_liquidity(&mut world.chain, stake)).worth(world)
}

fn share_withdrawn(journey: &Journey) -> f64 {
    let Source::Position(withdrawal) = &journey.source else { return 0.0 };
    f64::from(withdrawal.share_bps) / 1e4
}

fn worth_of(funds: &Funds, world: &World) -> f64 {
    let Quantity::BaseUnits(amount) = funds.quantity else { unreachable!("{funds:?}") };
    amount as f64 * world.prices[&funds.mint]
}

fn exists(chain: &Chain, stake: &Stake) -> bool {
    chain.get(&stake.position).is_some()
}

fn source_of(chain: &Chain, journey: &Journey) -> Option<Stake> {
    let Source::Position(withdrawal) = &journey.source else { return None };
    let position = withdrawal.position;
    let pool = match chain.get(&position)?.owner {
        cp_amm::ID_CONST => chain.read::<DammV2Position>(&position).pool,
        lb_clmm::ID_CONST => chain.read::<PositionV2>(&position).lb_pair,
        _ => position,
    };
    Some(Stake { owner: USER, pool, position })
}

/// `None` for a compounding, whose one position is the source.
fn sink_of(chain: &Chain, journey: &Journey, source: Option<Stake>) -> Option<Stake> {
    let Sink::Position(deposit) = &journey.sink else { return None };
    let pool = deposit.pool.or(source.map(|source| source.pool))?;
    let position = match (chain.pool(&pool), deposit.position) {
        (AnyPool::DammV1(_), _) | (_, None) => pool,
        (AnyPool::DammV2(_), Some(Position::New(nft))) => PositionKeys::of_nft(&nft).position,
        (_, Some(Position::New(position) | Position::Existing(position))) => position,
    };
    source.is_none_or(|source| source.position != position).then_some(Stake { owner: USER, pool, position })
}
