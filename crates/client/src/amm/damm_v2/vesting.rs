//! What a position's vesting schedules have freed, and when they end.

use std::mem::offset_of;

use anchor_lang::Discriminator;
use zap::amm::cp_amm::types::InnerVesting;
use zap::amm::cp_amm::ID;

use super::upkeep::cp_amm_upkeep::accounts::Vesting as VestingAccount;
use super::DammV2Position;
use crate::chain::AccountSource;
use crate::{Error, Pubkey, Result};

#[derive(Default)]
pub(super) struct Vestings {
    /// Liquidity that has vested and is yet to be released.
    pub freed: u128,
    /// When the last schedule ends. `None` if the source would not search for them.
    pub end: Option<u64>,
    /// The vesting accounts that have something to release.
    pub to_refresh: Vec<Pubkey>,
    /// The rent of those that close with it.
    pub rent: u64,
    pub search_refusal: Option<String>,
}

impl Vestings {
    pub fn load(source: &dyn AccountSource, position: &DammV2Position, now: u64) -> Result<Self> {
        let inner = &position.account.inner_vesting;
        let mut vestings = Self { freed: freed(inner, now), end: Some(end(inner)), ..Self::default() };
        if position.account.vested_liquidity <= freed(inner, u64::MAX) {
            return Ok(vestings);
        }
        let of_position = (
            VestingAccount::DISCRIMINATOR.len() + offset_of!(VestingAccount, position),
            position.address.as_ref(),
        );
        let found = match source.search(&ID, &[(0, VestingAccount::DISCRIMINATOR), of_position]) {
            Err(Error::SearchRefused(reason)) => {
                return Ok(Self { end: None, search_refusal: Some(reason), ..vestings })
            }
            found => found?,
        };
        for (address, account) in found {
            let Some(schedule) =
                account.view::<VestingAccount>().map(|vesting| bytemuck::cast(vesting.inner_vesting))
            else {
                continue;
            };
            let freed_now = freed(&schedule, now);
            vestings.end = vestings.end.max(Some(end(&schedule)));
            if freed_now > 0 {
                vestings.freed = vestings.freed.saturating_add(freed_now);
                vestings.to_refresh.push(address);
                vestings.rent += if freed_now == freed(&schedule, u64::MAX) { account.lamports } else { 0 };
            }
        }
        Ok(vestings)
    }
}

pub(super) fn freed(schedule: &InnerVesting, now: u64) -> u128 {
    let Some(since_cliff) = now.checked_sub(schedule.cliff_point) else { return 0 };
    let periods = since_cliff.checked_div(schedule.period_frequency).unwrap_or(0);
    let periodic =
        schedule.liquidity_per_period.saturating_mul(periods.min(schedule.number_of_period.into()).into());
    periodic.saturating_add(schedule.cliff_unlock_liquidity).saturating_sub(schedule.total_released_liquidity)
}

fn end(schedule: &InnerVesting) -> u64 {
    schedule
        .period_frequency
        .saturating_mul(schedule.number_of_period.into())
        .saturating_add(schedule.cliff_point)
}
