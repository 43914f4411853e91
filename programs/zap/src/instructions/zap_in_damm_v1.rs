use anchor_lang::prelude::*;

use crate::amm::damm_v1::DammV1;
use crate::amm::dynamic_amm::program::DynamicAmm;
use crate::amm::dynamic_vault::program::DynamicVault;
use crate::amm::Lent;
use crate::arguments::Budget;
use crate::flows;
use crate::math::Pair;
use crate::receipts::ZapInReceipt;
use crate::state::BalanceRecord;
use anchor_spl::token::Token;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug)]
pub struct ZapInDammV1Parameters {
    pub budget_a: Budget,
    pub budget_b: Budget,
    pub min_lp_tokens: u64,
}

/// Remaining accounts go to the deposit: a liquid staking token's state account.
#[derive(Accounts)]
pub struct ZapInDammV1<'info> {
    /// CHECK: by Zap and by DAMM v1.
    #[account(mut)]
    pub pool: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub lp_mint: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's LP mint, and the owner's to spend.
    #[account(mut)]
    pub user_pool_lp: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub user_token_a: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub user_token_b: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub a_vault: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub b_vault: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub a_token_vault: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub b_token_vault: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub a_vault_lp_mint: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub b_vault_lp_mint: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub a_vault_lp: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1.
    #[account(mut)]
    pub b_vault_lp: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1, if this token is swapped.
    #[account(mut)]
    pub protocol_token_a_fee: UncheckedAccount<'info>,
    /// CHECK: by DAMM v1, if this token is swapped.
    #[account(mut)]
    pub protocol_token_b_fee: UncheckedAccount<'info>,
    pub owner: Signer<'info>,
    pub vault_program: Program<'info, DynamicVault>,
    pub token_program: Program<'info, Token>,
    pub damm_program: Program<'info, DynamicAmm>,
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

impl<'info> ZapInDammV1<'info> {
    pub(crate) fn handle(
        &self,
        params: ZapInDammV1Parameters,
        remaining: &[AccountInfo<'info>],
    ) -> Result<ZapInReceipt> {
        let amm = DammV1 {
            pool: &self.pool,
            lp_mint: &self.lp_mint,
            owner: &self.owner,
            wallet: Pair::new(&self.user_token_a, &self.user_token_b),
            wallet_lp: &self.user_pool_lp,
            vaults: Pair::new(&self.a_vault, &self.b_vault),
            token_vaults: Pair::new(&self.a_token_vault, &self.b_token_vault),
            vault_lp_mints: Pair::new(&self.a_vault_lp_mint, &self.b_vault_lp_mint),
            vault_lps: Pair::new(&self.a_vault_lp, &self.b_vault_lp),
            protocol_fees: Pair::new(&self.protocol_token_a_fee, &self.protocol_token_b_fee),
            vault_program: &self.vault_program,
            token_program: &self.token_program,
            extras: remaining,
            lent: Lent::default(),
        };
        let budgets = Pair::new(params.budget_a, params.budget_b);
        let records = Pair::new(self.record_a.as_deref(), self.record_b.as_deref());
        let budget = flows::budget::resolve_both(budgets, records, amm.wallet, self.owner.key)?;
        let receipt = flows::damm_v1::zap_in(&amm, budget)?;
        receipt.check(params.min_lp_tokens.into())?;
        Ok(receipt)
    }
}
