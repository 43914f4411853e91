//! Jupiter's API as a venue. It gets few calls, and nothing that it answers is trusted.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use zap::amm::token::decode_account;

use super::answers::{Answer, Answers};
use super::given::route_step;
use super::prices::PriceQuotes;
use super::rent::with_rent;
use super::room::JourneyAccounts;
use super::{JupiterApi, JupiterRoute, RouteQuery, ROUTE_CALLS};
use crate::chain::token::Token;
use crate::chain::{lookup_table, Context};
use crate::model::{JupiterError, Step};
use crate::route::{Direction, Endpoints, Route, SwapInstruction};
use crate::{Error, Pubkey, Result};

/// An answer serves amounts within a thousandth of its own as well as a new one would.
const NEAR_DIVISOR: u64 = 1_000;

pub(crate) struct Jupiter<'a> {
    pub(super) api: &'a dyn JupiterApi,
    pub(super) calls_left: Cell<u8>,
    pub(super) has_failed: Cell<bool>,
    pub(super) routes: RefCell<Vec<Rc<Answers>>>,
    pub(super) prices: PriceQuotes,
    error: RefCell<Option<Error>>,
    room: RefCell<Room>,
}

/// What the rest of the journey leaves to a route.
#[derive(Default)]
struct Room {
    journey: JourneyAccounts,
    /// A lower limit on accounts, once a route has had too many bytes.
    shorter: Option<u8>,
    /// The pools and the position that the journey changes, each with its AMM's name in the API.
    taken: Vec<(Pubkey, &'static str)>,
    excluded: Vec<&'static str>,
}

impl<'a> Jupiter<'a> {
    pub fn new(api: &'a dyn JupiterApi) -> Self {
        let (has_failed, routes, prices, error, room) = Default::default();
        Self { api, calls_left: Cell::new(ROUTE_CALLS), has_failed, routes, prices, error, room }
    }

    pub fn make_room(&self, context: &Context, ends: Endpoints) {
        let mut room = self.room.borrow_mut();
        (room.journey, room.shorter) = (JourneyAccounts::new(context, ends), None);
        room.taken = ends.pools().iter().map(|pool| (pool.address(), pool.label())).collect();
        room.taken.extend(ends.source.map(|source| (source.planned.position, source.pool.label())));
    }

    pub fn calls_left(&self) -> u8 {
        self.calls_left.get()
    }

    /// Runs `plan` so that a later one still has a call.
    pub fn keeping_a_call<T>(&self, plan: impl FnOnce() -> T) -> T {
        let kept = self.calls_left().min(1);
        self.calls_left.set(self.calls_left() - kept);
        let planned = plan();
        if !self.has_failed.get() {
            self.calls_left.set(self.calls_left() + kept);
        }
        planned
    }

    pub fn routes(&self) -> Vec<Rc<dyn Route>> {
        self.routes.borrow().iter().map(|route| route.clone() as Rc<dyn Route>).collect()
    }

    pub fn has_route_from(&self, token: &Token) -> bool {
        self.routes.borrow().iter().any(|route| route.direction.input.mint == token.mint)
    }

    /// The failure that ended the calls, or else the first.
    pub fn error(&self) -> Option<Error> {
        self.error.borrow().clone()
    }

    /// Has `survey` ask for two thirds of the accounts that the longest route lists. The answers so far
    /// stand if it finds nothing.
    pub fn with_shorter_routes(&self, survey: impl FnOnce() -> Result<()>) -> Result<()> {
        let (routes, error) = (self.routes.take(), self.error());
        let length = |route: &Rc<Answers>| distinct_accounts([&route.answers.borrow()[0].swap.step]).len();
        let Some(longest) = routes.iter().map(length).max() else { return Ok(()) };
        self.room.borrow_mut().shorter = u8::try_from(longest * 2 / 3).ok();
        survey()?;
        if self.routes.borrow().is_empty() {
            (*self.routes.borrow_mut(), *self.error.borrow_mut()) = (routes, error);
            self.room.borrow_mut().shorter = None;
        }
        Ok(())
    }

    /// Returns whether there is a new answer. Only a failure of the account source is an error here.
    pub fn ask(&self, context: &Context, direction: Direction, amount: u64) -> Result<bool> {
        let known = self.routes.borrow().iter().find(|route| route.direction == direction).cloned();
        let is_near = |answer: &Answer| answer.amount_in.abs_diff(amount) <= amount / NEAR_DIVISOR;
        if amount == 0
            || self.calls_left() == 0
            || known.as_ref().is_some_and(|route| route.answers.borrow().iter().any(is_near))
        {
            return Ok(false);
        }
        self.calls_left.set(self.calls_left() - 1);
        let error = match self.fetch(context, direction, amount) {
            Ok(answer) => {
                let route = known.unwrap_or_else(|| {
                    let route = Rc::new(Answers {
                        direction,
                        answers: RefCell::default(),
                        rate_back: Cell::default(),
                        uncrossed: Cell::default(),
                    });
                    self.routes.borrow_mut().push(route.clone());
                    route
                });
                route.answers.borrow_mut().push(answer);
                route.answers.borrow_mut().sort_by_key(|answer| answer.amount_in);
                return Ok(true);
            }
            Err(error @ Error::Source(_)) => return Err(error),
            Err(error) => error,
        };
        self.error.borrow_mut().get_or_insert(error.clone());
        match error {
            Error::RouteOverlaps(account) if self.exclude(&account) => {
                return self.ask(context, direction, amount)
            }
            Error::RouteOverlaps(_) | Error::Jupiter(JupiterError::NoRoute(_)) => {}
            // Asking again would meet the same failure, or wait for another time-out.
            error => {
                self.calls_left.set(0);
                self.has_failed.set(true);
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

    fn fetch(&self, context: &Context, direction: Direction, amount: u64) -> Result<Answer> {
        let room = self.room.borrow();
        let mut query = RouteQuery::new(context.owner, direction.input.mint, direction.output.mint, amount);
        query.slippage_bps = context.slippage.bps();
        query.max_accounts = room.journey.room_for(context, direction).min(room.shorter.unwrap_or(u8::MAX));
        query.exclude_dexes.clone_from(&room.excluded);
        let route = self.api.route(&query)?;
        let created = route.verify(&query)?;
        let step = route_step(route.instruction.clone());
        // Its price would rest on a state that the journey changes.
        if let Some((account, _)) = room.taken.iter().find(|(account, _)| step.lists(account)) {
            return Err(Error::RouteOverlaps(*account));
        }
        let swap = inspect(context, direction, &route, &created, SwapInstruction::new(step))?;
        Ok(Answer {
            amount_in: amount,
            amount_out: route.amount_out,
            price_impact: route.price_impact(),
            swap,
        })
    }
}

fn distinct_accounts<'a>(steps: impl IntoIterator<Item = &'a Step>) -> BTreeSet<Pubkey> {
    steps.into_iter().flat_map(|step| &step.instruction.accounts).map(|meta| meta.pubkey).collect()
}

/// Reads what the route may write to, its lookup tables, and the mints that it needs accounts for.
fn inspect(
    context: &Context,
    direction: Direction,
    route: &JupiterRoute,
    created: &[Pubkey],
    mut swap: SwapInstruction,
) -> Result<SwapInstruction> {
    let written: BTreeSet<Pubkey> =
        route.instruction.accounts.iter().filter(|meta| meta.is_writable).map(|meta| meta.pubkey).collect();
    let tables: Vec<Pubkey> = route.lookup_tables.iter().map(|table| table.key).collect();
    let addresses: Vec<Pubkey> = written.iter().chain(&tables).chain(created).copied().collect();
    for (address, account) in written.iter().zip(context.source.accounts(&addresses)?) {
        let Some(account) = account.filter(|account| !account.data.is_empty()) else { continue };
        match decode_account(&account.owner, &account.data) {
            None => swap.pools.push(*address),
            Some(state) if state.owner == context.owner && u64::from(state.amount) > 0 => {
                swap.other_token_accounts.push(*address)
            }
            Some(_) => {}
        }
    }
    swap.other_token_accounts.retain(|account| {
        ![context.account(&direction.input), context.account(&direction.output)].contains(account)
    });
    for mint in created {
        let token = context.token(mint)?;
        if written.contains(&context.account(&token)) {
            swap.accounts.push(token);
        }
    }
    swap.step =
        with_rent(context, swap.step, &[&swap.accounts[..], &[direction.input, direction.output]].concat())?;
    // A table's contents decide which accounts a transaction names, so they come from the chain.
    swap.lookup_tables =
        tables.iter().filter_map(|key| lookup_table::load(context.source, key).ok()).collect();
    Ok(swap)
}
