//! Generates Zap's IDL.

use std::fs;

use anchor_lang_idl::build::IdlBuilder;
use anyhow::{ensure, Result};
use xtask::program_id::IDL;
use xtask::shell::{announce, root};
use xtask::ZAP;

pub fn write() -> Result<()> {
    let idl = generate()?;
    // An untouched file spares the crates that read it a rebuild.
    if fs::read_to_string(root().join(IDL)).ok().as_ref() != Some(&idl) {
        fs::write(root().join(IDL), idl)?;
    }
    Ok(())
}

pub fn check() -> Result<()> {
    let current = generate()? == fs::read_to_string(root().join(IDL))?;
    ensure!(current, "{IDL} is stale; run `cargo xtask build` and commit it");
    Ok(())
}

fn generate() -> Result<String> {
    announce("Generating the IDL");
    // The builder passes this variable to cargo malformed.
    std::env::remove_var("RUSTUP_TOOLCHAIN");
    // It also sets its own RUSTFLAGS, which would evict every other build from a shared directory.
    let target = format!("--target-dir={}", root().join("target/idl-build").display());
    let builder = IdlBuilder::new().program_path(root().join(ZAP));
    let idl = builder.cargo_args(vec!["--lib".into(), target]).build()?;
    Ok(serde_json::to_string_pretty(&idl)? + "\n")
}
