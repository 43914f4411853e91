//! The table of scenarios in tests/scenarios, which both clients run. Its README gives the format.

mod expect;
mod export;
mod figures;
mod request;
mod step;
mod table;
mod world;

pub use export::export;
pub use figures::{record, recorded, Figures};
pub use step::Step;
pub use table::{table, Row, FILES};
pub use world::{new_position, owner, World};

use zap_client::jupiter::MAX_CALLS;
use zap_client::plan::{AddressLookupTableAccount, Agreement, Journey, JourneyPlan, Quote};
use zap_client::{Account, AccountSource, Pubkey};

use crate::jupiter_api::LocalJupiter;
use crate::{Chain, ZAP};

/// No journey takes more parts than this.
const MAX_PARTS: usize = 40;

/// A row, with its world built.
#[derive(Clone)]
pub struct Scenario<'a> {
    pub row: &'a Row,
    pub world: World,
    pub jupiter: Option<LocalJupiter>,
    /// That of the last part that was sent.
    pub agreement: Option<Agreement>,
    lookup_tables: Vec<AddressLookupTableAccount>,
}

/// An RPC that serves accounts by address only.
pub struct WithoutSearch<'a>(pub &'a Chain);

impl AccountSource for WithoutSearch<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        self.0.accounts(addresses)
    }
}

impl<'a> Scenario<'a> {
    pub fn new(row: &'a Row) -> Self {
        let mut world = World::named(&row.world);
        world.apply(&row.given);
        let jupiter = (!world.routed.is_empty()).then(|| {
            let mut jupiter = LocalJupiter::open(&mut world.chain, &world.routed);
            jupiter.refusal = row.jupiter_status;
            jupiter
        });
        let lookup_tables =
            row.journey.lookup_table.then(|| world.create_lookup_table()).into_iter().collect();
        Self { row, world, jupiter, agreement: None, lookup_tables }
    }

    pub fn journey(&self) -> Journey<'_> {
        let mut journey = self.row.journey.resolve(&self.world, self.jupiter.as_ref());
        journey.lookup_tables = self.lookup_tables.clone();
        journey.agreement = self.agreement.clone().filter(|_| journey.follows_agreement);
        journey
    }

    pub fn plan(&self) -> zap_client::Result<JourneyPlan> {
        let chain = &self.world.chain;
        let source: &dyn AccountSource = if self.row.refuses_search { &WithoutSearch(chain) } else { chain };
        ZAP.plan(source, &self.journey())
    }

    /// Lands one plan, with these events before its last transaction. Returns the name of the error that
    /// refused it, if one did.
    pub fn land(&mut self, plan: &JourneyPlan, between: &[Step]) -> Option<String> {
        self.agreement.clone_from(&plan.agreement);
        let mut world = self.world.clone();
        let disturb = |chain: &mut Chain| {
            std::mem::swap(&mut world.chain, chain);
            world.apply(between);
            std::mem::swap(&mut world.chain, chain);
        };
        let refusal = self.world.chain.land_audited(owner(), plan, (!between.is_empty()).then_some(disturb));
        self.jupiter.iter_mut().for_each(|jupiter| jupiter.refresh(&self.world.chain));
        refusal
    }

    /// Plans and lands parts until none is left.
    pub fn land_the_rest(&mut self) -> Vec<Quote> {
        let mut quotes: Vec<Quote> = Vec::new();
        while quotes.last().is_none_or(|last| last.parts_left > 0) {
            assert!(quotes.len() < MAX_PARTS, "the journey does not end");
            let plan = self.plan().unwrap_or_else(|error| panic!("after {} more: {error}", quotes.len()));
            assert_eq!(self.land(&plan, &[]), None, "after {} more", quotes.len());
            quotes.push(plan.quote);
        }
        quotes
    }

    /// Plans and lands the journey, part by part, and panics unless all is as the row expects.
    pub fn run(mut self) -> Figures {
        let (row, planned) = (self.row, self.plan());
        let figures = Figures::of(&planned);
        row.expect.check_plan(&self.world, &planned);
        let asked = self.jupiter.as_ref().map_or(0, |jupiter| jupiter.queries.borrow().len());
        assert!(asked <= MAX_CALLS.into(), "{asked} calls to Jupiter's API");
        let Ok(plan) = planned else { return figures };

        let before = self.world.clone();
        assert_eq!(self.land(&plan, &row.between), row.expect.fails);
        let mut quotes = vec![plan.quote];
        if row.expect.fails.is_none() {
            let parts_left = quotes[0].parts_left;
            quotes.extend(if parts_left > 0 { self.land_the_rest() } else { Vec::new() });
        }
        row.expect.check_result(&before, &self.world, &quotes);
        figures
    }
}
