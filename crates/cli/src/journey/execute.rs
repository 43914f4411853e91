//! Shows a quote, asks, sends its plan, and says what landed.

use anyhow::Result;
use serde_json::json;
use solana_signer::Signer;
use zap_client::plan::JourneyPlan;
use zap_client::AccountSource;
use zap_send::{Changes, Observer, Progress, Rpc, Sender, Sent, SentPart};

use super::consent::{confirm, rpc_to_send_to};
use super::interruption::{explain, Stop};
use super::prepare::{version_of, UNSUPPORTED_VERSION};
use super::quote::Quoted;
use super::{Planner, Request};
use crate::problem::Problem;
use crate::report::{Notice, Report};

/// A journey that landed whole.
pub struct Done {
    /// The quote for programs, and the result.
    pub report: Report,
    /// `None` if the RPC does not serve the transactions.
    pub changes: Option<Changes>,
}

/// Follows the sender through a journey's parts.
struct Follower<'a> {
    planner: &'a Planner<'a>,
    request: &'a Request,
    first: &'a Quoted,
    /// The quote of the part in hand, if it is not the first.
    later: Option<Quoted>,
    parts: Vec<Report>,
    /// Why the next part was not approved.
    refusal: Option<anyhow::Error>,
}

impl Planner<'_> {
    pub fn carry_out(&self, request: &Request) -> Result<()> {
        let quoted = self.quote(request)?;
        let may_fall_back = |problem: &Problem| {
            self.options.transaction_version.is_none()
                && problem.code == UNSUPPORTED_VERSION
                && !problem.has_landed
        };
        match self.offer(request, &quoted) {
            Err(refusal) if refusal.downcast_ref().is_some_and(may_fall_back) => {
                self.offer(request, &self.fall_back(request, refusal)?)
            }
            outcome => outcome,
        }
    }

    fn offer(&self, request: &Request, quoted: &Quoted) -> Result<()> {
        quoted.notices.iter().for_each(Notice::print);
        let mut report = quoted.report();
        match rpc_to_send_to(self.session, self.options)? {
            Some(rpc) => {
                confirm(self.session, self.options, &report)?;
                report = self.send(rpc, request, quoted)?.report;
            }
            None => {
                report.line("\nNothing was sent.").field("sent", json!(false));
            }
        }
        report.print(self.session.flags.json);
        Ok(())
    }

    pub(super) fn send(&self, rpc: &Rpc, request: &Request, quoted: &Quoted) -> Result<Done> {
        let owner = self.session.flags.keypair()?;
        let signers =
            Vec::from_iter(request.position_key.iter().chain([&owner]).map(|key| key as &dyn Signer));
        let journey = self.journey(request, version_of(&quoted.plan), self.jupiter())?;
        let mut follower =
            Follower { planner: self, request, first: quoted, later: None, parts: Vec::new(), refusal: None };
        let sender = Sender::new(rpc, self.session.zap(), &signers);
        let sent = sender.send_plan_with(&journey, quoted.plan.clone(), &mut follower);
        follower.conclude(sent.map_err(|error| explain((*error).into(), request))?)
    }
}

impl Follower<'_> {
    fn conclude(mut self, sent: Sent) -> Result<Done> {
        if let Some(refusal) = self.refusal {
            return Err(explain(Stop::after(sent, refusal), self.request));
        }
        let report = match self.parts.len() {
            1 => self.parts.remove(0),
            _ => {
                let mut whole = self.first.landed(self.planner, &sent.parts, sent.changes());
                whole.field("parts", self.parts.iter().map(Report::to_json).collect());
                whole
            }
        };
        Ok(Done { report, changes: sent.changes() })
    }

    fn note_part(&mut self, part: &SentPart) {
        let quoted = self.later.as_ref().unwrap_or(self.first);
        self.parts.push(quoted.landed(self.planner, std::slice::from_ref(part), part.changes()));
        if let left @ 1.. = part.quote.parts_left {
            eprintln!("Part {} has landed, and about {left} more follow.", self.parts.len());
        }
    }

    fn ask(&mut self, plan: &JourneyPlan, source: &dyn AccountSource) -> Result<()> {
        let quoted = self.later.insert(Quoted::new(source, self.request, plan.clone())?);
        quoted.notices.iter().for_each(Notice::print);
        confirm(self.planner.session, self.planner.options, &quoted.report())
    }
}

impl Observer for Follower<'_> {
    fn on_progress(&mut self, progress: Progress) {
        match progress {
            Progress::Sending(signature) => eprintln!("Waiting for {signature}"),
            Progress::Expired(_) => eprintln!("It expired, and can never land."),
            Progress::PartLanded(part) => self.note_part(part),
            _ => {}
        }
    }

    fn approve_part(&mut self, plan: &JourneyPlan, source: &dyn AccountSource) -> bool {
        self.refusal = self.ask(plan, source).err();
        self.refusal.is_none()
    }
}
