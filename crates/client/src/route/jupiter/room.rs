//! How many of a transaction's accounts the rest of a journey leaves to a route.

use std::collections::BTreeSet;

use anchor_lang::system_program;

use crate::amm::{amm_of, Pool};
use crate::chain::token::{Token, WRAPPED_SOL};
use crate::chain::Context;
use crate::model::compute;
use crate::route::{Direction, Endpoints};
use crate::Pubkey;

/// What a deposit adds in the pool that the journey withdraws from: a position, an oracle and two bin arrays.
const SAME_POOL_ACCOUNTS: usize = 4;

/// The accounts that a journey lists whichever way it swaps.
#[derive(Default)]
pub(super) struct JourneyAccounts {
    known: BTreeSet<Pubkey>,
    /// Records, the deposit's own, and programs that no route calls.
    others: usize,
}

impl JourneyAccounts {
    pub fn new(context: &Context, ends: Endpoints) -> Self {
        let (balances, wanted) = (ends.all_balances(), ends.destination.tokens());
        let steps = ends.source.map(|source| source.planned.all_steps(false)).unwrap_or_default();
        let mut known = BTreeSet::from([context.owner, context.zap.program_id, system_program::ID]);
        known.extend(steps.iter().flat_map(|step| &step.instruction.accounts).map(|meta| meta.pubkey));
        known.extend(steps.iter().map(|step| step.instruction.program_id));
        known.extend(balances.iter().flat_map(|balance| of_token(context, &balance.token)));

        let records =
            balances.iter().filter(|held| held.is_withdrawn || wanted.contains(&held.token)).count();
        // The compute budget program, and the one that opens an account for wrapped SOL.
        let programs = 1 + usize::from(known.contains(&WRAPPED_SOL));
        let depositing = |pool: &dyn Pool| match amm_of(context.source, &pool.address()) {
            _ if known.contains(&pool.address()) => SAME_POOL_ACCOUNTS,
            amm => amm.map_or(0, |amm| amm.deposit_accounts),
        };
        Self { others: records + programs + ends.destination.pool().map_or(0, depositing), known }
    }

    /// Any route lists the owner and its two tokens, so those cost it nothing.
    pub fn room_for(&self, context: &Context, Direction { input, output }: Direction) -> u8 {
        let shared = [&of_token(context, &input)[..], &of_token(context, &output), &[context.owner]].concat();
        let apart = self.known.iter().filter(|account| !shared.contains(account)).count() + self.others;
        compute::MAX_ACCOUNTS.saturating_sub(apart).max(1) as u8
    }
}

fn of_token(context: &Context, token: &Token) -> [Pubkey; 3] {
    [token.mint, token.program, context.account(token)]
}
