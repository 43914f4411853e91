use anchor_lang::prelude::*;

use crate::math::Pair;

/// The most that the next ledger zap may spend. Afterwards, what it did not.
#[account(zero_copy)]
#[derive(InitSpace, Debug, PartialEq, Eq)]
pub struct UserLedger {
    pub owner: Pubkey,
    pub amount_a: u64,
    pub amount_b: u64,
}

impl UserLedger {
    pub fn amounts(&self) -> Pair<u64> {
        Pair::new(self.amount_a, self.amount_b)
    }

    pub fn set_amounts(&mut self, amounts: Pair<u64>) {
        (self.amount_a, self.amount_b) = (amounts.a, amounts.b);
    }

    pub fn set_amount(&mut self, is_token_a: bool, amount: u64) {
        *(if is_token_a { &mut self.amount_a } else { &mut self.amount_b }) = amount;
    }
}
