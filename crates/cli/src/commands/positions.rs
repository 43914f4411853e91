//! `zap positions`.

use anyhow::Result;
use serde_json::{json, Value};
use zap_client::math::Pair;
use zap_client::metadata::shown_price;
use zap_client::plan::Amount;
use zap_client::pools::{Holding, Lock, Point};
use zap_client::{positions, Pubkey};

use crate::names::Names;
use crate::prices::{unit, PriceRange};
use crate::report::{amounts_json, pair_json, six_digits, Notice, Report};
use crate::session::Session;
use crate::table::Table;

/// A holding, with all that it takes to show it.
struct Row<'a> {
    holding: &'a Holding,
    names: &'a Names,
}

pub fn run(session: &Session) -> Result<()> {
    let (owner, source) = (session.owner()?, session.snapshot());
    let listing = positions::list(&source, &owner)?;
    let names = Names::of_holdings(&source, &listing.holdings)?;

    let mut table = Table::new(&["Pool and positions", "Range", "Worth", "Unclaimed", ""]);
    let mut listed = Vec::new();
    for holdings in listing.holdings.chunk_by(|one, next| one.pool == next.pool) {
        let rows = Vec::from_iter(holdings.iter().map(|holding| Row { holding, names: &names }));
        table.row([rows[0].heading()]);
        rows.iter().for_each(|row| table.row(row.cells()));
        listed.extend(rows.iter().map(Row::to_json));
    }

    let mut report = Report::default();
    let notices = Notice::of_gaps("position", &listing.warnings, &listing.unreadable);
    notices.iter().for_each(Notice::print);
    table.add_to(&mut report);
    names.add_legend(&mut report);
    let caveat = if notices.is_empty() { "" } else { ", and there may be more" };
    report.text("Owner", owner).row("Positions", format!("{}{caveat}", listed.len()), listed.into());
    report.field("tokens", names.to_json()).field("warnings", notices.iter().map(Notice::to_json).collect());
    report.print(session.flags.json);
    Ok(())
}

impl Row<'_> {
    fn heading(&self) -> String {
        let (price, unit) = (six_digits(self.price()), unit(self.mints(), self.names));
        format!("{}  {}, at {price} {unit}", self.holding.pool, self.holding.kind)
    }

    fn cells(&self) -> [String; 5] {
        let (Self { holding, names, .. }, mints) = (self, self.mints());
        let fees = [(mints.a, holding.fees.a).into(), (mints.b, holding.fees.b).into()];
        let locks = holding.locks.iter().map(|lock| names.lock(lock, mints));
        let remarks = (!holding.in_range).then(|| "out of range".to_string()).into_iter().chain(locks);
        [
            format!("  {}", holding.position),
            self.range().map_or("all prices".into(), |range| range.to_string()),
            names.roughly(&[self.worth()]),
            names.roughly(&[&fees[..], &holding.rewards].concat()),
            Vec::from_iter(remarks).join("; "),
        ]
    }

    fn price(&self) -> f64 {
        shown_price(self.names.pair(self.mints()), self.holding.price)
    }

    fn range(&self) -> Option<PriceRange> {
        PriceRange::of_holding(self.holding, self.names)
    }

    fn mints(&self) -> Pair<Pubkey> {
        self.holding.tokens.map(|token| token.mint)
    }

    fn worth(&self) -> Amount {
        Amount { mint: self.mints().b, amount: self.holding.worth() }
    }

    fn to_json(&self) -> Value {
        let (holding, mints) = (self.holding, self.mints());
        json!({
            "position": holding.position.to_string(),
            "pool": holding.pool.to_string(),
            "kind": holding.kind,
            "token_a": self.names.describe(&mints.a),
            "token_b": self.names.describe(&mints.b),
            "price": self.price(),
            "amounts": pair_json(holding.amounts),
            "worth": self.worth().amount.to_string(),
            "fees": pair_json(holding.fees),
            "rewards": amounts_json(&holding.rewards),
            "in_range": holding.in_range,
            "bins": holding.range.as_ref().map(|bins| [bins.start(), bins.end()]),
            "prices": self.range().as_ref().map(PriceRange::to_json),
            "locks": holding.locks.iter().map(lock_json).collect::<Value>(),
            "rent": holding.rent.to_string(),
        })
    }
}

fn lock_json(lock: &Lock) -> Value {
    let until = lock.until.map(|point| match point {
        Point::Slot(slot) => json!({ "slot": slot.to_string() }),
        Point::Timestamp(seconds) => json!({ "unix_time": seconds.to_string() }),
    });
    json!({ "kind": format!("{:?}", lock.kind), "amounts": pair_json(lock.amounts), "until": until })
}
