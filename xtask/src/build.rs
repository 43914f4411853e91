//! Compiles programs for SBF.

use std::fs;

use anyhow::{bail, Result};
use xtask::programs::is_cached;
use xtask::shell::{announce, command, root, run, succeeds};
use xtask::ZAP;

/// Builds the crate in `directory`, which has the crate's name, into `target/deploy`.
pub fn program(directory: &str) -> Result<()> {
    announce(&format!("Building {directory} for SBF"));
    if succeeds("cargo build-sbf --version") {
        // Its default, SBPF v0, is a format that clusters plan to stop accepting.
        run(&mut command(&format!(
            "cargo build-sbf --arch v3 --sbf-out-dir target/deploy --manifest-path {directory}/Cargo.toml"
        )))
    } else if fallback_can_run() {
        run(command("bash xtask/sbf-toolchain/build-sbf").args(directory.rsplit('/').next()))
    } else {
        bail!(
            "no SBF compiler found. Install the Solana CLI, which brings `cargo build-sbf`. \
             Without it, the build needs Debian 12 on x86-64 with apt-get, perl, a C++ compiler and pip."
        )
    }
}

/// Builds every program under `tests/programs`.
pub fn test_programs() -> Result<()> {
    for entry in fs::read_dir(root().join("tests/programs"))? {
        let entry = entry?;
        if fs::read_to_string(entry.path().join("Cargo.toml"))?.contains("cdylib") {
            program(&format!("tests/programs/{}", entry.file_name().display()))?;
        }
    }
    Ok(())
}

/// Builds Zap, and a stand-in for each AMM whose real binary is not cached.
pub fn zap_and_amms() -> Result<()> {
    program(ZAP)?;
    let hidden = std::env::var_os("ZAP_STAND_INS").is_some();
    for name in ["damm_v2", "dlmm"].into_iter().filter(|name| hidden || !is_cached(name)) {
        program(&format!("tests/programs/{}-stand-in", name.replace('_', "-")))?;
    }
    Ok(())
}

fn fallback_can_run() -> bool {
    let release = fs::read_to_string("/etc/os-release").unwrap_or_default();
    let tools = ["apt-get --version", "perl --version", "c++ --version", "python3 -m pip --version"];
    cfg!(target_arch = "x86_64")
        && release.contains("VERSION_CODENAME=bookworm")
        && tools.into_iter().all(succeeds)
}
