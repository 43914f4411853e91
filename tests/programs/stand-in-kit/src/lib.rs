//! What the stand-in AMMs share: decoding, account creation, token transfers and named errors.

use std::cell::RefMut;

use anchor_lang::prelude::*;
use anchor_lang::solana_program::program::invoke_signed;
use anchor_lang::solana_program::program_pack::Pack;
use anchor_lang::solana_program::system_instruction;
use anchor_spl::token_2022::spl_token_2022::extension::{
    BaseStateWithExtensions, ExtensionType, StateWithExtensions,
};
use anchor_spl::token_2022::spl_token_2022::{instruction as token, state};
use bytemuck::Pod;
use zap::amm::token::{decode_account, decode_mint};
use zap::math::TransferFee;

pub type Outcome<T = ()> = std::result::Result<T, ProgramError>;

/// Logs the real program's error name in Anchor's format. The number is not the real one.
pub fn refuse(name: &str) -> ProgramError {
    msg!("Error Code: {}. Error Number: 6000. Error Message: refused by a stand-in.", name);
    ProgramError::Custom(6000)
}

pub fn ensure(condition: bool, name: &str) -> Outcome {
    condition.then_some(()).ok_or_else(|| refuse(name))
}

pub fn fits<T>(value: Option<T>) -> Outcome<T> {
    value.ok_or_else(|| refuse("MathOverflow"))
}

/// The arguments, if `data` is for instruction `T`.
pub fn parse<T: AnchorDeserialize + Discriminator>(data: &[u8]) -> Option<T> {
    T::deserialize(&mut data.strip_prefix(T::DISCRIMINATOR)?).ok()
}

/// The first `N` accounts, and the rest.
pub fn take<'a, 'info, const N: usize>(
    accounts: &'a [AccountInfo<'info>],
) -> Outcome<(&'a [AccountInfo<'info>; N], &'a [AccountInfo<'info>])> {
    accounts.split_first_chunk().ok_or_else(|| refuse("AccountNotEnoughKeys"))
}

pub fn edit<'a, T: Pod + Discriminator + Owner>(account: &'a AccountInfo) -> Outcome<RefMut<'a, T>> {
    let data = account.try_borrow_mut_data()?;
    ensure(zap::amm::view::<T>(account.owner, &data).is_some(), "AccountDiscriminatorMismatch")?;
    Ok(RefMut::map(data, |data| bytemuck::from_bytes_mut(&mut data[8..8 + size_of::<T>()])))
}

pub fn transfer_fee(mint: &AccountInfo) -> Outcome<TransferFee> {
    let data = mint.try_borrow_data()?;
    Ok(decode_mint(mint.owner, &data, Clock::get()?.epoch).ok_or_else(|| refuse("InvalidTokenMint"))?.1)
}

/// A token account's mint and owner.
pub fn mint_and_owner(account: &AccountInfo) -> Outcome<(Pubkey, Pubkey)> {
    let data = account.try_borrow_data()?;
    let state = decode_account(account.owner, &data).ok_or_else(|| refuse("AccountOwnedByWrongProgram"))?;
    Ok((state.mint, state.owner))
}

/// Moves lamports out of an account that the stand-in owns.
pub fn refund(account: &AccountInfo, receiver: &AccountInfo, lamports: u64) -> Outcome {
    **account.try_borrow_mut_lamports()? -= lamports;
    **receiver.try_borrow_mut_lamports()? += lamports;
    Ok(())
}

pub fn close(account: &AccountInfo, receiver: &AccountInfo) -> Outcome {
    refund(account, receiver, account.lamports())?;
    account.assign(&anchor_lang::system_program::ID);
    account.resize(0)
}

/// Makes calls on behalf of a stand-in.
pub struct Caller<'a, 'info> {
    pub program: Pubkey,
    pub accounts: &'a [AccountInfo<'info>],
}

impl<'info> Caller<'_, 'info> {
    /// Signs for the address of `seeds`, unless there are none.
    pub fn call(
        &self,
        instruction: &anchor_lang::solana_program::instruction::Instruction,
        seeds: &[&[u8]],
    ) -> Outcome {
        if seeds.is_empty() {
            return invoke_signed(instruction, self.accounts, &[]);
        }
        let bump = [Pubkey::find_program_address(seeds, &self.program).1];
        invoke_signed(instruction, self.accounts, &[&[seeds, &[&bump]].concat()])
    }

    pub fn allocate(
        &self,
        payer: &AccountInfo,
        account: &AccountInfo,
        size: usize,
        owner: &Pubkey,
        seeds: &[&[u8]],
    ) -> Outcome {
        let rent = Rent::get()?.minimum_balance(size);
        self.call(
            &system_instruction::create_account(payer.key, account.key, rent, size as u64, owner),
            seeds,
        )
    }

    /// Brings the account's lamports up to the rent for `size`.
    pub fn top_up(&self, payer: &AccountInfo, account: &AccountInfo, size: usize) -> Outcome {
        match Rent::get()?.minimum_balance(size).saturating_sub(account.lamports()) {
            0 => Ok(()),
            shortfall => self.call(&system_instruction::transfer(payer.key, account.key, shortfall), &[]),
        }
    }

    pub fn create<'a, T: Pod + Discriminator + Owner>(
        &self,
        payer: &AccountInfo,
        account: &'a AccountInfo,
        seeds: &[&[u8]],
    ) -> Outcome<RefMut<'a, T>> {
        self.allocate(payer, account, 8 + size_of::<T>(), &self.program, seeds)?;
        account.try_borrow_mut_data()?[..8].copy_from_slice(T::DISCRIMINATOR);
        edit(account)
    }

    pub fn create_token_account(
        &self,
        payer: &AccountInfo,
        account: &AccountInfo,
        mint: &AccountInfo,
        authority: &Pubkey,
        seeds: &[&[u8]],
    ) -> Outcome {
        let on_mint =
            StateWithExtensions::<state::Mint>::unpack(&mint.try_borrow_data()?)?.get_extension_types()?;
        let extensions = ExtensionType::get_required_init_account_extensions(&on_mint);
        self.allocate(
            payer,
            account,
            ExtensionType::try_calculate_account_len::<state::Account>(&extensions)?,
            mint.owner,
            seeds,
        )?;
        self.call(&token::initialize_account3(mint.owner, account.key, mint.key, authority)?, &[])
    }

    /// `[from, mint, to, authority]`. A transfer hook finds its accounts among `extras`.
    pub fn transfer(
        &self,
        [from, mint, to, authority]: [&AccountInfo; 4],
        amount: u64,
        extras: &[AccountInfo],
        seeds: &[&[u8]],
    ) -> Outcome {
        if amount == 0 {
            return Ok(());
        }
        let decimals = state::Mint::unpack_from_slice(&mint.try_borrow_data()?)?.decimals;
        let mut transfer = token::transfer_checked(
            mint.owner,
            from.key,
            mint.key,
            to.key,
            authority.key,
            &[],
            amount,
            decimals,
        )?;
        let forward = |extra: &AccountInfo| AccountMeta {
            pubkey: *extra.key,
            is_signer: false,
            is_writable: extra.is_writable,
        };
        transfer.accounts.extend(extras.iter().map(forward));
        self.call(&transfer, seeds)
    }
}
