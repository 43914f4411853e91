//! A vault that owns tokens and positions through a PDA, zaps by CPI and keeps books from the receipts.
//!
//! It shows both ways to call Zap: the crate's `cpi` feature, and `declare_program!` on the IDL. It
//! is an example for tests, and leaves every limit to its manager.

use anchor_lang::prelude::*;
use zap::amm::lb_clmm;
use zap::arguments::Budget;
use zap::cpi::accounts::ZapInDlmm;
use zap::instructions::{ZapInDammV2Parameters, ZapInDlmmParameters, ZapInDlmmRangeParameters};

mod zap_accounts;

#[expect(clippy::too_many_arguments, reason = "generated from the IDL")]
mod from_idl {
    use anchor_lang::prelude::*;

    declare_program!(zap);
}

declare_id!("8hkZgA7KR2MZWyjbFcQjBqiHfFxR7dYTvYMoaqHJW8k1");

pub const VAULT_SEED: &[u8] = b"vault";

#[program]
pub mod vault {
    use super::*;

    pub fn open(ctx: Context<Open>) -> Result<()> {
        ctx.accounts.vault.bump = ctx.bumps.vault;
        Ok(())
    }

    pub fn enter_damm_v2<'info>(
        ctx: Context<'info, Manage<'info>>,
        amount: u64,
        min_liquidity: u128,
    ) -> Result<()> {
        let (accounts, extras) = zap_accounts::damm_v2(ctx.remaining_accounts)?;
        let seeds: &[&[u8]] = &[VAULT_SEED, ctx.accounts.manager.key.as_ref(), &[ctx.accounts.vault.bump]];
        let signers = [seeds];
        let call = CpiContext::new_with_signer(zap::ID, accounts, &signers).with_remaining_accounts(extras);
        let params = ZapInDammV2Parameters {
            budget_a: Budget::Exact { amount },
            budget_b: Budget::Exact { amount: 0 },
            min_sqrt_price: 0,
            max_sqrt_price: u128::MAX,
            min_liquidity,
        };
        let receipt = zap::cpi::zap_in_damm_v2_checked(call, params)?.get();
        ctx.accounts.vault.liquidity += receipt.liquidity;
        Ok(())
    }

    pub fn enter_dlmm<'info>(ctx: Context<'info, Manage<'info>>, params: ZapInDlmmParameters) -> Result<()> {
        let (accounts, extras) = zap_accounts::dlmm(ctx.remaining_accounts)?;
        let seeds: &[&[u8]] = &[VAULT_SEED, ctx.accounts.manager.key.as_ref(), &[ctx.accounts.vault.bump]];
        let signers = [seeds];
        let call = CpiContext::new_with_signer(zap::ID, accounts, &signers).with_remaining_accounts(extras);
        ctx.accounts.vault.liquidity += zap::cpi::zap_in_dlmm(call, params)?.get().liquidity;
        Ok(())
    }

    /// Claims a DLMM position's fees and puts them back into its bins. The vault's other tokens stay.
    pub fn compound<'info>(
        ctx: Context<'info, Manage<'info>>,
        params: ZapInDlmmRangeParameters,
    ) -> Result<()> {
        let (accounts, extras) = zap_accounts::dlmm(ctx.remaining_accounts)?;
        let seeds: &[&[u8]] = &[VAULT_SEED, ctx.accounts.manager.key.as_ref(), &[ctx.accounts.vault.bump]];
        let signers = [seeds];
        record_balances(&accounts, &signers)?;
        claim_fees(&accounts, extras.clone(), &params, &signers)?;
        let fees = Budget::Gain { cap: u64::MAX };
        let params = ZapInDlmmRangeParameters { budget_x: fees, budget_y: fees, ..params };
        let call = CpiContext::new_with_signer(zap::ID, accounts, &signers).with_remaining_accounts(extras);
        ctx.accounts.vault.liquidity += zap::cpi::zap_in_dlmm_range(call, params)?.get().liquidity;
        Ok(())
    }

    pub fn sell<'info>(
        ctx: Context<'info, Manage<'info>>,
        amount: u64,
        min_amount_out: u64,
        payload_data: Vec<u8>,
    ) -> Result<()> {
        use from_idl::zap::{cpi, types, ID};

        let (accounts, route) = zap_accounts::zap_out(ctx.remaining_accounts)?;
        let seeds: &[&[u8]] = &[VAULT_SEED, ctx.accounts.manager.key.as_ref(), &[ctx.accounts.vault.bump]];
        let signers = [seeds];
        let call = CpiContext::new_with_signer(ID, accounts, &signers).with_remaining_accounts(route);
        let budget = types::Budget::Exact { amount };
        let params =
            types::ZapOutCheckedParameters { budget, min_amount_out, per_amount_in: amount, payload_data };
        ctx.accounts.vault.proceeds += cpi::zap_out_checked(call, params)?.get().received;
        Ok(())
    }
}

type Signers<'a> = &'a [&'a [&'a [u8]]];

// Each call keeps a stack frame of its own: a list of accounts fills a quarter of one.
#[inline(never)]
fn record_balances(accounts: &ZapInDlmm, signers: Signers) -> Result<()> {
    let mut records = zap_accounts::records(accounts)?.into_iter();
    records.try_for_each(|record| {
        zap::cpi::record_balance(CpiContext::new_with_signer(zap::ID, record, signers))
    })
}

#[inline(never)]
fn claim_fees<'info>(
    accounts: &ZapInDlmm<'info>,
    extras: Vec<AccountInfo<'info>>,
    range: &ZapInDlmmRangeParameters,
    signers: Signers,
) -> Result<()> {
    let call = CpiContext::new_with_signer(lb_clmm::ID, zap_accounts::claim(accounts), signers);
    let slices = range.remaining_accounts_info.clone();
    lb_clmm::cpi::claim_fee2(
        call.with_remaining_accounts(extras),
        range.lower_bin_id,
        range.upper_bin_id,
        slices,
    )
}

#[account]
#[derive(InitSpace)]
pub struct Vault {
    pub liquidity: u128,
    pub proceeds: u64,
    pub bump: u8,
}

#[derive(Accounts)]
pub struct Open<'info> {
    #[account(init, payer = manager, space = 8 + Vault::INIT_SPACE, seeds = [VAULT_SEED, manager.key().as_ref()], bump)]
    pub vault: Account<'info, Vault>,
    #[account(mut)]
    pub manager: Signer<'info>,
    pub system_program: Program<'info, System>,
}

/// The remaining accounts are those of the Zap instruction, in its order.
#[derive(Accounts)]
pub struct Manage<'info> {
    #[account(mut, seeds = [VAULT_SEED, manager.key().as_ref()], bump = vault.bump)]
    pub vault: Account<'info, Vault>,
    pub manager: Signer<'info>,
    pub zap_program: Program<'info, zap::program::Zap>,
}
