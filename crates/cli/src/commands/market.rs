//! A pool, and the names that a user may give its tokens.

use anyhow::{ensure, Result};
use zap_client::math::Pair;
use zap_client::metadata::{find_mint, NameError, TokenInfo};
use zap_client::plan::Sink;
use zap_client::{AnyPool, Pubkey};

use crate::journey::{mints, Defaults, Options, Planner};
use crate::names::Names;

pub struct Market {
    pub address: Pubkey,
    pub pool: AnyPool,
    names: Names,
    reaches_other_tokens: bool,
}

impl Market {
    pub fn load(planner: &Planner, address: &Pubkey) -> Result<Self> {
        let pool = AnyPool::load(&*planner.snapshot, address)?;
        let Pair { a, b } = mints(&pool);
        let names = Names::load(&*planner.snapshot, [a, b])?;
        Ok(Self { address: *address, pool, names, reaches_other_tokens: planner.options.has_venues() })
    }

    /// Of the position that the planner's task is about.
    pub fn of_position(planner: &Planner) -> Result<Self> {
        Self::load(planner, &planner.source_pool()?)
    }

    pub fn tokens(&self) -> Pair<&TokenInfo> {
        self.names.pair(mints(&self.pool))
    }

    pub fn mint(&self, name: &str) -> Result<Pubkey> {
        let (mint, Pair { a, b }) = (find_mint(self.tokens(), name)?, mints(&self.pool));
        let is_reachable = self.reaches_other_tokens || [a, b].contains(&mint);
        ensure!(is_reachable, NameError::Unknown { name: name.into(), a, b });
        Ok(mint)
    }

    pub fn sink(&self, name: &str) -> Result<Sink> {
        Ok(if name.eq_ignore_ascii_case("both") { Sink::BothTokens } else { Sink::Token(self.mint(name)?) })
    }

    /// For `in` and `out` with these tokens. A third one goes through pools that the user has never seen.
    pub fn defaults(&self, options: &Options, mut tokens: impl Iterator<Item = Pubkey>) -> Defaults {
        let Pair { a, b } = mints(&self.pool);
        if options.names_venues() || tokens.all(|mint| [a, b].contains(&mint)) {
            Defaults::Unguarded
        } else {
            Defaults::Guarded
        }
    }

    pub fn is_dlmm(&self) -> bool {
        matches!(self.pool, AnyPool::Dlmm(_))
    }

    /// `flags` is the subject of the error, with its verb.
    pub fn require_dlmm(&self, are_given: bool, flags: &str) -> Result<()> {
        ensure!(!are_given || self.is_dlmm(), "{flags} for DLMM, not {}", self.pool.kind());
        Ok(())
    }
}
