//! Reads each account once, so that a plan's quote and its limits see the same state.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use anchor_lang::solana_program::sysvar::SysvarId;

use super::{decode_clock, Account, AccountSource, Search};
use crate::{Clock, Error, Pubkey, Result};

/// What `getMultipleAccounts` takes.
const MAX_BATCH: usize = 100;

pub struct Cached<'a> {
    source: &'a dyn AccountSource,
    seen: RefCell<HashMap<Pubkey, Option<Account>>>,
    clock: Option<Clock>,
}

impl<'a> Cached<'a> {
    pub fn new(source: &'a dyn AccountSource) -> Self {
        Self { source, seen: RefCell::default(), clock: None }
    }

    /// Asks the source for its clock, which it may keep apart from the sysvar.
    pub(crate) fn on_its_own_clock(source: &'a dyn AccountSource) -> Result<Self> {
        Ok(Self { clock: Some(source.clock()?), ..Self::new(source) })
    }

    /// In the order of their addresses, so that a plan does not depend on the RPC's.
    fn remember(&self, mut found: Vec<(Pubkey, Account)>) -> Vec<(Pubkey, Account)> {
        found.sort_by_key(|(address, _)| *address);
        for (address, account) in &found {
            self.seen.borrow_mut().entry(*address).or_insert_with(|| Some(account.clone()));
        }
        found
    }
}

impl AccountSource for Cached<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>> {
        let unseen: BTreeSet<Pubkey> =
            addresses.iter().filter(|address| !self.seen.borrow().contains_key(address)).copied().collect();
        for batch in Vec::from_iter(unseen).chunks(MAX_BATCH) {
            let found = self.source.accounts(batch)?;
            if found.len() != batch.len() {
                return Err(Error::Source(format!("asked for {} and got {}", batch.len(), found.len())));
            }
            self.seen.borrow_mut().extend(batch.iter().copied().zip(found));
        }
        let seen = self.seen.borrow();
        Ok(addresses.iter().map(|address| seen.get(address).cloned().flatten()).collect())
    }

    fn clock(&self) -> Result<Clock> {
        if let Some(clock) = &self.clock {
            return Ok(clock.clone());
        }
        self.account(&Clock::id())?.map_or_else(|| self.source.clock(), |sysvar| decode_clock(&sysvar))
    }

    fn search(&self, program: &Pubkey, filters: &[(usize, &[u8])]) -> Result<Vec<(Pubkey, Account)>> {
        Ok(self.remember(self.source.search(program, filters)?))
    }

    fn search_each(&self, searches: &[Search]) -> Result<Vec<Vec<(Pubkey, Account)>>> {
        Ok(self.source.search_each(searches)?.into_iter().map(|found| self.remember(found)).collect())
    }

    fn token_accounts(&self, owner: &Pubkey, token_program: &Pubkey) -> Result<Vec<(Pubkey, Account)>> {
        Ok(self.remember(self.source.token_accounts(owner, token_program)?))
    }
}
