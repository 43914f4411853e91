//! Plans a journey, and checks the plan against a simulation.

use zap_client::failure::Failure;
use zap_client::plan::{Journey, JourneyPlan, Quote, Venue, VenueId, Warning};
use zap_client::{AccountSource, Cached, Pubkey};

use super::{Cause, Sender};

/// A venue that the user did not choose. It is suspect whichever instruction fails, since a swap that pays too
/// little shows only later.
#[derive(Clone, Copy)]
enum Suspect {
    Jupiter,
    Search,
}

impl Suspect {
    fn of(journey: &Journey, quote: &Quote) -> Option<Self> {
        let own = [quote.withdrawn.as_ref().map(|it| it.pool), quote.deposited.as_ref().map(|it| it.pool)];
        let is_named =
            |pool: Pubkey| journey.venues.iter().any(|venue| matches!(venue, Venue::Pool(it) if *it == pool));
        let is_used = |suspect: &Self| {
            quote.swaps.iter().any(|swap| match (suspect, swap.venue) {
                (Self::Jupiter, VenueId::Jupiter) => true,
                (Self::Search, VenueId::Pool(pool)) => !own.contains(&Some(pool)) && !is_named(pool),
                _ => false,
            })
        };
        let is_asked = |suspect: &Self| journey.venues.iter().any(|venue| suspect.comes_from(venue));
        [Self::Jupiter, Self::Search].into_iter().filter(is_used).find(is_asked)
    }

    fn comes_from(self, venue: &Venue) -> bool {
        matches!((self, venue), (Self::Jupiter, Venue::Jupiter(_)) | (Self::Search, Venue::Search))
    }

    fn warning(self, Failure { code, cause, .. }: Failure) -> Warning {
        match self {
            Self::Jupiter => {
                let reason = format!("its route failed in simulation: {cause}");
                Warning::VenueSkipped { venue: VenueId::Jupiter, code, reason }
            }
            Self::Search => {
                let reason = format!("the plan through those that were found failed in simulation: {cause}");
                Warning::SearchRefused { what: "other pools", reason }
            }
        }
    }
}

impl Sender<'_> {
    /// Plans `journey` from the RPC's accounts, and [rehearses](Self::rehearse) the plan. It signs nothing.
    /// If it takes several parts, `quote.whole` is the quote to show. The [crate's page](crate) has an example.
    ///
    /// # Errors
    /// [`Cause::Plan`], and those of [`Self::rehearse`].
    pub fn plan(&self, journey: &Journey) -> Result<JourneyPlan, Cause> {
        let mut journey = journey.clone();
        journey.follows_agreement = true;
        self.plan_from(&Cached::new(self.rpc), &journey)
    }

    /// Simulates the plan's first transaction, and lowers its compute limit and the quote's fees to fit. Later
    /// ones need the accounts that it creates.
    ///
    /// If a plan fails that swaps through Jupiter or a pool that the search found, this returns one from `source`
    /// without them, with a warning.
    ///
    /// # Errors
    /// [`Cause::WouldFail`], [`Cause::UnsupportedVersion`] or [`Cause::Rpc`].
    ///
    /// ```no_run
    /// # use zap_client::{plan::Journey, Cached, Zap};
    /// # use zap_send::{Cause, Rpc, Sender};
    /// # fn quote(rpc: &Rpc, journey: &Journey) -> Result<(), Cause> {
    /// let snapshot = Cached::new(rpc);
    /// let plan = Zap::default().plan(&snapshot, journey)?;
    /// let plan = Sender::new(rpc, Zap::default(), &[]).rehearse(&snapshot, journey, plan)?;
    /// println!("The network takes {} lamports", plan.quote.sol.network_fees);
    /// # Ok(()) }
    /// ```
    pub fn rehearse(
        &self,
        source: &dyn AccountSource,
        journey: &Journey,
        plan: JourneyPlan,
    ) -> Result<JourneyPlan, Cause> {
        let suspect = Suspect::of(journey, &plan.quote);
        let (failure, suspect) = match (self.simulate(plan), suspect) {
            (Err(Cause::WouldFail(failure)), Some(suspect)) => (failure, suspect),
            (outcome, _) => return outcome,
        };
        let mut without = journey.clone();
        without.venues.retain(|venue| !suspect.comes_from(venue));
        let Ok(plan) = self.zap.plan(source, &without) else { return Err(Cause::WouldFail(failure)) };
        let mut plan = self.rehearse(source, &without, plan)?;
        plan.quote.warnings.push(suspect.warning(*failure));
        Ok(plan)
    }

    pub(super) fn plan_from(&self, snapshot: &Cached, journey: &Journey) -> Result<JourneyPlan, Cause> {
        match self.zap.plan(snapshot, journey) {
            Ok(plan) => self.rehearse(snapshot, journey, plan),
            Err(error) => Err(self.rpc.cause_of(&error).map_or(Cause::Plan(error), Cause::Rpc)),
        }
    }

    fn simulate(&self, mut plan: JourneyPlan) -> Result<JourneyPlan, Cause> {
        self.fit(&mut plan, 0, u32::MAX).map(|()| plan)
    }
}
