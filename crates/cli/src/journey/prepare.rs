//! Plans a request in the transaction version that serves it best, and simulates it.

use anyhow::Result;
use zap_client::jupiter::JupiterApi;
use zap_client::plan::TransactionVersion::{self, V0, V1};
use zap_client::plan::{JourneyPlan, Quote, Warning};
use zap_client::Error;
use zap_send::Sender;

use super::quote::Quoted;
use super::shared_routes::SharedRoutes;
use super::{Planner, Request};
use crate::problem::{code_of, from_sender};
use crate::report::Notice;

pub const UNSUPPORTED_VERSION: &str = "UnsupportedVersion";
/// Every cluster runs version 0, so version 1 must save more than rounding.
const LEAST_SAVING_BPS: f64 = 0.1;

impl Planner<'_> {
    pub fn quote(&self, request: &Request) -> Result<Quoted> {
        let quoted = match self.options.transaction_version {
            Some(version) => self.quote_in(request, version.into()),
            None => self.quote_cheapest(request),
        };
        if quoted.as_ref().is_err_and(|error| self.has_finished(error)) && !self.options.dry_run {
            self.journal.remove();
        }
        let mut quoted = quoted.map_err(|error| self.in_users_terms(error, request))?;
        self.require_no_rival(request, &quoted.plan)?;
        if self.unfinished().is_some() {
            let message = "this carries on a run that was cut short. --start-over begins a new one instead";
            quoted.notices.push(Notice::new("Resumed", message));
        }
        Ok(quoted)
    }

    /// Whether `error` says that the last run's journey landed whole, though that run never learned it.
    pub(super) fn has_finished(&self, error: &anyhow::Error) -> bool {
        self.unfinished().is_some() && error.downcast_ref() == Some(&Error::JourneyFinished)
    }

    /// For a cluster that has turned down a version 1 transaction with `refusal`.
    pub(super) fn fall_back(&self, request: &Request, refusal: anyhow::Error) -> Result<Quoted> {
        let Ok(mut quoted) = self.quote_in(request, V0) else { return Err(refusal) };
        let message = "the cluster refuses version 1 transactions, so this is the best plan in version 0";
        quoted.notices.push(Notice::new(UNSUPPORTED_VERSION, message));
        Ok(quoted)
    }

    fn quote_cheapest(&self, request: &Request) -> Result<Quoted> {
        // The version that is sure to fit asks Jupiter first.
        let routes = self.jupiter().map(SharedRoutes::new);
        let jupiter = routes.as_ref().map(|routes| routes as _);
        let roomy = self.plan(request, V1, jupiter);
        routes.iter().for_each(SharedRoutes::replay);
        let roomy = match (self.plan(request, V0, jupiter), roomy) {
            (Ok(plain), Ok(roomy)) if is_better(&roomy.quote, &plain.quote) => roomy,
            (Ok(plain), _) => return self.rehearse(request, plain),
            (Err(_), roomy) => roomy?,
        };
        let mut quoted = match self.rehearse(request, roomy) {
            Err(refusal) if code_of(&refusal) == UNSUPPORTED_VERSION => {
                return self.fall_back(request, refusal)
            }
            quoted => quoted?,
        };
        let message = "version 0 has no room for the best plan, so this is a version 1 transaction";
        quoted.notices.push(Notice::new("TransactionVersion1", message));
        Ok(quoted)
    }

    fn quote_in(&self, request: &Request, version: TransactionVersion) -> Result<Quoted> {
        self.rehearse(request, self.plan(request, version, self.jupiter())?)
    }

    fn plan(
        &self,
        request: &Request,
        version: TransactionVersion,
        jupiter: Option<&dyn JupiterApi>,
    ) -> Result<JourneyPlan> {
        Ok(self.session.zap().plan(&*self.snapshot, &self.journey(request, version, jupiter)?)?)
    }

    fn rehearse(&self, request: &Request, mut plan: JourneyPlan) -> Result<Quoted> {
        if let Some(rpc) = self.session.rpc() {
            let journey = self.journey(request, version_of(&plan), self.jupiter())?;
            let sender = Sender::new(rpc, self.session.zap(), &[]);
            plan = sender.rehearse(&*self.snapshot, &journey, plan).map_err(from_sender)?;
        }
        let mut quoted = Quoted::new(&*self.snapshot, request, plan)?;
        if let Err(reason) = &self.compute_unit_price {
            let message = format!("the priority fee is a guess, as recent ones are unknown: {reason}");
            quoted.notices.push(Notice::new("NoRecentFees", message));
        }
        Ok(quoted)
    }
}

pub fn version_of(plan: &JourneyPlan) -> TransactionVersion {
    plan.transactions.last().map(|last| last.version).unwrap_or_default()
}

fn is_better(one: &Quote, other: &Quote) -> bool {
    one.cost.bps + LEAST_SAVING_BPS < other.cost.bps || left_to_do(one) < left_to_do(other)
}

/// The parts that must follow, and the rewards that are not swapped.
fn left_to_do(quote: &Quote) -> usize {
    let is_about_reward = |warning: &&Warning| {
        matches!(warning, Warning::RewardDelivered { .. } | Warning::RewardUnclaimed { .. })
    };
    quote.parts_left as usize + quote.warnings.iter().filter(is_about_reward).count()
}
