//! A chain whose tokens have true prices, and the one user in it.

use std::collections::BTreeMap;

use zap::math::Pair;
use zap_client::plan::{Journey, JourneyPlan, Venue};
use zap_client::token::Token;
use zap_client::Pubkey;
use zap_tests::chain::SOL;
use zap_tests::jupiter_api::LocalJupiter;
use zap_tests::tokens::MintKind;
use zap_tests::{Chain, ZAP};

pub const USER: Pubkey = Pubkey::new_from_array([0x05; 32]);
pub const ARBITRAGEUR: Pubkey = Pubkey::new_from_array([0xab; 32]);
const ARBITRAGEUR_FUNDS: u64 = 500_000_000_000_000_000;

#[derive(Clone)]
pub struct World {
    pub chain: Chain,
    /// What a base unit of each token is truly worth.
    pub prices: BTreeMap<Pubkey, f64>,
    /// If there is one, every plan has it as a venue.
    pub jupiter: Option<LocalJupiter>,
}

impl World {
    pub fn new() -> Self {
        let mut chain = Chain::real();
        chain.set_lamports(USER, 1_000 * SOL);
        Self { chain, prices: BTreeMap::new(), jupiter: None }
    }

    pub fn create_token(&mut self, kind: MintKind, price: f64) -> Token {
        let token = self.chain.create_mint(kind);
        self.chain.fund(&ARBITRAGEUR, &token, ARBITRAGEUR_FUNDS);
        self.prices.insert(token.mint, price);
        token
    }

    /// B for one A.
    pub fn true_price(&self, mints: Pair<Pubkey>) -> f64 {
        self.prices[&mints.a] / self.prices[&mints.b]
    }

    pub fn route_jupiter_through(&mut self, pools: &[Pubkey]) {
        self.jupiter = Some(LocalJupiter::open(&mut self.chain, pools));
    }

    pub fn plan(&self, journey: &Journey) -> zap_client::Result<JourneyPlan> {
        let mut jupiter = self.jupiter.clone();
        jupiter.iter_mut().for_each(|jupiter| jupiter.refresh(&self.chain));
        let mut journey = journey.clone();
        journey.venues.extend(jupiter.iter().map(|jupiter| Venue::Jupiter(jupiter)));
        ZAP.plan(&self.chain, &journey)
    }
}
