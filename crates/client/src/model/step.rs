//! An instruction, with what it takes of a transaction and of the wallet.

use super::{Compute, ComputeBudget};
use crate::{Instruction, Pubkey};

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub instruction: Instruction,
    pub compute: ComputeBudget,
    pub opens: Option<Opened>,
}

/// An account that a transaction creates or grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Opened {
    pub address: Pubkey,
    pub kind: OpenedKind,
    /// In lamports.
    pub rent: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenedKind {
    Position,
    TokenAccount,
    BinArray,
    BitmapExtension,
    /// A token account for a DLMM position's fee owner.
    FeeOwnerAccount,
    /// What a Jupiter route may open for itself. Its rent is the most that the program lets the route take.
    RouteAccount,
}

impl Step {
    pub fn new(instruction: Instruction, expected: Compute) -> Self {
        Self { instruction, compute: ComputeBudget { expected, headroom: Compute::default() }, opens: None }
    }

    pub fn with_headroom(self, headroom: Compute) -> Self {
        Self { compute: ComputeBudget { headroom, ..self.compute }, ..self }
    }

    pub fn opening(self, address: Pubkey, kind: OpenedKind, rent: u64) -> Self {
        Self { opens: Some(Opened::new(address, kind, rent)), ..self }
    }

    pub fn lists(&self, account: &Pubkey) -> bool {
        self.instruction.accounts.iter().any(|meta| meta.pubkey == *account)
    }
}

impl Opened {
    pub(crate) fn new(address: Pubkey, kind: OpenedKind, rent: u64) -> Self {
        Self { address, kind, rent }
    }

    /// Whether the owner can close it and get the rent back.
    pub fn is_refundable(&self) -> bool {
        matches!(self.kind, OpenedKind::Position | OpenedKind::TokenAccount)
    }
}
