//! The last stage: a position or the wallet, and the journey's guarantee.

use zap::arguments::Budget;
use zap::math::{Pair, Side};

use super::assembly::Assembly;
use crate::amm::{DepositInput, DepositTarget, PlannedDeposit, Pool};
use crate::chain::token::Token;
use crate::chain::{usability, Transfer};
use crate::model::{compute, Amount, Step, Swap, VenueId};
use crate::route::Destination;
use crate::Result;

impl Assembly<'_> {
    pub fn deliver(&mut self, destination: &Destination, opens_ahead: bool) -> Result<()> {
        let slippage = self.context.slippage;
        match destination {
            Destination::Token(token) => self.check_gain(token, slippage.below(self.amount_of(token))),
            // Nothing on chain can add two tokens up, so each is held to its least within the slippage.
            Destination::BothTokens => {
                for balance in self.inputs.balances.iter().filter(|balance| !balance.is_reward) {
                    self.check_gain(&balance.token, slippage.below(balance.bounds.min));
                }
            }
            Destination::Position(target) => self.deposit(&**target, opens_ahead)?,
        }
        Ok(())
    }

    fn check_gain(&mut self, token: &Token, minimum: u64) {
        self.plan.minimum.push(Amount::new(token.mint, minimum));
        if minimum > 0 {
            self.use_record(token, true);
            let check = self.context.zap.check_gain(self.context.owner, self.context.account(token), minimum);
            self.draft.core.push(Step::new(check, compute::RELAY));
        }
    }

    fn deposit(&mut self, target: &dyn DepositTarget, opens_ahead: bool) -> Result<()> {
        let tokens = target.pool().tokens();
        let given = DepositInput {
            held: tokens.map(|token| self.amount_of(&token)),
            budgets: Pair::from_fn(|side| self.budget(&tokens[side])),
            uncertain_share: self.inputs.uncertain_share(),
            is_listed: self.swaps_list(&target.pool().address()),
            opens_ahead,
        };
        let planned = target.plan(self.context, &given)?;
        for side in Side::BOTH {
            self.account_for(target.pool(), &planned, side)?;
        }
        self.accounts.extend([tokens.a, tokens.b].into_iter().chain(planned.lp_token));
        self.draft.setup.extend(planned.setup);
        self.draft.core.extend(planned.steps);
        self.plan.warnings.extend(planned.warnings);
        (self.plan.deposit_parts, self.plan.returned_rent) = (planned.parts, planned.returned_rent);
        (self.plan.deposited, self.plan.amounts_at) = (Some(planned.deposited), Some(planned.amounts_at));
        Ok(())
    }

    fn budget(&mut self, token: &Token) -> Budget {
        if self.is_known(token) {
            return Budget::Exact { amount: self.amount_of(token) };
        }
        self.use_record(token, true);
        Budget::Gain { cap: u64::MAX }
    }

    /// Books what the deposit does with one token: its swap, its fees, and what it leaves.
    fn account_for(&mut self, pool: &dyn Pool, planned: &PlannedDeposit, side: Side) -> Result<()> {
        let (token, receipt) = (pool.tokens()[side], planned.deposited.receipt);
        let [spent, swapped, received, left_over] =
            [receipt.spent, receipt.swapped, receipt.received, receipt.left_over].map(Pair::from);
        for (is_incoming, amount) in [(false, spent[side]), (true, received[side])] {
            if amount > 0 {
                usability::check(
                    self.context,
                    &token,
                    Transfer { is_incoming, is_served: pool.serves_extensions() },
                )?;
            }
        }
        if swapped[side] > 0 {
            self.plan
                .fees
                .extend(&pool.quote_swap(side, swapped[side]).unwrap_or_default().fees(pool.tokens()));
            self.plan.swaps.push(Swap {
                venue: VenueId::Pool(pool.address()),
                input: Amount::new(token.mint, swapped[side]),
                output: Amount::new(pool.tokens()[side.other()].mint, received[side.other()]),
            });
        }
        self.plan.fees.swap_fees.push(Amount::new(token.mint, planned.fees[side]));
        self.plan
            .fees
            .transfer_fees
            .push(Amount::new(token.mint, token.transfer_fee.fee(spent[side] - swapped[side])));
        self.set_amount(&token, left_over[side]);
        Ok(())
    }
}
