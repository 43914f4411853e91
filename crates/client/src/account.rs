//! Where account data comes from.

use std::collections::HashMap;

use anchor_lang::prelude::{Clock, Pubkey};
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_lang::{Discriminator, Owner};
use bytemuck::Pod;

use crate::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Account {
    pub lamports: u64,
    pub owner: Pubkey,
    pub data: Vec<u8>,
}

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
        let (role, address) = ("clock sysvar", Clock::id());
        let words = bytemuck::try_pod_read_unaligned::<[u64; 5]>(&self.require(&address, role)?.data);
        let [slot, epoch_start, epoch, leader_schedule_epoch, timestamp] =
            words.map_err(|_| Error::WrongAccount { role, address })?;
        Ok(Clock {
            slot,
            epoch_start_timestamp: epoch_start.cast_signed(),
            epoch,
            leader_schedule_epoch,
            unix_timestamp: timestamp.cast_signed(),
        })
    }
}

impl AccountSource for HashMap<Pubkey, Account> {
    fn accounts(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>> {
        Ok(addresses.iter().map(|address| self.get(address).cloned()).collect())
    }
}

impl Account {
    pub fn view<T: Pod + Discriminator + Owner>(&self) -> Option<&T> {
        zap::amm::view(&self.owner, &self.data)
    }
}

pub(crate) fn load<T: Pod + Discriminator + Owner>(
    source: &dyn AccountSource,
    address: &Pubkey,
    role: &'static str,
) -> Result<T> {
    source.require(address, role)?.view().copied().ok_or(Error::WrongAccount { role, address: *address })
}

pub(crate) fn derive(seeds: &[&[u8]], program: &Pubkey) -> Pubkey {
    Pubkey::find_program_address(seeds, program).0
}
