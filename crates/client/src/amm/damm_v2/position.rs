//! A position's addresses and worth.

use anchor_spl::token_2022::spl_token_2022::pod::PodAccount;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use zap::amm::cp_amm::accounts::Position;
use zap::amm::cp_amm::ID;
use zap::amm::token::decode_account;
use zap::math::damm_v2::{accrued_fee, accrued_reward, RewardStream};
use zap::math::{Liquidity, Pair, Rounding};

use super::{vesting, DammV2Pool};
use crate::chain::token::find_balances;
use crate::chain::{derive, load_account, AccountSource};
use crate::model::fits;
use crate::{Error, Pubkey, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PositionKeys {
    pub position: Pubkey,
    /// The token account that holds the position's NFT.
    pub nft_account: Pubkey,
}

impl PositionKeys {
    /// As DAMM v2 creates them.
    pub fn of_nft(mint: &Pubkey) -> Self {
        Self {
            position: derive(&[b"position", mint.as_ref()], &ID),
            nft_account: derive(&[b"position_nft_account", mint.as_ref()], &ID),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct DammV2Position {
    pub address: Pubkey,
    pub account: Position,
}

/// Amounts are what the pool would send, before any transfer fee.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PositionValue {
    pub liquidity: Liquidity,
    /// Vesting or locked for good. What a separate vesting account has freed counts until it is released
    /// on chain; [`crate::pools::Holding`] reads those accounts too.
    pub locked: Liquidity,
    pub amounts: Pair<u64>,
    pub withdrawable: Pair<u64>,
    pub fees: Pair<u64>,
    /// Each reward's mint and pending amount.
    pub rewards: Vec<(Pubkey, u64)>,
}

pub(super) fn nft_accounts(mint: &Pubkey, owner: &Pubkey) -> [Pubkey; 2] {
    [
        PositionKeys::of_nft(mint).nft_account,
        get_associated_token_address_with_program_id(owner, mint, &anchor_spl::token_2022::ID),
    ]
}

impl DammV2Position {
    pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<Self> {
        Ok(Self { address: *address, account: load_account(source, address, "DAMM v2 position")? })
    }

    /// Finds the NFT in its original account or, if it was transferred, in any of the owner's.
    pub fn keys(
        &self,
        source: &dyn AccountSource,
        pool: &DammV2Pool,
        owner: &Pubkey,
    ) -> Result<PositionKeys> {
        let foreign = Error::ForeignPosition(self.address);
        if self.account.pool != pool.address {
            return Err(foreign);
        }
        let candidates = nft_accounts(&self.account.nft_mint, owner);
        let holds_it = |state: &PodAccount| state.owner == *owner && u64::from(state.amount) == 1;
        let found = candidates.into_iter().zip(source.accounts(&candidates)?).find(|(_, account)| {
            account
                .as_ref()
                .and_then(|account| decode_account(&account.owner, &account.data))
                .is_some_and(holds_it)
        });
        let nft_account = match found {
            Some((nft_account, _)) => nft_account,
            None => {
                let held = find_balances(source, owner, &anchor_spl::token_2022::ID, &self.account.nft_mint)?;
                held.first().ok_or(foreign)?.account
            }
        };
        Ok(PositionKeys { position: self.address, nft_account })
    }

    pub fn value(&self, pool: &DammV2Pool) -> Result<PositionValue> {
        fits(self.checked_value(pool))
    }

    fn checked_value(&self, pool: &DammV2Pool) -> Option<PositionValue> {
        let (position, stored, curve) = (&self.account, &pool.account, &pool.model.curve);
        let freed = vesting::freed(&position.inner_vesting, pool.current_point());
        let unlocked = position.unlocked_liquidity.checked_add(freed)?;
        let locked =
            position.vested_liquidity.checked_sub(freed)?.checked_add(position.permanent_locked_liquidity)?;
        let liquidity = Liquidity(locked.checked_add(unlocked)?);
        let amounts = |share: Liquidity| Some(curve.amounts(share, Rounding::Down)?.map(|net| net.0));

        let accrued = Pair::new(
            accrued_fee(liquidity, stored.fee_a_per_liquidity, position.fee_a_per_token_checkpoint)?,
            accrued_fee(liquidity, stored.fee_b_per_liquidity, position.fee_b_per_token_checkpoint)?,
        );
        let mut rewards = Vec::new();
        for (reward, earned) in stored.reward_infos.iter().zip(&position.reward_infos) {
            let stream = RewardStream {
                rate: reward.reward_rate,
                per_liquidity: reward.reward_per_token_stored,
                updated_at: reward.last_update_time,
                ends_at: reward.reward_duration_end,
            };
            if reward.initialized != 0 {
                let checkpoint = earned.reward_per_token_checkpoint;
                let accrued =
                    accrued_reward(liquidity, curve.liquidity(), &stream, checkpoint, pool.timestamp())?;
                rewards.push((reward.mint, accrued.saturating_add(earned.reward_pendings)));
            }
        }
        Some(PositionValue {
            liquidity,
            locked: Liquidity(locked),
            amounts: amounts(liquidity)?,
            withdrawable: amounts(Liquidity(unlocked))?,
            fees: Pair::new(
                accrued.a.saturating_add(position.fee_a_pending),
                accrued.b.saturating_add(position.fee_b_pending),
            ),
            rewards,
        })
    }
}

impl PositionValue {
    /// From 0 to 1.
    pub fn locked_share(&self) -> f64 {
        self.locked.0 as f64 / self.liquidity.0.max(1) as f64
    }
}
