//! Reads each account once, so that a plan's quote and its limits see the same state.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;
use std::ops::Range;

use anchor_lang::solana_program::sysvar::SysvarId;

use super::account::{borrowed, MAX_BATCH};
use super::{decode_clock, Account, AccountSource, Search, SliceSearch, Slices};
use crate::{Clock, Error, Pubkey, Result};

type Found = Vec<(Pubkey, Account)>;
/// An owned [`Search`].
type SearchKey = (Pubkey, Vec<(usize, Vec<u8>)>);

/// A source that remembers accounts, slices and searches, and a search's refusal too.
pub struct Cached<'a> {
    source: &'a dyn AccountSource,
    accounts: Memo<Pubkey, Option<Account>>,
    slices: Memo<(Pubkey, Range<usize>), Option<Vec<u8>>>,
    searches: Memo<SearchKey, Result<Found>>,
    slice_searches: Memo<SliceSearch, Result<Slices>>,
    /// By owner and token program.
    token_accounts: Memo<[Pubkey; 2], Result<Found>>,
    started: RefCell<HashSet<SliceSearch>>,
    clock: Option<Clock>,
}

struct Memo<Key, Value>(RefCell<HashMap<Key, Value>>);

impl<Key: Clone + Eq + Hash, Value: Clone> Memo<Key, Value> {
    fn new() -> Self {
        Self(RefCell::default())
    }

    /// Calls `fetch` once for the keys that are new, if any are.
    fn get(&self, keys: &[Key], fetch: impl FnOnce(&[Key]) -> Result<Vec<Value>>) -> Result<Vec<Value>> {
        let mut distinct = HashSet::new();
        let new = keys.iter().filter(|key| !self.0.borrow().contains_key(key) && distinct.insert(*key));
        let new = Vec::from_iter(new.cloned());
        if !new.is_empty() {
            let values = fetch(&new)?;
            if values.len() != new.len() {
                return Err(Error::Source(format!("asked for {} and got {}", new.len(), values.len())));
            }
            self.0.borrow_mut().extend(new.into_iter().zip(values));
        }
        Ok(keys.iter().map(|key| self.0.borrow()[key].clone()).collect())
    }
}

impl<'a> Cached<'a> {
    pub fn new(source: &'a dyn AccountSource) -> Self {
        Self {
            source,
            accounts: Memo::new(),
            slices: Memo::new(),
            searches: Memo::new(),
            slice_searches: Memo::new(),
            token_accounts: Memo::new(),
            started: RefCell::default(),
            clock: None,
        }
    }

    /// Asks the source for its clock, which it may keep apart from the sysvar.
    pub(crate) fn on_its_own_clock(source: &'a dyn AccountSource) -> Result<Self> {
        Ok(Self { clock: Some(source.clock()?), ..Self::new(source) })
    }

    /// In the order of their addresses, so that a plan does not depend on the RPC's.
    fn remember(&self, mut found: Found) -> Found {
        found.sort_by_key(|(address, _)| *address);
        for (address, account) in &found {
            self.accounts.0.borrow_mut().entry(*address).or_insert_with(|| Some(account.clone()));
        }
        found
    }

    /// What to keep of the answers to `count` searches. A refusal stands for each, and any other error may pass.
    fn remember_all(&self, count: usize, answers: Result<Vec<Found>>) -> Result<Vec<Result<Found>>> {
        match answers {
            Ok(answers) => Ok(answers.into_iter().map(|found| Ok(self.remember(found))).collect()),
            Err(refusal @ Error::SearchRefused(_)) => Ok(vec![Err(refusal); count]),
            Err(error) => Err(error),
        }
    }

    /// `send` gets the searches that are new.
    fn search_with(
        &self,
        searches: &[Search],
        send: impl FnOnce(&[Search]) -> Result<Vec<Found>>,
    ) -> Result<Vec<Found>> {
        let owned = |(program, filters): &Search| -> SearchKey {
            (*program, filters.iter().map(|(offset, bytes)| (*offset, bytes.to_vec())).collect())
        };
        let answers = self.searches.get(&Vec::from_iter(searches.iter().map(owned)), |new| {
            let new = Vec::from_iter(new.iter().map(|(program, filters)| (*program, borrowed(filters))));
            self.remember_all(new.len(), send(&new))
        });
        answers?.into_iter().collect()
    }
}

impl AccountSource for Cached<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>> {
        let unseen = addresses.iter().filter(|address| !self.accounts.0.borrow().contains_key(address));
        for batch in Vec::from_iter(BTreeSet::from_iter(unseen.copied())).chunks(MAX_BATCH) {
            self.accounts.get(batch, |batch| self.source.accounts(batch))?;
        }
        self.accounts.get(addresses, |_| Ok(Vec::new()))
    }

    fn slices(&self, addresses: &[Pubkey], slice: Range<usize>) -> Result<Vec<Option<Vec<u8>>>> {
        let keys = Vec::from_iter(addresses.iter().map(|address| (*address, slice.clone())));
        self.slices.get(&keys, |new| self.source.slices(&Vec::from_iter(new.iter().map(|key| key.0)), slice))
    }

    fn clock(&self) -> Result<Clock> {
        if let Some(clock) = &self.clock {
            return Ok(clock.clone());
        }
        self.account(&Clock::id())?.map_or_else(|| self.source.clock(), |sysvar| decode_clock(&sysvar))
    }

    fn search(&self, program: &Pubkey, filters: &[(usize, &[u8])]) -> Result<Found> {
        let alone = |_: &[Search]| Ok(vec![self.source.search(program, filters)?]);
        Ok(self.search_with(&[(*program, filters.to_vec())], alone)?.concat())
    }

    fn search_each(&self, searches: &[Search]) -> Result<Vec<Found>> {
        self.search_with(searches, |new| self.source.search_each(new))
    }

    fn start_searches(&self, searches: &[SliceSearch]) {
        let is_new = |search: &&SliceSearch| self.started.borrow_mut().insert((*search).clone());
        let new = Vec::from_iter(searches.iter().filter(is_new).cloned());
        if !new.is_empty() {
            self.source.start_searches(&new);
        }
    }

    fn search_slices(&self, searches: &[SliceSearch]) -> Vec<Result<Slices>> {
        self.started.borrow_mut().extend(searches.iter().cloned());
        let answers = self.slice_searches.get(searches, |new| {
            let mut answers = self.source.search_slices(new);
            answers.iter_mut().flatten().for_each(|found| found.sort_by_key(|(address, _)| *address));
            Ok(answers)
        });
        answers.unwrap_or_else(|error| vec![Err(error); searches.len()])
    }

    fn token_accounts(&self, owner: &Pubkey, token_program: &Pubkey) -> Result<Found> {
        let mut answers = self.token_accounts.get(&[[*owner, *token_program]], |_| {
            self.remember_all(1, self.source.token_accounts(owner, token_program).map(|found| vec![found]))
        })?;
        answers.remove(0)
    }
}
