//! The table with its worlds built and its names resolved, for the TypeScript suite.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;
use std::{fs, io, thread};

use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};
use zap_client::plan::{
    Bins, Deposit, Funds, Journey, Position, Quantity, Sink, Source, TransactionVersion, Venue,
};
use zap_client::{Account, Pubkey};

use super::{owner, table, Figures, Row, Scenario, World, FILES};
use crate::backend;

type State = BTreeMap<Pubkey, Account>;

/// Writes rows.json and the worlds that it names. Returns the figures of the rows that can run here.
pub fn export(directory: &Path) -> io::Result<Vec<(String, Figures)>> {
    let rows: Vec<Row> = FILES.into_iter().flat_map(table).collect();
    let can_run = |row: &Row| backend::is_all_real() || !row.needs_real_binaries();
    let export = |row: &Row| match can_run(row) {
        true => resolve(&Scenario::new(row)),
        false => json!({ "name": row.name, "skip": "needs the real binaries" }),
    };
    let share = rows.len().div_ceil(thread::available_parallelism()?.get());
    let resolved: Vec<Value> = thread::scope(|scope| {
        let spawn = |rows| scope.spawn(move || <[Row]>::iter(rows).map(export).collect::<Vec<Value>>());
        let workers: Vec<_> = rows.chunks(share).map(spawn).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });

    fs::create_dir_all(directory.join("worlds"))?;
    let worlds: BTreeSet<&String> = rows.iter().filter(|row| can_run(row)).map(|row| &row.world).collect();
    for name in worlds {
        let accounts = changes(&State::new(), &World::named(name).chain.state());
        fs::write(directory.join(world_file(name)), accounts.to_string())?;
    }
    fs::write(directory.join("rows.json"), serde_json::to_string(&resolved)?)?;
    let figures = |(row, resolved): (Row, Value)| {
        Some((row.name, serde_json::from_value(resolved.get("figures")?.clone()).ok()?))
    };
    Ok(rows.into_iter().zip(resolved).filter_map(figures).collect())
}

fn world_file(name: &str) -> String {
    format!("worlds/{}.json", name.replace(' ', "+"))
}

fn resolve(scenario: &Scenario) -> Value {
    let (row, state) = (scenario.row, scenario.world.chain.state());
    let mut disturbed = scenario.world.clone();
    disturbed.apply(&row.between);
    let jupiter = scenario.jupiter.as_ref();
    json!({
        "name": row.name,
        "skip": null,
        "world": world_file(&row.world),
        "given": changes(&World::named(&row.world).chain.state(), &state),
        "between": changes(&state, &disturbed.chain.state()),
        "journey": journey(&scenario.journey()),
        "refusesSearch": row.refuses_search,
        "jupiter": jupiter.map(|jupiter| json!({ "status": jupiter.refusal, "routes": jupiter.templates(owner()) })),
        "figures": Figures::of(&scenario.plan()),
        "fails": row.expect.fails,
    })
}

/// The accounts to write over `old` to get `new`. One without lamports is deleted.
fn changes(old: &State, new: &State) -> Value {
    let addresses: BTreeSet<&Pubkey> = old.keys().chain(new.keys()).collect();
    let changed = addresses.into_iter().filter(|address| old.get(*address) != new.get(*address));
    let describe = |address: &Pubkey| {
        let account = new.get(address).cloned().unwrap_or_default();
        json!({
            "address": address.to_string(),
            "owner": account.owner.to_string(),
            "lamports": account.lamports.to_string(),
            "data": BASE64_STANDARD.encode(account.data),
        })
    };
    changed.map(describe).collect()
}

fn ends<T: Copy>(range: &RangeInclusive<T>) -> [T; 2] {
    [*range.start(), *range.end()]
}

fn journey(journey: &Journey) -> Value {
    let source = match &journey.source {
        Source::Position(withdrawal) => json!({ "position": {
            "position": withdrawal.position.to_string(),
            "shareBps": withdrawal.share_bps,
            "bins": withdrawal.bins.as_ref().map(ends),
            "claimsRewards": withdrawal.claims_rewards,
            "closes": withdrawal.closes,
            "forfeitsRewards": withdrawal.forfeits_rewards,
        } }),
        Source::Wallet(all) => json!({ "wallet": all.iter().map(funds).collect::<Value>() }),
        other => unreachable!("the table has no {other:?}"),
    };
    let sink = match &journey.sink {
        Sink::Token(mint) => json!({ "token": mint.to_string() }),
        Sink::Position(asked) => json!({ "position": deposit(asked) }),
        _ => json!("bothTokens"),
    };
    let venues = journey.venues.iter().map(|venue| match venue {
        Venue::Pool(pool) => json!({ "pool": pool.to_string() }),
        Venue::Search => json!("search"),
        _ => json!("jupiter"),
    });
    let tables = journey.lookup_tables.iter().map(|table| {
        let addresses: Vec<String> = table.addresses.iter().map(Pubkey::to_string).collect();
        json!({ "address": table.key.to_string(), "addresses": addresses })
    });
    json!({
        "owner": journey.owner.to_string(),
        "source": source,
        "sink": sink,
        "venues": venues.collect::<Value>(),
        "followsAgreement": journey.follows_agreement,
        "slippageBps": journey.slippage_bps,
        "maxCostBps": journey.max_cost_bps,
        "version": u8::from(journey.version == TransactionVersion::V1),
        "lookupTables": tables.collect::<Value>(),
        "computeUnitPrice": journey.compute_unit_price,
        "unwrapsSol": journey.unwraps_sol,
    })
}

fn funds(funds: &Funds) -> Value {
    let (base_units, share_bps) = match funds.quantity {
        Quantity::BaseUnits(amount) => (Some(amount.to_string()), None),
        Quantity::ShareBps(bps) => (None, Some(bps)),
        other => unreachable!("the table has no {other:?}"),
    };
    let account = funds.account.map(|account| account.to_string());
    json!({ "mint": funds.mint.to_string(), "baseUnits": base_units, "shareBps": share_bps, "account": account })
}

fn deposit(deposit: &Deposit) -> Value {
    let position = deposit.position.map(|position| match position {
        Position::New(key) => json!({ "new": key.to_string() }),
        Position::Existing(address) => json!({ "existing": address.to_string() }),
    });
    let bins = match &deposit.bins {
        Bins::Relative(range) => json!({ "relative": ends(range) }),
        Bins::Fixed(range) => json!({ "fixed": ends(range) }),
        Bins::Prices(range) => json!({ "prices": ends(range) }),
        Bins::Percent(range) => json!({ "percent": ends(range) }),
        _ => json!("natural"),
    };
    json!({
        "pool": deposit.pool.map(|pool| pool.to_string()),
        "position": position,
        "bins": bins,
        "strategy": format!("{:?}", deposit.strategy),
        "favorX": deposit.favor_x,
        "swaps": deposit.swaps,
    })
}
