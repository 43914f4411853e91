//! Tokens as a wallet shows them: symbols, and amounts after any multiplier or interest.

pub mod decimal;
mod multiplier;
mod symbol;
#[cfg(test)]
mod tests;

use anchor_lang::solana_program::sysvar::SysvarId;
pub use decimal::AmountError;
pub use symbol::{metaplex_address, METAPLEX_ID};
use zap::amm::token::decode_mint;
use zap::math::Pair;

use super::token::WRAPPED_SOL;
use super::{Account, AccountSource};
use crate::{Clock, Error, Pubkey, Result};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TokenInfo {
    pub mint: Pubkey,
    pub decimals: u8,
    /// Safe to print, but a stranger's claim: any mint can take any symbol except SOL.
    pub symbol: Option<String>,
    /// What a wallet multiplies an amount by. It is 1 unless the mint is scaled or bears interest.
    pub multiplier: f64,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    #[error("`{name}` is not in this pool, whose token a is {a} and b {b}")]
    Unknown { name: String, a: Pubkey, b: Pubkey },
    #[error("both of the pool's tokens claim the symbol `{name}`. Write a for {a}, or b for {b}")]
    Ambiguous { name: String, a: Pubkey, b: Pubkey },
}

impl TokenInfo {
    /// In one batch.
    pub fn load_all(source: &dyn AccountSource, mints: &[Pubkey]) -> Result<Vec<Self>> {
        let wanted = mints.iter().flat_map(|mint| [*mint, metaplex_address(mint)]).chain([Clock::id()]);
        let accounts = source.accounts(&Vec::from_iter(wanted))?;
        let now = source.clock()?.unix_timestamp;
        let load = |(mint, [account, metaplex]): (&Pubkey, &[Option<Account>; 2])| {
            let (role, address) = ("mint", *mint);
            let account = account.as_ref().ok_or(Error::AccountNotFound { role, address })?;
            Self::decode(mint, account, metaplex.as_ref(), now).ok_or(Error::WrongAccount { role, address })
        };
        mints.iter().zip(accounts.as_chunks().0).map(load).collect()
    }

    /// `None` if `account` is not a mint. Metadata that does not parse counts as none.
    pub fn decode(
        mint: &Pubkey,
        account: &Account,
        metaplex: Option<&Account>,
        unix_time: i64,
    ) -> Option<Self> {
        let (state, _) = decode_mint(&account.owner, &account.data, 0)?;
        Some(Self {
            mint: *mint,
            decimals: state.decimals,
            symbol: symbol::find(mint, account, metaplex),
            multiplier: multiplier::at(&account.data, unix_time),
        })
    }

    pub fn format(&self, base_units: u64) -> String {
        decimal::format(self.shown(base_units), self.decimals)
    }

    /// The base units that a wallet shows as `text`, or as just under it.
    pub fn parse(&self, text: &str) -> std::result::Result<u64, AmountError> {
        if self.multiplier == 1.0 {
            return decimal::parse(text, self.decimals);
        }
        let shown: u128 = decimal::parse(text, self.decimals)?;
        let nearest = u64::try_from((shown as f64 / self.multiplier).round() as u128);
        let mut base_units = nearest.map_err(|_| AmountError::TooLarge(text.into()))?;
        while self.shown(base_units) > shown {
            base_units -= 1;
        }
        Ok(base_units)
    }

    /// Token-2022 scales in floating point, and truncates.
    fn shown(&self, base_units: u64) -> u128 {
        if self.multiplier == 1.0 {
            return base_units.into();
        }
        (base_units as f64 * self.multiplier) as u128
    }

    fn shown_per_base_unit(&self) -> f64 {
        self.multiplier / 10f64.powi(self.decimals.into())
    }
}

/// From base units of B for one of A, to B for one A as a wallet shows them.
pub fn shown_price(tokens: Pair<&TokenInfo>, in_base_units: f64) -> f64 {
    in_base_units * (tokens.b.shown_per_base_unit() / tokens.a.shown_per_base_unit())
}

/// The reverse of [`shown_price`].
pub fn base_price(tokens: Pair<&TokenInfo>, shown: f64) -> f64 {
    shown / shown_price(tokens, 1.0)
}

/// The mint that `name` stands for in any pool: SOL's, or the address itself.
pub fn literal_mint(name: &str) -> Option<Pubkey> {
    name.eq_ignore_ascii_case("sol").then_some(WRAPPED_SOL).or_else(|| name.parse().ok())
}

/// The mint of a, b, x, y, SOL, an address or one of the two tokens' symbols, in either case.
pub fn find_mint(tokens: Pair<&TokenInfo>, name: &str) -> std::result::Result<Pubkey, NameError> {
    let (a, b, wanted) = (tokens.a.mint, tokens.b.mint, name.to_lowercase());
    let claims =
        |token: &TokenInfo| token.symbol.as_ref().is_some_and(|symbol| symbol.to_lowercase() == wanted);
    match (literal_mint(name), wanted.as_str(), claims(tokens.a), claims(tokens.b)) {
        (Some(mint), ..) => Ok(mint),
        (_, "a" | "x", ..) | (.., true, false) => Ok(a),
        (_, "b" | "y", ..) | (.., false, true) => Ok(b),
        (.., true, true) => Err(NameError::Ambiguous { name: name.into(), a, b }),
        (.., false, false) => Err(NameError::Unknown { name: name.into(), a, b }),
    }
}
