//! A pool of any kind, described as a trader sees it, and the trades that move it.

use serde::Deserialize;
use zap::amm::cp_amm::accounts::Pool as DammV2Account;
use zap::amm::damm_v2::state::COLLECT_FROM_OUTPUT;
use zap::amm::dynamic_amm::types::DepegType;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::math::damm_v2::BaseFee;
use zap::math::{Net, Pair, Side, BPS};
use zap_client::dlmm::BinArrays;
use zap_client::token::Token;
use zap_client::{AccountSource, AnyPool, Instruction, Pubkey};

use crate::damm_v1::{Kind, V1Spec};
use crate::damm_v2::{PoolSpec, FULL_RANGE, ONE};
use crate::dlmm::{Maker, PairSpec};
use crate::stake::Stake;
use crate::tokens::MintKind;
use crate::Chain;

/// As many as one swap can cross within the compute limit, with room to spare.
const BINS_PER_TRADE: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Amm {
    DammV2,
    Dlmm,
    /// Needs the real binaries, and mints of the original token program. Two tokens have at most four
    /// such pools of each curve.
    DammV1,
}

/// Amounts and prices are in base units.
#[derive(Clone, Copy, Debug)]
pub struct Market {
    pub amm: Amm,
    pub mints: Pair<Pubkey>,
    /// B for one A. DLMM takes the nearest bin's.
    pub price: f64,
    /// The pool's B. It holds as much again in A. Only DLMM can open with none.
    pub depth: u64,
    pub fee_bps: u16,
    /// DAMM v2: how far its range reaches on each side of the price, if not all the way.
    pub range_bps: Option<u16>,
    /// DAMM v2 and DLMM, each in its own numbering.
    pub collect_fee_mode: u8,
    /// DAMM v2: in place of the flat fee.
    pub base_fee: Option<BaseFee>,
    pub bin_step: u16,
    /// DLMM: the bins that hold the depth, counted from the active one.
    pub bins: (i32, i32),
    /// DAMM v2 and DLMM: whether the fee rises with volatility.
    pub has_dynamic_fee: bool,
    /// DAMM v1. A stable pool takes the price of B from a staking pool if `is_staked`.
    pub is_stable: bool,
    pub is_staked: bool,
}

impl Market {
    /// At a price of 1. A DLMM pair has 69 bins of 10 bps.
    pub fn new(amm: Amm, mints: Pair<Pubkey>, depth: u64, fee_bps: u16) -> Self {
        Self {
            amm,
            mints,
            price: 1.0,
            depth,
            fee_bps,
            range_bps: None,
            collect_fee_mode: COLLECT_FROM_OUTPUT,
            base_fee: None,
            bin_step: 10,
            bins: (-34, 34),
            has_dynamic_fee: false,
            is_stable: false,
            is_staked: false,
        }
    }

    fn amounts(&self) -> Pair<u64> {
        Pair::new((self.depth as f64 / self.price).round() as u64, self.depth)
    }

    fn damm_v2(&self) -> PoolSpec {
        let sqrt = |price: f64| (price.sqrt() * ONE as f64) as u128;
        let range = self.range_bps.map_or(FULL_RANGE, |bps| {
            (sqrt(self.price / ratio(bps.into())), sqrt(self.price * ratio(bps.into())))
        });
        let sqrt_price = sqrt(self.price);
        PoolSpec {
            mints: self.mints.map(MintKind::Existing),
            sqrt_price,
            range,
            liquidity: (self.depth as f64 * (ONE as f64).powi(2) / (sqrt_price - range.0) as f64) as u128,
            collect_fee_mode: self.collect_fee_mode,
            base_fee: self.base_fee.unwrap_or(BaseFee::flat(u64::from(self.fee_bps) * 100_000)),
            volatility: self.has_dynamic_fee.then_some(5_000_000),
            ..PoolSpec::default()
        }
    }
}

fn ratio(bps: i32) -> f64 {
    1.0 + f64::from(bps) / BPS as f64
}

fn bins_between(price_ratio: f64, bin_step: u16) -> i32 {
    (price_ratio.ln() / ratio(bin_step.into()).ln()).round() as i32
}

impl Chain {
    /// Opens a pool, whatever others its tokens have, and returns its founder's stake.
    pub fn open_market(&mut self, market: &Market) -> Stake {
        let mints = market.mints.map(MintKind::Existing);
        match market.amm {
            Amm::DammV2 => {
                let founder = self.open_damm_v2(&market.damm_v2());
                Stake { owner: founder.owner, pool: founder.pool, position: founder.keys.position }
            }
            Amm::Dlmm => {
                let factor = u32::from(market.fee_bps) * 10_000 / u32::from(market.bin_step);
                let power = (0..).find(|power| factor / 10_u32.pow(*power) <= u16::MAX.into()).unwrap();
                let pool = self.open_dlmm(&PairSpec {
                    mints,
                    bin_step: market.bin_step,
                    active: bins_between(market.price, market.bin_step),
                    base_factor: (factor / 10_u32.pow(power)) as u16,
                    only_y: market.collect_fee_mode == 1,
                    variable_fee_control: if market.has_dynamic_fee { 40_000 } else { 0 },
                });
                self.edit(&pool, |pair: &mut LbPair| pair.parameters.base_fee_power_factor = power as u8);
                let owner = self.new_wallet();
                if market.depth == 0 {
                    return Stake { owner, pool, position: Pubkey::default() };
                }
                self.open_stake(owner, pool, market.amounts(), market.bins)
            }
            Amm::DammV1 => {
                for side in Side::BOTH {
                    self.season_vault(&self.token(&market.mints[side]));
                }
                let (pool, owner) = self.open_damm_v1(&V1Spec {
                    kind: match (market.is_stable, market.is_staked) {
                        (true, true) => V1Spec::lst(DepegType::SplStake).kind,
                        (true, false) => V1Spec::stable().kind,
                        (false, _) => Kind::ConstantProduct,
                    },
                    mints,
                    amounts: market.amounts(),
                    trade_fee: u64::from(market.fee_bps) * 10,
                    yield_bps: Pair::ZERO,
                });
                Stake { owner, pool, position: pool }
            }
        }
    }

    /// Without its admin, an AMM opens one pool for two tokens. So that pool's accounts step aside
    /// while `open` makes another in their place, and `relocate` moves that one to new addresses.
    pub(crate) fn open_beside<T>(
        &mut self,
        taken: &[Pubkey],
        open: Instruction,
        relocate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.keeping(taken, |chain| {
            taken.iter().for_each(|address| chain.put(*address, None));
            chain.run(&[open]);
            relocate(chain)
        })
    }

    pub fn pool(&self, address: &Pubkey) -> AnyPool {
        AnyPool::load(self, address).unwrap()
    }

    pub fn tokens_of(&self, pool: &Pubkey) -> Pair<Token> {
        self.pool(pool).tokens()
    }

    /// A stranger swaps on the pool. Returns what reached them.
    pub fn trade(&mut self, pool: &Pubkey, input: Side, amount: u64) -> u64 {
        let tokens = self.tokens_of(pool);
        let owner = self.new_holder(tokens, Pair::oriented(input, amount, 0));
        self.run(&[match self.pool(pool) {
            AnyPool::DammV2(pool) => pool.swap(owner, input, amount, 0),
            AnyPool::DammV1(pool) => pool.swap(owner, input, amount, 0),
            AnyPool::Dlmm(_) => Maker { owner, pair: *pool, position: owner }.swap(self, input, amount, 0),
        }]);
        self.holdings(&owner, tokens)[input.other()]
    }

    /// Swaps this much B and then swaps it back, so that positions earn fees in both tokens.
    pub fn earn_fees(&mut self, pool: &Pubkey, volume: u64) {
        let bought = self.trade(pool, Side::B, volume);
        self.trade(pool, Side::A, bought);
    }

    /// Trades until the price of A has changed by about `bps`; on DLMM, by the nearest number of bins.
    pub fn move_price(&mut self, pool: &Pubkey, bps: i32) {
        let input = if bps > 0 { Side::B } else { Side::A };
        let growth = ratio(bps).sqrt().max(ratio(bps).sqrt().recip()) - 1.0;
        // What a constant product with the pool's depth at this price would hold.
        let reserve = match self.pool(pool) {
            AnyPool::Dlmm(pair) => {
                return self.move_bins(pool, bins_between(ratio(bps), pair.state.bin_step))
            }
            AnyPool::DammV2(pool) => {
                let (liquidity, sqrt_price) = (pool.account.liquidity as f64, pool.account.sqrt_price as f64);
                Pair::new(liquidity / sqrt_price, liquidity * sqrt_price / (ONE as f64).powi(2))[input]
            }
            AnyPool::DammV1(pool) => {
                let reserve = &pool.model.reserves[input];
                reserve.vault_unlocked as f64 * reserve.pool_shares as f64 / reserve.vault_shares as f64
            }
        };
        let net = Net((reserve * growth) as u64);
        if net.0 > 0 {
            self.trade(pool, input, self.tokens_of(pool)[input].transfer_fee.gross(net).unwrap());
        }
    }

    /// Trades half-way into the bin this far from the active one, or as near as there is liquidity.
    pub fn move_bins(&mut self, pool: &Pubkey, delta: i32) {
        let input = if delta > 0 { Side::B } else { Side::A };
        let target = self.dlmm(pool).state.active.0 + delta;
        while self.dlmm(pool).state.active.0 != target {
            let pair = self.dlmm(pool);
            let (arrays, fees) = (BinArrays::load_near(self, &pair, []).unwrap(), pair.state.fees.unwrap());
            let on_the_way = arrays.offers(&pair, input).take_while(|bin| (target - bin.id.0) * delta >= 0);
            let costs = on_the_way.map(|bin| fees.fill(&bin, input, u64::MAX / 4).unwrap().amount_in);
            let costs: Vec<u64> = costs.take(BINS_PER_TRADE).collect();
            let [_, .., last] = costs[..] else { return };
            let net = Net(costs.iter().sum::<u64>() - last / 2);
            self.trade(pool, input, pair.tokens[input].transfer_fee.gross(net).unwrap());
        }
    }

    /// The token accounts that hold the pool's tokens.
    pub fn reserves_of(&self, pool: &Pubkey) -> Pair<Pubkey> {
        match self.pool(pool) {
            AnyPool::DammV2(pool) => Pair::new(pool.account.token_a_vault, pool.account.token_b_vault),
            AnyPool::Dlmm(pair) => Pair::new(pair.account.reserve_x, pair.account.reserve_y),
            AnyPool::DammV1(pool) => pool.vaults.map(|vault| vault.token_vault),
        }
    }

    /// As the AMM's admin would.
    pub fn disable(&mut self, pool: &Pubkey) {
        match self.pool(pool) {
            AnyPool::DammV2(_) => self.edit(pool, |pool: &mut DammV2Account| pool.pool_status = 1),
            AnyPool::Dlmm(_) => self.edit(pool, |pair: &mut LbPair| pair.status = 1),
            AnyPool::DammV1(_) => self.edit_damm_v1(pool, |pool| pool.enabled = false),
        }
    }

    /// Moves the pool's activation this many slots into the future.
    pub fn postpone(&mut self, pool: &Pubkey, slots: u64) {
        let point = self.clock().unwrap().slot + slots;
        match self.pool(pool) {
            AnyPool::DammV2(_) => self.edit(pool, |pool: &mut DammV2Account| pool.activation_point = point),
            AnyPool::Dlmm(_) => self.edit(pool, |pair: &mut LbPair| pair.activation_point = point),
            AnyPool::DammV1(_) => self.edit_damm_v1(pool, |pool| pool.bootstrapping.activation_point = point),
        }
    }
}
