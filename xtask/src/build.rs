//! Compiles programs for SBF and generates Zap's IDL.

use std::fs;

use anchor_lang_idl::build::IdlBuilder;
use anyhow::{bail, ensure, Result};

use crate::programs::is_cached;
use crate::shell::{announce, command, root, run, succeeds};

pub const ZAP: &str = "programs/zap";
const IDL: &str = "idls/zap.json";

/// Builds the crate in `directory`, which has the crate's name, into `target/deploy`.
pub fn program(directory: &str) -> Result<()> {
    announce(&format!("Building {directory} for SBF"));
    if succeeds("cargo build-sbf --version") {
        run(&mut command(&format!(
            "cargo build-sbf --sbf-out-dir target/deploy --manifest-path {directory}/Cargo.toml"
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

/// Builds a stand-in for each AMM whose real binary is not cached.
pub fn missing_stand_ins() -> Result<()> {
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

pub fn write_idl() -> Result<()> {
    let idl = generate_idl()?;
    // An untouched file spares the crates that read it a rebuild.
    if fs::read_to_string(root().join(IDL)).ok().as_ref() != Some(&idl) {
        fs::write(root().join(IDL), idl)?;
    }
    Ok(())
}

pub fn check_idl() -> Result<()> {
    let current = generate_idl()? == fs::read_to_string(root().join(IDL))?;
    ensure!(current, "{IDL} is stale; run `cargo xtask build` and commit it");
    Ok(())
}

fn generate_idl() -> Result<String> {
    announce("Generating the IDL");
    // The builder passes this variable to cargo malformed.
    std::env::remove_var("RUSTUP_TOOLCHAIN");
    // It also sets its own RUSTFLAGS, which would evict every other build from a shared directory.
    let target = format!("--target-dir={}", root().join("target/idl-build").display());
    let builder = IdlBuilder::new().program_path(root().join(ZAP));
    let idl = builder.cargo_args(vec!["--lib".into(), target]).build()?;
    Ok(serde_json::to_string_pretty(&idl)? + "\n")
}
