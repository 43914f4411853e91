//! Joins the three stages into steps, with the records that tell the journey's tokens from the wallet's.
//!
//! An amount that the wallet gives is known, and is spent as it is. Any other is a gain over a record made
//! at the start, so what the wallet held before is never touched.

use zap::instructions::SwapAmount;
use zap::math::zap_out::fraction;

use super::funding::open_accounts;
use super::journey::Journey;
use super::packing::Draft;
use super::parts::MAX_SWAP_PARTS;
use super::records::Records;
use super::sol::WrappedSol;
use super::source::Inputs;
use super::transaction::JourneyTransaction;
use crate::amm::{AmountsAt, DepositPart};
use crate::chain::token::Token;
use crate::chain::{usability, Context, Transfer};
use crate::model::{compute, Amount, ComputeBudget, Deposited, Fees, Step, Swap, Warning};
use crate::route::{Balance, Destination, Direction, Hop, Outcome};
use crate::{Error, Pubkey, Result};

/// What a plan gives up to fit a transaction, in the order it does so.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Compaction {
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
    pub inputs: &'a Inputs,
    pub draft: Draft,
    pub plan: Assembled,
    /// The tokens that need an account.
    pub accounts: Vec<Token>,
    balances: Vec<RunningBalance>,
    records: Records,
    swap_steps: Vec<Step>,
}

/// What the journey holds of one token, as the steps so far leave it.
struct RunningBalance {
    start: Balance,
    amount: u64,
    is_known: bool,
    record: Record,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Record {
    Unused,
    /// A later step may read it.
    Open,
    /// Its last step has run.
    Closed,
}

#[derive(Default)]
pub(super) struct Assembled {
    pub transactions: Vec<JourneyTransaction>,
    pub swaps: Vec<Swap>,
    pub fees: Fees,
    pub minimum: Vec<Amount>,
    pub deposited: Option<Deposited>,
    /// Of the deposit.
    pub amounts_at: Option<AmountsAt>,
    /// If the deposit is too wide for one transaction.
    pub deposit_parts: Vec<DepositPart>,
    /// Of an empty position that the deposit replaces.
    pub returned_rent: u64,
    /// What ends in the wallet.
    pub left: Vec<Amount>,
    /// The rent that the zap itself pays, after the old position has returned its own.
    pub late_rent: u64,
    pub wrapped_sol: WrappedSol,
    pub warnings: Vec<Warning>,
}

/// `is_lightest` says that no plan of this journey takes less compute.
pub(super) fn assemble(
    context: &Context,
    journey: &Journey,
    inputs: &Inputs,
    destination: &Destination,
    outcome: &Outcome,
    is_lightest: bool,
) -> Result<Assembled> {
    let attempt = |compaction: Compaction| -> Result<Assembled> {
        let mut assembly = Assembly::new(context, journey, inputs, outcome);
        if let Some(source) = &inputs.source {
            assembly.draft.setup.clone_from(&source.planned.setup);
            // In parts, the withdrawals have transactions of their own.
            if !inputs.is_estimate {
                assembly.draft.core = source.planned.all_steps(compaction >= Compaction::Compute);
            }
        }
        for hop in outcome.hops.iter().filter(|hop| hop.amount_in > 0 || compaction < Compaction::Standby) {
            assembly.swap(hop)?;
        }
        assembly.deliver(destination, compaction >= Compaction::Opening)?;
        assembly.finish(journey, is_lightest)
    };
    let can_help = |compaction: &Compaction| match compaction {
        Compaction::Nothing => true,
        Compaction::Compute => {
            inputs.source.as_ref().is_some_and(|source| source.planned.compact_steps.is_some())
        }
        Compaction::Opening => destination.pool().is_some(),
        Compaction::Standby => outcome.hops.iter().any(|hop| hop.amount_in == 0),
    };
    [Compaction::Nothing, Compaction::Compute, Compaction::Opening, Compaction::Standby]
        .into_iter()
        .filter(can_help)
        .map(attempt)
        .find(|result| !matches!(result, Err(Error::TransactionTooLarge)))
        .unwrap_or(Err(Error::TransactionTooLarge))
}

impl<'a> Assembly<'a> {
    fn new(context: &'a Context<'a>, journey: &Journey, inputs: &'a Inputs, outcome: &Outcome) -> Self {
        let balances = outcome.start.iter().map(|&start| {
            let is_bought = outcome.hops.iter().any(|hop| hop.route.direction().output == start.token);
            RunningBalance {
                start,
                amount: start.amount,
                is_known: !start.is_withdrawn && !is_bought,
                record: Record::Unused,
            }
        });
        Self {
            context,
            inputs,
            draft: Draft { lookup_tables: journey.lookup_tables.clone(), ..Draft::default() },
            plan: Assembled { fees: inputs.fees.clone(), ..Assembled::default() },
            accounts: inputs.balances.iter().map(|balance| balance.token).collect(),
            balances: balances.collect(),
            records: Records::default(),
            swap_steps: Vec::new(),
        }
    }

    pub fn amount_of(&self, token: &Token) -> u64 {
        self.find(token).map_or(0, |balance| balance.amount)
    }

    pub fn set_amount(&mut self, token: &Token, amount: u64) {
        self.balances
            .iter_mut()
            .filter(|balance| balance.start.token == *token)
            .for_each(|balance| balance.amount = amount);
    }

    /// Whether the amount is certain before the transaction runs.
    pub fn is_known(&self, token: &Token) -> bool {
        self.find(token).is_none_or(|balance| balance.is_known)
    }

    pub fn use_record(&mut self, token: &Token, closes: bool) {
        for balance in self.balances.iter_mut().filter(|balance| balance.start.token == *token) {
            balance.record = if closes { Record::Closed } else { Record::Open };
        }
    }

    pub fn swaps_list(&self, account: &Pubkey) -> bool {
        self.swap_steps.iter().any(|step| step.lists(account))
    }

    fn find(&self, token: &Token) -> Option<&RunningBalance> {
        self.balances.iter().find(|balance| balance.start.token == *token)
    }

    fn swap(&mut self, hop: &Hop) -> Result<()> {
        let (context, Direction { input, output }) = (self.context, hop.route.direction());
        let swap = hop.route.instruction(
            context,
            if hop.amount_in > 0 { hop.amount_in } else { hop.most },
            hop.most,
        )?;
        if let Some(shared) = swap.pools.iter().find(|pool| self.swaps_list(pool)) {
            return Err(Error::RouteOverlaps(*shared));
        }
        if hop.amount_in > 0 {
            usability::check(context, &input, Transfer::outgoing(swap.serves_extensions))?;
            usability::check(context, &output, Transfer::incoming(swap.serves_extensions))?;
            self.plan.swaps.push(Swap {
                venue: hop.route.venue(),
                input: Amount::new(input.mint, hop.amount_in),
                output: Amount::new(output.mint, hop.amount_out),
            });
            self.plan.fees.extend(&swap.fees);
        }
        let step = self.spend(hop, &swap.step);
        self.set_amount(&input, self.amount_of(&input) - hop.amount_in);
        self.set_amount(&output, self.amount_of(&output) + hop.amount_out);
        self.push_guarded(step, &swap.other_token_accounts)?;
        self.accounts.extend([output].into_iter().chain(swap.accounts));
        self.draft.lookup_tables.extend(swap.lookup_tables);
        Ok(())
    }

    /// Has the swap take the hop's part of what the journey holds. Its rate is left open, since the sink bounds
    /// the whole result.
    fn spend(&mut self, hop: &Hop, swap: &Step) -> Step {
        let (Context { zap, owner, .. }, input) = (self.context, hop.route.direction().input);
        let amount = if self.is_known(&input) {
            SwapAmount::Exact { amount: hop.amount_in }
        } else {
            self.use_record(&input, hop.takes_the_rest);
            let part = fraction(hop.amount_in, self.amount_of(&input)).filter(|_| !hop.takes_the_rest);
            part.map_or(SwapAmount::Gain, |fraction| SwapAmount::PartOfGain { fraction })
        };
        let (source, lamports) = (self.context.account(&input), swap.opens.map_or(0, |opened| opened.rent));
        self.plan.warnings.extend((lamports > 0).then_some(Warning::RouteOpensAccounts { lamports }));
        let step =
            Step::new(zap.zap_swap(*owner, source, &swap.instruction, amount, lamports), compute::RELAY);
        let compute = match swap.compute {
            standby if hop.amount_in == 0 => ComputeBudget { headroom: standby.total(), ..step.compute },
            budget => ComputeBudget { expected: budget.expected + compute::RELAY, ..budget },
        };
        Step { compute, opens: swap.opens, ..step }
    }

    /// A stranger's route gets the owner's signature, so every other account that it could spend is
    /// watched. An account has only one record, so one that the journey still measures cannot be.
    fn push_guarded(&mut self, swap: Step, watched: &[Pubkey]) -> Result<()> {
        let Context { zap, owner, .. } = self.context;
        let measured =
            self.balances.iter().filter(|balance| !balance.is_known && balance.record != Record::Closed);
        let mut measured = measured.map(|balance| self.context.account(&balance.start.token));
        if let Some(account) = measured.find(|account| watched.contains(account)) {
            return Err(Error::RouteOverlaps(account));
        }
        let core = &mut self.draft.core;
        core.extend(watched.iter().map(|account| self.records.open(self.context, *account, None)));
        core.push(swap.clone());
        core.extend(
            watched.iter().map(|account| Step::new(zap.check_gain(*owner, *account, 0), compute::RELAY)),
        );
        self.swap_steps.push(swap);
        Ok(())
    }

    /// Puts the funding and the records first.
    fn add_records(&mut self) {
        let mut first: Vec<Step> =
            self.inputs.funding.iter().flat_map(|funding| funding.steps.clone()).collect();
        for RunningBalance { start, .. } in self.balances.iter().filter(|held| held.record != Record::Unused)
        {
            let budget = (!start.is_withdrawn && start.amount > 0).then_some(start.amount);
            first.push(self.records.open(self.context, self.context.account(&start.token), budget));
        }
        self.draft.core.splice(..0, first);
    }

    /// In parts, the old position is gone before any deposit starts.
    fn late_rent(&self) -> u64 {
        let setup = self.draft.setup.iter().filter(|_| self.inputs.is_estimate);
        setup.chain(&self.draft.core).filter_map(|step| step.opens).map(|opened| opened.rent).sum()
    }

    fn finish(mut self, journey: &Journey, is_lightest: bool) -> Result<Assembled> {
        let late_rent = self.late_rent();
        // A swap that has its own part can be divided among several.
        let swaps_apart =
            self.inputs.is_estimate && (self.plan.deposited.is_none() || !self.plan.deposit_parts.is_empty());
        if swaps_apart && is_lightest {
            self.draft.core.iter_mut().for_each(|step| step.compute.expected.units /= MAX_SWAP_PARTS);
        }
        self.add_records();
        let wrapped_sol = open_accounts(
            self.context,
            journey,
            self.inputs.keeps_sol_wrapped,
            &mut self.draft,
            &self.accounts,
        )?;
        Ok(Assembled {
            wrapped_sol,
            late_rent,
            transactions: self.draft.pack(self.context, journey, &self.records, is_lightest)?,
            left: self
                .balances
                .iter()
                .map(|balance| Amount::new(balance.start.token.mint, balance.amount))
                .collect(),
            ..self.plan
        })
    }
}
