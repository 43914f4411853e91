//! What has landed of a journey.

use solana_signature::Signature;
use zap_client::plan::Quote;
use zap_client::program::receipts::PoolPrice;
use zap_client::Pubkey;

use super::{Changes, Landed};

/// A journey that landed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sent {
    /// Most journeys have one.
    pub parts: Vec<SentPart>,
}

/// One plan that landed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SentPart {
    /// What it was sent under.
    pub quote: Quote,
    /// Those of the set-up first.
    pub signatures: Vec<Signature>,
    /// One for each signature, or `None` if the RPC does not serve them yet. That is no error, since an
    /// error would invite a second journey.
    pub landed: Option<Vec<Landed>>,
    pub(super) owner: Pubkey,
}

impl Sent {
    /// In the order in which they landed.
    pub fn signatures(&self) -> Vec<Signature> {
        self.parts.iter().flat_map(|part| part.signatures.clone()).collect()
    }

    /// The position that was deposited into. For DAMM v1 it is the pool, as the planner takes it.
    pub fn position(&self) -> Option<Pubkey> {
        self.parts.iter().rev().find_map(SentPart::position)
    }

    /// The cost of all parts together, at the first quote's prices.
    pub fn cost_bps(&self) -> f64 {
        self.parts.last().map_or(0.0, |last| last.quote.cost_so_far_bps.unwrap_or(last.quote.cost.bps))
    }

    /// Over all parts, or `None` if the RPC does not serve one of them.
    pub fn changes(&self) -> Option<Changes> {
        self.parts.iter().map(SentPart::changes).sum()
    }
}

impl SentPart {
    /// As [`Sent::position`].
    pub fn position(&self) -> Option<Pubkey> {
        let deposited = self.quote.deposited.as_ref()?;
        let is_damm_v1 = matches!(deposited.receipt.price, PoolPrice::DammV1);
        Some(if is_damm_v1 { deposited.pool } else { deposited.position })
    }

    /// `None` if the RPC does not serve them.
    pub fn changes(&self) -> Option<Changes> {
        Some(self.landed.as_ref()?.iter().map(|landed| Changes::of_owner(landed, &self.owner)).sum())
    }
}
