use anchor_lang::prelude::*;

use crate::receipts::{ZapInReceipt, ZapOutReceipt};

/// Emitted by every zap in.
#[event]
#[derive(Clone, Debug)]
pub struct ZappedIn {
    pub owner: Pubkey,
    pub pool: Pubkey,
    /// For DAMM v1, the token account that received the LP tokens.
    pub position: Pubkey,
    pub receipt: ZapInReceipt,
}

/// Emitted by `zap_out_checked`, `zap_out_part` and `zap_swap`.
#[event]
#[derive(Clone, Debug)]
pub struct ZappedOut {
    pub owner: Pubkey,
    pub source: Pubkey,
    pub destination: Pubkey,
    pub receipt: ZapOutReceipt,
}

/// Emitted by a `zap_swap` that allows its route any of the owner's SOL.
#[event]
#[derive(Clone, Debug)]
pub struct RouteCharged {
    pub owner: Pubkey,
    pub lamports: u64,
}
