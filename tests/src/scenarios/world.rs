//! A chain whose tokens, pools and positions have names.

use std::collections::{BTreeMap, HashMap};
use std::sync::{LazyLock, Mutex};

use solana_keypair::Keypair;
use solana_signer::Signer;
use zap::amm::{cp_amm, damm_v2, dlmm, dynamic_vault};
use zap_client::plan::AddressLookupTableAccount;
use zap_client::token::{Token, WRAPPED_SOL};
use zap_client::Pubkey;

use super::step::Step;
use super::table;
use crate::chain::SOL;
use crate::stake::Stake;
use crate::tokens::MintKind;
use crate::{backend, Chain};

const MAX_TABLE_ADDRESSES: usize = 256;

/// The wallet of every fixture and scenario.
pub fn owner() -> Pubkey {
    static OWNER: LazyLock<Pubkey> = LazyLock::new(|| Keypair::new_from_array([7; 32]).pubkey());
    *OWNER
}

pub fn new_position() -> Pubkey {
    Keypair::new_from_array([8; 32]).pubkey()
}

#[derive(Clone)]
pub struct World {
    pub chain: Chain,
    pub(super) names: BTreeMap<String, Pubkey>,
    /// The owner's, by position, and each founder's, by pool.
    pub(super) stakes: BTreeMap<String, Stake>,
    /// The pools that Jupiter routes through.
    pub(super) routed: Vec<Pubkey>,
}

pub(super) fn part(name: &str) -> &'static [Step] {
    static PARTS: LazyLock<HashMap<String, Vec<Step>>> = LazyLock::new(|| table::read("worlds"));
    PARTS.get(name).unwrap_or_else(|| panic!("worlds.json has no {name}"))
}

impl World {
    /// Applies these parts in order. Worlds that start alike share that work.
    pub fn named(parts: &str) -> Self {
        static BUILT: LazyLock<Mutex<HashMap<String, World>>> = LazyLock::new(Mutex::default);
        if let Some(world) = BUILT.lock().unwrap().get(parts) {
            return world.clone();
        }
        let (mut world, last) = match parts.rsplit_once(' ') {
            Some((earlier, last)) => (Self::named(earlier), last),
            None => (Self::new(), parts),
        };
        world.apply(part(last));
        BUILT.lock().unwrap().insert(parts.into(), world.clone());
        world
    }

    /// A wallet with 10 SOL.
    fn new() -> Self {
        let mut chain = if backend::is_all_real() { Chain::real() } else { Chain::default() };
        chain.set_lamports(owner(), 10 * SOL);
        chain.create_mint(MintKind::WrappedSol);
        let names = BTreeMap::from([("sol".into(), WRAPPED_SOL)]);
        Self { chain, names, stakes: BTreeMap::new(), routed: Vec::new() }
    }

    pub fn apply(&mut self, steps: &[Step]) {
        steps.iter().for_each(|step| step.apply(self));
    }

    #[track_caller]
    pub fn address(&self, name: &str) -> Pubkey {
        *self.names.get(name).unwrap_or_else(|| panic!("nothing in this world is named {name}"))
    }

    pub fn token(&self, name: &str) -> Token {
        self.chain.token(&self.address(name))
    }

    /// A name that is new becomes a plain token.
    pub(super) fn any_token(&mut self, name: &str) -> Token {
        if !self.names.contains_key(name) {
            self.names.insert(name.into(), self.chain.create_mint(MintKind::Plain).mint);
        }
        self.token(name)
    }

    /// The table that a frontend would keep: the pools' accounts, and none of the wallet's.
    pub(super) fn create_lookup_table(&mut self) -> AddressLookupTableAccount {
        let programs = [
            anchor_spl::token::ID,
            anchor_spl::token_2022::ID,
            anchor_lang::system_program::ID,
            cp_amm::ID,
            damm_v2::POOL_AUTHORITY,
            damm_v2::EVENT_AUTHORITY,
            dlmm::EVENT_AUTHORITY,
            dlmm::MEMO_ID,
            dynamic_vault::ID,
        ];
        let owned = self.chain.token_accounts_of(&owner());
        let state = self.chain.state().into_iter();
        let shared =
            state.filter(|(address, account)| !account.data.is_empty() && !owned.contains_key(address));
        let addresses = programs.into_iter().chain(shared.map(|(address, _)| address));
        self.chain.create_lookup_table(addresses.take(MAX_TABLE_ADDRESSES).collect())
    }
}

/// The table counts in whole tokens.
pub(super) fn base_units(token: &Token, whole: f64) -> u64 {
    (whole * 10_f64.powi(token.decimals.into())).round() as u64
}
