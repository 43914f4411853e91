//! Quantities as types, so that a unit mistake does not compile.

use core::ops::{Index, IndexMut};

/// One of a pool's two tokens. A is DLMM's X and B its Y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Side {
    A,
    B,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::A, Self::B];

    pub fn other(self) -> Self {
        match self {
            Self::A => Self::B,
            Self::B => Self::A,
        }
    }
}

/// A value for each of a pool's two tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pair<T> {
    pub a: T,
    pub b: T,
}

impl<T> Pair<T> {
    pub const fn new(a: T, b: T) -> Self {
        Self { a, b }
    }

    /// `first` on `side` and `second` on the other.
    pub fn oriented(side: Side, first: T, second: T) -> Self {
        match side {
            Side::A => Self::new(first, second),
            Side::B => Self::new(second, first),
        }
    }

    pub fn from_fn(mut value: impl FnMut(Side) -> T) -> Self {
        Self::new(value(Side::A), value(Side::B))
    }

    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Pair<U> {
        Pair::new(convert(self.a), convert(self.b))
    }
}

impl<T> Pair<Option<T>> {
    pub fn transpose(self) -> Option<Pair<T>> {
        Some(Pair::new(self.a?, self.b?))
    }
}

impl<T, E> Pair<Result<T, E>> {
    pub fn transpose(self) -> Result<Pair<T>, E> {
        Ok(Pair::new(self.a?, self.b?))
    }
}

impl Pair<u64> {
    pub const ZERO: Self = Self::new(0, 0);

    pub fn checked_add(self, other: Self) -> Option<Self> {
        Some(Self::new(self.a.checked_add(other.a)?, self.b.checked_add(other.b)?))
    }

    pub fn checked_sub(self, other: Self) -> Option<Self> {
        Some(Self::new(self.a.checked_sub(other.a)?, self.b.checked_sub(other.b)?))
    }

    /// These amounts after giving `amount_in` of `input` for `amount_out` of the other token.
    pub fn traded(self, input: Side, amount_in: u64, amount_out: u64) -> Option<Self> {
        let kept = self[input].checked_sub(amount_in)?;
        Some(Self::oriented(input, kept, self[input.other()].checked_add(amount_out)?))
    }
}

impl<T> Index<Side> for Pair<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::A => &self.a,
            Side::B => &self.b,
        }
    }
}

impl<T> IndexMut<Side> for Pair<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::A => &mut self.a,
            Side::B => &mut self.b,
        }
    }
}

/// What arrives after a transfer fee. A plain `u64` is the gross amount that is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Net(pub u64);

/// The square root of a price in B per A, as Q64.64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SqrtPrice(pub u128);

/// DAMM v2 liquidity, which carries a factor of 2^64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Liquidity(pub u128);
