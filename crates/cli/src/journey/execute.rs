//! Shows a quote, asks, sends its plan, and says what landed.

use std::io;
use std::slice::from_ref;

use anyhow::{ensure, Result};
use serde_json::json;
use solana_keypair::Keypair;
use solana_signer::Signer;
use zap_client::plan::{JourneyPlan, Source};
use zap_client::AccountSource;
use zap_send::{Changes, Checkpoint, Observer, Progress, Rpc, SendError, Sender, Sent, SentPart};

use super::consent::{confirm, rpc_to_send_to};
use super::journal::{Entry, UNFINISHED};
use super::prepare::{version_of, UNSUPPORTED_VERSION};
use super::quote::Quoted;
use super::{Earlier, Planner, Request};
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
    parts_landed: usize,
    /// Whether the journal's last entry is this journey's.
    is_journalled: bool,
}

impl Planner<'_> {
    pub fn carry_out(&self, request: &Request) -> Result<()> {
        let quoted = match self.quote(request) {
            Err(error) if self.has_finished(&error) => {
                self.report_finished();
                return Ok(());
            }
            quoted => quoted?,
        };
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

    /// It is no error, since an error would invite a second journey.
    fn report_finished(&self) {
        let mut report = Report::default();
        report.line("The earlier run's last part has landed, so nothing is left to send.");
        report.field("sent", json!(false)).field("finished", json!(true)).print(self.session.flags.json);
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
        let is_journalled = self.unfinished().is_some();
        let mut follower = Follower { planner: self, request, first: quoted, parts_landed: 0, is_journalled };
        let sender = Sender::new(rpc, self.session.zap(), &signers);
        match sender.send_plan_with(&journey, quoted.plan.clone(), &mut follower) {
            Ok(sent) => Ok(follower.conclude(&sent)),
            Err(error) => Err(follower.stop(*error).into()),
        }
    }

    /// A deposit that is typed a little differently must not pass for a new one.
    pub(super) fn require_no_rival(&self, request: &Request, plan: &JourneyPlan) -> Result<()> {
        let (Earlier::Other(command), Source::Wallet(_)) = (&self.earlier, &request.source) else {
            return Ok(());
        };
        let message = format!("a deposit into this pool was cut short. To finish it, run `{command}`");
        ensure!(plan.agreement.is_none(), Problem::new(UNFINISHED, message).with_hint());
        Ok(())
    }
}

impl Follower<'_> {
    fn conclude(&self, sent: &Sent) -> Done {
        if self.is_journalled || self.planner.options.start_over {
            self.planner.journal.remove();
        }
        let mut report = self.first.landed(self.planner, &sent.parts, sent.changes());
        if sent.parts.len() > 1 {
            let landed = |part: &SentPart| {
                self.first.of_part(part).landed(self.planner, from_ref(part), part.changes())
            };
            report.field("parts", sent.parts.iter().map(|part| landed(part).to_json()).collect());
        }
        Done { report, changes: sent.changes() }
    }

    fn stop(&self, error: SendError) -> Problem {
        let problem = self.planner.explain(error, self.request, self.is_journalled);
        if self.is_journalled && !problem.has_landed {
            self.planner.journal.remove();
        }
        problem
    }
}

impl Observer for Follower<'_> {
    fn on_progress(&mut self, progress: Progress) {
        match progress {
            Progress::Sending(signature) => eprintln!("Waiting for {signature}"),
            Progress::Expired(_) => eprintln!("It expired, and can never land."),
            Progress::PartLanded(part) => {
                self.parts_landed += 1;
                if let left @ 1.. = part.quote.parts_left {
                    eprintln!("Part {} has landed, and about {left} more follow.", self.parts_landed);
                }
            }
            _ => {}
        }
    }

    fn save(&mut self, checkpoint: &Checkpoint) -> io::Result<()> {
        let Request { source, position_key, .. } = self.request;
        let saved = self.planner.journal.append(&Entry {
            command: self.planner.task.to_string(),
            checkpoint: checkpoint.clone(),
            source_pool: if let Source::Position(withdrawal) = source { withdrawal.pool } else { None },
            position_key: position_key.as_ref().map(Keypair::insecure_clone),
        });
        self.is_journalled |= saved.is_ok();
        match (saved, source) {
            // A position must never be out of reach for want of a file.
            (Err(error), Source::Position(_)) if !self.is_journalled => {
                Notice::new("NotSaved", format!("a second run could not finish this one: {error}")).print();
                Ok(())
            }
            (saved, _) => saved,
        }
    }

    /// `--yes` agreed only to the first quote.
    fn approve_new_quote(&mut self, plan: &JourneyPlan, source: &dyn AccountSource) -> bool {
        let Planner { session, options, .. } = self.planner;
        let ask = |quoted: Quoted| {
            eprintln!("The first quote no longer holds. Here is a new one for the rest.");
            quoted.notices.iter().for_each(Notice::print);
            confirm(session, options, &quoted.report())
        };
        !options.yes && Quoted::new(source, self.request, plan.clone()).and_then(ask).is_ok()
    }
}
