//! The three commands, and the arguments that they share.

mod execute;
pub mod inspect;
pub mod zap_in;
pub mod zap_out;

use std::ops::RangeInclusive;

use anyhow::{ensure, Context, Result};
use zap_client::token::{Token, WRAPPED_SOL};
use zap_client::AnyPool;

fn pool_token(pool: &AnyPool, name: &str) -> Result<Token> {
    let tokens = pool.tokens();
    let mint = match name.to_lowercase().as_str() {
        "a" | "x" => Some(tokens.a.mint),
        "b" | "y" => Some(tokens.b.mint),
        "sol" => Some(WRAPPED_SOL),
        _ => name.parse().ok(),
    };
    let token = [tokens.a, tokens.b].into_iter().find(|token| Some(token.mint) == mint);
    token.with_context(|| {
        format!("`{name}` is not in this pool, whose token a is {} and b {}", tokens.a.mint, tokens.b.mint)
    })
}

fn parse_bins(text: &str) -> Result<RangeInclusive<i32>> {
    let (lowest, highest) = text.split_once("..").context("write LOWEST..HIGHEST, as in -34..34")?;
    let bins = lowest.parse()?..=highest.parse()?;
    ensure!(!bins.is_empty(), "the lowest bin comes first");
    Ok(bins)
}
