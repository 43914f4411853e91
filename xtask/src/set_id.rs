//! Changes the program's id, and carries it to the IDL and the TypeScript client.

use std::fs;

use anyhow::{ensure, Result};
use xtask::program_id::{declared, is_in, IDL, SOURCE, TYPESCRIPT};
use xtask::shell::{announce, root, run, tool};
use xtask::ZAP;

use crate::build;
use crate::js::CLIENT;

pub fn set(address: &str) -> Result<()> {
    let is_address = bs58::decode(address).into_vec().is_ok_and(|bytes| bytes.len() == 32);
    ensure!(is_address, "{address} is not a Solana address");
    let current = declared()?;
    for file in [SOURCE, "Anchor.toml"].map(|file| root().join(file)) {
        fs::write(&file, fs::read_to_string(&file)?.replace(&current, address))?;
    }
    build::program(ZAP)?;
    sync()
}

/// Follows the id in the program's source, which `anchor keys sync` changes too.
pub fn sync() -> Result<()> {
    let id = declared()?;
    if !is_in(IDL, &id)? {
        run(&mut tool("write-idl"))?;
    }
    if !is_in(TYPESCRIPT, &id)? {
        announce(&format!("Pointing the TypeScript client at {id}"));
        if !CLIENT.is_installed(&[]) {
            CLIENT.install()?;
        }
        CLIENT.npm("run generate")?;
    }
    Ok(())
}
