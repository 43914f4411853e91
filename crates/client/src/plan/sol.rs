//! The wallet's SOL: whether it pays for the journey, what is left, and what stays wrapped.

use anchor_lang::solana_program::program_pack::Pack;
use anchor_spl::token::spl_token::state::Account as TokenAccount;

use super::assembly::Assembled;
use super::journey::Journey;
use super::source::Inputs;
use crate::chain::token::WRAPPED_SOL;
use crate::chain::Context;
use crate::model::{Quantity, Quote, Source, Warning};
use crate::{Error, Result};

/// What a share of SOL leaves beside the journey's own needs: enough to leave the position again.
const SPARE_LAMPORTS: u64 = 10_000_000;
/// Leaving a position may open a token account for wrapped SOL, and one for a reward.
const EXIT_TOKEN_ACCOUNTS: u64 = 2;
/// Its signature, and a modest priority fee.
const EXIT_FEE_LAMPORTS: u64 = 100_000;

pub(super) struct SolBudget<'a> {
    pub context: &'a Context<'a>,
    pub journey: &'a Journey<'a>,
    pub inputs: &'a Inputs,
    pub assembled: &'a Assembled,
    /// What a share of SOL was told to leave in the wallet.
    pub kept_lamports: u64,
}

impl SolBudget<'_> {
    /// Refuses a journey that the wallet cannot pay for, and adds to the quote what becomes of its SOL.
    pub fn check(&self, quote: &mut Quote) -> Result<()> {
        // A source that does not know the wallet cannot tell, and leaves that to a simulation.
        let lamports = self.context.source.account(&self.context.owner)?.map(|wallet| wallet.lamports);
        lamports.map_or(Ok(()), |held| self.check_funds(held, quote))?;

        let received = quote.received.iter().find(|received| received.mint == WRAPPED_SOL);
        let received = received.map_or(0, |received| received.amount);
        let unwrapped = match self.assembled.wrapped_sol {
            WrappedSol::Unused => 0,
            WrappedSol::Temporary { .. } => received,
            WrappedSol::Closed { rent, balance } => {
                quote.sol.returned_rent += rent;
                // What the journey spends comes out of that balance first.
                let spent = quote.spent.iter().find(|spent| spent.mint == WRAPPED_SOL);
                received.saturating_add(balance.saturating_sub(spent.map_or(0, |spent| spent.amount)))
            }
            WrappedSol::Kept => {
                let is_dust = quote.deposited.is_some() && received < EXIT_FEE_LAMPORTS;
                let stays = (received > 0 && !is_dust).then_some(Warning::StaysWrapped { amount: received });
                quote.warnings.extend(stays);
                0
            }
        };
        quote.warnings.extend(lamports.and_then(|held| self.low_sol(held.saturating_add(unwrapped), quote)));
        Ok(())
    }

    fn wrapped(&self) -> u64 {
        self.inputs.funding.iter().map(|funding| funding.wrapped).sum()
    }

    fn check_funds(&self, held: u64, quote: &Quote) -> Result<()> {
        let wraps_share = self.journey.spends_share_of_sol() && self.wrapped() > 0;
        // A wallet may not be left under its own rent.
        let floor = if wraps_share { SPARE_LAMPORTS } else { self.context.rent(0) };
        let paid = quote.sol.paid() - self.assembled.late_rent.min(quote.sol.returned_rent);
        // In parts, the wrapped SOL account outlasts a transaction, at whose end the wallet needs its own rent too.
        let held_rent = self.assembled.wrapped_sol.held_rent()
            + if self.inputs.is_estimate { self.context.rent(0) } else { 0 };
        let overhead = paid.saturating_add(held_rent.max(floor));
        let needed = if wraps_share && self.kept_lamports >= held {
            // No share is small enough. This one was planned only to learn the rent and the fees.
            overhead.max(held.saturating_add(1))
        } else {
            overhead.saturating_add(self.wrapped())
        };
        (needed <= held).then_some(()).ok_or(Error::InsufficientSol { held, needed })
    }

    /// `held` counts what the journey unwraps.
    fn low_sol(&self, held: u64, quote: &Quote) -> Option<Warning> {
        let paid = quote.sol.paid().saturating_add(self.wrapped());
        let left = held.saturating_add(quote.sol.returned_rent).saturating_sub(paid);
        let needed = self.context.rent(0)
            + EXIT_TOKEN_ACCOUNTS * self.context.rent(TokenAccount::LEN)
            + EXIT_FEE_LAMPORTS;
        (quote.deposited.is_some() && left < needed).then_some(Warning::LowSol { left, needed })
    }
}

/// What a plan does with the owner's associated account for wrapped SOL.
#[derive(Clone, Copy, Default)]
pub(super) enum WrappedSol {
    #[default]
    Unused,
    /// The last transaction opens and closes it.
    Temporary { rent: u64 },
    /// The wallet had it, and keeps it.
    Kept,
    /// The wallet had it, with this in it, and asked to unwrap it.
    Closed { rent: u64, balance: u64 },
}

impl WrappedSol {
    pub fn new(context: &Context, journey: &Journey) -> Result<Self> {
        let address = context.account(&context.token(&WRAPPED_SOL)?);
        let stored = context.source.account(&address)?.unwrap_or_default();
        let Ok(account) = TokenAccount::unpack(&stored.data) else {
            return Ok(Self::Temporary { rent: context.rent(TokenAccount::LEN) });
        };
        let may_close = account.close_authority.unwrap_or(account.owner) == context.owner;
        Ok(if journey.unwraps_sol && may_close {
            Self::Closed { rent: stored.lamports.saturating_sub(account.amount), balance: account.amount }
        } else {
            Self::Kept
        })
    }

    /// The rent that is held only while the last transaction runs.
    pub fn held_rent(self) -> u64 {
        if let Self::Temporary { rent } = self {
            rent
        } else {
            0
        }
    }
}

impl Journey<'_> {
    pub(super) fn spends_share_of_sol(&self) -> bool {
        let Source::Wallet(funds) = &self.source else { return false };
        funds.iter().any(|funds| funds.mint == WRAPPED_SOL && matches!(funds.quantity, Quantity::ShareBps(_)))
    }
}
