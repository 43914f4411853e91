//! One journey for each of many positions, under one confirmation. None stops the others.

use std::rc::Rc;

use anyhow::{bail, Result};
use serde_json::{json, Value};
use zap_client::plan::{Amount, Warning};
use zap_client::pools::Holding;
use zap_client::{Cached, Pubkey};
use zap_send::{Changes, Rpc};

use super::consent::{confirm, rpc_to_send_to};
use super::execute::Done;
use super::outcome::{add_changes, moved};
use super::quote::Quoted;
use super::summary::add_sol;
use super::{Options, Planner, Request, Task};
use crate::names::{totals, Names};
use crate::problem::Problem;
use crate::report::{amounts_json, percent, Notice, Report};
use crate::session::Session;
use crate::table::Table;

/// A position with one of these is passed over. Any other code is a failure.
const NOTHING_TO_DO: [&str; 5] =
    ["NothingToWithdraw", "NotWorthItsFee", "NothingToCompound", "PositionLocked", "JourneyFinished"];

type RequestFor<'a> = dyn Fn(&Planner, Pubkey) -> Result<Request> + 'a;

pub struct Batch<'a> {
    pub session: &'a Session,
    pub options: &'a Options,
    pub snapshot: Rc<Cached<'a>>,
    /// Each position takes the place of its subject.
    pub task: Task,
    pub holdings: Vec<Holding>,
    pub names: Names,
    /// What the listing could not find or read.
    pub notices: Vec<Notice>,
}

struct Offer<'a> {
    planner: Planner<'a>,
    request: Request,
    quoted: Quoted,
}

enum State<'a> {
    Offered(Box<Offer<'a>>),
    Landed(Done),
    Stopped(Problem),
}

struct Entry<'a> {
    position: Pubkey,
    state: State<'a>,
}

impl<'a> Batch<'a> {
    pub fn carry_out(mut self, request_for: &RequestFor) -> Result<()> {
        let rpc = rpc_to_send_to(self.session, self.options)?;
        self.notices.iter().for_each(Notice::print);
        let mut entries = Vec::from_iter(self.holdings.iter().map(|it| self.quote(it.position, request_for)));
        offers(&entries).for_each(|offer| self.names.learn(&offer.quoted.names));

        let mut report = self.summary(&entries);
        match rpc.filter(|_| offers(&entries).next().is_some()) {
            Some(rpc) => {
                confirm(self.session, self.options, &report)?;
                self.send_each(rpc, &mut entries, request_for);
                report = report.without_lines();
                self.add_result(&mut report, &entries);
            }
            None => {
                report.line("\nNothing was sent.").field("sent", json!(false));
            }
        }
        report.field("positions", entries.iter().map(Entry::to_json).collect());
        self.conclude(&report, &entries)
    }

    fn quote(&self, position: Pubkey, request_for: &RequestFor) -> Entry<'a> {
        let state = match self.offer(self.snapshot.clone(), position, request_for) {
            Ok(offer) => {
                offer.quoted.notices.iter().for_each(|notice| notice.print_about(&position));
                State::Offered(Box::new(offer))
            }
            Err(error) => State::Stopped(Problem::in_session(error, self.session)),
        };
        Entry { position, state }
    }

    fn offer(
        &self,
        snapshot: Rc<Cached<'a>>,
        position: Pubkey,
        request_for: &RequestFor,
    ) -> Result<Offer<'a>> {
        let task = Task { subject: position, ..self.task.clone() };
        let planner = Planner::read_into(snapshot, self.session, self.options, task, &[])?;
        let request = request_for(&planner, position)?;
        let quoted = planner.quote(&request)?;
        if let Some(warning) = quoted.quote.warnings.iter().find(|it| **it == Warning::NotWorthItsFee) {
            bail!(Problem::new(warning.code(), warning));
        }
        Ok(Offer { planner, request, quoted })
    }

    fn summary(&self, entries: &[Entry]) -> Report {
        let (names, mut report) = (&self.names, Report::default());
        let mut table = Table::new(&["Position", "You pay", "You get", "Cost"]);
        entries.iter().for_each(|entry| table.row(self.cells(entry)));
        table.add_to(&mut report);

        let quotes = || offers(entries).map(|offer| &offer.quoted);
        let total = |of: fn(&Quoted) -> Vec<Amount>| totals(&Vec::from_iter(quotes().flat_map(of)));
        let (paid, got, least) = (total(Quoted::paid), total(Quoted::got), total(Quoted::least));
        report.note("Positions", format!("{} of {}", quotes().count(), entries.len()));
        report.amounts("You pay", &paid, names).amounts("You get", &got, names);
        if least.iter().any(|each| each.amount > 0) {
            let bound = if quotes().any(|quoted| quoted.entered.is_some()) { "the value of " } else { "" };
            report.note("At least", format!("{bound}{}", names.amounts(&least)));
        }
        add_sol(&mut report, &Vec::from_iter(quotes()));
        names.add_legend(&mut report);
        let amounts = json!({ "paid": amounts_json(&paid), "got": amounts_json(&got), "minimum": amounts_json(&least) });
        report.field("totals", amounts).field("tokens", names.to_json());
        report.field("warnings", self.notices.iter().map(Notice::to_json).collect());
        report
    }

    fn cells(&self, Entry { position, state }: &Entry) -> Vec<String> {
        let mut cells = vec![position.to_string()];
        match state {
            State::Offered(offer) => {
                cells.extend(
                    [offer.quoted.paid(), offer.quoted.got()].map(|amounts| self.names.roughly(&amounts)),
                );
                cells.push(percent(offer.quoted.quote.cost.bps));
            }
            State::Landed(Done { changes, .. }) => {
                let received =
                    changes.as_ref().map(|changes| moved(changes, 1, &self.names)).unwrap_or_default();
                let paid = if received.is_empty() {
                    String::new()
                } else {
                    format!(": {}", self.names.roughly(&received))
                };
                cells.push(format!("landed{paid}"));
            }
            State::Stopped(problem) if is_failure(problem) => cells.push(format!("failed: {problem}")),
            State::Stopped(problem) => cells.push(format!("skipped: {problem}")),
        }
        cells
    }

    fn send_each(&self, rpc: &Rpc, entries: &mut [Entry<'a>], request_for: &RequestFor) {
        let (count, mut done) = (offers(entries).count(), 0);
        for entry in entries {
            let State::Offered(offer) = &entry.state else { continue };
            entry.state = match self.send(rpc, entry.position, offer, request_for) {
                Ok(done) => State::Landed(done),
                Err(error) => State::Stopped(Problem::in_session(error, self.session)),
            };
            done += 1;
            eprintln!("{done} of {count}: {}", self.cells(entry).join(" "));
        }
    }

    /// The journeys before it may have moved its pool. If its plan no longer runs, it gets a new quote.
    fn send(&self, rpc: &Rpc, position: Pubkey, offer: &Offer, request_for: &RequestFor) -> Result<Done> {
        match offer.planner.send(rpc, &offer.request, &offer.quoted) {
            Err(error) if error.downcast_ref().is_some_and(|problem: &Problem| problem.is_stale_plan) => {
                let Offer { planner, request, mut quoted } =
                    self.offer(self.session.snapshot().into(), position, request_for)?;
                let message = "its first quote no longer holds, so this is a new one";
                quoted.notices.push(Notice::new("Requoted", message));
                quoted.notices.iter().for_each(|notice| notice.print_about(&position));
                confirm(self.session, self.options, &quoted.report())?;
                planner.send(rpc, &request, &quoted)
            }
            outcome => outcome,
        }
    }

    fn add_result(&self, report: &mut Report, entries: &[Entry]) {
        let landed = Vec::from_iter(entries.iter().filter_map(|entry| match &entry.state {
            State::Landed(done) => Some(done),
            _ => None,
        }));
        let mut result = Report::default();
        result.note("Landed", format!("{} of {} positions", landed.len(), entries.len()));
        if let Some(changes) = landed.iter().map(|done| done.changes.clone()).sum::<Option<Changes>>() {
            add_changes(&mut result, &changes, &self.names);
        }
        report.field("sent", json!(!landed.is_empty())).nest("result", result);
    }

    /// Programs get one object, also when some positions failed.
    fn conclude(&self, report: &Report, entries: &[Entry]) -> Result<()> {
        let has_failed =
            |entry: &&Entry| matches!(&entry.state, State::Stopped(problem) if is_failure(problem));
        let (failed, is_json) = (entries.iter().filter(has_failed).count(), self.session.flags.json);
        if failed == 0 || !is_json {
            report.print(is_json);
        }
        if failed == 0 {
            return Ok(());
        }
        let message = format!("{failed} of {} positions failed; each one's line says why", entries.len());
        Err(Problem::new("PositionsFailed", message).with_details(report).into())
    }
}

impl Entry<'_> {
    /// What the command would print for this position alone.
    fn to_json(&self) -> Value {
        let (status, mut json) = match &self.state {
            State::Offered(offer) => ("quoted", offer.quoted.report().to_json()),
            State::Landed(done) => ("landed", done.report.to_json()),
            State::Stopped(problem) => {
                (if is_failure(problem) { "failed" } else { "skipped" }, problem.to_json())
            }
        };
        json["position"] = json!(self.position.to_string());
        json["status"] = json!(status);
        json
    }
}

fn offers<'e, 'a>(entries: &'e [Entry<'a>]) -> impl Iterator<Item = &'e Offer<'a>> {
    entries.iter().filter_map(|entry| match &entry.state {
        State::Offered(offer) => Some(&**offer),
        _ => None,
    })
}

fn is_failure(problem: &Problem) -> bool {
    problem.has_landed || !NOTHING_TO_DO.contains(&problem.code.as_str())
}
