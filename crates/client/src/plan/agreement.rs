//! What the first quote of a journey in parts promised, and how far the journey has come.

use anchor_lang::prelude::borsh;
use anchor_lang::{AnchorDeserialize, AnchorSerialize};

use super::planner::Planned;
use super::valuation::hundredths_of_bps;
use crate::amm::{fingerprint, DepositPart};
use crate::chain::token::{self, WRAPPED_SOL};
use crate::chain::Context;
use crate::model::{Amount, BinRange, Prices, Slippage, WHOLE_BPS};
use crate::{Error, Pubkey, Result};

/// The first byte of a saved agreement.
const FORMAT: u8 = 1;

/// Holds the later parts of a journey to its first quote.
///
/// Each part's plan has a new one. Keep it from before that part is sent, and put it into the journey for the
/// next plan. The planner reads from the chain whether the part landed, so none is ever made twice.
#[derive(Clone, Debug, PartialEq, AnchorSerialize, AnchorDeserialize)]
pub struct Agreement {
    pub(super) limits: Limits,
    pub(super) next_part: NextPart,
    /// The journey's tokens that are in the wallet.
    pub(super) carried: Vec<Amount>,
    /// The last part that was planned.
    pub(super) pending: Option<PendingPart>,
    /// Whether the user has asked for a new quote of the rest.
    pub(super) is_reopened: bool,
    pub(super) itinerary: Itinerary,
}

/// Values are in the unit of the prices.
#[derive(Clone, Debug, Default, PartialEq, AnchorSerialize, AnchorDeserialize)]
pub(super) struct Limits {
    pub prices: Prices,
    going_in: f64,
    /// By the parts that have landed.
    lost: f64,
    /// What the other parts may still lose: their quoted cost, and the slippage.
    allowance: f64,
    /// In lamports.
    rent_left: u64,
}

/// What the first quote fixed about the way, which the chain forgets as the parts land.
#[derive(Clone, Debug, PartialEq, AnchorSerialize, AnchorDeserialize)]
pub(super) struct Itinerary {
    pub source_pool: Option<Pubkey>,
    /// Of the DLMM position that moves.
    pub source_width: Option<i32>,
    pub target_pool: Option<Pubkey>,
    /// Of a deposit that no one transaction holds.
    pub divided_range: Option<BinRange>,
    pub rewards: Vec<Pubkey>,
    /// About how many parts follow the withdrawal.
    pub later_parts: u32,
    /// Whether the journey opens an account for wrapped SOL, so that its last part closes it.
    pub unwraps_sol: bool,
}

/// In the order that they run. A journey skips those that it does not need.
#[derive(Clone, Debug, PartialEq, AnchorSerialize, AnchorDeserialize)]
pub(super) enum NextPart {
    /// Into the wallet, with no swap.
    Withdraw {
        from_bin: i32,
    },
    /// Into the output token, or into the ratio of a divided deposit.
    Swap,
    /// In one transaction, with its swaps.
    Deposit,
    Fill {
        parts: Vec<DepositPart>,
    },
    Finished,
}

#[derive(Clone, Debug, PartialEq, AnchorSerialize, AnchorDeserialize)]
pub(super) struct PendingPart {
    pub then: NextPart,
    pub proof: LandingProof,
    pub spent: Vec<Amount>,
    /// The wallet before the part, for each token that has a price.
    pub balances: Vec<Amount>,
    pub lamports: u64,
    pub going_in: f64,
    pub coming_out: f64,
    /// The value that its minimum lets it fall short by.
    pub slack: f64,
    /// Whether its result stays in the wallet for a later part, and so can be measured.
    pub is_carried: bool,
    pub rent: u64,
}

/// What shows that a part has landed.
#[derive(Clone, Copy, Debug, PartialEq, AnchorSerialize, AnchorDeserialize)]
pub(super) enum LandingProof {
    Position { address: Pubkey, fingerprint: u128 },
    Gain(Amount),
}

impl Agreement {
    /// Has the next plan quote the rest of the journey at today's prices, under the journey's cost limit. Use
    /// it after [`Error::QuoteBroken`], and show the user that quote.
    #[must_use]
    pub fn reopened(self) -> Self {
        Self { is_reopened: true, ..self }
    }

    /// For a journey that another process may have to finish.
    pub fn to_bytes(&self) -> Vec<u8> {
        borsh::to_vec(&(FORMAT, self)).expect("its values are numbers")
    }

    /// `None` unless the bytes come from [`Self::to_bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        Self::try_from_slice(bytes.strip_prefix(&[FORMAT])?).ok()
    }

    pub(super) fn carried(&self, mint: &Pubkey) -> u64 {
        amount_of(&self.carried, mint)
    }

    /// Books the pending part if it has landed, and otherwise forgets it.
    pub(super) fn book_pending(&mut self, context: &Context) -> Result<()> {
        let Some(pending) = self.pending.take() else { return Ok(()) };
        let now = balances(context, &self.limits.prices)?;
        if !pending.has_landed(context, &now)? {
            return Ok(());
        }
        let gains = pending.gains(&now, &self.limits.prices, context.slippage);
        self.carried = Vec::from_iter(gains.iter().map(|&Amount { mint, amount }| {
            Amount::new(mint, self.carried(&mint).saturating_sub(amount_of(&pending.spent, &mint)) + amount)
        }));
        // What cannot be measured is booked at its quote, and uses up its slack.
        let (came_out, unknown) = match pending.is_carried {
            true => (self.limits.prices.value(&gains), 0.0),
            false => (pending.coming_out, pending.slack),
        };
        self.limits.lost += pending.going_in - came_out;
        self.limits.allowance -= pending.going_in - came_out + unknown;
        self.limits.rent_left = self.limits.rent_left.saturating_sub(pending.rent);
        self.next_part = pending.then;
        Ok(())
    }
}

impl Itinerary {
    pub fn after_withdrawal(&self) -> NextPart {
        match (self.later_parts, self.target_pool, self.divided_range) {
            (0, ..) => NextPart::Finished,
            (_, Some(_), None) => NextPart::Deposit,
            _ => NextPart::Swap,
        }
    }
}

impl Limits {
    /// Takes `quoted` as the cost of all that is left of the journey, which is worth `left`.
    pub fn renewed(&self, quoted: &Planned, left: f64, slippage: Slippage) -> Self {
        let values = quoted.values;
        let lost_share = if self.going_in > 0.0 { (self.lost / self.going_in).min(0.999) } else { 0.0 };
        let (going_in, loss) = (left / (1.0 - lost_share), values.going_in - values.coming_out);
        Self {
            prices: quoted.prices.clone(),
            going_in,
            lost: going_in - left,
            allowance: loss + (left - loss) * slippage.fraction(),
            rent_left: self.rent_left.max(quoted.rent),
        }
    }

    pub fn without_gain(&self) -> Self {
        Self { allowance: self.allowance.max(0.0), ..self.clone() }
    }

    /// The slippage that `part` may have, if what is allowed must last for `at_risk` of value.
    pub fn slippage_for(&self, part: &Planned, at_risk: f64, asked: Slippage) -> Result<u16> {
        let spare = self.allowance - (part.values.going_in - part.values.coming_out);
        let over_bps = hundredths_of_bps(-spare, self.going_in) / 100.0;
        let lamports = part.rent.saturating_sub(self.rent_left);
        if over_bps > 0.0 || lamports > 0 {
            return Err(Error::QuoteBroken { bps: over_bps.max(0.0).ceil() as u32, lamports });
        }
        let bps = hundredths_of_bps(spare, at_risk.max(f64::MIN_POSITIVE)) / 100.0;
        Ok((bps.min(WHOLE_BPS.into()) as u16).min(asked.bps()))
    }

    /// Of the parts that have landed, and `part`.
    pub fn cost_bps_with(&self, part: &Planned) -> f64 {
        hundredths_of_bps(self.lost + part.values.going_in - part.values.coming_out, self.going_in) / 100.0
    }
}

impl PendingPart {
    fn has_landed(&self, context: &Context, now: &[Amount]) -> Result<bool> {
        let Amount { mint, amount } = match self.proof {
            LandingProof::Position { address, fingerprint: before } => {
                return Ok(fingerprint(context.source, &address)? != before)
            }
            LandingProof::Gain(minimum) => minimum,
        };
        let amount = amount.max(1);
        if amount_of(now, &mint) >= amount_of(&self.balances, &mint).saturating_add(amount) {
            return Ok(true);
        }
        // The output may have been moved since. Only an input that is still there proves that nothing landed.
        let lamports = lamports(context)?;
        let change = |mint: &Pubkey| {
            let held = |balances: &[Amount], lamports: u64| {
                i128::from(amount_of(balances, mint))
                    + i128::from(if *mint == WRAPPED_SOL { lamports } else { 0 })
            };
            held(now, lamports) - held(&self.balances, self.lamports)
        };
        if self.spent.iter().all(|spent| -change(&spent.mint) <= i128::from(spent.amount / 2)) {
            return Ok(false);
        }
        // The last part unwraps the SOL that it buys.
        (!self.is_carried && change(&mint) >= amount.into()).then_some(true).ok_or(Error::WalletChanged)
    }

    /// For each token. Others may have sent the wallet some too, so no more counts than the part could yield.
    fn gains(&self, now: &[Amount], prices: &Prices, slippage: Slippage) -> Vec<Amount> {
        let gains = Vec::from_iter(now.iter().map(|&Amount { mint, amount }| {
            let is_gained = self.is_carried && amount_of(&self.spent, &mint) == 0;
            Amount::new(
                mint,
                if is_gained { amount.saturating_sub(amount_of(&self.balances, &mint)) } else { 0 },
            )
        }));
        let share = self.coming_out * (1.0 + slippage.fraction()) / prices.value(&gains);
        let capped = |gain: Amount| Amount::new(gain.mint, (gain.amount as f64 * share) as u64);
        gains.into_iter().map(|gain| if share < 1.0 { capped(gain) } else { gain }).collect()
    }
}

fn amount_of(amounts: &[Amount], mint: &Pubkey) -> u64 {
    amounts.iter().find(|held| held.mint == *mint).map_or(0, |held| held.amount)
}

/// Of the owner's associated accounts.
pub(super) fn balances(context: &Context, prices: &Prices) -> Result<Vec<Amount>> {
    let balance = |mint: &Pubkey| {
        let held = token::balance(context.source, &context.account(&context.token(mint)?))?;
        Ok(Amount::new(*mint, held.unwrap_or(0)))
    };
    prices.mints().map(|mint| balance(&mint)).collect()
}

pub(super) fn lamports(context: &Context) -> Result<u64> {
    Ok(context.source.account(&context.owner)?.map_or(0, |wallet| wallet.lamports))
}
