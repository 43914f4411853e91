//! DAMM v2 pools to test against.

use anchor_lang::system_program;
use zap::amm::cp_amm::accounts::{Pool as PoolAccount, Position};
use zap::amm::cp_amm::client::{accounts, args};
use zap::amm::cp_amm::types::{BaseFeeParameters, InitializeCustomizablePoolParameters, PoolFeeParameters};
use zap::amm::cp_amm::ID;
use zap::amm::damm_v2::state::{COLLECT_COMPOUNDING, COLLECT_FROM_OUTPUT};
use zap::amm::damm_v2::{EVENT_AUTHORITY, POOL_AUTHORITY};
use zap::arguments::Budget;
use zap::instructions::ZapInDammV2Parameters;
use zap::math::damm_v2::{BaseFee, Decay, RateLimiter, Schedule};
use zap::math::{Pair, Side};
use zap_client::damm_v2::{base_fee, DammV2Pool, PositionKeys};
use zap_client::{instruction, AccountMeta, Instruction, Pubkey, Zap};

use crate::chain::{derive, ADMIN};
use crate::outcome::Outcome;
use crate::tokens::MintKind;
use crate::{Chain, ZAP};

pub const ONE: u128 = 1 << 64;
pub const FULL_RANGE: (u128, u128) = (4_295_048_016, 79_226_673_521_066_979_257_578_248_091);

#[derive(Clone, Copy, Debug)]
pub struct PoolSpec {
    pub mints: Pair<MintKind>,
    pub sqrt_price: u128,
    pub range: (u128, u128),
    pub liquidity: u128,
    pub collect_fee_mode: u8,
    /// For compounding pools only.
    pub compounding_bps: u16,
    pub base_fee: BaseFee,
    /// Turns the dynamic fee on, at this level.
    pub volatility: Option<u32>,
    pub fee_version: u8,
    pub by_timestamp: bool,
    /// Points since activation. Negative before it.
    pub age: i64,
}

impl Default for PoolSpec {
    /// 10^12 of A and 4·10^12 of B over the full range, at 0.25%.
    fn default() -> Self {
        Self {
            mints: Pair::default(),
            sqrt_price: 2 * ONE,
            range: FULL_RANGE,
            liquidity: 2_000_000_000_000 * ONE,
            collect_fee_mode: COLLECT_FROM_OUTPUT,
            compounding_bps: 5_000,
            base_fee: BaseFee::flat(2_500_000),
            volatility: None,
            fee_version: 1,
            by_timestamp: false,
            age: 100,
        }
    }
}

/// One example of each base fee mode, all part-way through at the default age and price.
pub fn base_fee_modes() -> [(&'static str, BaseFee); 5] {
    let linear =
        Schedule { cliff_rate: 500_000_000, periods: 100, reduction: 4_900_000, decay: Decay::Linear };
    let exponential = Schedule { reduction: 383, decay: Decay::Exponential, ..linear };
    let by_market_cap = |schedule: Schedule| BaseFee::MarketCap { schedule, step_bps: 100, duration: 86_400 };
    [
        ("linear time", BaseFee::Time { schedule: linear, period_length: 2 }),
        ("exponential time", BaseFee::Time { schedule: exponential, period_length: 2 }),
        ("rate limiter", RATE_LIMITER),
        ("linear market cap", by_market_cap(linear)),
        ("exponential market cap", by_market_cap(exponential)),
    ]
}

pub const RATE_LIMITER: BaseFee = BaseFee::RateLimiter(RateLimiter {
    cliff_rate: 10_000_000,
    increment_bps: 10,
    duration: 1_000,
    max_bps: 5_000,
    reference_amount: 1_000_000_000,
});

/// A wallet with a position.
#[derive(Clone, Copy, Debug)]
pub struct Provider {
    pub owner: Pubkey,
    pub pool: Pubkey,
    pub keys: PositionKeys,
}

impl Chain {
    /// Opens a pool and returns its founder. Fees are written in afterwards, because current
    /// versions of DAMM v2 will not open every kind of pool that exists.
    pub fn open_damm_v2(&mut self, spec: &PoolSpec) -> Provider {
        let tokens = spec.mints.map(|kind| self.create_mint(kind));
        // A quarter of what can still be minted, so that many pools can share a mint.
        let funds = tokens.map(|token| (u64::MAX - token.supply) / 4 + 1);
        let (owner, nft_mint) = (self.new_holder(tokens, funds), self.new_address());
        let (low, high) = (tokens.a.mint.min(tokens.b.mint), tokens.a.mint.max(tokens.b.mint));
        let pool = derive(&[b"cpool", high.as_ref(), low.as_ref()], &ID);
        let vaults = tokens.map(|token| derive(&[b"token_vault", token.mint.as_ref(), pool.as_ref()], &ID));
        let keys = PositionKeys::of_nft(&nft_mint);
        let accounts = accounts::InitializeCustomizablePool {
            creator: owner,
            position_nft_mint: nft_mint,
            position_nft_account: keys.nft_account,
            payer: owner,
            pool_authority: POOL_AUTHORITY,
            pool,
            position: keys.position,
            token_a_mint: tokens.a.mint,
            token_b_mint: tokens.b.mint,
            token_a_vault: vaults.a,
            token_b_vault: vaults.b,
            payer_token_a: tokens.a.account_of(&owner),
            payer_token_b: tokens.b.account_of(&owner),
            token_a_program: tokens.a.program,
            token_b_program: tokens.b.program,
            token_2022_program: anchor_spl::token_2022::ID,
            system_program: system_program::ID,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        let mut open = instruction(ID, accounts, args::InitializeCustomizablePool { params: spec.opening() });
        for token in [tokens.a, tokens.b] {
            open.accounts.push(AccountMeta::new_readonly(self.grant_badge(ID, &token).unwrap_or(ID), false));
        }
        let founder = Provider { owner, pool, keys };
        let founder = self.hiding_new_extensions(tokens, |chain| {
            if chain.get(&pool).is_some() {
                return chain
                    .open_beside(&[pool, vaults.a, vaults.b], open, |chain| chain.relocate_damm_v2(founder));
            }
            chain.run(&[open]);
            founder
        });
        self.edit(&founder.pool, |pool: &mut PoolAccount| spec.write_fees(pool));
        founder
    }

    fn relocate_damm_v2(&mut self, founder: Provider) -> Provider {
        let [pool, vault_a, vault_b] = [(); 3].map(|()| self.new_address());
        let old: PoolAccount = self.read(&founder.pool);
        self.rename(&founder.pool, pool);
        self.rename(&old.token_a_vault, vault_a);
        self.rename(&old.token_b_vault, vault_b);
        self.edit(&pool, |pool: &mut PoolAccount| {
            (pool.token_a_vault, pool.token_b_vault) = (vault_a, vault_b)
        });
        self.edit(&founder.keys.position, |position: &mut Position| position.pool = pool);
        Provider { pool, ..founder }
    }

    pub fn damm_v2(&self, pool: &Pubkey) -> DammV2Pool {
        DammV2Pool::load(self, pool).unwrap()
    }

    /// A wallet that holds `amounts`, with an empty position and a ledger.
    pub fn new_provider(&mut self, pool: Pubkey, amounts: Pair<u64>) -> Provider {
        let state = self.damm_v2(&pool);
        let (owner, nft_mint) = (self.new_holder(state.tokens, amounts), self.new_address());
        self.run(&[state.create_position(owner, ADMIN, nft_mint), ZAP.initialize_ledger(owner)]);
        Provider { owner, pool, keys: PositionKeys::of_nft(&nft_mint) }
    }
}

impl PoolSpec {
    fn opening(&self) -> InitializeCustomizablePoolParameters {
        InitializeCustomizablePoolParameters {
            pool_fees: PoolFeeParameters {
                base_fee: BaseFeeParameters { data: base_fee::to_borsh(&BaseFee::flat(2_500_000)) },
                compounding_fee_bps: if self.collect_fee_mode == COLLECT_COMPOUNDING {
                    self.compounding_bps
                } else {
                    0
                },
                padding: 0,
                dynamic_fee: None,
            },
            sqrt_min_price: self.range.0,
            sqrt_max_price: self.range.1,
            has_alpha_vault: false,
            liquidity: self.liquidity,
            sqrt_price: self.sqrt_price,
            activation_type: self.by_timestamp.into(),
            collect_fee_mode: self.collect_fee_mode,
            activation_point: None,
        }
    }

    fn write_fees(&self, pool: &mut PoolAccount) {
        pool.activation_point = pool.activation_point.checked_add_signed(-self.age).unwrap();
        pool.fee_version = self.fee_version;
        pool.pool_fees.base_fee.base_fee_info.data = base_fee::to_aligned(&self.base_fee);
        // As if the sqrt price had risen by half since launch.
        pool.pool_fees.init_sqrt_price = pool.sqrt_price / 3 * 2;
        if let Some(volatility) = self.volatility {
            let dynamic = &mut pool.pool_fees.dynamic_fee;
            (dynamic.initialized, dynamic.bin_step, dynamic.bin_step_u128) = (1, 1, ONE / 10_000);
            (dynamic.filter_period, dynamic.decay_period, dynamic.reduction_factor) = (10, 120, 5_000);
            (dynamic.max_volatility_accumulator, dynamic.variable_fee_control) = (14_460_000, 956);
            (dynamic.volatility_accumulator, dynamic.sqrt_price_reference) =
                (volatility.into(), pool.sqrt_price);
        }
    }
}

/// Limits that accept anything.
pub fn unbounded(budgets: Pair<Budget>) -> ZapInDammV2Parameters {
    ZapInDammV2Parameters {
        budget_a: budgets.a,
        budget_b: budgets.b,
        min_sqrt_price: 0,
        max_sqrt_price: u128::MAX,
        min_liquidity: 0,
    }
}

pub fn set_ledger(zap: Zap, owner: Pubkey, amounts: Pair<u64>) -> [Instruction; 2] {
    [zap.set_ledger_balance(owner, amounts.a, true), zap.set_ledger_balance(owner, amounts.b, false)]
}

impl Provider {
    pub fn holdings(&self, chain: &Chain) -> Pair<u64> {
        chain.holdings(&self.owner, chain.damm_v2(&self.pool).tokens)
    }

    pub fn liquidity(&self, chain: &Chain) -> u128 {
        chain.read::<Position>(&self.keys.position).unlocked_liquidity
    }

    /// Sets the ledger, then zaps with a band of `bps` around the current price.
    pub fn zap_in(&self, chain: &mut Chain, budget: Pair<u64>, bps: u32) -> Outcome {
        let pool = chain.damm_v2(&self.pool);
        chain.run(&set_ledger(ZAP, self.owner, budget));
        chain.send(&[ZAP.zap_in_damm_v2(&pool, self.owner, self.keys, pool.model.stored_price, bps)])
    }

    pub fn checked(&self, chain: &Chain, params: ZapInDammV2Parameters) -> Instruction {
        ZAP.zap_in_damm_v2_checked(&chain.damm_v2(&self.pool), self.owner, self.keys, params, None)
    }

    /// Swaps directly on the pool.
    pub fn trade(&self, chain: &mut Chain, input: Side, amount: u64) -> Outcome {
        chain.send(&[chain.damm_v2(&self.pool).swap(self.owner, input, amount, 0)])
    }
}
