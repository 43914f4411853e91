//! Where account data comes from.

use std::collections::HashMap;
use std::mem::offset_of;
use std::ops::Range;

use anchor_lang::prelude::{Clock, Pubkey};
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_lang::{Discriminator, Owner};
use anchor_spl::token_2022::spl_token_2022::pod::PodAccount;
use bytemuck::Pod;

use crate::{Error, Result};

/// What `getMultipleAccounts` takes.
pub(super) const MAX_BATCH: usize = 100;
const CLOCK_ROLE: &str = "clock sysvar";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Account {
    pub lamports: u64,
    pub owner: Pubkey,
    pub data: Vec<u8>,
}

/// The arguments of [`AccountSource::search`].
pub type Search<'a> = (Pubkey, Vec<(usize, &'a [u8])>);

/// A `getProgramAccounts` with `memcmp` filters and a `dataSlice`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SliceSearch {
    pub program: Pubkey,
    /// The bytes that an account must hold, at their offsets.
    pub filters: Vec<(usize, Vec<u8>)>,
    pub slice: Range<usize>,
}

/// What a [`SliceSearch`] finds: each account's address, and its slice.
pub type Slices = Vec<(Pubkey, Vec<u8>)>;

/// An RPC, a directory of dumps, a test bank: anything that can look accounts up.
pub trait AccountSource {
    /// One entry for each address, `None` where no account exists.
    fn accounts(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>>;

    fn account(&self, address: &Pubkey) -> Result<Option<Account>> {
        Ok(self.accounts(&[*address])?.pop().flatten())
    }

    /// `role` names the account in the error.
    fn require(&self, address: &Pubkey, role: &'static str) -> Result<Account> {
        self.account(address)?.ok_or(Error::AccountNotFound { role, address: *address })
    }

    fn clock(&self) -> Result<Clock> {
        decode_clock(&self.require(&Clock::id(), CLOCK_ROLE)?)
    }

    /// `program`'s accounts that hold these bytes at these offsets, as `getProgramAccounts` finds them.
    fn search(&self, _program: &Pubkey, _filters: &[(usize, &[u8])]) -> Result<Vec<(Pubkey, Account)>> {
        Err(Error::SearchRefused("this account source cannot search".into()))
    }

    /// One answer for each search, in order. Override it to send them together.
    fn search_each(&self, searches: &[Search]) -> Result<Vec<Vec<(Pubkey, Account)>>> {
        searches.iter().map(|(program, filters)| self.search(program, filters)).collect()
    }

    /// One result for each search, in order. Override it to fetch only the slices, and all together.
    fn search_slices(&self, searches: &[SliceSearch]) -> Vec<Result<Slices>> {
        let whole = Vec::from_iter(searches.iter().map(|search| (search.program, borrowed(&search.filters))));
        let cut = |(search, found): (&SliceSearch, Vec<(Pubkey, Account)>)| {
            Ok(found.iter().map(|(address, account)| (*address, account.slice(&search.slice))).collect())
        };
        match self.search_each(&whole) {
            Ok(answers) => searches.iter().zip(answers).map(cut).collect(),
            Err(error) => vec![Err(error); searches.len()],
        }
    }

    /// Says that [`Self::search_slices`] will probably be asked for these. Override it to send them now, so
    /// that they run beside other reads.
    fn start_searches(&self, _searches: &[SliceSearch]) {}

    /// The same slice of any number of accounts. Override it to fetch only that, in batches sent together.
    fn slices(&self, addresses: &[Pubkey], slice: Range<usize>) -> Result<Vec<Option<Vec<u8>>>> {
        let mut slices = Vec::new();
        for batch in addresses.chunks(MAX_BATCH) {
            slices.extend(self.accounts(batch)?.into_iter().map(|account| Some(account?.slice(&slice))));
        }
        Ok(slices)
    }

    /// As `getTokenAccountsByOwner` finds them.
    fn token_accounts(&self, owner: &Pubkey, token_program: &Pubkey) -> Result<Vec<(Pubkey, Account)>> {
        self.search(token_program, &[(offset_of!(PodAccount, owner), owner.as_ref())])
    }
}

pub(super) fn borrowed(filters: &[(usize, Vec<u8>)]) -> Vec<(usize, &[u8])> {
    filters.iter().map(|(offset, bytes)| (*offset, &bytes[..])).collect()
}

pub(crate) fn decode_clock(account: &Account) -> Result<Clock> {
    let words = bytemuck::try_pod_read_unaligned::<[u64; 5]>(&account.data);
    let [slot, epoch_start, epoch, leader_schedule_epoch, timestamp] =
        words.map_err(|_| Error::WrongAccount { role: CLOCK_ROLE, address: Clock::id() })?;
    Ok(Clock {
        slot,
        epoch_start_timestamp: epoch_start.cast_signed(),
        epoch,
        leader_schedule_epoch,
        unix_timestamp: timestamp.cast_signed(),
    })
}

impl AccountSource for HashMap<Pubkey, Account> {
    fn accounts(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>> {
        Ok(addresses.iter().map(|address| self.get(address).cloned()).collect())
    }

    fn search(&self, program: &Pubkey, filters: &[(usize, &[u8])]) -> Result<Vec<(Pubkey, Account)>> {
        let holds = |account: &Account, (offset, bytes): &(usize, &[u8])| {
            account.data.get(*offset..).is_some_and(|rest| rest.starts_with(bytes))
        };
        let found = self.iter().filter(|(_, account)| {
            account.owner == *program && filters.iter().all(|filter| holds(account, filter))
        });
        Ok(found.map(|(address, account)| (*address, account.clone())).collect())
    }
}

impl Account {
    pub fn view<T: Pod + Discriminator + Owner>(&self) -> Option<&T> {
        zap::amm::view(&self.owner, &self.data)
    }

    /// As much of `slice` as it has.
    fn slice(&self, slice: &Range<usize>) -> Vec<u8> {
        self.data.get(slice.start..slice.end.min(self.data.len())).unwrap_or_default().to_vec()
    }
}

pub(crate) fn load_account<T: Pod + Discriminator + Owner>(
    source: &dyn AccountSource,
    address: &Pubkey,
    role: &'static str,
) -> Result<T> {
    source.require(address, role)?.view().copied().ok_or(Error::WrongAccount { role, address: *address })
}

/// The slot or the second, whichever a pool's `activation_type` counts in.
pub(crate) fn current_point(activation_type: u8, clock: &Clock) -> u64 {
    if activation_type == 0 {
        clock.slot
    } else {
        clock.unix_timestamp.cast_unsigned()
    }
}

pub(crate) fn derive(seeds: &[&[u8]], program: &Pubkey) -> Pubkey {
    Pubkey::find_program_address(seeds, program).0
}

/// What `pick` makes of those accounts that exist.
pub(crate) fn select<T>(
    source: &dyn AccountSource,
    addresses: &[Pubkey],
    pick: impl Fn(&Pubkey, &Account) -> Option<T>,
) -> Result<Vec<T>> {
    let accounts = addresses.iter().zip(source.accounts(addresses)?);
    Ok(accounts.filter_map(|(address, account)| pick(address, &account?)).collect())
}
