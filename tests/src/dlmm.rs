//! DLMM pairs to test against.

use anchor_lang::system_program;
use zap::amm::dlmm::EVENT_AUTHORITY;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::amm::lb_clmm::client::{accounts, args};
use zap::amm::lb_clmm::types::{BinLimitOrderAmount, CustomizableParams, PlaceLimitOrderParams};
use zap::amm::lb_clmm::ID;
use zap::arguments::{Budget, ShrinkMode, StrategyType};
use zap::instructions::ZapInDlmmParameters;
use zap::math::dlmm::{array_index, BinId, Layout, MAX_NEW_POSITION_BINS};
use zap::math::{Pair, Side};
use zap_client::dlmm::{arrays_covering, bitmap_extension_address, BinArrays, DlmmPair, DlmmPosition};
use zap_client::dlmm::{LedgerDeposit, PairAccess, DEFAULT_BITMAP};
use zap_client::{instruction, AccountMeta, Instruction, Pubkey, Zap};

use crate::chain::{derive, ADMIN};
use crate::damm_v2::set_ledger;
use crate::outcome::Outcome;
use crate::tokens::MintKind;
use crate::{Chain, ZAP};

pub const STRATEGIES: [StrategyType; 3] = [StrategyType::Spot, StrategyType::Curve, StrategyType::BidAsk];
const BASE_KEY: Pubkey = Pubkey::from_str_const("MFGQxwAmB91SwuYX36okv2Qmdc9aMuHTwWGUrp4AtB1");
const PRESET_PAIR_TYPE: u8 = 3;
const MAX_GROWTH: i32 = 91;

#[derive(Clone, Copy, Debug)]
pub struct PairSpec {
    pub mints: Pair<MintKind>,
    pub bin_step: u16,
    pub active: i32,
    /// The base fee is this times the bin step, in hundred-millionths.
    pub base_factor: u16,
    pub variable_fee_control: u32,
    pub only_y: bool,
}

impl Default for PairSpec {
    /// A price near 2.7, at 0.25%.
    fn default() -> Self {
        Self {
            mints: Pair::default(),
            bin_step: 25,
            active: 400,
            base_factor: 10_000,
            variable_fee_control: 0,
            only_y: false,
        }
    }
}

/// A range of bins around the active one, and how to fill it.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub min: i32,
    pub max: i32,
    pub favor_x: bool,
    pub strategy: StrategyType,
}

impl Range {
    pub fn new(strategy: StrategyType, min: i32, max: i32) -> Self {
        Self { min, max, favor_x: false, strategy }
    }

    pub fn spot(min: i32, max: i32) -> Self {
        Self::new(StrategyType::Spot, min, max)
    }

    pub fn favoring_x(self) -> Self {
        Self { favor_x: true, ..self }
    }

    pub fn layout(&self) -> Layout {
        self.strategy.layout(self.min, self.max, self.favor_x).unwrap()
    }

    pub fn ledger_deposit(&self, active_id: i32, max_active_bin_slippage: u16) -> LedgerDeposit {
        LedgerDeposit {
            active_id,
            min_delta_id: self.min,
            max_delta_id: self.max,
            max_active_bin_slippage,
            favor_x_in_active_id: self.favor_x,
            strategy: self.strategy,
        }
    }
}

/// A wallet with a ledger, and the address of a position that may not exist yet.
#[derive(Clone, Copy, Debug)]
pub struct Maker {
    pub owner: Pubkey,
    pub pair: Pubkey,
    pub position: Pubkey,
}

impl Chain {
    /// Opens a pair without liquidity.
    pub fn open_dlmm(&mut self, spec: &PairSpec) -> Pubkey {
        let tokens = spec.mints.map(|kind| self.create_mint(kind));
        let funder = self.new_holder(tokens, Pair::new(1, 1));
        let (low, high) = (tokens.a.mint.min(tokens.b.mint), tokens.a.mint.max(tokens.b.mint));
        let pair = derive(&[BASE_KEY.as_ref(), low.as_ref(), high.as_ref()], &ID);
        let reserves = tokens.map(|token| derive(&[pair.as_ref(), token.mint.as_ref()], &ID));
        let badges = tokens.map(|token| self.grant_badge(ID, &token));
        let is_far = !DEFAULT_BITMAP.contains(&array_index(BinId(spec.active)));
        let accounts = accounts::InitializeCustomizablePermissionlessLbPair2 {
            lb_pair: pair,
            bin_array_bitmap_extension: is_far.then(|| bitmap_extension_address(&pair)),
            token_mint_x: tokens.a.mint,
            token_mint_y: tokens.b.mint,
            reserve_x: reserves.a,
            reserve_y: reserves.b,
            oracle: derive(&[b"oracle", pair.as_ref()], &ID),
            user_token_x: tokens.a.account_of(&funder),
            funder,
            token_badge_x: badges.a,
            token_badge_y: badges.b,
            token_program_x: tokens.a.program,
            token_program_y: tokens.b.program,
            system_program: system_program::ID,
            user_token_y: tokens.b.account_of(&funder),
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        let params = CustomizableParams {
            active_id: spec.active,
            bin_step: spec.bin_step,
            base_factor: 10_000,
            activation_type: 0,
            has_alpha_vault: false,
            activation_point: None,
            creator_pool_on_off_control: false,
            base_fee_power_factor: 0,
            concrete_function_type: 0,
            collect_fee_mode: spec.only_y.into(),
            padding: [0; 60],
        };
        let taken = [pair, reserves.a, reserves.b, accounts.oracle, bitmap_extension_address(&pair)];
        let open = instruction(ID, accounts, args::InitializeCustomizablePermissionlessLbPair2 { params });
        let pair = if self.get(&pair).is_none() {
            self.run(&[open]);
            pair
        } else {
            self.open_beside(&taken, open, |chain| chain.relocate_dlmm(&pair))
        };
        self.edit(&pair, |pair: &mut LbPair| {
            let fixed = &mut pair.parameters;
            fixed.base_factor = spec.base_factor;
            (fixed.filter_period, fixed.decay_period, fixed.reduction_factor) = (30, 600, 5_000);
            (fixed.variable_fee_control, fixed.max_volatility_accumulator) =
                (spec.variable_fee_control, 350_000);
        });
        pair
    }

    /// Opens a pair with `amounts` spread flat over 69 bins, and returns their provider.
    pub fn open_liquid_dlmm(&mut self, spec: &PairSpec, amounts: Pair<u64>) -> Maker {
        let pair = self.open_dlmm(spec);
        let founder = self.new_maker(pair, amounts.map(|amount| amount * 8));
        founder.zap_in(self, Range::spot(-34, 34), amounts).ok();
        founder
    }

    /// Makes it a pair of the kind that a preset opens, whose address depends on that preset.
    fn relocate_dlmm(&mut self, from: &Pubkey) -> Pubkey {
        let old: LbPair = self.read(from);
        let [preset, reserve_x, reserve_y, oracle] = [(); 4].map(|()| self.new_address());
        let (low, high) = (old.token_x_mint.min(old.token_y_mint), old.token_x_mint.max(old.token_y_mint));
        let (pair, bump) = Pubkey::find_program_address(&[preset.as_ref(), low.as_ref(), high.as_ref()], &ID);
        self.rename(from, pair);
        self.rename(&old.oracle, oracle);
        for (old, new) in [(old.reserve_x, reserve_x), (old.reserve_y, reserve_y)] {
            self.rename(&old, new);
            self.edit_token_account(&new, |account| account.owner = pair);
        }
        if self.take(&bitmap_extension_address(from)).is_some() {
            self.run(&[self.dlmm(&pair).create_bitmap_extension(ADMIN)]);
        }
        self.edit(&pair, |pair: &mut LbPair| {
            (pair.pair_type, pair.base_key, pair.bump_seed) = (PRESET_PAIR_TYPE, preset, [bump]);
            (pair.reserve_x, pair.reserve_y, pair.oracle) = (reserve_x, reserve_y, oracle);
        });
        pair
    }

    pub fn dlmm(&self, pair: &Pubkey) -> DlmmPair {
        DlmmPair::load(self, pair).unwrap()
    }

    pub fn new_maker(&mut self, pair: Pubkey, amounts: Pair<u64>) -> Maker {
        let owner = self.new_holder(self.dlmm(&pair).tokens, amounts);
        self.run(&[ZAP.initialize_ledger(owner)]);
        Maker { owner, pair, position: self.new_address() }
    }

    /// A stranger offers `amount` of a token in one bin. It needs the real binary.
    pub fn place_limit_order(&mut self, pair: &Pubkey, sold: Side, id: i32, amount: u64) {
        let pair = self.dlmm(pair);
        let delta = id - pair.state.active.0;
        let array = self.prepare_bins(&pair.address, delta, delta)[0];
        let (trader, limit_order) =
            (self.new_holder(pair.tokens, Pair::oriented(sold, amount, 0)), self.new_address());
        let accounts = accounts::PlaceLimitOrder {
            lb_pair: pair.address,
            bin_array_bitmap_extension: None,
            reserve: Pair::new(pair.account.reserve_x, pair.account.reserve_y)[sold],
            token_mint: pair.tokens[sold].mint,
            limit_order,
            payer: trader,
            owner: trader,
            user_token: pair.wallet(&trader)[sold],
            sender: trader,
            token_program: pair.tokens[sold].program,
            system_program: system_program::ID,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        let bins = vec![BinLimitOrderAmount { id, amount }];
        let params = PlaceLimitOrderParams {
            is_ask_side: sold == Side::A,
            padding: [0; 16],
            relative_bin: None,
            bins,
        };
        let remaining_accounts_info = pair.access(self, trader).unwrap().slices;
        let mut place = instruction(ID, accounts, args::PlaceLimitOrder { params, remaining_accounts_info });
        place.accounts.push(AccountMeta::new(pair.bin_array_address(array), false));
        self.run(&[place]);
    }

    /// Creates the arrays for the bins this far from the active one, and returns their indexes.
    pub fn prepare_bins(&mut self, pair: &Pubkey, min_delta: i32, max_delta: i32) -> Vec<i32> {
        let pair = self.dlmm(pair);
        let active = pair.state.active.0;
        let indexes: Vec<i32> =
            arrays_covering(BinId(active + min_delta), BinId(active + max_delta)).collect();
        if !pair.has_bitmap_extension && indexes.iter().any(|index| !DEFAULT_BITMAP.contains(index)) {
            self.run(&[pair.create_bitmap_extension(ADMIN)]);
        }
        for &index in &indexes {
            if self.get(&pair.bin_array_address(index)).is_none() {
                self.run(&[pair.create_bin_array(ADMIN, index)]);
            }
        }
        indexes
    }
}

impl Maker {
    pub fn access(&self, chain: &Chain) -> PairAccess {
        chain.dlmm(&self.pair).access(chain, self.owner).unwrap()
    }

    pub fn holdings(&self, chain: &Chain) -> Pair<u64> {
        chain.holdings(&self.owner, chain.dlmm(&self.pair).tokens)
    }

    fn target(&self, chain: &Chain) -> (Pubkey, bool) {
        (self.position, chain.get(&self.position).is_none())
    }

    /// Opens an empty position over `range`, however wide.
    pub fn open_position(&self, chain: &mut Chain, range: Range) {
        let (access, width) = (self.access(chain), range.max - range.min + 1);
        let lowest = BinId(access.pair.state.active.0 + range.min);
        chain.run(&[access.create_position(self.position, lowest, width.min(MAX_NEW_POSITION_BINS))]);
        for covered in (MAX_NEW_POSITION_BINS..width).step_by(MAX_GROWTH as usize) {
            chain.run(&[access.grow_position(self.position, (width - covered).min(MAX_GROWTH) as u16, true)]);
        }
    }

    /// The ledger instruction that suits the position, with its bin arrays made ready.
    pub fn ledger_zap(&self, chain: &mut Chain, zap: Zap, range: Range) -> Instruction {
        let arrays = chain.prepare_bins(&self.pair, range.min, range.max);
        let access = self.access(chain);
        zap.zap_in_dlmm_from_ledger(
            &access,
            self.target(chain),
            range.ledger_deposit(access.pair.state.active.0, 0),
            arrays,
        )
    }

    /// Sets the ledger, then deposits it.
    pub fn zap_in(&self, chain: &mut Chain, range: Range, budget: Pair<u64>) -> Outcome {
        chain.run(&set_ledger(ZAP, self.owner, budget));
        let deposit = self.ledger_zap(chain, ZAP, range);
        chain.send(&[deposit])
    }

    /// Limits that accept anything.
    pub fn unbounded(&self, chain: &Chain, range: Range, budgets: Pair<Budget>) -> ZapInDlmmParameters {
        ZapInDlmmParameters {
            budget_x: budgets.a,
            budget_y: budgets.b,
            min_delta_id: range.min,
            max_delta_id: range.max,
            favor_x_in_active_id: range.favor_x,
            strategy: range.strategy,
            min_active_id: i32::MIN,
            max_active_id: i32::MAX,
            min_swap_price: 0,
            max_swap_price: u128::MAX,
            min_liquidity: 0,
            shrink_mode: ShrinkMode::KeepBoth,
            remaining_accounts_info: self.access(chain).slices,
        }
    }

    /// `zap_in_dlmm`, with the bin arrays for a swap across the founder's liquidity made ready.
    pub fn checked(&self, chain: &mut Chain, params: ZapInDlmmParameters) -> Instruction {
        let arrays =
            chain.prepare_bins(&self.pair, params.min_delta_id.min(0) - 35, params.max_delta_id.max(0) + 35);
        ZAP.zap_in_dlmm(&self.access(chain), self.target(chain), params, arrays)
    }

    pub fn swap(&self, chain: &Chain, input: Side, amount: u64, minimum_out: u64) -> Instruction {
        let access = self.access(chain);
        let arrays = BinArrays::load_near(chain, &access.pair, []).unwrap();
        access.swap(input, amount, minimum_out, &arrays.along_swap(access.pair.state.active, input))
    }

    /// Swaps directly on the pair.
    pub fn trade(&self, chain: &mut Chain, input: Side, amount: u64) -> Outcome {
        chain.send(&[self.swap(chain, input, amount, 0)])
    }

    pub fn bounds(&self, chain: &Chain) -> (BinId, BinId) {
        let position = DlmmPosition::load(chain, &self.position).unwrap();
        (position.lowest, position.highest)
    }

    /// What the position holds in each of its bins, lowest first.
    pub fn bins(&self, chain: &Chain) -> Vec<(BinId, Pair<u64>)> {
        let position = DlmmPosition::load(chain, &self.position).unwrap();
        let arrays = BinArrays::load(
            chain,
            &chain.dlmm(&self.pair),
            arrays_covering(position.lowest, position.highest),
        );
        position.amounts(&arrays.unwrap(), 10_000, |_| true).unwrap()
    }
}
