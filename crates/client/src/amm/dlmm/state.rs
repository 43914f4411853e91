//! A DLMM pair's accounts, decoded.

use std::ops::RangeInclusive;

use zap::amm::dlmm::state::{self, PairState};
use zap::amm::lb_clmm::accounts::LbPair;
use zap::amm::lb_clmm::ID;
use zap::math::dlmm::{array_index, BinId};
use zap::math::{Pair, TransferFee};

use crate::chain::token::Token;
use crate::chain::{derive, load_account, AccountSource};
use crate::{Clock, Pubkey, Result};

/// Bin arrays outside these need the bitmap extension.
pub const DEFAULT_BITMAP: RangeInclusive<i32> = -512..=511;

#[derive(Clone, Debug)]
pub struct DlmmPair {
    pub address: Pubkey,
    pub account: LbPair,
    pub state: PairState,
    pub tokens: Pair<Token>,
    pub has_bitmap_extension: bool,
    pub clock: Clock,
}

/// The indexes of the arrays that hold `lowest..=highest`.
pub fn arrays_covering(lowest: BinId, highest: BinId) -> RangeInclusive<i32> {
    array_index(lowest)..=array_index(highest)
}

pub fn bitmap_extension_address(pair: &Pubkey) -> Pubkey {
    derive(&[b"bitmap", pair.as_ref()], &ID)
}

pub(super) fn bin_array_address(pair: &Pubkey, index: i32) -> Pubkey {
    derive(&[b"bin_array", pair.as_ref(), &i64::from(index).to_le_bytes()], &ID)
}

impl DlmmPair {
    pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<Self> {
        let account: LbPair = load_account(source, address, "DLMM pair")?;
        let clock = source.clock()?;
        let extension = source.account(&bitmap_extension_address(address))?;
        Ok(Self {
            address: *address,
            state: state::pair(&account, &clock),
            tokens: Token::load_pair(
                source,
                Pair::new(account.token_x_mint, account.token_y_mint),
                clock.epoch,
            )?,
            has_bitmap_extension: extension.is_some_and(|extension| extension.owner == ID),
            account,
            clock,
        })
    }

    pub fn bin_array_address(&self, index: i32) -> Pubkey {
        bin_array_address(&self.address, index)
    }

    pub fn transfer_fees(&self) -> Pair<TransferFee> {
        self.tokens.map(|token| token.transfer_fee)
    }

    pub fn wallet(&self, owner: &Pubkey) -> Pair<Pubkey> {
        self.tokens.map(|token| token.account_of(owner))
    }
}
