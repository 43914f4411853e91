//! `zap pools`.

use anyhow::{ensure, Result};
use clap::Args;
use serde_json::{json, Value};
use zap_client::math::{Pair, BPS};
use zap_client::metadata::{literal_mint, shown_price};
use zap_client::plan::Amount;
use zap_client::pools::{self, ListedPool, PoolQuery};
use zap_client::Pubkey;

use crate::names::Names;
use crate::report::{percent, six_digits, Notice, Report};
use crate::session::Session;
use crate::table::Table;

/// A quote can do without its search, and a listing cannot.
pub const SEARCH_TIMEOUT_SECONDS: u16 = 20;

#[derive(Args)]
#[command(after_help = "Depth is how much of the first token trades within 2% of the pool's price.")]
pub struct Options {
    /// A mint, or SOL
    #[arg(value_parser = parse_mint)]
    token: Pubkey,
    /// Only the pools that pair it with this one
    #[arg(value_parser = parse_mint)]
    other_token: Option<Pubkey>,
    /// How many of the deepest to show
    #[arg(long, value_name = "COUNT", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..))]
    limit: u16,
}

/// A pool, with all that it takes to show it.
struct Row<'a> {
    pool: &'a ListedPool,
    /// The token that its depth is counted in.
    token: Pubkey,
    names: &'a Names,
}

pub fn run(session: &Session, &Options { token, other_token, limit }: &Options) -> Result<()> {
    ensure!(other_token != Some(token), "both tokens are the same");
    let (source, mut query) = (session.snapshot(), PoolQuery::new(token));
    query.other = other_token;
    query.limit = limit.into();
    let listing = pools::list(&source, &query)?;
    // A mistyped mint is an error, and not a token without pools.
    let mut names = Names::load(&source, [token].into_iter().chain(other_token))?;
    let mentioned = listing.pools.iter().flat_map(|pool| [pool.tokens.a.mint, pool.tokens.b.mint]);
    names.learn(&Names::load(&source, mentioned)?);

    let rows = Vec::from_iter(listing.pools.iter().map(|pool| Row { pool, token, names: &names }));
    let mut table =
        Table::new(&["Pool", "Kind", "Tokens a/b", "Fee", "Bin step", "Depth", "Price", "From market"]);
    rows.iter().for_each(|row| table.row(row.cells()));

    let mut report = Report::default();
    let notices = Notice::of_gaps("pool", &listing.warnings, &listing.unreadable);
    notices.iter().for_each(Notice::print);
    table.add_to(&mut report);
    names.add_legend(&mut report);
    let caveat = if listing.warnings.is_empty() { "" } else { ", and there may be more" };
    let count = format!("{} of {}{caveat}", rows.len(), listing.found);
    report.row("Pools", count, rows.iter().map(Row::to_json).collect()).field("found", json!(listing.found));
    report.field("tokens", names.to_json()).field("warnings", notices.iter().map(Notice::to_json).collect());
    report.print(session.flags.json);
    Ok(())
}

fn parse_mint(text: &str) -> Result<Pubkey, &'static str> {
    literal_mint(text).ok_or("write a mint's address, or SOL. Any token can claim any other symbol")
}

impl Row<'_> {
    fn mints(&self) -> Pair<Pubkey> {
        self.pool.tokens.map(|token| token.mint)
    }

    fn shown(&self, price: f64) -> f64 {
        shown_price(self.names.pair(self.mints()), price)
    }

    fn depth(&self) -> Amount {
        Amount { mint: self.token, amount: self.pool.depth as u64 }
    }

    fn cells(&self) -> [String; 8] {
        let (pool, Pair { a, b }) = (self.pool, self.mints().map(|mint| self.names.label(&mint)));
        [
            pool.address.to_string(),
            pool.kind.into(),
            format!("{a}/{b}"),
            pool.fee_bps.map_or("no swaps".into(), |bps| format!("{}%", six_digits(bps / 100.0))),
            pool.bin_step.map_or("-".into(), |step| step.to_string()),
            self.names.roughly(&[self.depth()]),
            six_digits(self.shown(pool.price)),
            pool.gap_bps().map_or("unchecked".into(), percent),
        ]
    }

    fn to_json(&self) -> Value {
        let (pool, mints) = (self.pool, self.mints());
        json!({
            "pool": pool.address.to_string(),
            "kind": pool.kind,
            "token_a": self.names.describe(&mints.a),
            "token_b": self.names.describe(&mints.b),
            "fee": pool.fee_bps.map(|bps| bps / BPS as f64),
            "bin_step": pool.bin_step,
            "depth": self.depth().amount.to_string(),
            "price": self.shown(pool.price),
            "market_price": pool.market_price.map(|price| self.shown(price)),
            "gap_bps": pool.gap_bps(),
        })
    }
}
