//! Plans a zap in.

use zap::arguments::Budget;
use zap::errors::ZapError;
use zap::instructions::{ZapInDammV1Parameters, ZapInDammV2Parameters};
use zap::math::dlmm::BinId;
use zap::math::{Pair, Rounding, Side};
use zap::receipts::{PoolPrice, ZapInReceipt};

use super::draft::{units, Draft};
use super::funding::Funding;
use super::{AddressLookupTableAccount, DlmmRange, JupiterSwap, Plan, Slippage};
use crate::damm_v1::DammV1Pool;
use crate::damm_v2::{DammV2Pool, DammV2Position, PositionKeys};
use crate::token::Token;
use crate::{AccountSource, AnyPool, Error, Pubkey, Result, Zap};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// The address of a fresh keypair, which must sign wherever it is listed as a signer.
    New(Pubkey),
    Existing(Pubkey),
}

#[derive(Clone, Debug)]
pub struct ZapInRequest {
    pub owner: Pubkey,
    pub pool: Pubkey,
    pub input_mint: Pubkey,
    /// In base units.
    pub amount: u64,
    pub slippage_bps: u16,
    /// DAMM v1 has none.
    pub position: Option<Position>,
    /// For DLMM only.
    pub range: DlmmRange,
    /// Turns an input that is not in the pool into one of the pool's tokens.
    pub jupiter: Option<JupiterSwap>,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

impl ZapInRequest {
    pub fn new(owner: Pubkey, pool: Pubkey, input_mint: Pubkey, amount: u64, slippage_bps: u16) -> Self {
        let (position, range, jupiter, lookup_tables) = Default::default();
        Self { owner, pool, input_mint, amount, slippage_bps, position, range, jupiter, lookup_tables }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ZapInQuote {
    /// What the program would return on the state that was read.
    pub receipt: ZapInReceipt,
    pub min_liquidity: u128,
    /// For DAMM v1, the LP token account.
    pub position: Pubkey,
    /// What each DLMM bin gets, lowest first.
    pub bins: Vec<(BinId, Pair<u64>)>,
    /// DLMM bin arrays that the plan creates. Their rent does not come back.
    pub new_bin_arrays: usize,
}

/// What the three AMMs' planners share.
pub(super) struct Entry<'a> {
    pub zap: &'a Zap,
    pub source: &'a dyn AccountSource,
    pub request: &'a ZapInRequest,
    pub slippage: Slippage,
    pub budgets: Pair<Budget>,
    /// What the budgets should come to.
    pub expected: Pair<u64>,
}

impl Zap {
    pub fn plan_zap_in(
        &self,
        source: &dyn AccountSource,
        request: &ZapInRequest,
    ) -> Result<Plan<ZapInQuote>> {
        let (owner, slippage) = (request.owner, Slippage::new(request.slippage_bps)?);
        let pool = AnyPool::load(source, &request.pool)?;
        let side =
            pool.side_of(&request.jupiter.as_ref().map_or(request.input_mint, |swap| swap.output_mint))?;
        let (mut draft, mut funding) = (Draft::default(), Funding::new(source, owner));
        for side in Side::BOTH {
            funding.ensure_account(&mut draft, &pool.tokens()[side])?;
        }
        let input = Token::load(source, &request.input_mint, source.clock()?.epoch)?;
        funding.provide(&mut draft, &input, request.amount)?;

        let (mut budget, mut expected) = (Budget::Exact { amount: request.amount }, request.amount);
        if let Some(jupiter) = &request.jupiter {
            let (rate, arrival) = (jupiter.quoted_rate()?, pool.tokens()[side].account_of(&owner));
            let accounts = (input.account_of(&owner), arrival);
            draft.push(self.record_balance(owner, arrival), units::RECORD);
            draft.push(
                self.zap_out_checked(owner, accounts, &jupiter.instruction, budget, slippage.on_rate(rate)),
                units::JUPITER,
            );
            expected = rate.apply(request.amount, Rounding::Down).ok_or(ZapError::InvalidZapOutParameters)?;
            budget = Budget::Gain { cap: u64::MAX };
        }

        let budgets = Pair::oriented(side, budget, Budget::Exact { amount: 0 });
        let entry = Entry {
            zap: self,
            source,
            request,
            slippage,
            budgets,
            expected: Pair::oriented(side, expected, 0),
        };
        let quote = match &pool {
            AnyPool::DammV2(pool) => entry.damm_v2(pool, &mut draft)?,
            AnyPool::Dlmm(pair) => entry.dlmm(pair, &mut draft)?,
            AnyPool::DammV1(pool) => {
                funding.ensure_account(&mut draft, &pool.lp_token)?;
                entry.damm_v1(pool, &mut draft)?
            }
        };
        funding.finish(&mut draft);
        Ok(Plan { transactions: draft.pack(&owner, &request.lookup_tables)?, quote })
    }
}

impl Entry<'_> {
    pub fn quote(&self, receipt: ZapInReceipt, position: Pubkey) -> Result<ZapInQuote> {
        receipt.check(0)?;
        let min_liquidity = self.slippage.below(receipt.liquidity);
        Ok(ZapInQuote { receipt, min_liquidity, position, bins: Vec::new(), new_bin_arrays: 0 })
    }

    fn damm_v2(&self, pool: &DammV2Pool, draft: &mut Draft) -> Result<ZapInQuote> {
        let owner = self.request.owner;
        let keys = match self.request.position.ok_or(Error::PositionRequired)? {
            Position::Existing(address) => {
                DammV2Position::load(self.source, &address)?.keys(self.source, pool, &owner)?
            }
            Position::New(nft_mint) => {
                draft.prepare(pool.create_position(owner, owner, nft_mint), units::DAMM_V2_POSITION);
                PositionKeys::of_nft(&nft_mint)
            }
        };
        let quote = self.quote(pool.quote_zap_in(self.expected)?, keys.position)?;
        if pool.model.is_rate_limited() && quote.receipt.swapped.b > 0 && draft.lists(&pool.address) {
            return Err(Error::RateLimiterConflict);
        }

        let before = pool.model.deposit_price().0;
        let after =
            if let PoolPrice::DammV2 { sqrt_price } = quote.receipt.price { sqrt_price } else { before };
        let params = ZapInDammV2Parameters {
            budget_a: self.budgets.a,
            budget_b: self.budgets.b,
            min_sqrt_price: self.slippage.of_sqrt_price().below(before.min(after)),
            max_sqrt_price: self.slippage.of_sqrt_price().above(before.max(after)),
            min_liquidity: quote.min_liquidity,
        };
        // At most two swaps and three deposits.
        draft.push(self.zap.zap_in_damm_v2_checked(pool, owner, keys, params, None), 5 * units::DAMM_V2_CALL);
        Ok(quote)
    }

    fn damm_v1(&self, pool: &DammV1Pool, draft: &mut Draft) -> Result<ZapInQuote> {
        let owner = self.request.owner;
        let quote = self.quote(pool.quote_zap_in(self.expected)?, pool.lp_token.account_of(&owner))?;
        let min_lp_tokens = quote.min_liquidity.try_into().map_err(|_| ZapError::TypeCastFailed)?;
        let params =
            ZapInDammV1Parameters { budget_a: self.budgets.a, budget_b: self.budgets.b, min_lp_tokens };
        draft.push(self.zap.zap_in_damm_v1(pool, owner, params), 2 * units::DAMM_V1_CALL);
        Ok(quote)
    }
}
