//! Lands a plan, and holds what happens to the wallet to the plan's quote.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use zap::amm::cp_amm::accounts::Position;
use zap::amm::lb_clmm::accounts::PositionV2;
use zap::amm::token::decode_account;
use zap::events::ZappedIn;
use zap::math::{Pair, Side};
use zap::receipts::{TokenAmounts, ZapInReceipt};
use zap_client::damm_v2::PositionKeys;
use zap_client::failure::{FailedTransaction, Failure};
use zap_client::plan::{
    Amount, Deposited, JourneyPlan, JourneyTransaction, Quote, TransactionVersion, VenueId,
};
use zap_client::token::WRAPPED_SOL;
use zap_client::{logs, AccountSource, AnyPool, Pubkey};

use crate::dlmm::Maker;
use crate::outcome::Outcome;
use crate::{Chain, ZAP};

/// All that a wallet holds.
#[derive(Clone, Debug)]
pub struct Purse {
    lamports: u64,
    accounts: BTreeMap<Pubkey, Amount>,
}

impl Purse {
    /// Over all its accounts. SOL counts wrapped or not.
    pub fn gain_since(&self, earlier: &Self, mint: &Pubkey) -> i128 {
        let total = |purse: &Self| {
            let lamports = if *mint == WRAPPED_SOL { purse.lamports } else { 0 };
            i128::from(lamports) + sum(purse.accounts.values(), mint)
        };
        total(self) - total(earlier)
    }

    /// Without the accounts that hold nothing.
    fn balances(&self) -> Vec<(&Pubkey, &Amount)> {
        self.accounts.iter().filter(|(_, held)| held.amount > 0).collect()
    }
}

fn sum<'a>(amounts: impl IntoIterator<Item = &'a Amount>, mint: &Pubkey) -> i128 {
    amounts.into_iter().filter(|amount| amount.mint == *mint).map(|amount| i128::from(amount.amount)).sum()
}

impl Chain {
    pub fn token_accounts_of(&self, owner: &Pubkey) -> BTreeMap<Pubkey, Amount> {
        let programs = [anchor_spl::token::ID, anchor_spl::token_2022::ID];
        let accounts = programs.iter().flat_map(|program| self.token_accounts(owner, program).unwrap());
        let held = accounts.filter_map(|(address, account)| {
            let state = decode_account(&account.owner, &account.data)?;
            Some((address, Amount { mint: state.mint, amount: state.amount.into() }))
        });
        held.collect()
    }

    pub fn purse(&self, owner: &Pubkey) -> Purse {
        Purse { lamports: self.lamports(owner), accounts: self.token_accounts_of(owner) }
    }

    pub fn bins_of(&self, position: &Pubkey) -> RangeInclusive<i32> {
        let stored: PositionV2 = self.read(position);
        stored.lower_bin_id..=stored.upper_bin_id
    }

    /// Lands the plan. Undisturbed, the wallet must change by what the quote says. If `disturb`
    /// runs before the last transaction, that one must keep the quote's minimum and SOL, or fail and
    /// move no token. Returns the code of the error, if it failed.
    pub fn land_audited(
        &mut self,
        owner: Pubkey,
        plan: &JourneyPlan,
        disturb: Option<impl FnOnce(&mut Self)>,
    ) -> Option<String> {
        let (quote, is_undisturbed) = (&plan.quote, disturb.is_none());
        let (last, setup) = plan.transactions.split_last().expect("the plan is empty");
        let before = self.tokens_in_purse(&owner, quote);
        for transaction in setup {
            self.send_planned(transaction).ok();
        }
        assert_eq!(self.tokens_in_purse(&owner, quote).balances(), before.balances(), "set-up moved a token");
        if let Some(disturb) = disturb {
            disturb(self);
        }

        let ready = self.clone();
        let outcome = self.send_planned(last);
        let after = self.tokens_in_purse(&owner, quote);
        if let Some(error) = outcome.error() {
            assert!(!is_undisturbed && !outcome.crashed(), "{error}\n{}", outcome.meta.logs.join("\n"));
            assert_eq!(after.balances(), before.balances(), "a failed journey moved a token");
            assert!(
                before.lamports - after.lamports <= quote.sol.paid(),
                "a failed journey took unquoted SOL"
            );
            return Some(self.explain(last, &outcome).code);
        }

        let slack = is_undisturbed.then(|| self.slack(quote));
        check_wallet(&before, &after, quote, slack);
        if let Some(deposited) = &quote.deposited {
            let uncut = outcome.logs_were_cut().then(|| ready.clone().without_log_limit().send_planned(last));
            let receipt = whole_receipt(&uncut.unwrap_or(outcome), deposited);
            self.check_deposit(&ready, deposited, &receipt, slack == Some(0));
        }
        if let Some(withdrawn) = quote.withdrawn.as_ref().filter(|withdrawn| withdrawn.closes_position) {
            assert_eq!(self.get(&withdrawn.position), None, "the position is still open");
        }
        None
    }

    /// What a user is shown, which must name the cause.
    pub fn explain(&self, sent: &JourneyTransaction, outcome: &Outcome) -> Failure {
        let instructions = if sent.version == TransactionVersion::V0 {
            sent.with_budget()
        } else {
            sent.instructions.clone()
        };
        let (error, logs) = (&outcome.rpc_error, &outcome.meta.logs);
        let failure = ZAP.explain(
            self,
            &FailedTransaction { error, payer: sent.payer, instructions: &instructions, logs },
        );
        assert_ne!(failure.code, "UnknownError", "{failure}\n{}", logs.join("\n"));
        failure
    }

    /// How many base units an undisturbed journey may be off.
    fn slack(&self, quote: &Quote) -> i128 {
        let swapped = quote.swaps.iter().flat_map(|swap| [swap.input.amount, swap.output.amount]);
        let withdrawn =
            quote.withdrawn.iter().flat_map(|withdrawn| Side::BOTH.map(|side| withdrawn.liquidity[side]));
        let largest = i128::from(swapped.chain(withdrawn).max().unwrap_or(0));
        let source = quote.withdrawn.as_ref().map(|withdrawn| withdrawn.pool);
        let mut pools: BTreeSet<Pubkey> =
            quote.deposited.iter().map(|deposited| deposited.pool).chain(source).collect();
        for swap in &quote.swaps {
            // The planner scales Jupiter's answers to the amounts that it settles on.
            let VenueId::Pool(pool) = swap.venue else { return largest / 5_000 + 1 };
            pools.insert(pool);
        }
        // It quotes DAMM v1 pools apart, though they share their vaults' rounding.
        let shares_vaults =
            pools.iter().filter(|pool| matches!(self.pool(pool), AnyPool::DammV1(_))).count() > 1;
        // DLMM may pay liquidity and fees in one transfer, and so round a transfer fee once, not twice.
        let transfer_fees = source.map(|pool| self.tokens_of(&pool).map(|token| token.transfer_fee.bps));
        if shares_vaults || transfer_fees.is_some_and(|fees| fees != Pair::default()) {
            largest / 1_000_000 + 10
        } else {
            0
        }
    }

    /// Position NFTs and LP tokens stand for positions, which are checked by themselves.
    fn tokens_in_purse(&self, owner: &Pubkey, quote: &Quote) -> Purse {
        let withdrawn = quote.withdrawn.as_ref().map(|withdrawn| withdrawn.position);
        let positions = [withdrawn, quote.deposited.as_ref().map(|deposited| deposited.position)];
        let lp_mint = quote.withdrawn.as_ref().and_then(|withdrawn| match self.pool(&withdrawn.pool) {
            AnyPool::DammV1(pool) => Some(pool.lp_token.mint),
            _ => None,
        });
        let mut purse = self.purse(owner);
        purse.accounts.retain(|address, held| {
            let is_nft = self.get(&PositionKeys::of_nft(&held.mint).position).is_some();
            !is_nft && Some(held.mint) != lp_mint && !positions.contains(&Some(*address))
        });
        purse
    }

    fn check_deposit(&self, before: &Self, quoted: &Deposited, receipt: &ZapInReceipt, is_exact: bool) {
        assert!(receipt.liquidity >= quoted.min_liquidity && quoted.min_liquidity > 0, "{receipt:?}");
        if is_exact {
            assert_eq!(*receipt, quoted.receipt);
        }
        let position = quoted.position;
        let gain =
            |held: &dyn Fn(&Self) -> u128| held(self) - before.get(&position).map_or(0, |_| held(before));
        match self.pool(&quoted.pool) {
            AnyPool::DammV2(_) => {
                assert_eq!(
                    gain(&|chain| chain.read::<Position>(&position).unlocked_liquidity),
                    receipt.liquidity
                )
            }
            AnyPool::DammV1(_) => {
                assert_eq!(gain(&|chain| chain.balance(&position).into()), receipt.liquidity)
            }
            AnyPool::Dlmm(_) if is_exact => {
                assert_eq!(Some(self.bins_of(&position)), quoted.range);
                let maker = Maker { owner: Pubkey::default(), pair: quoted.pool, position };
                let total = |chain: &Self| {
                    let bins = chain.get(&position).map_or(Vec::new(), |_| maker.bins(chain));
                    bins.iter().try_fold(Pair::ZERO, |total, (_, held)| total.checked_add(*held)).unwrap()
                };
                // An older position's mix changes with the swap. The active bin mixes a new one's, and
                // each bin rounds its share down.
                if total(before) == Pair::ZERO {
                    let active = self.dlmm(&quoted.pool).state.active;
                    let (held, slack) = (maker.bins(self), |amount: u64| amount / 1_000 + 2);
                    for side in Side::BOTH {
                        let (held, quoted, bins) =
                            (total(self)[side], quoted.amounts[side], held.len() as u64);
                        assert!(held.abs_diff(quoted) <= slack(quoted) + bins, "holds {held}, not {quoted}");
                    }
                    for (id, amounts) in quoted.bins.iter().filter(|(id, _)| *id != active) {
                        let held = held.iter().find(|bin| bin.0 == *id).map_or(Pair::ZERO, |bin| bin.1);
                        let is_near = |side: Side| held[side].abs_diff(amounts[side]) <= slack(amounts[side]);
                        assert!(
                            Side::BOTH.into_iter().all(is_near),
                            "{id:?} holds {held:?}, not {amounts:?}"
                        );
                    }
                }
            }
            AnyPool::Dlmm(_) => {}
        }
    }
}

/// A deposit with no swap takes a zap for each side on DLMM. On a curve it takes none, and mints just what it
/// quoted, so the position and the wallet are all there is to judge.
fn whole_receipt(outcome: &Outcome, quoted: &Deposited) -> ZapInReceipt {
    let add =
        |one: TokenAmounts, other: TokenAmounts| TokenAmounts { a: one.a + other.a, b: one.b + other.b };
    let receipts =
        logs::events::<ZappedIn>(&zap::ID, &outcome.meta.logs).into_iter().map(|event| event.receipt);
    let whole = receipts.reduce(|whole, next| ZapInReceipt {
        spent: add(whole.spent, next.spent),
        swapped: add(whole.swapped, next.swapped),
        received: add(whole.received, next.received),
        liquidity: whole.liquidity + next.liquidity,
        ..next
    });
    assert!(whole.is_some() || quoted.receipt.swapped == TokenAmounts::default(), "no zap in was logged");
    // A token that no zap was given is left over too, which the wallet's balance shows.
    whole.map_or(quoted.receipt, |whole| ZapInReceipt { left_over: quoted.receipt.left_over, ..whole })
}

fn check_wallet(before: &Purse, after: &Purse, quote: &Quote, slack: Option<i128>) {
    let held = before.accounts.values().chain(after.accounts.values());
    let quoted = quote.spent.iter().chain(&quote.received).chain(&quote.minimum);
    let mints: BTreeSet<Pubkey> = held.chain(quoted).map(|amount| amount.mint).chain([WRAPPED_SOL]).collect();
    for mint in &mints {
        let sol = i128::from(quote.sol.returned_rent) - i128::from(quote.sol.paid());
        let fixed = if *mint == WRAPPED_SOL { sol } else { 0 } - sum(&quote.spent, mint);
        let gain = after.gain_since(before, mint) - fixed;
        assert!(gain >= sum(&quote.minimum, mint), "{gain} of {mint} is under the minimum of {quote:?}");
        if let Some(slack) = slack {
            let off_by = gain - sum(&quote.received, mint);
            assert!(off_by.abs() <= slack, "{mint} is off by {off_by} from {quote:?}");
        }
    }
    for (address, held) in before.accounts.iter().filter(|(_, held)| sum(&quote.spent, &held.mint) == 0) {
        let left = after.accounts.get(address).map_or(0, |held| held.amount);
        // The total above counts SOL that was unwrapped, and the rent of its account.
        let was_unwrapped = held.mint == WRAPPED_SOL && !after.accounts.contains_key(address);
        assert!(left >= held.amount || was_unwrapped, "{address} lost tokens that it held before");
    }
}
