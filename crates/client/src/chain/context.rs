//! What every stage of one plan shares.

use anchor_lang::prelude::Rent;
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_spl::token_2022::spl_token_2022::extension::{
    BaseStateWithExtensions, ExtensionType, StateWithExtensions,
};
use anchor_spl::token_2022::spl_token_2022::state::{Account, Mint};

use super::token::Token;
use super::{AccountSource, Zap};
use crate::model::{compute, OpenedKind, Slippage, Step};
use crate::{Error, Pubkey, Result};

/// The bytes that rent is charged for beside an account's data.
const ACCOUNT_OVERHEAD: u64 = 128;

pub(crate) struct Context<'a> {
    pub zap: Zap,
    pub source: &'a dyn AccountSource,
    pub owner: Pubkey,
    pub slippage: Slippage,
    epoch: u64,
    lamports_per_byte: u64,
}

impl<'a> Context<'a> {
    pub fn new(zap: Zap, source: &'a dyn AccountSource, owner: Pubkey, slippage_bps: u16) -> Result<Self> {
        let stated = source.account(&Rent::id())?.and_then(|sysvar| {
            let (per_year, rest) = sysvar.data.split_first_chunk()?;
            Some((u64::from_le_bytes(*per_year) as f64 * f64::from_le_bytes(*rest.first_chunk()?)) as u64)
        });
        Ok(Self {
            zap,
            source,
            owner,
            slippage: Slippage::new(slippage_bps)?,
            epoch: source.clock()?.epoch,
            // A source without the sysvar gets the rate at genesis. Rent has only fallen, so that errs high.
            lamports_per_byte: stated.unwrap_or(Rent::default().minimum_balance(0) / ACCOUNT_OVERHEAD),
        })
    }

    pub fn rent(&self, bytes: usize) -> u64 {
        (ACCOUNT_OVERHEAD + bytes as u64).saturating_mul(self.lamports_per_byte)
    }

    pub fn token(&self, mint: &Pubkey) -> Result<Token> {
        Token::load(self.source, mint, self.epoch)
    }

    /// Anyone can send lamports to an address before its account is created, so only data counts.
    pub fn exists(&self, address: &Pubkey) -> Result<bool> {
        Ok(self.source.account(address)?.is_some_and(|account| !account.data.is_empty()))
    }

    /// The owner's associated account.
    pub fn account(&self, token: &Token) -> Pubkey {
        token.account_of(&self.owner)
    }

    pub fn create_token_account(&self, token: &Token, owner: &Pubkey, kind: OpenedKind) -> Result<Step> {
        let mint = self.source.require(&token.mint, "mint")?;
        // A kind of extension that is newer than this client adds an unknown size, so it is refused.
        let size = StateWithExtensions::<Mint>::unpack(&mint.data).and_then(|mint| {
            let mut extensions =
                ExtensionType::get_required_init_account_extensions(&mint.get_extension_types()?);
            extensions.extend(
                (token.program == anchor_spl::token_2022::ID).then_some(ExtensionType::ImmutableOwner),
            );
            ExtensionType::try_calculate_account_len::<Account>(&extensions)
        });
        let size = size
            .map_err(|_| Error::WrongAccount { role: "mint with known extensions", address: token.mint })?;
        let create = Step::new(token.create_account(&self.owner, owner), compute::TOKEN_ACCOUNT);
        Ok(create.opening(token.account_of(owner), kind, self.rent(size)))
    }
}
