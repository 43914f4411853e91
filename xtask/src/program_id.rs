//! Changes the program's id everywhere that it is written.

use std::fs;

use anyhow::{ensure, Context, Result};
use xtask::shell::{root, run, tool};
use xtask::ZAP;

use crate::build;
use crate::js::CLIENT;

const SOURCE: &str = "programs/zap/src/lib.rs";

pub fn set(address: &str) -> Result<()> {
    let is_address = bs58::decode(address).into_vec().is_ok_and(|bytes| bytes.len() == 32);
    ensure!(is_address, "{address} is not a Solana address");
    let source = fs::read_to_string(root().join(SOURCE))?;
    let declared = source.split_once("declare_id!(\"").and_then(|(_, rest)| rest.split_once('"'));
    let (current, _) = declared.context("the program declares no id")?;
    for file in [SOURCE, "Anchor.toml"].map(|file| root().join(file)) {
        fs::write(&file, fs::read_to_string(&file)?.replace(current, address))?;
    }
    build::program(ZAP)?;
    run(&mut tool("write-idl"))?;
    CLIENT.install()?;
    CLIENT.npm("run generate")
}
