//! Joins the three stages into steps, with the records that tell the journey's tokens from the wallet's.
//!
//! An amount that the wallet gives is known, and is spent as it is. Any other is a gain over a record made
//! at the start, so what the wallet held before is never touched.

use anchor_lang::{Discriminator, Space};
use zap::arguments::Budget;
use zap::math::zap_out::Rate;
use zap::state::BalanceRecord;

use super::funding::open_accounts;
use super::packing::Draft;
use super::sink::{Arrival, Goal};
use super::source::Yield;
use super::split::{Leg, Outcome};
use super::usability::{self, Transfer};
use super::{
    load, Amount, Charges, Context, Journey, JourneyTransaction, Load, Step, Swap, VenueId, Warning,
};
use crate::token::Token;
use crate::venues::Call;
use crate::{Error, Pubkey, Result};

/// A swap's own rate is left open, since the sink bounds the whole result.
const ANY_RATE: Rate = Rate { amount_in: 1, amount_out: 0 };

/// What a plan gives up to fit a transaction, in the order it does so.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Thrift {
    Nothing,
    /// Withdraws in fewer bytes, for more compute.
    Compute,
    /// Opens the position in a transaction of its own.
    Opening,
    /// Has no swap ready for a token that only a moved price would yield.
    Standby,
}

pub(super) struct Assembly<'a> {
    pub context: &'a Context<'a>,
    pub yielded: &'a Yield,
    pub draft: Draft,
    pub swaps: Vec<Swap>,
    pub charges: Charges,
    pub warnings: Vec<Warning>,
    /// The tokens that need an account.
    pub accounts: Vec<Token>,
    purse: Vec<Purse>,
    swap_steps: Vec<Step>,
}

/// What the journey holds of one token.
struct Purse {
    token: Token,
    amount: u64,
    /// What the wallet gave.
    given: u64,
    is_known: bool,
    record: Record,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Record {
    Unused,
    Open,
    Closed,
}

pub(super) struct Assembled {
    pub transactions: Vec<JourneyTransaction>,
    pub swaps: Vec<Swap>,
    pub charges: Charges,
    pub arrival: Arrival,
    /// What ends in the wallet.
    pub left: Vec<Amount>,
    /// The rent that is held only while the last transaction runs.
    pub held_rent: u64,
    /// The rent that the zap itself pays, after the old position has returned its own.
    pub late_rent: u64,
    pub warnings: Vec<Warning>,
}

/// `is_lightest` says that no plan of this journey takes less compute.
pub(super) fn assemble(
    context: &Context,
    journey: &Journey,
    (yielded, outcome, goal): (&Yield, &Outcome, &Goal),
    is_lightest: bool,
) -> Result<Assembled> {
    let attempt = |thrift: Thrift| -> Result<Assembled> {
        let mut assembly = Assembly::new(context, journey, yielded, outcome);
        assembly.draft.core = yielded.withdrawal_steps(thrift >= Thrift::Compute);
        for leg in outcome.legs.iter().filter(|leg| leg.amount_in > 0 || thrift < Thrift::Standby) {
            assembly.swap(leg)?;
        }
        let arrival = goal.arrive(&mut assembly, thrift >= Thrift::Opening)?;
        assembly.finish(journey, arrival, is_lightest)
    };
    let mut attempts =
        [Thrift::Nothing, Thrift::Compute, Thrift::Opening, Thrift::Standby].into_iter().map(attempt);
    attempts
        .find(|result| !matches!(result, Err(Error::TransactionTooLarge)))
        .unwrap_or(Err(Error::TransactionTooLarge))
}

impl<'a> Assembly<'a> {
    fn new(context: &'a Context<'a>, journey: &Journey, yielded: &'a Yield, outcome: &Outcome) -> Self {
        let purse = outcome.start.iter().map(|held| {
            let is_bought = outcome.legs.iter().any(|leg| leg.lane.ends().1.mint == held.token.mint);
            Purse {
                token: held.token,
                amount: held.amount,
                given: if held.is_withdrawn { 0 } else { held.amount },
                is_known: !held.is_withdrawn && !is_bought,
                record: Record::Unused,
            }
        });
        let setup = yielded.position.iter().flat_map(|leaving| leaving.exit.setup.clone()).collect();
        Self {
            context,
            yielded,
            draft: Draft { setup, core: Vec::new(), lookup_tables: journey.lookup_tables.clone() },
            swaps: Vec::new(),
            charges: yielded.charges.clone(),
            warnings: Vec::new(),
            accounts: yielded.held.iter().map(|held| held.token).collect(),
            purse: purse.collect(),
            swap_steps: Vec::new(),
        }
    }

    pub fn amount_of(&self, token: &Token) -> u64 {
        self.find(&token.mint).map_or(0, |purse| purse.amount)
    }

    pub fn set_amount(&mut self, token: &Token, amount: u64) {
        self.purse
            .iter_mut()
            .filter(|purse| purse.token.mint == token.mint)
            .for_each(|purse| purse.amount = amount);
    }

    /// Whether the amount is certain before the transaction runs.
    pub fn is_known(&self, token: &Token) -> bool {
        self.find(&token.mint).is_none_or(|purse| purse.is_known)
    }

    pub fn use_record(&mut self, token: &Token, closes: bool) {
        for purse in self.purse.iter_mut().filter(|purse| purse.token.mint == token.mint) {
            purse.record = if closes { Record::Closed } else { Record::Open };
        }
    }

    pub fn swaps_list(&self, account: &Pubkey) -> bool {
        self.swap_steps.iter().any(|step| step.lists(account))
    }

    fn find(&self, mint: &Pubkey) -> Option<&Purse> {
        self.purse.iter().find(|purse| purse.token.mint == *mint)
    }

    fn swap(&mut self, leg: &Leg) -> Result<()> {
        let (context, (from, to)) = (self.context, leg.lane.ends());
        let call =
            leg.lane.call(context, if leg.amount_in > 0 { leg.amount_in } else { leg.most }, leg.most)?;
        if let Some(shared) = call.pools.iter().find(|pool| self.swaps_list(pool)) {
            return Err(Error::RouteOverlaps(*shared));
        }
        if leg.amount_in > 0 {
            usability::check(
                context,
                &from,
                Transfer { is_incoming: false, is_served: call.serves_extensions },
            )?;
            usability::check(
                context,
                &to,
                Transfer { is_incoming: true, is_served: call.serves_extensions },
            )?;
            self.swaps.push(Swap::new(
                leg.lane.venue(),
                (from.mint, leg.amount_in),
                (to.mint, leg.amount_out),
            ));
            self.charges.extend(&call.charges);
        }
        let step = self.spend(leg, &call);
        self.set_amount(&from, self.amount_of(&from) - leg.amount_in);
        self.set_amount(&to, self.amount_of(&to) + leg.amount_out);

        // A stranger's route gets the owner's signature, so every other account that it could spend is
        // watched. An account has only one record, so one that the journey still measures cannot be.
        let measured = self.purse.iter().filter(|purse| !purse.is_known && purse.record != Record::Closed);
        let watched = &call.bystanders;
        if let Some(account) =
            measured.map(|purse| context.account(&purse.token)).find(|account| watched.contains(account))
        {
            return Err(Error::RouteOverlaps(account));
        }
        let (zap, owner) = (context.zap, context.owner);
        self.draft.core.extend(
            watched.iter().map(|account| Step::new(zap.record_balance(owner, *account), load::RECORD)),
        );
        self.draft.core.push(step.clone());
        self.draft
            .core
            .extend(watched.iter().map(|account| Step::new(zap.check_gain(owner, *account, 0), load::RELAY)));
        self.swap_steps.push(step);
        self.accounts.extend([to].into_iter().chain(call.accounts));
        self.draft.lookup_tables.extend(call.lookup_tables);
        Ok(())
    }

    /// Has the swap take the leg's part of what the journey holds.
    fn spend(&mut self, leg: &Leg, call: &Call) -> Step {
        let (context, (from, to), swap) = (self.context, leg.lane.ends(), &call.step);
        let (zap, owner, accounts) =
            (context.zap, context.owner, (context.account(&from), context.account(&to)));
        let instruction = if !self.is_known(&from) {
            self.use_record(&from, leg.takes_the_rest);
            if leg.takes_the_rest {
                zap.zap_out_checked(
                    owner,
                    accounts,
                    &swap.instruction,
                    Budget::Gain { cap: u64::MAX },
                    ANY_RATE,
                )
            } else {
                zap.zap_out_part(owner, accounts, &swap.instruction, (leg.amount_in, self.amount_of(&from)))
            }
        } else if leg.lane.venue() == VenueId::Jupiter {
            zap.zap_out_checked(
                owner,
                accounts,
                &swap.instruction,
                Budget::Exact { amount: leg.amount_in },
                ANY_RATE,
            )
        } else {
            return swap.clone();
        };
        let (load, headroom) = if leg.amount_in > 0 {
            (swap.load, swap.headroom)
        } else {
            (Load::default(), swap.load + swap.headroom)
        };
        Step::new(instruction, load + load::RELAY).with_headroom(headroom)
    }

    fn finish(mut self, journey: &Journey, arrival: Arrival, is_lightest: bool) -> Result<Assembled> {
        let (context, zap, owner) = (self.context, self.context.zap, self.context.owner);
        let late_rent = self.draft.core.iter().filter_map(|step| step.opens).map(|opened| opened.rent).sum();
        let mut start: Vec<Step> =
            self.yielded.provided.iter().flat_map(|provided| provided.steps.clone()).collect();
        for purse in self.purse.iter().filter(|purse| purse.record != Record::Unused) {
            let account = context.account(&purse.token);
            let record = if purse.given == 0 {
                zap.record_balance(owner, account)
            } else {
                zap.record_budget(owner, account, purse.given)
            };
            start.push(Step::new(record, load::RECORD));
            if purse.record == Record::Open {
                self.draft.core.push(Step::new(zap.close_balance_record(owner, account), load::RELAY));
            }
        }
        self.draft.core.splice(..0, start);

        let is_record = |step: &&Step| {
            let kinds = [
                zap::instruction::RecordBalance::DISCRIMINATOR,
                zap::instruction::RecordBudget::DISCRIMINATOR,
            ];
            kinds.iter().any(|kind| step.instruction.data.starts_with(kind))
        };
        let records = self.draft.core.iter().filter(is_record).count() as u64;
        let record_rent = context.rent(BalanceRecord::DISCRIMINATOR.len() + BalanceRecord::INIT_SPACE);
        Ok(Assembled {
            held_rent: records * record_rent + open_accounts(context, &mut self.draft, &self.accounts)?,
            late_rent,
            transactions: self.draft.pack(journey, is_lightest)?,
            swaps: self.swaps,
            charges: self.charges,
            arrival,
            left: self.purse.iter().map(|purse| (purse.token.mint, purse.amount).into()).collect(),
            warnings: self.warnings,
        })
    }
}
