//! DAMM v1 pools to test against. They need the real binaries.

use anchor_lang::prelude::Rent;
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_lang::{system_program, AccountSerialize};
use zap::amm::damm_v1::state::PoolAccount;
use zap::amm::dynamic_amm::types::{CurveType, Depeg, DepegType, TokenMultiplier};
use zap::amm::dynamic_vault::accounts::Vault;
use zap::amm::{dynamic_amm, dynamic_vault};
use zap::arguments::Budget;
use zap::instructions::ZapInDammV1Parameters;
use zap::math::{Pair, Side};
use zap_client::damm_v1::DammV1Pool;
use zap_client::token::Token;
use zap_client::{instruction, AccountSource, Instruction, Pubkey};

use crate::backend::METAPLEX_ID;
use crate::chain::{derive, ADMIN};
use crate::tokens::MintKind;
use crate::{Chain, ZAP};

const VAULT_BASE: Pubkey = Pubkey::from_str_const("HWzXGcGHy4tcpYfaRDCyLNzXqBTv3E6BttpCH2vJxArv");
const FEE_OWNER: Pubkey = Pubkey::from_str_const("6WaLrrRfReGKBYUSkmx2K6AuT21ida4j8at2SUiZdXu8");
const ASSOCIATED_TOKEN_ID: Pubkey = Pubkey::from_str_const("ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL");
const MARINADE_STATE: Pubkey = Pubkey::from_str_const("8szGkuLTAux9XMgZ2vtY39jVSowEcpBfFfD8hXSEqdGC");
const LIDO_STATE: Pubkey = Pubkey::from_str_const("49Yi1TKkNyYjPAFdR9LBvoHcUjuPX4Df5T5yv39w2XTn");
/// `initialize_permissionless_pool_with_fee_tier`.
const OPEN_WITH_FEE_TIER: [u8; 8] = [6, 135, 68, 147, 229, 82, 169, 113];

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    ConstantProduct,
    Stable {
        amplification: u64,
    },
    /// Token B is worth `price` millionths of token A.
    Lst {
        amplification: u64,
        source: DepegType,
        price: u64,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct V1Spec {
    pub kind: Kind,
    pub mints: Pair<MintKind>,
    pub amounts: Pair<u64>,
    /// In hundred-thousandths.
    pub trade_fee: u64,
    /// Each vault's yield so far, in basis points. Part of it is still locked.
    pub yield_bps: Pair<u64>,
}

impl Default for V1Spec {
    fn default() -> Self {
        Self {
            kind: Kind::ConstantProduct,
            mints: Pair::default(),
            amounts: Pair::new(1_000_000_000_000, 4_000_000_000_000),
            trade_fee: 250,
            yield_bps: Pair::new(1_370, 4_210),
        }
    }
}

impl V1Spec {
    pub fn stable() -> Self {
        let mints = Pair::new(MintKind::Decimals(6), MintKind::Decimals(9));
        let amounts = Pair::new(1_000_000_000_000, 1_000_000_000_000_000);
        Self { kind: Kind::Stable { amplification: 100 }, mints, amounts, trade_fee: 10, ..Self::default() }
    }

    pub fn lst(source: DepegType) -> Self {
        let amounts = Pair::new(1_000_000_000_000, 1_000_000_000_000);
        Self {
            kind: Kind::Lst { amplification: 30, source, price: 1_187_500 },
            amounts,
            trade_fee: 10,
            ..Self::default()
        }
    }
}

struct VaultKeys {
    vault: Pubkey,
    tokens: Pubkey,
    lp_mint: Pubkey,
}

impl Chain {
    /// Returns the pool and its founder.
    pub fn open_damm_v1(&mut self, spec: &V1Spec) -> (Pubkey, Pubkey) {
        let id = dynamic_amm::ID;
        let tokens = spec.mints.map(|kind| self.create_mint(kind));
        let payer = self.new_holder(tokens, spec.amounts.map(|amount| amount * 8));
        let vaults = tokens.map(|token| self.open_vault(&token));
        let is_stable = !matches!(spec.kind, Kind::ConstantProduct);
        let (low, high) = (tokens.a.mint.min(tokens.b.mint), tokens.a.mint.max(tokens.b.mint));
        let address = |tier: &[u8]| derive(&[&[is_stable.into()], high.as_ref(), low.as_ref(), tier], &id);
        // Further pools of the same tokens take the other fee tiers' addresses.
        let tiers: [u64; 3] = if is_stable { [4, 10, 100] } else { [100, 400, 600] };
        let tier = self.get(&address(&[])).map(|_| {
            let mut tiers = tiers.map(u64::to_le_bytes).into_iter();
            tiers.find(|tier| self.get(&address(tier)).is_none()).expect("DAMM v1 has four fee tiers")
        });
        let pool = address(tier.as_ref().map_or(&[], |tier| tier));
        let lp_mint = derive(&[b"lp_mint", pool.as_ref()], &id);
        let fee_account = |side: Side| derive(&[b"fee", tokens[side].mint.as_ref(), pool.as_ref()], &id);
        let accounts = dynamic_amm::client::accounts::InitializePermissionlessPool {
            pool,
            lp_mint,
            token_a_mint: tokens.a.mint,
            token_b_mint: tokens.b.mint,
            a_vault: vaults.a.vault,
            b_vault: vaults.b.vault,
            a_token_vault: vaults.a.tokens,
            b_token_vault: vaults.b.tokens,
            a_vault_lp_mint: vaults.a.lp_mint,
            b_vault_lp_mint: vaults.b.lp_mint,
            a_vault_lp: derive(&[vaults.a.vault.as_ref(), pool.as_ref()], &id),
            b_vault_lp: derive(&[vaults.b.vault.as_ref(), pool.as_ref()], &id),
            payer_token_a: tokens.a.account_of(&payer),
            payer_token_b: tokens.b.account_of(&payer),
            payer_pool_lp: Token { mint: lp_mint, ..tokens.a }.account_of(&payer),
            protocol_token_a_fee: fee_account(Side::A),
            protocol_token_b_fee: fee_account(Side::B),
            payer,
            fee_owner: FEE_OWNER,
            rent: Rent::id(),
            mint_metadata: derive(&[b"metadata", METAPLEX_ID.as_ref(), lp_mint.as_ref()], &METAPLEX_ID),
            metadata_program: METAPLEX_ID,
            vault_program: dynamic_vault::ID,
            token_program: anchor_spl::token::ID,
            associated_token_program: ASSOCIATED_TOKEN_ID,
            system_program: system_program::ID,
        };
        let args = dynamic_amm::client::args::InitializePermissionlessPool {
            curve_type: if is_stable {
                permissionless_stable_curve(tokens)
            } else {
                CurveType::ConstantProduct
            },
            token_a_amount: spec.amounts.a,
            token_b_amount: spec.amounts.b,
        };
        let mut open = instruction(id, accounts, args);
        if let Some(tier) = tier {
            // The same accounts and arguments, with the tier before the two amounts.
            let (curve, amounts) = open.data[8..].split_at(open.data.len() - 24);
            open.data = [&OPEN_WITH_FEE_TIER, curve, &tier, amounts].concat();
        }
        self.run(&[open]);
        self.configure_damm_v1(&pool, spec);
        for side in Side::BOTH.into_iter().filter(|side| spec.yield_bps[*side] > 0) {
            self.report_yield(&vaults[side], &tokens[side], spec.yield_bps[side]);
        }
        (pool, payer)
    }

    pub fn edit_damm_v1(&mut self, pool: &Pubkey, edit: impl FnOnce(&mut PoolAccount)) {
        let (mut state, mut data) = (self.damm_v1(pool).account, self.get(pool).unwrap().data);
        edit(&mut state);
        state.try_serialize(&mut &mut data[..]).unwrap();
        self.write(*pool, dynamic_amm::ID, data);
    }

    pub fn damm_v1(&self, pool: &Pubkey) -> DammV1Pool {
        DammV1Pool::load(self, pool).unwrap()
    }

    /// A wallet that holds `amounts`, with an empty account for the pool's LP tokens.
    pub fn new_v1_holder(&mut self, pool: &Pubkey, amounts: Pair<u64>) -> Pubkey {
        let pool = self.damm_v1(pool);
        let owner = self.new_holder(pool.tokens, amounts);
        self.fund(&owner, &pool.lp_token, 0);
        owner
    }

    pub fn zap_in_damm_v1(
        &self,
        pool: &Pubkey,
        owner: Pubkey,
        budgets: Pair<Budget>,
        min_lp_tokens: u64,
    ) -> Instruction {
        let params = ZapInDammV1Parameters { budget_a: budgets.a, budget_b: budgets.b, min_lp_tokens };
        ZAP.zap_in_damm_v1(&self.damm_v1(pool), owner, params)
    }

    /// Gives a new vault its yield before any pool opens on it, so that the pool keeps its price.
    pub(crate) fn season_vault(&mut self, token: &Token) {
        if self.get(&vault_address(token)).is_none() {
            let keys = self.open_vault(token);
            self.report_yield(&keys, token, 1_370);
        }
    }

    /// With another depositor in it, so that the pool owns only part of the vault.
    fn open_vault(&mut self, token: &Token) -> VaultKeys {
        use dynamic_vault::client::{accounts, args};
        let id = dynamic_vault::ID;
        let vault = vault_address(token);
        let (token_vault, lp_mint) =
            (derive(&[b"token_vault", vault.as_ref()], &id), derive(&[b"lp_mint", vault.as_ref()], &id));
        let (token_program, token_amount) = (token.program, 777_777_777);
        if self.get(&vault).is_none() {
            let (rent, system_program) = (Rent::id(), system_program::ID);
            let open = accounts::Initialize {
                vault,
                payer: ADMIN,
                token_vault,
                token_mint: token.mint,
                lp_mint,
                rent,
                token_program,
                system_program,
            };
            self.run(&[instruction(id, open, args::Initialize)]);
            let shares = self.token(&lp_mint);
            let user = self.new_holder(Pair::new(*token, shares), Pair::new(token_amount, 0));
            let (user_token, user_lp) = (token.account_of(&user), shares.account_of(&user));
            let deposit =
                accounts::Deposit { vault, token_vault, lp_mint, user_token, user_lp, user, token_program };
            self.run(&[instruction(id, deposit, args::Deposit { token_amount, minimum_lp_token_amount: 0 })]);
        }
        VaultKeys { vault, tokens: token_vault, lp_mint }
    }

    /// As if a strategy had reported a profit an hour ago.
    fn report_yield(&mut self, keys: &VaultKeys, token: &Token, bps: u64) {
        let profit = self.balance(&keys.tokens) / 10_000 * bps;
        self.credit(&keys.tokens, token, profit);
        let an_hour_ago = self.clock().unwrap().unix_timestamp as u64 - 3_600;
        self.edit(&keys.vault, |vault: &mut Vault| {
            vault.total_amount += profit;
            vault.locked_profit_tracker.last_updated_locked_profit = profit / 10;
            vault.locked_profit_tracker.last_report = an_hour_ago;
        });
    }

    /// Only DAMM v1's admin can open these, so they are written in.
    fn configure_damm_v1(&mut self, pool: &Pubkey, spec: &V1Spec) {
        let mut state = self.damm_v1(pool).account;
        (state.fees.trade_fee_numerator, state.fees.trade_fee_denominator) = (spec.trade_fee, 100_000);
        (state.fees.protocol_trade_fee_numerator, state.fees.protocol_trade_fee_denominator) =
            (20_000, 100_000);
        if let CurveType::Stable { amp, depeg, .. } = &mut state.curve_type {
            if let Kind::Stable { amplification } | Kind::Lst { amplification, .. } = spec.kind {
                *amp = amplification;
            }
            if let Kind::Lst { source, price, .. } = spec.kind {
                // The cache is stale and wrong, so the first call must read the staking pool.
                *depeg = Depeg { base_virtual_price: 1_000_000, base_cache_updated: 0, depeg_type: source };
                state.stake = self.write_staking_pool(source, price);
            }
        }
        self.edit_damm_v1(pool, |stored| *stored = state);
    }

    /// Zeros, but for the fields that give the price. Returns what the pool stores as its `stake`.
    fn write_staking_pool(&mut self, source: DepegType, price: u64) -> Pubkey {
        let (address, fields) = match source {
            DepegType::Marinade => (MARINADE_STATE, vec![(512, (price << 32).div_ceil(1_000_000))]),
            DepegType::Lido => (LIDO_STATE, vec![(73, 1_000_000), (81, price)]),
            DepegType::SplStake | DepegType::None => {
                (self.new_address(), vec![(258, price), (266, 1_000_000)])
            }
        };
        let mut data = vec![0; 1_024];
        for (offset, value) in fields {
            data[offset..offset + 8].copy_from_slice(&value.to_le_bytes());
        }
        self.write(address, ADMIN, data);
        if matches!(source, DepegType::SplStake) {
            address
        } else {
            Pubkey::default()
        }
    }
}

fn vault_address(token: &Token) -> Pubkey {
    derive(&[b"vault", token.mint.as_ref(), VAULT_BASE.as_ref()], &dynamic_vault::ID)
}

fn permissionless_stable_curve(tokens: Pair<Token>) -> CurveType {
    let precision_factor = tokens.a.decimals.max(tokens.b.decimals);
    let multipliers = tokens.map(|token| 10_u64.pow((precision_factor - token.decimals).into()));
    CurveType::Stable {
        amp: 100,
        token_multiplier: TokenMultiplier {
            token_a_multiplier: multipliers.a,
            token_b_multiplier: multipliers.b,
            precision_factor,
        },
        depeg: Depeg { base_virtual_price: 0, base_cache_updated: 0, depeg_type: DepegType::None },
        last_amp_updated_timestamp: 0,
    }
}
