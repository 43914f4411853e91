//! Takes a position's earnings and liquidity with the AMMs' own instructions.

use zap::amm::cp_amm::accounts::Position as DammV2Position;
use zap::math::dlmm::BinId;
use zap::math::{Liquidity, Pair};
use zap_client::{AnyPool, Pubkey};
use zap_tests::stake::Stake;
use zap_tests::Chain;

use crate::bins::{shares_of, BINS_PER_ARRAY};

pub fn claim_fees(chain: &mut Chain, stake: &Stake) {
    let Stake { owner, position, .. } = *stake;
    match open_accounts(chain, stake) {
        AnyPool::DammV2(state) => {
            chain.run(&[state.claim_fees(owner, chain.position_keys(&position))]);
        }
        AnyPool::Dlmm(pair) => {
            let access = pair.access(chain, owner).unwrap();
            for bins in occupied_ranges(chain, &position) {
                chain.run(&[access.claim_fees(position, bins)]);
            }
        }
        AnyPool::DammV1(_) => {}
    }
}

/// A pool here has at most one reward.
pub fn claim_reward(chain: &mut Chain, stake: &Stake) {
    let Stake { owner, pool, position } = *stake;
    let Some(mint) = reward_mint(chain, &pool) else { return };
    let token = chain.token(&mint);
    chain.fund(&owner, &token, 0);
    match chain.pool(&pool) {
        AnyPool::DammV2(pool) => {
            chain.run(&[pool.claim_reward(owner, chain.position_keys(&position), 0, &token)]);
        }
        AnyPool::Dlmm(pair) => {
            let access = pair.access(chain, owner).unwrap();
            for bins in occupied_ranges(chain, &position) {
                chain.run(&[access.claim_reward(chain, position, bins, (0, &token)).unwrap()]);
            }
        }
        AnyPool::DammV1(_) => {}
    }
}

fn reward_mint(chain: &Chain, pool: &Pubkey) -> Option<Pubkey> {
    let mint = match chain.pool(pool) {
        AnyPool::DammV2(pool) => pool.account.reward_infos[0].mint,
        AnyPool::Dlmm(pair) => pair.account.reward_infos[0].mint,
        AnyPool::DammV1(_) => return None,
    };
    (mint != Pubkey::default()).then_some(mint)
}

/// Leaves the fees unclaimed.
pub fn remove_liquidity(chain: &mut Chain, stake: &Stake) {
    let Stake { owner, position, .. } = *stake;
    let shares = curve_shares(chain, stake);
    match open_accounts(chain, stake) {
        AnyPool::Dlmm(pair) => {
            let access = pair.access(chain, owner).unwrap();
            for bins in occupied_ranges(chain, &position) {
                chain.run(&[access.remove_liquidity(position, bins, 10_000)]);
            }
        }
        _ if shares == 0 => {}
        AnyPool::DammV2(pool) => {
            let keys = chain.position_keys(&position);
            chain.run(&[pool.remove_liquidity(owner, keys, Liquidity(shares), Pair::ZERO)]);
        }
        AnyPool::DammV1(pool) => {
            chain.run(&[pool.remove_liquidity(owner, shares as u64, Pair::ZERO)]);
        }
    }
}

/// DAMM v2's liquidity, or DAMM v1's LP tokens. Zero on DLMM.
pub fn curve_shares(chain: &Chain, stake: &Stake) -> u128 {
    match chain.pool(&stake.pool) {
        AnyPool::DammV2(_) => chain.read::<DammV2Position>(&stake.position).unlocked_liquidity,
        AnyPool::DammV1(pool) => chain.balance(&pool.lp_token.account_of(&stake.owner)).into(),
        AnyPool::Dlmm(_) => 0,
    }
}

fn open_accounts(chain: &mut Chain, stake: &Stake) -> AnyPool {
    let pool = chain.pool(&stake.pool);
    chain.fund(&stake.owner, &pool.tokens().a, 0);
    chain.fund(&stake.owner, &pool.tokens().b, 0);
    pool
}

/// The bins with shares, in one range for each bin array.
fn occupied_ranges(chain: &Chain, position: &Pubkey) -> Vec<(BinId, BinId)> {
    let ids: Vec<i32> = shares_of(chain, position).into_keys().collect();
    let arrays = ids.chunk_by(|one, next| one.div_euclid(BINS_PER_ARRAY) == next.div_euclid(BINS_PER_ARRAY));
    arrays.map(|ids| (BinId(ids[0]), BinId(ids[ids.len() - 1]))).collect()
}
