//! A position into one token.

use std::ops::RangeInclusive;

use solana_message::AddressLookupTableAccount;
use zap::math::zap_out::Rate;
use zap::math::Pair;

use super::Plan;
use crate::amm::AnyPool;
use crate::chain::{AccountSource, Cached, Zap};
use crate::model::{Sink, Source, Withdrawal};
use crate::plan::journey::Journey;
use crate::route::jupiter::JupiterSwap;
use crate::{Error, Pubkey, Result};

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

impl Zap {
    /// [`Zap::plan`] does the same and more, and quotes the cost, the SOL, the minimum and the warnings.
    pub fn plan_zap_out(
        &self,
        source: &dyn AccountSource,
        request: &ZapOutRequest,
    ) -> Result<Plan<ZapOutQuote>> {
        let source = Cached::on_its_own_clock(source)?;
        let position = match AnyPool::load(&source, &request.pool)? {
            AnyPool::DammV1(_) => request.pool,
            _ => request.position.ok_or(Error::PositionRequired)?,
        };
        let withdrawal = Withdrawal {
            pool: Some(request.pool),
            bins: request.bins.clone(),
            ..Withdrawal::share(position, request.share_bps)
        };
        let journey =
            Journey::new(request.owner, Source::Position(withdrawal), Sink::Token(request.output_mint));
        let journey =
            journey.on_terms(request.slippage_bps, request.jupiter.as_ref(), &request.lookup_tables);

        let plan = self.plan_cached(&source, &journey)?;
        let withdrawn = plan.quote.withdrawn.ok_or(Error::NothingToWithdraw)?;
        let swaps = plan.quote.swaps.iter().map(|swap| {
            (swap.input.mint, Rate { amount_in: swap.input.amount, amount_out: swap.output.amount })
        });
        let amount_out = plan.quote.received.first().map_or(0, |output| output.amount);
        let quote = ZapOutQuote {
            withdrawn: withdrawn.liquidity,
            fees: withdrawn.fees,
            swaps: swaps.collect(),
            amount_out,
        };
        Ok(Plan::new(plan.transactions, quote))
    }
}
