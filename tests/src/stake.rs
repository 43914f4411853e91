//! Positions in a pool of any kind, and what they earn or are locked by.

use anchor_lang::system_program;
use serde::Deserialize;
use zap::amm::cp_amm::accounts::{Pool as DammV2Account, Position};
use zap::amm::cp_amm::ID;
use zap::amm::damm_v2::{EVENT_AUTHORITY, POOL_AUTHORITY};
use zap::amm::lb_clmm::accounts::{LbPair, PositionV2};
use zap::math::dlmm::{BinId, BINS_PER_ARRAY};
use zap::math::{Liquidity, Pair, Side};
use zap_client::damm_v2::PositionKeys;
use zap_client::token::Token;
use zap_client::{instruction, AccountSource, AnyPool, Pubkey};

use crate::chain::ADMIN;
use crate::damm_v2::{unbounded, Provider};
use crate::dlmm::{Maker, Range};
use crate::{exactly, Chain, ZAP};

use upkeep::cp_amm_upkeep::client::{accounts, args};
use upkeep::cp_amm_upkeep::types::VestingParameters;

#[allow(clippy::all, unexpected_cfgs, reason = "generated from the IDL")]
mod upkeep {
    use anchor_lang::prelude::*;

    declare_program!(cp_amm_upkeep);
}

pub const FARM_SECONDS: u64 = 1_000_000;
const LIQUIDITY_MINING: u8 = 1;

#[derive(Clone, Copy, Debug)]
pub struct Stake {
    pub owner: Pubkey,
    pub pool: Pubkey,
    /// For DAMM v1, the pool.
    pub position: Pubkey,
}

/// DAMM v2's locks. They need the real binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum LockKind {
    Permanent,
    InnerVesting,
    VestingAccount,
}

impl Chain {
    /// Gives the owner a position of about `amounts`, and leaves the rest of the wallet as it was.
    /// `bins` are for DLMM, and count from the active one.
    pub fn open_stake(&mut self, owner: Pubkey, pool: Pubkey, amounts: Pair<u64>, bins: (i32, i32)) -> Stake {
        let tokens = self.tokens_of(&pool);
        let wallet = [owner, ZAP.ledger(&owner), tokens.a.account_of(&owner), tokens.b.account_of(&owner)];
        let position = self.keeping(&wallet, |chain| {
            chain.set_lamports(owner, chain.lamports(&ADMIN));
            for side in Side::BOTH {
                chain.fund(&owner, &tokens[side], amounts[side]);
            }
            match chain.pool(&pool) {
                AnyPool::DammV2(state) => {
                    let nft_mint = chain.new_address();
                    let provider = Provider { owner, pool, keys: PositionKeys::of_nft(&nft_mint) };
                    chain.run(&[state.create_position(owner, ADMIN, nft_mint)]);
                    chain.run(&[provider.checked(chain, unbounded(exactly(amounts)))]);
                    provider.keys.position
                }
                AnyPool::Dlmm(_) => {
                    let position = chain.new_address();
                    chain.fill_bins(Maker { owner, pair: pool, position }, amounts, bins);
                    position
                }
                AnyPool::DammV1(state) => {
                    chain.fund(&owner, &state.lp_token, 0);
                    chain.run(&[chain.zap_in_damm_v1(&pool, owner, exactly(amounts), 0)]);
                    pool
                }
            }
        });
        Stake { owner, pool, position }
    }

    /// Flat, 70 bins at a time. Y goes up to the active bin, and X above it.
    fn fill_bins(&mut self, maker: Maker, amounts: Pair<u64>, (lowest, highest): (i32, i32)) {
        let counts = |min: i32, max: i32| {
            Pair::new(max - min.max(1) + 1, max.min(0) - min + 1).map(|n| n.max(0) as u64)
        };
        if self.get(&ZAP.ledger(&maker.owner)).is_none() {
            self.run(&[ZAP.initialize_ledger(maker.owner)]);
        }
        for min in (lowest..=highest).step_by(BINS_PER_ARRAY as usize) {
            let max = highest.min(min + BINS_PER_ARRAY - 1);
            let (part, whole) = (counts(min, max), counts(lowest, highest));
            let budget = Pair::from_fn(|side| {
                (u128::from(amounts[side]) * u128::from(part[side]) / u128::from(whole[side].max(1))) as u64
            });
            maker.zap_in(self, Range::spot(min, max), budget).ok();
        }
        // DLMM keeps the bins above the active one locked through the slot in which a pair activates.
        self.advance(1);
    }

    /// Withdraws all the liquidity, straight from the AMM, and keeps the tokens out of the wallet.
    pub fn empty_stake(&mut self, stake: &Stake) {
        let Stake { owner, pool, position } = *stake;
        let tokens = self.tokens_of(&pool);
        self.keeping(&[tokens.a.account_of(&owner), tokens.b.account_of(&owner)], |chain| {
            chain.fund(&owner, &tokens.a, 0);
            chain.fund(&owner, &tokens.b, 0);
            chain.run(&[match chain.pool(&pool) {
                AnyPool::DammV2(pool) => {
                    let liquidity = Liquidity(chain.read::<Position>(&position).unlocked_liquidity);
                    pool.remove_liquidity(owner, chain.position_keys(&position), liquidity, Pair::ZERO)
                }
                AnyPool::Dlmm(pair) => {
                    let stored: PositionV2 = chain.read(&position);
                    let bins = (BinId(stored.lower_bin_id), BinId(stored.upper_bin_id));
                    pair.access(chain, owner).unwrap().remove_liquidity(position, bins, 10_000)
                }
                AnyPool::DammV1(pool) => {
                    pool.remove_liquidity(owner, chain.balance(&pool.lp_token.account_of(&owner)), Pair::ZERO)
                }
            }]);
        });
    }

    /// The same for these bins of a DLMM position, 70 at a time.
    pub fn empty_bins(&mut self, stake: &Stake, (lowest, highest): (i32, i32)) {
        let pair = self.dlmm(&stake.pool);
        self.keeping(&Side::BOTH.map(|side| pair.tokens[side].account_of(&stake.owner)), |chain| {
            for side in Side::BOTH {
                chain.fund(&stake.owner, &pair.tokens[side], 0);
            }
            let access = pair.access(chain, stake.owner).unwrap();
            for min in (lowest..=highest).step_by(BINS_PER_ARRAY as usize) {
                let bins = (BinId(min), BinId(highest.min(min + BINS_PER_ARRAY - 1)));
                chain.run(&[access.remove_liquidity(stake.position, bins, 10_000)]);
            }
        });
    }

    pub fn position_keys(&self, position: &Pubkey) -> PositionKeys {
        PositionKeys::of_nft(&self.read::<Position>(position).nft_mint)
    }

    /// Funds the pool's next reward with `amount` over [`FARM_SECONDS`], and returns its vault. Only the
    /// AMMs' admins can do this, so it is written in. The real binaries accrue and pay it.
    pub fn start_farm(&mut self, pool: &Pubkey, token: &Token, amount: u64) -> Pubkey {
        let now = self.clock().unwrap().unix_timestamp as u64;
        let rate = (u128::from(amount) << 64) / u128::from(FARM_SECONDS);
        macro_rules! start {
            ($pool:expr, $vault:expr) => {{
                let reward = $pool.reward_infos.iter_mut().find(|reward| reward.mint == Pubkey::default());
                let reward = reward.expect("a pool has two rewards");
                (reward.mint, reward.vault, reward.funder, reward.reward_rate) =
                    (token.mint, $vault, ADMIN, rate);
                (reward.reward_duration, reward.reward_duration_end) = (FARM_SECONDS, now + FARM_SECONDS);
                reward.last_update_time = now;
                reward
            }};
        }
        let is_dlmm = matches!(self.pool(pool), AnyPool::Dlmm(_));
        let vault = self.open_other_account(if is_dlmm { pool } else { &POOL_AUTHORITY }, token, amount);
        if is_dlmm {
            self.edit(pool, |pair: &mut LbPair| {
                pair.parameters.function_type = LIQUIDITY_MINING;
                start!(pair, vault);
            });
        } else {
            self.edit(pool, |pool: &mut DammV2Account| {
                let reward = start!(pool, vault);
                (reward.initialized, reward.reward_token_flag) =
                    (1, (token.program != anchor_spl::token::ID).into());
            });
        }
        vault
    }

    /// Locks `bps` of a DAMM v2 position's free liquidity. A vesting frees half of it after half of
    /// `slots`, and the rest at their end.
    pub fn lock(&mut self, stake: &Stake, kind: LockKind, bps: u16, slots: u64) {
        let Stake { owner: signer, pool, position } = *stake;
        let position_nft_account = self.position_keys(&position).nft_account;
        let free = self.read::<Position>(&position).unlocked_liquidity;
        let liquidity = free - free / 10_000 * u128::from(10_000 - bps);
        let params = VestingParameters {
            cliff_point: Some(self.clock().unwrap().slot + slots / 2),
            period_frequency: slots / 2,
            cliff_unlock_liquidity: liquidity / 2,
            liquidity_per_period: liquidity - liquidity / 2,
            number_of_period: 1,
        };
        let (event_authority, program, vesting) = (EVENT_AUTHORITY, ID, self.new_address());
        self.run(&[match kind {
            LockKind::Permanent => instruction(
                ID,
                accounts::PermanentLockPosition {
                    pool,
                    position,
                    position_nft_account,
                    signer,
                    event_authority,
                    program,
                },
                args::PermanentLockPosition { permanent_lock_liquidity: liquidity },
            ),
            LockKind::InnerVesting => instruction(
                ID,
                accounts::LockInnerPosition {
                    pool,
                    position,
                    position_nft_account,
                    signer,
                    event_authority,
                    program,
                },
                args::LockInnerPosition { params },
            ),
            LockKind::VestingAccount => {
                let (payer, system_program) = (ADMIN, system_program::ID);
                let accounts = accounts::LockPosition {
                    pool,
                    position,
                    vesting,
                    position_nft_account,
                    signer,
                    payer,
                    system_program,
                    event_authority,
                    program,
                };
                instruction(ID, accounts, args::LockPosition { params })
            }
        }]);
    }

    /// As an operator sets it when it opens a DLMM position for someone else.
    pub fn lock_dlmm(&mut self, position: &Pubkey, slots: u64) {
        let point = self.clock().unwrap().slot + slots;
        self.edit(position, |position: &mut PositionV2| position.lock_release_point = point);
    }

    /// Likewise.
    pub fn set_fee_owner(&mut self, position: &Pubkey, fee_owner: Pubkey) {
        self.edit(position, |position: &mut PositionV2| position.fee_owner = fee_owner);
    }
}
