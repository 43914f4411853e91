//! Token and Token-2022 accounts, read in place.

use anchor_lang::prelude::*;
use anchor_spl::token_2022::spl_token_2022::extension::transfer_fee::TransferFeeConfig;
use anchor_spl::token_2022::spl_token_2022::extension::{BaseStateWithExtensions, PodStateWithExtensions};
use anchor_spl::token_2022::spl_token_2022::pod::{PodAccount, PodCOption, PodMint};

use crate::errors::ZapError;
use crate::math::{Pair, TransferFee};

const BALANCE_OFFSET: usize = std::mem::offset_of!(PodAccount, amount);

fn is_token_program(program: &Pubkey) -> bool {
    *program == anchor_spl::token::ID || *program == anchor_spl::token_2022::ID
}

/// `None` unless `data` is an initialized token account and `program` a token program.
pub fn decode_account<'a>(program: &Pubkey, data: &'a [u8]) -> Option<&'a PodAccount> {
    let account = PodStateWithExtensions::<PodAccount>::unpack(data).ok()?;
    is_token_program(program).then_some(account.base)
}

/// The mint and the transfer fee that it charges in `epoch`.
pub fn decode_mint<'a>(program: &Pubkey, data: &'a [u8], epoch: u64) -> Option<(&'a PodMint, TransferFee)> {
    let mint = PodStateWithExtensions::<PodMint>::unpack(data).ok().filter(|_| is_token_program(program))?;
    let fee = mint.get_extension::<TransferFeeConfig>().map_or(TransferFee::default(), |config| {
        let fee = config.get_epoch_fee(epoch);
        TransferFee { bps: fee.transfer_fee_basis_points.into(), maximum: fee.maximum_fee.into() }
    });
    Some((mint.base, fee))
}

pub(crate) fn transfer_fees(mints: Pair<&AccountInfo>, epoch: u64) -> Result<Pair<TransferFee>> {
    let read = |mint: &AccountInfo| -> Option<TransferFee> {
        let data = mint.try_borrow_data().ok()?;
        // Too short for any extension.
        if data.len() == size_of::<PodMint>() {
            return Some(TransferFee::default());
        }
        Some(decode_mint(mint.owner, &data, epoch)?.1)
    };
    Ok(mints.map(read).transpose().ok_or(ZapError::MintMismatch)?)
}

pub(crate) fn supply(mint: &AccountInfo) -> Result<u64> {
    let data = mint.try_borrow_data()?;
    Ok(decode_mint(mint.owner, &data, 0).ok_or(ZapError::MintMismatch)?.0.supply.into())
}

/// An account known to be a token account. Its balance is always read afresh.
#[derive(Clone, Copy)]
pub(crate) struct TokenAccount<'a, 'info>(&'a AccountInfo<'info>);

impl<'a, 'info> TokenAccount<'a, 'info> {
    pub fn new(account: &'a AccountInfo<'info>) -> Result<Self> {
        Self::checked(account, |_| Ok(()))
    }

    pub fn owned_by(account: &'a AccountInfo<'info>, owner: &Pubkey) -> Result<Self> {
        Self::checked(account, |state| {
            (state.owner == *owner).then_some(()).ok_or(ZapError::TokenAccountNotOwned)
        })
    }

    /// An account of `mint` whose owner or delegate is `signer`.
    pub fn spendable_by(account: &'a AccountInfo<'info>, signer: &Pubkey, mint: &Pubkey) -> Result<Self> {
        Self::checked(account, |state| {
            if state.owner != *signer && state.delegate != PodCOption::some(*signer) {
                return Err(ZapError::TokenAccountNotOwned);
            }
            (state.mint == *mint).then_some(()).ok_or(ZapError::MintMismatch)
        })
    }

    fn checked(
        account: &'a AccountInfo<'info>,
        check: impl FnOnce(&PodAccount) -> std::result::Result<(), ZapError>,
    ) -> Result<Self> {
        let data = account.try_borrow_data()?;
        check(decode_account(account.owner, &data).ok_or(ZapError::InvalidTokenAccount)?)?;
        Ok(Self(account))
    }

    pub fn key(&self) -> &'a Pubkey {
        self.0.key
    }

    #[inline(always)]
    pub fn balance(&self) -> Result<u64> {
        let data = self.0.try_borrow_data()?;
        let bytes = data.get(BALANCE_OFFSET..).and_then(<[u8]>::first_chunk);
        Ok(u64::from_le_bytes(*bytes.ok_or(ZapError::InvalidTokenAccount)?))
    }
}
