//! What the planner asks of a pool, on any AMM.

use std::rc::Rc;

use zap::math::{Pair, Side};

use super::{DepositTarget, PartLimit, PlannedWithdrawal, SourcePosition};
use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{compute, Amount, Compute, Deposit, Fees, Step, Withdrawal};
use crate::{Pubkey, Result};

/// A copy of a pool, as one owner reaches it.
pub(crate) trait Pool {
    fn address(&self) -> Pubkey;
    fn tokens(&self) -> Pair<Token>;
    fn mints(&self) -> Pair<Pubkey> {
        self.tokens().map(|token| token.mint)
    }
    /// Base units of B for one of A, before any fee.
    fn price(&self) -> f64;
    /// The liquidity near the price, on its thinner side, in base units of B.
    fn depth(&self) -> f64;
    /// What Jupiter's API calls this AMM.
    fn label(&self) -> &'static str;
    /// Whether it passes a transfer hook its accounts, and sends a memo where one is required.
    fn serves_extensions(&self) -> bool {
        false
    }

    fn quote_swap(&self, input: Side, amount_in: u64) -> Result<SwapQuote>;
    /// With no minimum of its own: the journey's last instruction holds that.
    fn swap(&self, context: &Context, input: Side, amount_in: u64, most: u64) -> Result<Step>;

    fn withdraw(
        &self,
        context: &Context,
        withdrawal: &Withdrawal,
        limit: PartLimit,
    ) -> Result<PlannedWithdrawal>;
    /// How much of a moving position one transaction can put into this pool.
    fn part_limit(&self, _: &Context, _: &Deposit, _: &SourcePosition) -> Result<PartLimit> {
        Ok(PartLimit::FULL)
    }
    fn deposit_target(
        self: Rc<Self>,
        context: &Context,
        deposit: &Deposit,
        from: &SourcePosition,
    ) -> Result<Box<dyn DepositTarget>>;
    /// For a deposit of `held` from the wallet, with no swap.
    fn unswapped_target(
        self: Rc<Self>,
        context: &Context,
        deposit: &Deposit,
        held: Pair<u64>,
        from: &SourcePosition,
    ) -> Result<Box<dyn DepositTarget>>;
}

/// A swap as the wallet sees it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SwapQuote {
    pub amount_out: u64,
    pub swap_fees: Pair<u64>,
    pub transfer_fees: Pair<u64>,
}

impl SwapQuote {
    /// `sent` is what left the pool, before its transfer fee.
    pub(super) fn new(
        tokens: Pair<Token>,
        input: Side,
        amount_in: u64,
        sent: u64,
        swap_fees: Pair<u64>,
    ) -> Self {
        let transferred = Pair::oriented(input, amount_in, sent);
        let transfer_fees = Pair::from_fn(|side| tokens[side].transfer_fee.fee(transferred[side]));
        Self { amount_out: sent - transfer_fees[input.other()], swap_fees, transfer_fees }
    }

    pub fn fees(&self, tokens: Pair<Token>) -> Fees {
        let named =
            |fees: Pair<u64>| Vec::from(Side::BOTH.map(|side| Amount::new(tokens[side].mint, fees[side])));
        Fees { swap_fees: named(self.swap_fees), transfer_fees: named(self.transfer_fees) }
    }
}

/// An AMM skips a transfer of nothing. By the time that the transaction lands, there may be something.
pub(crate) fn skipped_transfers(transfers: impl IntoIterator<Item = (Token, u64)>) -> Compute {
    let skipped = transfers.into_iter().filter(|(_, amount)| *amount == 0);
    skipped.fold(Compute::default(), |total, (token, _)| {
        let hook = Compute { calls: 0, ..compute::HOOK }.times(token.hook_program.is_some().into());
        total + compute::TRANSFER + hook
    })
}

pub(crate) fn skipped_sides(tokens: Pair<Token>, amounts: Pair<u64>) -> Compute {
    skipped_transfers([(tokens.a, amounts.a), (tokens.b, amounts.b)])
}

/// A Q64.64 number.
pub(crate) fn to_float(fixed: u128) -> f64 {
    fixed as f64 / (1_u128 << 64) as f64
}
