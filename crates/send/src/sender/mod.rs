//! Sends a plan's transactions, and plans and sends the parts that follow it.

mod checkpoint;
mod delivery;
mod error;
mod expiry;
mod landed;
mod rehearsal;
mod sent;
mod signed;
mod status;
#[cfg(test)]
mod tests;
mod transaction;

use std::io;
use std::mem::take;

pub use checkpoint::Checkpoint;
pub use error::{Cause, SendError};
pub use landed::{Changes, Landed};
pub use sent::{Sent, SentPart};
use solana_signature::Signature;
use solana_signer::Signer;
use zap_client::plan::{Agreement, Journey, JourneyPlan, Opened};
use zap_client::{AccountSource, Cached, Error, Zap};

use crate::Rpc;

/// The widest move withdraws and fills about twenty bin arrays. A journey with more parts than this is stuck.
const MAX_PARTS: usize = 64;

/// Signs and sends plans.
pub struct Sender<'a> {
    rpc: &'a Rpc,
    zap: Zap,
    signers: Vec<&'a dyn Signer>,
}

/// Follows a journey, and decides whether it goes on at a worse price.
pub trait Observer {
    /// Hears of each step as it happens.
    fn on_progress(&mut self, _progress: Progress) {}

    /// Is called before each transaction of a journey in parts leaves. With the last checkpoint,
    /// [`Sender::resume`] can finish the journey after a crash.
    ///
    /// # Errors
    /// Any error stops the journey before that transaction.
    fn save(&mut self, _checkpoint: &Checkpoint) -> io::Result<()> {
        Ok(())
    }

    /// The next part would break the first quote. Whether to go on under `plan`, a new quote from the accounts
    /// in `source`. By default the journey stops.
    fn approve_new_quote(&mut self, _plan: &JourneyPlan, _source: &dyn AccountSource) -> bool {
        false
    }
}

/// A step of a journey.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// It is about to leave.
    Sending(Signature),
    /// It can never land.
    Expired(Signature),
    /// It succeeded.
    Confirmed(Signature),
    /// All of a part's transactions succeeded.
    PartLanded(&'a SentPart),
}

struct Unobserved;

impl Observer for Unobserved {}

/// What a journey has done so far.
#[derive(Default)]
struct Log {
    parts: Vec<SentPart>,
    /// These are of the part in hand.
    signatures: Vec<Signature>,
    opened: Vec<Opened>,
    opening: Vec<Opened>,
    agreement: Option<Agreement>,
}

impl<'a> Sender<'a> {
    /// `signers` are the owner, and the key of a new position if the journey opens one.
    pub fn new(rpc: &'a Rpc, zap: Zap, signers: &[&'a dyn Signer]) -> Self {
        Self { rpc, zap, signers: signers.to_vec() }
    }

    /// Sends the very transactions that `plan` quotes, and then plans and sends each part of `journey` that
    /// is left, held to that quote. It returns when the last is confirmed. The [crate's page](crate) has an example.
    ///
    /// # Errors
    /// A [`SendError`] has the [`Cause`], and what had landed. After any cause but
    /// [`Cause::OutcomeUnknown`], nothing more of this call can land.
    pub fn send_plan(&self, journey: &Journey, plan: JourneyPlan) -> Result<Sent, Box<SendError>> {
        self.send_plan_with(journey, plan, &mut Unobserved)
    }

    /// As [`Self::send_plan`], with an [`Observer`].
    ///
    /// # Errors
    /// Those of [`Self::send_plan`].
    ///
    /// ```no_run
    /// # use zap_client::plan::{Journey, JourneyPlan};
    /// use zap_send::{Observer, Progress, Sender};
    ///
    /// struct Printer;
    ///
    /// impl Observer for Printer {
    ///     fn on_progress(&mut self, progress: Progress) {
    ///         if let Progress::Sending(signature) = progress {
    ///             println!("Waiting for {signature}");
    ///         }
    ///     }
    /// }
    ///
    /// # fn send(sender: &Sender, journey: &Journey, plan: JourneyPlan) {
    /// match sender.send_plan_with(journey, plan, &mut Printer) {
    ///     Ok(sent) => println!("The wallet changed by {:?}", sent.changes()),
    ///     Err(error) => println!("{}: {error}. These landed: {:?}", error.code(), error.signatures),
    /// }
    /// # }
    /// ```
    pub fn send_plan_with(
        &self,
        journey: &Journey,
        plan: JourneyPlan,
        observer: &mut dyn Observer,
    ) -> Result<Sent, Box<SendError>> {
        let mut log = Log::default();
        match self.send_parts(journey, plan, observer, &mut log) {
            Ok(()) => Ok(Sent { parts: log.parts }),
            Err(cause) => Err(Box::new(log.into_error(cause))),
        }
    }

    fn send_parts(
        &self,
        journey: &Journey,
        mut plan: JourneyPlan,
        observer: &mut dyn Observer,
        log: &mut Log,
    ) -> Result<(), Cause> {
        let mut journey = journey.clone();
        journey.follows_agreement = plan.agreement.is_some();
        // A plan that was made without `follows_agreement` has the whole's quote, but its part is not held to it.
        if journey.follows_agreement && plan.quote.cost_so_far_bps.is_none() {
            journey.agreement = plan.agreement;
            plan = self.next_part(&journey, observer)?;
        }
        loop {
            log.agreement.clone_from(&plan.agreement);
            self.send_transactions(&mut plan, observer, log)?;
            let signatures = take(&mut log.signatures);
            let landed = signatures.iter().map(|signature| Landed::fetch(self.rpc, signature)).collect();
            let part = SentPart { quote: plan.quote.clone(), signatures, landed, owner: journey.owner };
            observer.on_progress(Progress::PartLanded(&part));
            log.parts.push(part);
            log.opened.clear();
            if plan.quote.parts_left == 0 {
                return Ok(());
            }
            if log.parts.len() >= MAX_PARTS {
                return Err(Cause::Stalled);
            }
            journey.agreement = plan.agreement;
            plan = self.next_part(&journey, observer)?;
        }
    }

    fn next_part(&self, journey: &Journey, observer: &mut dyn Observer) -> Result<JourneyPlan, Cause> {
        let snapshot = Cached::new(self.rpc);
        let broken = match self.plan_from(&snapshot, journey) {
            Err(broken @ Cause::Plan(Error::QuoteBroken { .. })) => broken,
            planned => return planned,
        };
        let mut reopened = journey.clone();
        reopened.agreement = reopened.agreement.map(Agreement::reopened);
        let plan = self.plan_from(&snapshot, &reopened).ok();
        plan.filter(|plan| observer.approve_new_quote(plan, &snapshot)).ok_or(broken)
    }

    fn send_transactions(
        &self,
        plan: &mut JourneyPlan,
        observer: &mut dyn Observer,
        log: &mut Log,
    ) -> Result<(), Cause> {
        for index in 0..plan.transactions.len() {
            // A priority fee is paid on the limit, and the quote showed that fee.
            let quoted = &plan.transactions[index];
            let ceiling = if quoted.compute_unit_price > 0 { quoted.compute_units } else { u32::MAX };
            log.opening.clone_from(&quoted.opens);
            self.fit(plan, index, ceiling)?;
            let signature = self.land(&plan.transactions[index], plan.agreement.as_ref(), observer)?;
            log.signatures.push(signature);
            log.opened.append(&mut log.opening);
            observer.on_progress(Progress::Confirmed(signature));
        }
        Ok(())
    }
}

impl Log {
    fn into_error(self, cause: Cause) -> SendError {
        let of_parts = self.parts.iter().flat_map(|part| part.signatures.clone());
        let signatures = of_parts.chain(self.signatures).collect();
        SendError {
            cause,
            parts: self.parts,
            signatures,
            opened: self.opened,
            opening: self.opening,
            agreement: self.agreement,
        }
    }
}
