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
    /// Its symbol, even where that is not shown. Another wallet may show it.
    claimed_symbol: Option<String>,
    rounds_to_nearest: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    #[error("`{name}` is not in this pool, whose token a is {a} and b {b}")]
    Unknown { name: String, a: Pubkey, b: Pubkey },
    #[error("both of the pool's tokens claim the symbol `{name}`. Write a for {a}, or b for {b}")]
    Ambiguous { name: String, a: Pubkey, b: Pubkey },
    #[error("`{name}` is ambiguous: it is the symbol of {claimant}, and the pool's name for {named}. Write the address of the one that you mean")]
    Shadowed { name: String, claimant: Pubkey, named: Pubkey },
}

impl TokenInfo {
    /// In one batch. It fails if any is not a mint.
    pub fn load_all(source: &dyn AccountSource, mints: &[Pubkey]) -> Result<Vec<Self>> {
        Self::load_each(source, mints)?.into_iter().collect()
    }

    /// In one batch, with a result for each, so that one which cannot be read hides no other.
    pub fn load_each(source: &dyn AccountSource, mints: &[Pubkey]) -> Result<Vec<Result<Self>>> {
        let wanted = mints.iter().flat_map(|mint| [*mint, metaplex_address(mint)]).chain([Clock::id()]);
        let accounts = source.accounts(&Vec::from_iter(wanted))?;
        let now = source.clock()?.unix_timestamp;
        let load = |(mint, [account, metaplex]): (&Pubkey, &[Option<Account>; 2])| {
            let (role, address) = ("mint", *mint);
            let account = account.as_ref().ok_or(Error::AccountNotFound { role, address })?;
            Self::decode(mint, account, metaplex.as_ref(), now).ok_or(Error::WrongAccount { role, address })
        };
        Ok(mints.iter().zip(accounts.as_chunks().0).map(load).collect())
    }

    /// `None` if `account` is not a mint. Metadata that does not parse counts as none.
    pub fn decode(
        mint: &Pubkey,
        account: &Account,
        metaplex: Option<&Account>,
        unix_time: i64,
    ) -> Option<Self> {
        let (state, _) = decode_mint(&account.owner, &account.data, 0)?;
        let claimed_symbol = symbol::find(mint, account, metaplex);
        Some(Self {
            mint: *mint,
            decimals: state.decimals,
            symbol: claimed_symbol.clone().filter(|claimed| !symbol::is_reserved(mint, claimed)),
            multiplier: multiplier::at(&account.data, unix_time),
            claimed_symbol,
            rounds_to_nearest: multiplier::rounds_to_nearest(&account.data),
        })
    }

    pub fn format(&self, base_units: u64) -> String {
        decimal::format(self.shown(base_units), self.decimals)
    }

    /// The fewest base units that a wallet shows as `text`, or else the most that it shows as less. So what
    /// [`Self::format`] prints reads back as itself, and never as more than was printed.
    pub fn parse(&self, text: &str) -> std::result::Result<u64, AmountError> {
        if self.multiplier == 1.0 {
            return decimal::parse(text, self.decimals);
        }
        let shown: u128 = decimal::parse(text, self.decimals)?;
        if self.shown(u64::MAX) < shown {
            return Err(AmountError::TooLarge(text.into()));
        }
        let (mut fewest, mut enough) = (0, u64::MAX);
        while fewest < enough {
            let middle = fewest.midpoint(enough);
            (fewest, enough) =
                if self.shown(middle) < shown { (middle + 1, enough) } else { (fewest, middle) };
        }
        Ok(fewest - u64::from(self.shown(fewest) > shown))
    }

    /// Token-2022 scales in floating point.
    fn shown(&self, base_units: u64) -> u128 {
        if self.multiplier == 1.0 {
            return base_units.into();
        }
        let scaled = base_units as f64 * self.multiplier;
        (if self.rounds_to_nearest { scaled.round() } else { scaled }) as u128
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
    if let Some(mint) = literal_mint(name) {
        return Ok(mint);
    }
    let is_wanted =
        |symbol: &Option<String>| symbol.as_ref().is_some_and(|symbol| symbol.to_lowercase() == wanted);
    let by_side = |named: &TokenInfo, other: &TokenInfo| match is_wanted(&other.claimed_symbol) {
        true => Err(NameError::Shadowed { name: name.into(), claimant: other.mint, named: named.mint }),
        false => Ok(named.mint),
    };
    match (wanted.as_str(), is_wanted(&tokens.a.symbol), is_wanted(&tokens.b.symbol)) {
        ("a" | "x", ..) => by_side(tokens.a, tokens.b),
        ("b" | "y", ..) => by_side(tokens.b, tokens.a),
        (_, true, false) => Ok(a),
        (_, false, true) => Ok(b),
        (_, true, true) => Err(NameError::Ambiguous { name: name.into(), a, b }),
        (_, false, false) => Err(NameError::Unknown { name: name.into(), a, b }),
    }
}
