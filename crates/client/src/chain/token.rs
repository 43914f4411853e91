//! Mints, and an owner's associated token accounts.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use anchor_lang::prelude::Pubkey;
use anchor_spl::token_2022::spl_token_2022::extension::{transfer_hook, PodStateWithExtensions};
use anchor_spl::token_2022::spl_token_2022::instruction::close_account;
use anchor_spl::token_2022::spl_token_2022::pod::PodMint;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use spl_associated_token_account_interface::instruction::create_associated_token_account_idempotent;
use zap::amm::token::{decode_account, decode_mint};
use zap::math::{Pair, TransferFee};

use super::AccountSource;
use crate::{Error, Instruction, Result};

pub const WRAPPED_SOL: Pubkey = anchor_spl::token::spl_token::native_mint::ID;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub mint: Pubkey,
    pub program: Pubkey,
    pub decimals: u8,
    pub supply: u64,
    pub transfer_fee: TransferFee,
    pub hook_program: Option<Pubkey>,
}

impl Token {
    /// `epoch` selects the transfer fee.
    pub fn load(source: &dyn AccountSource, mint: &Pubkey, epoch: u64) -> Result<Self> {
        let account = source.require(mint, "mint")?;
        let decoded = decode_mint(&account.owner, &account.data, epoch);
        let (state, transfer_fee) = decoded.ok_or(Error::WrongAccount { role: "mint", address: *mint })?;
        let extensions = PodStateWithExtensions::<PodMint>::unpack(&account.data).ok();
        Ok(Self {
            mint: *mint,
            program: account.owner,
            decimals: state.decimals,
            supply: state.supply.into(),
            transfer_fee,
            hook_program: extensions.and_then(|mint| transfer_hook::get_program_id(&mint)),
        })
    }

    pub(crate) fn load_pair(
        source: &dyn AccountSource,
        mints: Pair<Pubkey>,
        epoch: u64,
    ) -> Result<Pair<Self>> {
        mints.map(|mint| Self::load(source, &mint, epoch)).transpose()
    }

    /// The associated token account.
    pub fn account_of(&self, owner: &Pubkey) -> Pubkey {
        get_associated_token_address_with_program_id(owner, &self.mint, &self.program)
    }

    pub fn create_account(&self, payer: &Pubkey, owner: &Pubkey) -> Instruction {
        create_associated_token_account_idempotent(payer, owner, &self.mint, &self.program)
    }

    /// Closes the associated account, and gives its lamports to the owner.
    pub(crate) fn close_account(&self, owner: &Pubkey) -> Instruction {
        close_account(&self.program, &self.account_of(owner), owner, owner, &[])
            .expect("a token has a token program")
    }
}

/// `None` if the account does not exist.
pub fn balance(source: &dyn AccountSource, address: &Pubkey) -> Result<Option<u64>> {
    // Anyone can send lamports to an address before its token account is created.
    let Some(account) = source.account(address)?.filter(|account| !account.data.is_empty()) else {
        return Ok(None);
    };
    let state = decode_account(&account.owner, &account.data);
    Ok(Some(state.ok_or(Error::WrongAccount { role: "token account", address: *address })?.amount.into()))
}

/// The mints of `owner`'s token accounts whose balance `counts`.
pub(crate) fn held_mints(
    source: &dyn AccountSource,
    owner: &Pubkey,
    token_program: &Pubkey,
    counts: fn(u64) -> bool,
) -> Result<Vec<Pubkey>> {
    let accounts = source.token_accounts(owner, token_program)?;
    let states = accounts.iter().filter_map(|(_, account)| decode_account(&account.owner, &account.data));
    let mints: BTreeSet<Pubkey> =
        states.filter(|state| counts(state.amount.into())).map(|state| state.mint).collect();
    Ok(mints.into_iter().collect())
}

/// One token account, and what it holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TokenBalance {
    pub account: Pubkey,
    pub amount: u64,
}

/// All of `owner`'s accounts that hold some of `mint`, the fullest first. None, if the source cannot search.
pub(crate) fn find_balances(
    source: &dyn AccountSource,
    owner: &Pubkey,
    token_program: &Pubkey,
    mint: &Pubkey,
) -> Result<Vec<TokenBalance>> {
    let accounts = match source.token_accounts(owner, token_program) {
        Err(Error::SearchRefused(_)) => Vec::new(),
        accounts => accounts?,
    };
    let balances = accounts.iter().filter_map(|(address, account)| {
        let state = decode_account(&account.owner, &account.data).filter(|state| state.mint == *mint)?;
        Some(TokenBalance { account: *address, amount: state.amount.into() })
    });
    let mut balances = Vec::from_iter(balances.filter(|balance| balance.amount > 0));
    balances.sort_by_key(|balance| (Reverse(balance.amount), balance.account));
    Ok(balances)
}
