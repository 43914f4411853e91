//! Builds the local cluster's first state in LiteSVM, and writes it to target/localnet/world.json.
//! `examples/web/localnet` loads that into Surfpool.

use std::fs;

use anyhow::Result;
use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Map, Value};
use solana_keypair::Keypair;
use solana_signer::Signer;
use zap::math::{Pair, Side, BPS};
use zap_client::token::Token;
use zap_client::{AccountSource, Pubkey};
use zap_tests::chain::SOL;
use zap_tests::extensions::{MintExtension, MintSpec};
use zap_tests::market::{Amm, Market};
use zap_tests::tokens::MintKind;
use zap_tests::{backend, Chain};

/// One whole token of six decimals.
const TOKEN: u64 = 1_000_000;
/// In base units: 150 DUSD for one SOL.
const SOL_PRICE: f64 = 0.15;

fn main() -> Result<()> {
    let is_all_real = backend::is_all_real();
    let mut chain = if is_all_real { Chain::real() } else { Chain::default() };
    let keypair = Keypair::new();
    let owner = keypair.pubkey();

    let sol = chain.create_mint(MintKind::WrappedSol);
    let dusd = chain.create_mint_with(&MintSpec::named("DUSD", &[]));
    let moon = chain.create_mint_with(&MintSpec::named("MOON", &[MintExtension::Metadata]));
    chain.set_lamports(owner, 100 * SOL);
    chain.fund(&owner, &dusd, 25_000 * TOKEN);
    chain.fund(&owner, &moon, 100_000 * TOKEN);

    let market = |amm: Amm, token: &Token, price: f64, depth: u64, fee_bps: u16| Market {
        price,
        ..Market::new(amm, Pair::new(token.mint, dusd.mint), depth * TOKEN, fee_bps)
    };
    let deep = Market { bins: (-60, 60), ..market(Amm::Dlmm, &sol, SOL_PRICE, 300_000, 5) };
    let deep = open_with_a_peak(&mut chain, &deep);
    let meme = chain.open_market(&market(Amm::DammV2, &moon, 0.04, 200_000, 100)).pool;
    let positions = open_positions(&mut chain, owner, deep, meme);

    // Those trades moved the price. The pair's other pools open where it is now.
    let pair = chain.dlmm(&deep).state;
    let price = (1.0 + f64::from(pair.bin_step) / BPS as f64).powi(pair.active.0);
    let thin = chain.open_market(&market(Amm::DammV2, &sol, price, 10_000, 200)).pool;
    let mut pools = vec![("deep", deep), ("thin", thin), ("meme", meme)];
    if is_all_real {
        pools.push(("v1", chain.open_market(&market(Amm::DammV1, &sol, price, 100_000, 25)).pool));
    }

    let mut programs = if is_all_real { backend::all_real() } else { backend::best_available() };
    programs.retain(|(id, _)| ![backend::METAPLEX_ID, backend::METEORA_ZAP_ID].contains(id));
    programs.push((zap::ID, backend::built("zap")));
    let accounts = chain.state().into_iter().map(|(address, account)| {
        json!({
            "address": address.to_string(),
            "owner": account.owner.to_string(),
            "lamports": account.lamports,
            "data": BASE64_STANDARD.encode(account.data),
        })
    });
    let world = json!({
        "amms": { "DAMM v2": backend::describe("damm_v2"), "DLMM": backend::describe("dlmm") },
        "wallet": { "address": owner.to_string(), "secretKey": keypair.to_bytes().to_vec() },
        "mints": by_name(&[("DUSD", dusd.mint), ("MOON", moon.mint)]),
        "pools": by_name(&pools),
        "positions": by_name(&positions),
        "slot": chain.clock()?.slot,
        "programs": programs.iter().map(|(id, path)| (id.to_string(), json!(path))).collect::<Map<_, _>>(),
        "accounts": accounts.collect::<Value>(),
    });
    let directory = backend::workspace().join("target/localnet");
    fs::create_dir_all(&directory)?;
    Ok(fs::write(directory.join("world.json"), world.to_string())?)
}

/// As in a real DLMM pair, other providers crowd around the price.
fn open_with_a_peak(chain: &mut Chain, market: &Market) -> Pubkey {
    let pool = chain.open_market(market).pool;
    for reach in (8..=48).step_by(8) {
        let provider = chain.new_wallet();
        chain.open_stake(provider, pool, Pair::new(800 * SOL, 120_000 * TOKEN), (-reach, reach));
    }
    pool
}

/// One to compound, one to move and one to close.
fn open_positions(
    chain: &mut Chain,
    owner: Pubkey,
    deep: Pubkey,
    meme: Pubkey,
) -> [(&'static str, Pubkey); 3] {
    let mut open = |pool: Pubkey, amounts: Pair<u64>, bins: (i32, i32)| {
        chain.open_stake(owner, pool, amounts, bins).position
    };
    let positions = [
        ("earning", open(deep, Pair::new(40 * SOL, 6_000 * TOKEN), (-12, 12))),
        ("outOfRange", open(deep, Pair::oriented(Side::B, 1_500 * TOKEN, 0), (-40, -21))),
        ("meme", open(meme, Pair::new(50_000 * TOKEN, 2_000 * TOKEN), (0, 0))),
    ];
    for _ in 0..4 {
        chain.earn_fees(&deep, 200_000 * TOKEN);
        chain.earn_fees(&meme, 10_000 * TOKEN);
    }
    positions
}

fn by_name(addresses: &[(&str, Pubkey)]) -> Map<String, Value> {
    addresses.iter().map(|(name, address)| (name.to_string(), json!(address.to_string()))).collect()
}
