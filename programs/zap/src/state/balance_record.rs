use anchor_lang::prelude::*;

/// A token account's balance at one moment, from which a checked zap measures a gain.
#[account]
#[derive(InitSpace, Debug, PartialEq, Eq)]
pub struct BalanceRecord {
    pub owner: Pubkey,
    pub token_account: Pubkey,
    pub balance: u64,
    pub slot: u64,
}
