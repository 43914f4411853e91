//! A sized swap and a balanced deposit, or for a stable pool one imbalanced deposit.

use anchor_lang::prelude::*;

use super::{minimum_out, Wallet};
use crate::amm::damm_v1::state::{self, PoolAccount};
use crate::amm::damm_v1::DammV1;
use crate::amm::token::TokenAccount;
use crate::errors::ZapError;
use crate::events::ZappedIn;
use crate::math::damm_v1::size_swap;
use crate::math::{Pair, Unsized};
use crate::receipts::{PoolPrice, ZapInReceipt};

#[inline(never)]
pub fn zap_in(amm: &DammV1, budget: Pair<u64>) -> Result<ZapInReceipt> {
    let account = amm.account()?;
    let mints = Pair::new(&account.token_a_mint, &account.token_b_mint);
    let mut wallet = Wallet::open(amm.wallet, mints, amm.owner.key, budget)?;
    let lp_account = TokenAccount::spendable_by(amm.wallet_lp, amm.owner.key, &account.lp_mint)?;
    let lp_before = lp_account.balance()?;
    require!(budget != Pair::ZERO, ZapError::NothingToDeposit);

    let skipped_swap = if state::is_stable(&account) {
        amm.deposit_imbalanced(budget)?;
        None
    } else {
        swap_and_deposit(amm, &account, &mut wallet)?
    };
    wallet.after_deposit()?;

    let minted = lp_account.balance()?.saturating_sub(lp_before);
    let receipt = wallet.receipt(minted.into(), PoolPrice::DammV1, skipped_swap);
    emit!(ZappedIn { owner: *amm.owner.key, pool: *amm.pool.key, position: *lp_account.key(), receipt });
    Ok(receipt)
}

fn swap_and_deposit(amm: &DammV1, account: &PoolAccount, wallet: &mut Wallet) -> Result<Option<Unsized>> {
    let clock = Clock::get()?;
    let mut pool = amm.load(account, &clock)?;
    let sized = size_swap(&pool, wallet.held());
    if let Ok(Some(swap)) = &sized {
        require!(state::is_active(account, &clock), ZapError::PoolNotActive);
        amm.swap(swap.input, swap.amount_in, minimum_out(swap))?;
        wallet.after_swap()?;
        pool = amm.load(account, &clock)?;
    }
    if let Some(deposit) = pool.balanced_deposit(wallet.held()).filter(|deposit| deposit.lp_tokens > 0) {
        amm.deposit_balanced(deposit.lp_tokens, wallet.held())?;
    }
    Ok(sized.err())
}
