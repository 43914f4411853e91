//! Plans a zap out: record balances, withdraw, claim, and swap the gains into one token.

use std::ops::RangeInclusive;

use zap::arguments::Budget;
use zap::errors::ZapError;
use zap::math::zap_out::Rate;
use zap::math::{Pair, Rounding, Side, BPS};

use super::draft::{units, Draft};
use super::funding::Funding;
use super::{withdrawal, AddressLookupTableAccount, JupiterSwap, Plan, Slippage};
use crate::error::fits;
use crate::token::Token;
use crate::{AccountSource, AnyPool, Error, Instruction, Pubkey, Result, Zap};

#[derive(Clone, Debug)]
pub struct ZapOutRequest {
    pub owner: Pubkey,
    pub pool: Pubkey,
    pub output_mint: Pubkey,
    /// The share of the unlocked liquidity to withdraw. All fees are claimed, even at 0.
    pub share_bps: u16,
    pub slippage_bps: u16,
    /// DAMM v1 has none.
    pub position: Option<Pubkey>,
    /// Limits a DLMM withdrawal to these bins, for a position too wide for one transaction.
    pub bins: Option<RangeInclusive<i32>>,
    /// From one of the pool's tokens to the output. It may be quoted for any amount.
    pub jupiter: Option<JupiterSwap>,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

impl ZapOutRequest {
    pub fn new(owner: Pubkey, pool: Pubkey, output_mint: Pubkey, share_bps: u16, slippage_bps: u16) -> Self {
        let (position, bins, jupiter, lookup_tables) = Default::default();
        Self { owner, pool, output_mint, share_bps, slippage_bps, position, bins, jupiter, lookup_tables }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ZapOutQuote {
    pub withdrawn: Pair<u64>,
    pub fees: Pair<u64>,
    /// Each swap's input mint, and its input and output.
    pub swaps: Vec<(Pubkey, Rate)>,
    /// All of the output token that reaches the wallet.
    pub amount_out: u64,
}

struct Leg {
    from: Token,
    to: Token,
    instruction: Instruction,
    rate: Rate,
    units: u32,
}

impl Zap {
    pub fn plan_zap_out(
        &self,
        source: &dyn AccountSource,
        request: &ZapOutRequest,
    ) -> Result<Plan<ZapOutQuote>> {
        let (owner, slippage) = (request.owner, Slippage::new(request.slippage_bps)?);
        if u64::from(request.share_bps) > BPS {
            return Err(Error::InvalidBps("the share"));
        }
        let pool = AnyPool::load(source, &request.pool)?;
        let (tokens, output) =
            (pool.tokens(), Token::load(source, &request.output_mint, source.clock()?.epoch)?);
        // The pool token that everything is gathered in, on the way to the output.
        let hub = pool.side_of(&request.jupiter.as_ref().map_or(output.mint, |swap| swap.input_mint))?;
        let withdrawal = withdrawal::plan(source, pool, request, slippage)?;
        let mut held = fits(withdrawal.liquidity.checked_add(withdrawal.fees))?;

        let mut legs = Vec::new();
        let (other, amount_in) = (hub.other(), held[hub.other()]);
        if amount_in > 0 && tokens[other].mint != output.mint {
            let swap = withdrawal.remaining.swap(owner, other, amount_in, slippage)?;
            held = fits(held.traded(other, amount_in, swap.amount_out))?;
            let rate = Rate { amount_in, amount_out: swap.amount_out };
            legs.push(Leg {
                from: tokens[other],
                to: tokens[hub],
                instruction: swap.instruction,
                rate,
                units: swap.units,
            });
        }
        let mut amount_out: u64 = Side::BOTH
            .into_iter()
            .filter(|side| tokens[*side].mint == output.mint)
            .map(|side| held[side])
            .sum();
        if let Some(jupiter) = &request.jupiter {
            let bought = jupiter
                .quoted_rate()?
                .apply(held[hub], Rounding::Down)
                .ok_or(ZapError::InvalidZapOutParameters)?;
            amount_out = fits(amount_out.checked_add(bought))?;
            let (instruction, rate) =
                (jupiter.instruction.clone(), Rate { amount_in: held[hub], amount_out: bought });
            legs.push(Leg { from: tokens[hub], to: output, instruction, rate, units: units::JUPITER });
        }
        // A swap that buys nothing has no rate to hold it to, so that dust stays in the wallet.
        legs.retain(|leg| leg.rate.amount_out > 0);

        let (mut draft, mut funding) = (Draft::default(), Funding::new(source, owner));
        for token in [tokens.a, tokens.b, output] {
            funding.ensure_account(&mut draft, &token)?;
        }
        legs.iter().for_each(|leg| {
            draft.push(self.record_balance(owner, leg.from.account_of(&owner)), units::RECORD)
        });
        withdrawal.steps.into_iter().for_each(|(instruction, units)| draft.push(instruction, units));
        for leg in &legs {
            let accounts = (leg.from.account_of(&owner), leg.to.account_of(&owner));
            let (gain, min_rate) = (Budget::Gain { cap: u64::MAX }, slippage.on_rate(leg.rate));
            draft.push(
                self.zap_out_checked(owner, accounts, &leg.instruction, gain, min_rate),
                leg.units + units::RECORD,
            );
        }
        funding.finish(&mut draft);

        let swaps = legs.iter().map(|leg| (leg.from.mint, leg.rate)).collect();
        let quote = ZapOutQuote { withdrawn: withdrawal.liquidity, fees: withdrawal.fees, swaps, amount_out };
        Ok(Plan { transactions: draft.pack(&owner, &request.lookup_tables)?, quote })
    }
}
