//! Several users, each with a position in each of several pools that share tokens.

use std::collections::BTreeMap;

use anchor_spl::token_2022::spl_token_2022::extension::transfer_fee::TransferFeeAmount;
use anchor_spl::token_2022::spl_token_2022::extension::{BaseStateWithExtensions, PodStateWithExtensions};
use anchor_spl::token_2022::spl_token_2022::pod::PodAccount;
use zap::math::Pair;
use zap_client::damm_v2::PositionKeys;
use zap_client::token::Token;
use zap_client::{Account, Pubkey};
use zap_tests::chain::ADMIN;
use zap_tests::damm_v1::V1Spec;
use zap_tests::damm_v2::{PoolSpec, Provider, ONE, RATE_LIMITER};
use zap_tests::dlmm::{Maker, PairSpec, Range};
use zap_tests::tokens::MintKind;
use zap_tests::{Chain, ZAP};

pub const FUNDS: u64 = 1 << 44;

#[derive(Clone)]
pub struct User {
    pub owner: Pubkey,
    pub damm_v2: Vec<Provider>,
    pub dlmm: Vec<Maker>,
}

#[derive(Clone)]
pub struct World {
    pub chain: Chain,
    /// The last charges a transfer fee.
    pub tokens: [Token; 3],
    /// Empty without the real binaries.
    pub damm_v1: Vec<Pubkey>,
    pub users: Vec<User>,
}

/// Everything of one user's that a zap could harm.
#[derive(Debug, PartialEq)]
pub struct Estate {
    pub balances: BTreeMap<Pubkey, u64>,
    /// The wallet, the ledger, the records and the positions.
    pub accounts: BTreeMap<Pubkey, Option<Account>>,
}

impl World {
    pub fn new(all_real: bool) -> Self {
        let mut chain = if all_real { Chain::real() } else { Chain::default() };
        let tokens =
            [MintKind::Plain, MintKind::Plain, MintKind::TransferFee { bps: 120, maximum: 50_000_000 }]
                .map(|kind| chain.create_mint(kind));
        let mints = |a: usize, b: usize| Pair::new(tokens[a].mint, tokens[b].mint).map(MintKind::Existing);
        let base = PoolSpec::default();
        let pools = [
            PoolSpec { mints: mints(0, 1), volatility: Some(0), ..base },
            PoolSpec { mints: mints(0, 2), collect_fee_mode: 2, ..base },
            PoolSpec {
                mints: mints(1, 2),
                collect_fee_mode: 1,
                base_fee: RATE_LIMITER,
                range: (ONE * 3 / 2, ONE * 5 / 2),
                ..base
            },
        ]
        .map(|spec| chain.open_damm_v2(&spec).pool);
        let pairs = [
            PairSpec { mints: mints(0, 1), variable_fee_control: 7_500, ..PairSpec::default() },
            PairSpec { mints: mints(0, 2), active: -5, ..PairSpec::default() },
        ]
        .map(|spec| chain.open_liquid_dlmm(&spec, Pair::new(1 << 41, 1 << 41)).pair);
        let v1_specs =
            [V1Spec::default(), V1Spec { amounts: Pair::new(1 << 40, 1 << 40), ..V1Spec::stable() }];
        let damm_v1: Vec<Pubkey> = v1_specs
            .iter()
            .filter(|_| all_real)
            .map(|spec| chain.open_damm_v1(&V1Spec { mints: mints(0, 1), ..*spec }).0)
            .collect();

        let mut world = Self { chain, tokens, damm_v1, users: Vec::new() };
        world.users = (0..3).map(|_| world.new_user(&pools, &pairs)).collect();
        world.chain.advance(1);
        world
    }

    fn new_user(&mut self, pools: &[Pubkey], pairs: &[Pubkey]) -> User {
        let (chain, stake) = (&mut self.chain, Pair::new(1 << 30, 1 << 30));
        let owner = chain.new_wallet();
        self.tokens.iter().for_each(|token| chain.fund(&owner, token, FUNDS));
        chain.run(&[ZAP.initialize_ledger(owner)]);
        let mut user = User { owner, damm_v2: Vec::new(), dlmm: Vec::new() };
        for &pool in pools {
            let nft_mint = chain.new_address();
            chain.run(&[chain.damm_v2(&pool).create_position(owner, ADMIN, nft_mint)]);
            user.damm_v2.push(Provider { owner, pool, keys: PositionKeys::of_nft(&nft_mint) });
            user.damm_v2[user.damm_v2.len() - 1].zap_in(chain, stake, 1_000).ok();
        }
        for &pair in pairs {
            user.dlmm.push(Maker { owner, pair, position: chain.new_address() });
            user.dlmm[user.dlmm.len() - 1].zap_in(chain, Range::spot(-5, 5), stake).ok();
        }
        for pool in &self.damm_v1 {
            chain.fund(&owner, &chain.damm_v1(pool).lp_token, 0);
        }
        user
    }

    /// Every token account: its address, mint, owner, and balance with any withheld fees.
    pub fn token_accounts(&self) -> Vec<(Pubkey, Pubkey, Pubkey, u64, u64)> {
        let programs = [anchor_spl::token::ID, anchor_spl::token_2022::ID];
        let accounts = programs.iter().flat_map(|program| self.chain.svm.get_program_accounts(program));
        let decode = |(address, account): (Pubkey, solana_account::Account)| {
            let state = PodStateWithExtensions::<PodAccount>::unpack(&account.data).ok()?;
            let withheld =
                state.get_extension::<TransferFeeAmount>().map_or(0, |fee| fee.withheld_amount.into());
            Some((address, state.base.mint, state.base.owner, state.base.amount.into(), withheld))
        };
        accounts.filter_map(decode).collect()
    }

    pub fn estates(&self) -> Vec<Estate> {
        let token_accounts = self.token_accounts();
        let estate = |user: &User| {
            let owned = token_accounts.iter().filter(|(_, _, owner, ..)| *owner == user.owner);
            let zap_accounts = self.chain.svm.get_program_accounts(&zap::ID).into_iter();
            let stored = zap_accounts
                .filter(|(_, account)| account.data[8..40] == user.owner.to_bytes())
                .map(|(address, _)| address);
            let positions = user
                .damm_v2
                .iter()
                .map(|provider| provider.keys.position)
                .chain(user.dlmm.iter().map(|maker| maker.position));
            Estate {
                balances: owned.map(|(address, _, _, balance, _)| (*address, *balance)).collect(),
                accounts: stored
                    .chain(positions)
                    .chain([user.owner])
                    .map(|address| (address, self.chain.get(&address)))
                    .collect(),
            }
        };
        self.users.iter().map(estate).collect()
    }
}

impl Estate {
    /// Being sent tokens or lamports does no harm. Anything else that changes does.
    pub fn is_unharmed_since(&self, before: &Self) -> bool {
        let kept = |(address, was): (&Pubkey, &Option<Account>)| match (
            was,
            self.accounts.get(address).cloned().flatten(),
        ) {
            (Some(was), Some(now)) => {
                now.data == was.data && now.owner == was.owner && now.lamports >= was.lamports
            }
            (was, now) => was.is_none() && now.is_none(),
        };
        before.accounts.iter().all(kept)
            && before.balances.iter().all(|(address, was)| self.balances[address] >= *was)
    }
}
