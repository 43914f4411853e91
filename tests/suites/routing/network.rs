//! An account source that counts as a network would.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use zap_client::{Account, AccountSource, Error, Pubkey, Result, SliceSearch, Slices};
use zap_tests::scenarios::World;
use zap_tests::Chain;

pub struct Network<'a> {
    chain: &'a Chain,
    /// A program whose accounts it will not search.
    pub refused: Option<Pubkey>,
    /// Each search that was sent, with the round trips before it.
    pub searches: RefCell<Vec<(SliceSearch, usize)>>,
    pub sliced_bytes: Cell<usize>,
    pub whole_accounts: Cell<usize>,
    round_trips: Cell<usize>,
}

impl<'a> Network<'a> {
    pub fn new(chain: &'a Chain) -> Self {
        let (refused, searches, sliced_bytes, whole_accounts, round_trips) = Default::default();
        Self { chain, refused, searches, sliced_bytes, whole_accounts, round_trips }
    }

    pub fn round_trips(&self) -> usize {
        self.round_trips.get()
    }
}

impl AccountSource for Network<'_> {
    fn accounts(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>> {
        self.round_trips.update(|count| count + 1);
        self.whole_accounts.update(|count| count + addresses.len());
        self.chain.accounts(addresses)
    }

    fn slices(&self, addresses: &[Pubkey], slice: Range<usize>) -> Result<Vec<Option<Vec<u8>>>> {
        self.round_trips.update(|count| count + 1);
        self.sliced_bytes.update(|bytes| bytes + addresses.len() * slice.len());
        self.chain.slices(addresses, slice)
    }

    fn token_accounts(&self, owner: &Pubkey, token_program: &Pubkey) -> Result<Vec<(Pubkey, Account)>> {
        self.round_trips.update(|count| count + 1);
        self.chain.token_accounts(owner, token_program)
    }

    fn start_searches(&self, searches: &[SliceSearch]) {
        self.searches.borrow_mut().extend(searches.iter().map(|search| (search.clone(), self.round_trips())));
    }

    fn search_slices(&self, searches: &[SliceSearch]) -> Vec<Result<Slices>> {
        let sent_at = |search: &SliceSearch| {
            self.searches.borrow().iter().find(|sent| sent.0 == *search).map(|sent| sent.1)
        };
        self.start_searches(&Vec::from_iter(
            searches.iter().filter(|search| sent_at(search).is_none()).cloned(),
        ));
        let latest = searches.iter().filter_map(sent_at).max().unwrap();
        self.round_trips.update(|count| count.max(latest + 1));

        let answer = |(search, found): (&SliceSearch, Result<Slices>)| {
            if self.refused == Some(search.program) {
                return Err(Error::SearchRefused("excluded from the secondary indexes".into()));
            }
            found.inspect(|found| self.sliced_bytes.update(|bytes| bytes + found.len() * search.slice.len()))
        };
        searches.iter().zip(self.chain.search_slices(searches)).map(answer).collect()
    }
}

/// Copies a pool's account to this many other addresses.
pub fn crowd(world: &mut World, pool: &str, copies: usize) {
    let account = world.chain.get(&world.address(pool));
    for _ in 0..copies {
        let address = world.chain.new_address();
        world.chain.put(address, account.clone());
    }
}
