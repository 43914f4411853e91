//! From "this much of this token" to transactions that are ready to sign.
//!
//! A plan's limits come from its quote and its slippage. Slippage bounds how far the result may fall
//! short of the quote; the zap's own price impact is part of the quote.

mod dlmm_in;
mod draft;
mod funding;
mod withdrawal;
mod zap_in;
mod zap_out;

pub use dlmm_in::{DlmmRange, MAX_DEPOSIT_BINS};
pub use draft::{PlannedTransaction, MAX_TRANSACTION_BYTES};
pub use solana_message::AddressLookupTableAccount;
pub use withdrawal::MAX_WITHDRAWAL_BINS;
pub use zap_in::{Position, ZapInQuote, ZapInRequest};
pub use zap_out::{ZapOutQuote, ZapOutRequest};

use zap::amm::route::Payload;
use zap::math::zap_out::Rate;
use zap::math::BPS;

use crate::{portion, Error, Instruction, Pubkey, Result};

#[derive(Clone, Debug)]
pub struct Plan<Quote> {
    /// Send them in order. All but the last only create accounts; the last moves every token.
    pub transactions: Vec<PlannedTransaction>,
    pub quote: Quote,
}

/// A swap instruction from Jupiter's API, between the owner's associated token accounts, with
/// Jupiter's own wrapping of SOL turned off.
#[derive(Clone, Debug)]
pub struct JupiterSwap {
    pub instruction: Instruction,
    pub input_mint: Pubkey,
    pub output_mint: Pubkey,
}

impl JupiterSwap {
    fn quoted_rate(&self) -> Result<Rate> {
        Ok(Payload::new(&self.instruction.program_id, self.instruction.data.clone())?.quote()?)
    }
}

#[derive(Clone, Copy, Debug)]
struct Slippage(u16);

impl Slippage {
    fn new(bps: u16) -> Result<Self> {
        (u64::from(bps) <= BPS).then_some(Self(bps)).ok_or(Error::InvalidBps("slippage"))
    }

    fn below<T: Into<u128> + TryFrom<u128> + Copy>(self, value: T) -> T {
        T::try_from(value.into() - portion(value.into(), self.0)).unwrap_or(value)
    }

    fn above(self, value: u128) -> u128 {
        value.saturating_add(portion(value, self.0))
    }

    /// A square root moves half as far as its price.
    fn of_sqrt_price(self) -> Self {
        Self(self.0 / 2)
    }

    fn on_rate(self, rate: Rate) -> Rate {
        Rate { amount_out: self.below(rate.amount_out), ..rate }
    }
}
