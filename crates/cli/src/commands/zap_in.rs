//! `zap in`.

use anyhow::{ensure, Context, Result};
use clap::Args;
use solana_keypair::Keypair;
use solana_signer::Signer;
use zap_client::metadata::literal_mint;
use zap_client::plan::{Bins, DlmmRange, Funds, Position, Quantity, Sink, Source};
use zap_client::program::amm::token::decode_account;
use zap_client::{AccountSource, Error, Pubkey};

use super::market::Market;
use super::shape::{with_widest_range, Shape};
use super::{addresses_of, parse_percent};
use crate::journey::{self, Planner, Request, Task};
use crate::names::Names;
use crate::problem::{Coded, Problem};
use crate::session::Session;

const INVALID_AMOUNT: &str = "InvalidAmount";

#[derive(Args)]
#[command(after_help = "Without --bins or --prices, a DLMM deposit covers bins -34..34.")]
pub struct Options {
    /// A DAMM v2, DLMM or DAMM v1 pool
    pool: Pubkey,
    /// As a wallet shows it, such as 1500.25. Or `all`, or a share of the balance, such as 50%
    amount: String,
    /// a, b, SOL, a symbol or a mint. One outside the pool is swapped through another pool, or --jupiter
    token: String,
    /// An amount of a second token
    #[arg(requires = "second_token")]
    second_amount: Option<String>,
    /// The second token
    second_token: Option<String>,
    /// Add to this position [default: open a new one]
    #[arg(long, value_name = "ADDRESS")]
    position: Option<Pubkey>,
    /// Draw on this token account instead of the associated one. Once for each token
    #[arg(long, value_name = "ACCOUNT")]
    from: Vec<Pubkey>,
    /// Deposit the tokens as they are. One token on DLMM takes its own side of the price
    #[arg(long)]
    no_swap: bool,
    #[command(flatten)]
    shape: Shape,
    #[command(flatten)]
    journey: journey::Options,
}

impl Options {
    fn task(&self) -> Task {
        let mut details = vec![self.amount.clone(), self.token.clone()];
        details.extend([&self.second_amount, &self.second_token].into_iter().flatten().cloned());
        details.extend(self.position.map(|position| format!("--position {position}")));
        details.extend(self.from.iter().map(|account| format!("--from {account}")));
        details.extend(self.no_swap.then(|| "--no-swap".into()));
        details.extend(self.shape.flags());
        Task { verb: "in", subject: self.pool, details }
    }
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let second = options.second_amount.as_ref().zip(options.second_token.as_ref());
    let typed = Vec::from_iter([(&options.amount, &options.token)].into_iter().chain(second));
    let named_mints = typed.iter().filter_map(|(_, token)| literal_mint(token));
    let key = Keypair::new();
    let mut others = Vec::from_iter(named_mints.chain(options.position).chain(addresses_of(&key)));
    others.extend(&options.from);
    let planner = Planner::read(session, &options.journey, options.task(), &others)?;
    let market = Market::load(&planner, &options.pool)?;

    let key = planner.saved_position_key().unwrap_or(key);
    let position = options.position.map_or(Position::New(key.pubkey()), Position::Existing);
    let DlmmRange { min_delta, max_delta, .. } = DlmmRange::default();
    let bins = if options.no_swap { Bins::Natural } else { Bins::Relative(min_delta..=max_delta) };
    let mut deposit = options.shape.deposit(&market, position, bins)?;
    deposit.swaps = !options.no_swap;

    let mut funds: Vec<Funds> = Vec::new();
    for (amount, token) in typed {
        let mint = market.mint(token)?;
        ensure!(funds.iter().all(|earlier| earlier.mint != mint), "both amounts are of the same token");
        funds.push(Funds::new(mint, quantity(&*planner.snapshot, amount, &mint)?));
    }
    for account in &options.from {
        draw_on(&*planner.snapshot, account, &mut funds)?;
    }
    let defaults = market.defaults(&options.journey, funds.iter().map(|funds| funds.mint));
    let (source, sink) = (Source::Wallet(funds), Sink::Position(deposit));
    let request = Request { source, sink, position_key: Some(key), defaults };
    planner.carry_out(&request).map_err(|error| with_widest_range(error, &market))
}

fn quantity(source: &dyn AccountSource, text: &str, mint: &Pubkey) -> Result<Quantity> {
    let text = if text.eq_ignore_ascii_case("all") { "100%" } else { text };
    let quantity = if text.ends_with('%') {
        Quantity::ShareBps(parse_percent(text).coded(INVALID_AMOUNT)?)
    } else {
        Quantity::BaseUnits(Names::load(source, [*mint])?[mint].parse(text)?)
    };
    let is_zero = matches!(quantity, Quantity::BaseUnits(0) | Quantity::ShareBps(0));
    ensure!(!is_zero, Problem::new(INVALID_AMOUNT, "the amount is zero"));
    Ok(quantity)
}

fn draw_on(source: &dyn AccountSource, address: &Pubkey, funds: &mut [Funds]) -> Result<()> {
    let role = "token account";
    let account = source.require(address, role)?;
    let state = decode_account(&account.owner, &account.data);
    let mint = state.ok_or(Error::WrongAccount { role, address: *address })?.mint;
    let drawn = funds.iter_mut().find(|funds| funds.mint == mint);
    let drawn = drawn.with_context(|| format!("{address} holds {mint}, which is not being put in"))?;
    ensure!(drawn.account.replace(*address).is_none(), "--from names two accounts of {mint}");
    Ok(())
}
