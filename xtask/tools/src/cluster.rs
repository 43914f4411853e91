//! Clones the real program binaries from a cluster into the cache.

use anyhow::{bail, Context, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};
use xtask::programs::{store, PROGRAMS};

/// The upgradeable loader's tag for a program account, whose next 32 bytes name its data account.
const PROGRAM_TAG: &[u8] = &[2, 0, 0, 0];
const PROGRAM_DATA_HEADER: usize = 45;

pub fn clone_programs(url: &str) -> Result<()> {
    for (name, address) in PROGRAMS {
        let binary = download(url, address).with_context(|| format!("cloning {name}"))?;
        store(name, &binary)?;
    }
    Ok(())
}

fn download(url: &str, address: &str) -> Result<Vec<u8>> {
    let program = account_data(url, address)?;
    let Some(data_address) = program.strip_prefix(PROGRAM_TAG) else { return Ok(program) };
    let data = account_data(url, &bs58::encode(data_address).into_string())?;
    Ok(data.get(PROGRAM_DATA_HEADER..).context("the program is closed")?.to_vec())
}

fn account_data(url: &str, address: &str) -> Result<Vec<u8>> {
    let request = json!({
        "jsonrpc": "2.0", "id": 1, "method": "getAccountInfo", "params": [address, { "encoding": "base64" }],
    });
    let mut response = ureq::post(url).send_json(request)?;
    let reply: Value = response.body_mut().with_config().limit(32 << 20).read_json()?;
    if let Some(message) = reply["error"]["message"].as_str() {
        bail!("the RPC refused: {message}");
    }
    let encoded = reply["result"]["value"]["data"][0].as_str();
    Ok(BASE64_STANDARD.decode(encoded.with_context(|| format!("{address} is not on this cluster"))?)?)
}
