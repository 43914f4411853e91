//! Writes pools and a funded wallet to target/fixtures, for the TypeScript and command-line suites.

use std::fs;
use std::path::Path;

use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_spl::token::spl_token::native_mint;
use anyhow::Result;
use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Map, Value};
use solana_account::ReadableAccount;
use solana_keypair::Keypair;
use solana_signer::Signer;
use zap::amm::dynamic_amm::types::DepegType;
use zap::math::{Pair, Side};
use zap_client::{AnyPool, Clock, Pubkey};
use zap_tests::backend::{self, HOOK_ID};
use zap_tests::chain::SOL;
use zap_tests::damm_v1::V1Spec;
use zap_tests::damm_v2::{PoolSpec, ONE, RATE_LIMITER};
use zap_tests::dlmm::PairSpec;
use zap_tests::jupiter::{JupiterSwap, Kind};
use zap_tests::tokens::MintKind;
use zap_tests::Chain;

const DEPTH: Pair<u64> = Pair { a: 1_000_000_000_000, b: 4_000_000_000_000 };
const FUNDS: u64 = 100_000_000_000_000;

fn main() -> Result<()> {
    let is_real = backend::is_all_real();
    let mut chain = if is_real { Chain::real() } else { Chain::default() };
    let keypair = Keypair::new_from_array([7; 32]);
    let owner = keypair.pubkey();
    chain.set_lamports(owner, 1_000 * SOL);

    let mut pools = Map::new();
    for (name, address) in open_pools(&mut chain, is_real) {
        let tokens = AnyPool::load(&chain, &address)?.tokens();
        // The wallet has token B only, so a plan must create the other account.
        chain.fund(&owner, &tokens.b, FUNDS);
        let [address, a, b] = [address, tokens.a.mint, tokens.b.mint].map(|key| key.to_string());
        pools.insert(name.into(), json!({ "address": address, "a": a, "b": b }));
    }
    let jupiter = is_real.then(|| jupiter(&mut chain, owner, &pools)).transpose()?;

    let mut programs = if is_real { backend::all_real() } else { backend::best_available() };
    programs.retain(|(id, _)| ![backend::METAPLEX_ID, backend::METEORA_ZAP_ID].contains(id));
    programs.extend([(zap::ID, backend::built("zap")), (HOOK_ID, backend::built("transfer_hook"))]);
    let programs: Map<String, Value> =
        programs.iter().map(|(id, path)| (id.to_string(), json!(path))).collect();

    let directory = backend::workspace().join("target/fixtures");
    fs::remove_dir_all(&directory).ok();
    dump_accounts(&chain, &directory.join("accounts"))?;
    fs::write(directory.join("owner.json"), json!(keypair.to_bytes().to_vec()).to_string())?;
    let manifest = json!({ "isReal": is_real, "programs": programs, "pools": pools, "jupiter": jupiter });
    Ok(fs::write(directory.join("manifest.json"), manifest.to_string())?)
}

fn open_pools(chain: &mut Chain, is_real: bool) -> Vec<(&'static str, Pubkey)> {
    let with_a = |kind: MintKind| Pair::new(kind, MintKind::Plain);
    let transfer_fee = MintKind::TransferFee { bps: 100, maximum: u64::MAX };
    // The Jupiter route arrives in this token, so two pools share it.
    let shared = Pair::new(MintKind::Plain, MintKind::Existing(chain.create_mint(MintKind::Plain).mint));
    let damm_v2 = [
        ("dammV2", PoolSpec { mints: shared, ..PoolSpec::default() }),
        ("dammV2Sol", PoolSpec { mints: with_a(MintKind::WrappedSol), ..PoolSpec::default() }),
        ("dammV2TransferFee", PoolSpec { mints: with_a(transfer_fee), ..PoolSpec::default() }),
        (
            "dammV2Limited",
            PoolSpec { mints: shared, base_fee: RATE_LIMITER, collect_fee_mode: 1, ..PoolSpec::default() },
        ),
        ("dammV2NotActive", PoolSpec { age: -1_000_000, ..PoolSpec::default() }),
    ];
    let dlmm = [
        ("dlmm", PairSpec::default()),
        ("dlmmHooked", PairSpec { mints: with_a(MintKind::Hooked), ..PairSpec::default() }),
        ("dlmmArrayEdge", PairSpec { active: 384, ..PairSpec::default() }),
        ("dlmmBitmapEdge", PairSpec { bin_step: 1, active: 35_800, ..PairSpec::default() }),
    ];
    let damm_v1 = [("dammV1", V1Spec::default()), ("dammV1Lst", V1Spec::lst(DepegType::SplStake))];

    let mut pools = damm_v2.map(|(name, spec)| (name, chain.open_damm_v2(&spec).pool)).to_vec();
    pools.extend(dlmm.map(|(name, spec)| (name, chain.open_liquid_dlmm(&spec, DEPTH).pair)));
    if is_real {
        pools.extend(damm_v1.map(|(name, spec)| (name, chain.open_damm_v1(&spec).0)));
    }
    pools
}

/// Swaps in both directions between a third token and the plain DAMM v2 pool's token B.
fn jupiter(chain: &mut Chain, owner: Pubkey, pools: &Map<String, Value>) -> Result<Value> {
    let third = chain.create_mint(MintKind::Plain);
    chain.fund(&owner, &third, FUNDS);
    let mints = Pair::new(third.mint, pools["dammV2"]["b"].as_str().unwrap_or_default().parse()?);
    let spec = PoolSpec { mints: mints.map(MintKind::Existing), sqrt_price: ONE, ..PoolSpec::default() };
    let pool = chain.open_damm_v2(&spec).pool;
    let swaps = Side::BOTH.map(|input| {
        let (amount_in, quoted_out, slippage_bps) = (1_000_000, 997_000, 100);
        let swap = JupiterSwap { kind: Kind::RouteV2, pool, owner, input, amount_in, quoted_out, slippage_bps };
        let instruction = swap.instruction(chain);
        let accounts = instruction.accounts.iter().map(|meta| {
            json!({ "pubkey": meta.pubkey.to_string(), "isSigner": meta.is_signer, "isWritable": meta.is_writable })
        });
        json!({
            "programId": instruction.program_id.to_string(),
            "accounts": accounts.collect::<Vec<Value>>(),
            "data": BASE64_STANDARD.encode(&instruction.data),
        })
    });
    Ok(json!({ "mint": third.mint.to_string(), "toPool": swaps[0], "fromPool": swaps[1] }))
}

/// In the form of `solana account --output json`.
fn dump_accounts(chain: &Chain, directory: &Path) -> Result<()> {
    fs::create_dir_all(directory)?;
    let built_in = litesvm::LiteSVM::new();
    for (address, account) in &chain.svm.accounts_db().inner {
        let is_state = !account.owner().to_string().starts_with("BPFLoader") && account.lamports() > 0;
        let is_needed = [Clock::id(), native_mint::ID].contains(address);
        if is_needed || (is_state && built_in.get_account(address).is_none()) {
            let account = json!({
                "lamports": account.lamports(),
                "data": [BASE64_STANDARD.encode(account.data()), "base64"],
                "owner": account.owner().to_string(),
                "executable": false,
                "rentEpoch": u64::MAX,
                "space": account.data().len(),
            });
            let dump = json!({ "pubkey": address.to_string(), "account": account });
            fs::write(directory.join(format!("{address}.json")), serde_json::to_string_pretty(&dump)?)?;
        }
    }
    Ok(())
}
