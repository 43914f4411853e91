use anchor_lang::prelude::*;

use super::adapters::damm_v2_accounts;
use crate::amm::cp_amm::program::CpAmm;
use crate::amm::damm_v2;
use crate::arguments::Budget;
use crate::flows;
use crate::math::damm_v2::PriceBand;
use crate::math::{Pair, SqrtPrice};
use crate::receipts::ZapInReceipt;
use crate::state::BalanceRecord;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug)]
pub struct ZapInDammV2Parameters {
    pub budget_a: Budget,
    pub budget_b: Budget,
    /// The band, as Q64.64, that the price must be in both before and after the swap.
    pub min_sqrt_price: u128,
    pub max_sqrt_price: u128,
    pub min_liquidity: u128,
}

/// Remaining accounts go to the swap: the instructions sysvar, while a rate limiter runs.
#[derive(Accounts)]
pub struct ZapInDammV2Checked<'info> {
    /// CHECK: by Zap and by DAMM v2.
    #[account(mut)]
    pub pool: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    #[account(address = damm_v2::POOL_AUTHORITY)]
    pub pool_authority: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    #[account(mut)]
    pub position: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub token_a_account: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub token_b_account: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    #[account(mut)]
    pub token_a_vault: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    #[account(mut)]
    pub token_b_vault: UncheckedAccount<'info>,
    /// CHECK: by Zap, against the pool.
    pub token_a_mint: UncheckedAccount<'info>,
    /// CHECK: by Zap, against the pool.
    pub token_b_mint: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    pub position_nft_account: UncheckedAccount<'info>,
    pub owner: Signer<'info>,
    /// CHECK: by DAMM v2.
    pub token_a_program: UncheckedAccount<'info>,
    /// CHECK: by DAMM v2.
    pub token_b_program: UncheckedAccount<'info>,
    pub damm_program: Program<'info, CpAmm>,
    /// CHECK: by DAMM v2.
    #[account(address = damm_v2::EVENT_AUTHORITY)]
    pub damm_event_authority: UncheckedAccount<'info>,
    /// CHECK: by the token program, when DAMM v2 pays it a share of the swap's fee.
    #[account(mut)]
    pub referral_token_account: Option<UncheckedAccount<'info>>,
    /// For a gain. Zap checks its owner, token account and slot.
    #[account(mut, dup, close = rent_receiver)]
    pub record_a: Option<Account<'info, BalanceRecord>>,
    /// For a gain. Zap checks its owner, token account and slot.
    #[account(mut, dup, close = rent_receiver)]
    pub record_b: Option<Account<'info, BalanceRecord>>,
    /// CHECK: by nobody. The owner chooses it, and it only gains a closed record's rent.
    #[account(mut)]
    pub rent_receiver: UncheckedAccount<'info>,
}

impl<'info> ZapInDammV2Checked<'info> {
    pub(crate) fn handle(
        &self,
        params: ZapInDammV2Parameters,
        remaining: &[AccountInfo<'info>],
    ) -> Result<ZapInReceipt> {
        let amm = damm_v2_accounts!(self, self.referral_token_account.as_deref(), remaining);
        let budgets = Pair::new(params.budget_a, params.budget_b);
        let records = Pair::new(self.record_a.as_deref(), self.record_b.as_deref());
        let budget = flows::budget::resolve_both(budgets, records, amm.wallet, self.owner.key)?;
        let band = PriceBand { min: SqrtPrice(params.min_sqrt_price), max: SqrtPrice(params.max_sqrt_price) };
        let receipt = flows::damm_v2::zap_in(&amm, budget, band)?;
        receipt.check(params.min_liquidity)?;
        Ok(receipt)
    }
}
