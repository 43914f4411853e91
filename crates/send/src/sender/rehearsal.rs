//! Plans a journey, and checks the plan against a simulation.

use zap_client::plan::{Journey, JourneyPlan, Venue, VenueId, Warning};
use zap_client::{AccountSource, Cached};

use super::{Cause, Sender};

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
    /// If a plan with Jupiter's route fails, this returns one from `source` without it, with a warning.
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
        let asks_jupiter = |venue: &Venue| matches!(venue, Venue::Jupiter(_));
        let has_route = plan.quote.swaps.iter().any(|swap| swap.venue == VenueId::Jupiter);
        // Jupiter's figures are only its word, so it is the suspect whichever instruction fails.
        let failure = match self.simulate(plan) {
            Err(Cause::WouldFail(failure)) if has_route && journey.venues.iter().any(asks_jupiter) => failure,
            outcome => return outcome,
        };
        let mut without = journey.clone();
        without.venues.retain(|venue| !asks_jupiter(venue));
        let Ok(plan) = self.zap.plan(source, &without) else { return Err(Cause::WouldFail(failure)) };
        let mut plan = self.simulate(plan)?;
        let reason = format!("its route failed in simulation: {}", failure.cause);
        plan.quote.warnings.push(Warning::VenueSkipped {
            venue: VenueId::Jupiter,
            code: failure.code,
            reason,
        });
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
