//! Jupiter's API as a venue. It gets few calls, and nothing that it answers is trusted.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use zap::amm::token::decode_account;
use zap::math::{mul_div, Rounding};

use super::{own_pools, route, Call, Lane, Pricing};
use crate::error::fits;
use crate::jupiter::{self, JupiterApi, JupiterError, JupiterRoute, RouteQuery, MAX_CALLS};
use crate::plan::{Context, Goal, Step, VenueId, Yield, MAX_ACCOUNTS};
use crate::token::Token;
use crate::{Error, Pubkey, Result};

/// An answer serves amounts within a thousandth of its own as well as a new one would.
const NEAR_DIVISOR: u64 = 1_000;
/// An answer's rate is stretched to an amount at most a hundredth above its own.
const STRETCH_DIVISOR: u64 = 100;
/// The second answer, which shows how the rate falls, is for this part of the first.
const SOUNDING_DIVISOR: u64 = 4;
/// Zap, the system and compute budget programs, three records, and the owner.
const ZAP_ACCOUNTS: usize = 7;
/// The most that a deposit lists beside those: DLMM, with four bin arrays.
const DEPOSIT_ACCOUNTS: usize = 18;

pub(crate) struct Jupiter<'a> {
    api: &'a dyn JupiterApi,
    calls_left: Cell<u8>,
    lanes: RefCell<Vec<Rc<Answers>>>,
    error: RefCell<Option<Error>>,
    room: RefCell<Room>,
}

/// What the rest of the journey leaves to a route.
#[derive(Default)]
struct Room {
    accounts: u8,
    /// The pools and the position that the journey changes, each with its AMM's name in the API.
    taken: Vec<(Pubkey, &'static str)>,
    excluded: Vec<&'static str>,
}

/// One direction's answers, by rising amount.
struct Answers {
    ends: (Token, Token),
    answers: RefCell<Vec<Answer>>,
}

struct Answer {
    amount_in: u64,
    amount_out: u64,
    call: Call,
}

impl<'a> Jupiter<'a> {
    pub fn new(api: &'a dyn JupiterApi) -> Self {
        let (lanes, error, room) = Default::default();
        Self { api, calls_left: Cell::new(MAX_CALLS), lanes, error, room }
    }

    pub fn make_room(&self, context: &Context, (yielded, goal): (&Yield, &Goal)) {
        let listed = distinct_accounts(&yielded.withdrawal_steps(false));
        let withdrawing = listed.iter().filter(|key| **key != context.owner).count();
        let entered = if let Goal::Position(entrance) = goal { Some(entrance.pool()) } else { None };
        let used = ZAP_ACCOUNTS + withdrawing + entered.map_or(0, |_| DEPOSIT_ACCOUNTS);

        let left = yielded.position.as_ref();
        let labels =
            left.map(|leaving| leaving.pool.label()).into_iter().chain(entered.map(|pool| pool.label()));
        let mut room = self.room.borrow_mut();
        room.accounts = MAX_ACCOUNTS.saturating_sub(used).max(1) as u8;
        room.taken = own_pools(yielded, goal).into_iter().zip(labels).collect();
        room.taken.extend(left.map(|leaving| (leaving.exit.position, leaving.pool.label())));
    }

    pub fn calls_left(&self) -> u8 {
        self.calls_left.get()
    }

    pub fn lanes(&self) -> Vec<Rc<dyn Lane>> {
        self.lanes.borrow().iter().map(|lane| lane.clone() as Rc<dyn Lane>).collect()
    }

    pub fn has_lane_from(&self, token: &Token) -> bool {
        self.lanes.borrow().iter().any(|lane| lane.ends.0.mint == token.mint)
    }

    /// The failure that ended the calls, or else the first.
    pub fn error(&self) -> Option<Error> {
        self.error.borrow().clone()
    }

    /// Has `survey` ask for two thirds of the accounts that the longest route lists. The answers so far
    /// stand if it finds nothing.
    pub fn with_shorter_routes(&self, survey: impl FnOnce() -> Result<()>) -> Result<()> {
        let (lanes, error) = (self.lanes.take(), self.error());
        let length = |lane: &Rc<Answers>| distinct_accounts([&lane.answers.borrow()[0].call.step]).len();
        let Some(longest) = lanes.iter().map(length).max() else { return Ok(()) };
        let accounts = self.room.borrow().accounts;
        self.room.borrow_mut().accounts =
            u8::try_from(longest * 2 / 3).map_or(accounts, |shorter| shorter.min(accounts));
        survey()?;
        if self.lanes.borrow().is_empty() {
            (*self.lanes.borrow_mut(), *self.error.borrow_mut()) = (lanes, error);
            self.room.borrow_mut().accounts = accounts;
        }
        Ok(())
    }

    /// With one lane and calls to spare, asks for a smaller amount too.
    pub fn sound(&self, context: &Context) -> Result<()> {
        let question = match &self.lanes.borrow()[..] {
            [lane] if lane.answers.borrow().len() == 1 => {
                Some((lane.ends, lane.answers.borrow()[0].amount_in / SOUNDING_DIVISOR))
            }
            _ => None,
        };
        question
            .filter(|_| self.calls_left() > 1)
            .map_or(Ok(()), |(ends, amount)| self.ask(context, ends, amount).map(drop))
    }

    /// Returns whether there is a new answer. Only a failure of the account source is an error here.
    pub fn ask(&self, context: &Context, ends: (Token, Token), amount: u64) -> Result<bool> {
        let known = self
            .lanes
            .borrow()
            .iter()
            .find(|lane| (lane.ends.0.mint, lane.ends.1.mint) == (ends.0.mint, ends.1.mint))
            .cloned();
        let is_near = |answer: &Answer| answer.amount_in.abs_diff(amount) <= amount / NEAR_DIVISOR;
        if amount == 0
            || self.calls_left() == 0
            || known.as_ref().is_some_and(|lane| lane.answers.borrow().iter().any(is_near))
        {
            return Ok(false);
        }
        self.calls_left.set(self.calls_left() - 1);
        let error = match self.fetch(context, ends, amount) {
            Ok(answer) => {
                let lane = known.unwrap_or_else(|| {
                    let lane = Rc::new(Answers { ends, answers: RefCell::default() });
                    self.lanes.borrow_mut().push(lane.clone());
                    lane
                });
                lane.answers.borrow_mut().push(answer);
                lane.answers.borrow_mut().sort_by_key(|answer| answer.amount_in);
                return Ok(true);
            }
            Err(error @ Error::Source(_)) => return Err(error),
            Err(error) => error,
        };
        self.error.borrow_mut().get_or_insert(error.clone());
        match error {
            Error::RouteOverlaps(account) if self.exclude(&account) => {
                return self.ask(context, ends, amount)
            }
            Error::RouteOverlaps(_) | Error::Jupiter(JupiterError::NoRoute(_)) => {}
            // Asking again would meet the same failure, or wait for another time-out.
            error => {
                self.calls_left.set(0);
                self.error.replace(Some(error));
            }
        }
        Ok(false)
    }

    /// Has later routes avoid the AMM that `account` belongs to. False if they already should.
    fn exclude(&self, account: &Pubkey) -> bool {
        let mut room = self.room.borrow_mut();
        let label = room.taken.iter().find(|(taken, _)| taken == account).map(|(_, label)| *label);
        let label = label.filter(|label| !room.excluded.contains(label));
        room.excluded.extend(label);
        label.is_some()
    }

    fn fetch(&self, context: &Context, (from, to): (Token, Token), amount: u64) -> Result<Answer> {
        let room = self.room.borrow();
        let mut query = RouteQuery::new(context.owner, from.mint, to.mint, amount);
        (query.slippage_bps, query.max_accounts) = (context.slippage.bps(), room.accounts);
        query.exclude_dexes.clone_from(&room.excluded);
        let route = self.api.route(&query)?;
        let created = route.verify(&query)?;
        let step = route::step(route.instruction.clone());
        // Its price would rest on a state that the journey changes.
        if let Some((account, _)) = room.taken.iter().find(|(account, _)| step.lists(account)) {
            return Err(Error::RouteOverlaps(*account));
        }
        let call = inspect(context, (from, to), &route, &created, Call::new(step))?;
        Ok(Answer { amount_in: amount, amount_out: route.amount_out, call })
    }
}

fn distinct_accounts<'a>(steps: impl IntoIterator<Item = &'a Step>) -> BTreeSet<Pubkey> {
    steps.into_iter().flat_map(|step| &step.instruction.accounts).map(|meta| meta.pubkey).collect()
}

/// Reads what the route may write to, its lookup tables, and the mints that it needs accounts for.
fn inspect(
    context: &Context,
    (from, to): (Token, Token),
    route: &JupiterRoute,
    created: &[Pubkey],
    mut call: Call,
) -> Result<Call> {
    let written: BTreeSet<Pubkey> =
        route.instruction.accounts.iter().filter(|meta| meta.is_writable).map(|meta| meta.pubkey).collect();
    let tables: Vec<Pubkey> = route.lookup_tables.iter().map(|table| table.key).collect();
    let addresses: Vec<Pubkey> = written.iter().chain(&tables).chain(created).copied().collect();
    for (address, account) in written.iter().zip(context.source.accounts(&addresses)?) {
        let Some(account) = account.filter(|account| !account.data.is_empty()) else { continue };
        match decode_account(&account.owner, &account.data) {
            None => call.pools.push(*address),
            Some(state) if state.owner == context.owner && u64::from(state.amount) > 0 => {
                call.bystanders.push(*address)
            }
            Some(_) => {}
        }
    }
    call.bystanders.retain(|account| ![context.account(&from), context.account(&to)].contains(account));
    for mint in created {
        let token = context.token(mint)?;
        if written.contains(&context.account(&token)) {
            call.accounts.push(token);
        }
    }
    // A table's contents decide which accounts a transaction names, so they come from the chain.
    call.lookup_tables =
        tables.iter().filter_map(|key| jupiter::lookup_table(context.source, key).ok()).collect();
    Ok(call)
}

impl Answers {
    /// The place of the smallest answer that covers `amount_in`.
    fn covering(&self, amount_in: u64) -> Result<usize> {
        let covers = |answer: &Answer| {
            answer.amount_in.saturating_add(answer.amount_in / STRETCH_DIVISOR) >= amount_in
        };
        self.answers
            .borrow()
            .iter()
            .position(covers)
            .ok_or_else(|| JupiterError::NoRoute("it was not asked for so much".into()).into())
    }
}

impl Lane for Answers {
    fn venue(&self) -> VenueId {
        VenueId::Jupiter
    }

    fn ends(&self) -> (Token, Token) {
        self.ends
    }

    fn price(&self) -> Option<f64> {
        self.answers.borrow().first().map(|answer| answer.amount_out as f64 / answer.amount_in as f64)
    }

    fn pays(&self, amount_in: u64, pricing: Pricing) -> Result<u64> {
        let (place, answers) = (self.covering(amount_in)?, self.answers.borrow());
        if pricing == Pricing::Quoted || answers.len() == 1 {
            return fits(mul_div(
                amount_in,
                answers[place].amount_out,
                answers[place].amount_in,
                Rounding::Down,
            ));
        }
        // On a constant product, what a unit of output costs rises in a straight line with the amount.
        let [(low, low_cost), (high, high_cost)] = [place.max(1) - 1, place.max(1)].map(|place| {
            (
                answers[place].amount_in as f64,
                answers[place].amount_in as f64 / answers[place].amount_out as f64,
            )
        });
        let cost = low_cost + (high_cost - low_cost) * (amount_in as f64 - low) / (high - low);
        Ok((amount_in as f64 / cost.max(low_cost.min(high_cost) / 2.0)) as u64)
    }

    fn call(&self, _: &Context, amount_in: u64, _: u64) -> Result<Call> {
        Ok(self.answers.borrow()[self.covering(amount_in)?].call.clone())
    }
}
