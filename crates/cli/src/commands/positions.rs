//! `zap positions`.

use anyhow::Result;
use serde_json::{json, Value};
use zap_client::math::Pair;
use zap_client::pools::{Holding, Lock, Point};
use zap_client::positions;

use crate::names::Names;
use crate::report::{pair_json, sol, warn, Report};
use crate::session::Session;

pub fn run(session: &Session) -> Result<()> {
    let (owner, source) = (session.owner()?, session.snapshot());
    let listing = positions::list(&source, &owner)?;
    let mints = listing.holdings.iter().flat_map(|holding| {
        let Pair { a, b } = holding.tokens;
        [a.mint, b.mint].into_iter().chain(holding.rewards.iter().map(|reward| reward.mint))
    });
    let names = Names::load(&source, mints)?;

    let (mut report, mut listed) = (Report::default(), Vec::new());
    for holding in &listing.holdings {
        let described = describe(holding, &names);
        report.line(format!("{described}\n"));
        listed.push(described.to_json());
    }
    let mut warnings: Vec<Value> =
        listing.warnings.iter().map(|warning| warn(warning.code(), warning)).collect();
    for (position, error) in &listing.unreadable {
        warnings.push(warn(&error.code(), format!("position {position} is left out: {error}")));
    }
    for token in names.legend() {
        report.note("Token", token);
    }
    let caveat = if warnings.is_empty() { "" } else { ", and there may be more" };
    report.text("Owner", owner).row("Positions", format!("{}{caveat}", listed.len()), listed.into());
    report.field("tokens", names.to_json()).field("warnings", warnings.into()).print(session.flags.json);
    Ok(())
}

fn describe(holding: &Holding, names: &Names) -> Report {
    let (mut report, mints) = (Report::default(), holding.tokens.map(|token| token.mint));
    let pool =
        format!("{}, {}, {}/{}", holding.pool, holding.kind, names.label(&mints.a), names.label(&mints.b));
    report.text("Position", holding.position).row("Pool", pool, json!(holding.pool.to_string()));
    report.field("kind", json!(holding.kind));
    report.field("token_a", names.describe(&mints.a)).field("token_b", names.describe(&mints.b));
    report.pair("Amounts", holding.amounts, mints, names).pair("Fees", holding.fees, mints, names);
    report.list("Rewards", &holding.rewards, names);

    let ends = holding.range.as_ref().map(|range| [*range.start(), *range.end()]);
    let bins = ends.map(|[lowest, highest]| format!(", bins {lowest}..{highest}")).unwrap_or_default();
    report.note("Range", format!("{}{bins}", if holding.in_range { "in range" } else { "out of range" }));
    report.field("in_range", json!(holding.in_range)).field("bins", json!(ends));
    for lock in &holding.locks {
        report.note("Locked", names.lock(lock, mints));
    }
    report.field("locks", holding.locks.iter().map(lock_json).collect());
    report.row(
        "Rent",
        format!("{}, which closing returns", sol(holding.rent)),
        json!(holding.rent.to_string()),
    );
    report
}

fn lock_json(lock: &Lock) -> Value {
    let until = lock.until.map(|point| match point {
        Point::Slot(slot) => json!({ "slot": slot.to_string() }),
        Point::Timestamp(seconds) => json!({ "unix_time": seconds.to_string() }),
    });
    json!({ "kind": format!("{:?}", lock.kind), "amounts": pair_json(lock.amounts), "until": until })
}
