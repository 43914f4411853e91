//! Which binary stands behind each program id.

use std::env;
use std::path::{Path, PathBuf};

use anchor_lang::prelude::{pubkey, Pubkey};
use zap::amm::route::JUPITER_ID;
use zap::amm::{cp_amm, dynamic_amm, dynamic_vault, lb_clmm};

pub const METAPLEX_ID: Pubkey = pubkey!("metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s");
pub const METEORA_ZAP_ID: Pubkey = pubkey!("zapvX9M3uf5pvy4wRPAbQgdQsM1xmuiFnkfHKPvwMiz");
pub const HOOK_ID: Pubkey = Pubkey::new_from_array([0x71; 32]);
pub const MATH_PROBE_ID: Pubkey = Pubkey::new_from_array([0x72; 32]);

const WITH_STAND_INS: [(Pubkey, &str); 2] = [(cp_amm::ID_CONST, "damm_v2"), (lb_clmm::ID_CONST, "dlmm")];
const REAL_ONLY: [(Pubkey, &str); 5] = [
    (JUPITER_ID, "jupiter"),
    (dynamic_amm::ID_CONST, "damm_v1"),
    (dynamic_vault::ID_CONST, "dynamic_vault"),
    (METAPLEX_ID, "metaplex"),
    (METEORA_ZAP_ID, "meteora_zap"),
];

pub fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub fn built(name: &str) -> PathBuf {
    let path = workspace().join(format!("target/deploy/{name}.so"));
    assert!(path.exists(), "{name}.so is not built; run `cargo xtask build --all`");
    path
}

/// `ZAP_STAND_INS` hides the cache.
pub fn real(name: &str) -> Option<PathBuf> {
    let configured = env::var_os("XDG_CACHE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    let path =
        configured.or_else(|| Some(env::home_dir()?.join(".cache")))?.join(format!("zap/programs/{name}.so"));
    (path.exists() && env::var_os("ZAP_STAND_INS").is_none()).then_some(path)
}

pub fn is_all_real() -> bool {
    WITH_STAND_INS.iter().chain(&REAL_ONLY).all(|(_, name)| real(name).is_some())
}

pub fn describe(name: &str) -> &'static str {
    if real(name).is_some() {
        "the real binary"
    } else {
        "a stand-in"
    }
}

pub fn stand_ins() -> Vec<(Pubkey, PathBuf)> {
    WITH_STAND_INS.map(|(id, name)| (id, built(&format!("{name}_stand_in")))).to_vec()
}

/// Real where cached, a stand-in otherwise.
pub fn best_available() -> Vec<(Pubkey, PathBuf)> {
    let pick = |name: &str| real(name).unwrap_or_else(|| built(&format!("{name}_stand_in")));
    WITH_STAND_INS.map(|(id, name)| (id, pick(name))).to_vec()
}

pub fn all_real() -> Vec<(Pubkey, PathBuf)> {
    let require = |name: &str| {
        real(name).unwrap_or_else(|| panic!("this needs the real {name}; see `cargo xtask programs`"))
    };
    WITH_STAND_INS.into_iter().chain(REAL_ONLY).map(|(id, name)| (id, require(name))).collect()
}
