//! The program's id, and the files that must agree on it.

use std::fs;
use std::path::Path;

use anyhow::{ensure, Context, Result};

use crate::shell::{command, output, root};

/// Declares the id. The Rust client and the command take it from there.
pub const SOURCE: &str = "programs/zap/src/lib.rs";
pub const IDL: &str = "idls/zap.json";
pub const TYPESCRIPT: &str = "clients/js/src/generated/zap/programs/zap.ts";
pub const BINARY: &str = "target/deploy/zap.so";

pub fn declared() -> Result<String> {
    let source = fs::read_to_string(root().join(SOURCE))?;
    let declared = source.split_once("declare_id!(\"").and_then(|(_, rest)| rest.split_once('"'));
    Ok(declared.context("the program declares no id")?.0.to_owned())
}

pub fn of_keypair(keypair: &Path) -> Result<String> {
    let printed = output(command("solana address --keypair").arg(keypair))?;
    Ok(String::from_utf8(printed)?.trim().to_owned())
}

pub fn is_in(file: &str, id: &str) -> Result<bool> {
    Ok(fs::read_to_string(root().join(file))?.contains(id))
}

/// Refuses to deploy at `id` unless the binary would run there, and the clients would call it there.
pub fn check(id: &str) -> Result<()> {
    let declared = declared()?;
    ensure!(
        declared == id,
        "the keypair is for {id}, but the program declares {declared}. \
         Pass that id's keypair to migrations/deploy.sh, or run `cargo xtask set-id {id}`"
    );
    for file in [IDL, TYPESCRIPT] {
        ensure!(is_in(file, id)?, "{file} names another id; run `cargo xtask build`");
    }
    let binary = fs::read(root().join(BINARY)).context("there is no binary; run `cargo xtask build`")?;
    let is_for_id = mentions(&binary, &bs58::decode(id).into_vec()?);
    ensure!(is_for_id, "{BINARY} was built for another id; run `cargo xtask build`");
    Ok(())
}

/// The compiler may keep an address whole, or spread it over the 4-byte operands of several instructions.
fn mentions(binary: &[u8], address: &[u8]) -> bool {
    address.chunks(4).all(|word| binary.windows(4).any(|bytes| bytes == word))
}
