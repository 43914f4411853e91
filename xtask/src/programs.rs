//! Fills the cache of real program binaries.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{bail, ensure, Context, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};

const PROGRAMS: [(&str, &str); 7] = [
    ("damm_v2", "cpamdpZCGKUy5JxQXB4dcpGPiikHawvSWAd6mEn1sGG"),
    ("dlmm", "LBUZKhRxPF3XUpBCjp4YzTKgLccjZhTSDM9YuVaPwxo"),
    ("jupiter", "JUP6LkbZbjS1jKKwapdHNy74zcZ3tLUZoi5QNyVTaV4"),
    ("damm_v1", "Eo7WjKq67rjJQSZxS6z3YkapzY3eMj6Xy8X5EQVn5UaB"),
    ("dynamic_vault", "24Uqj9JCLxUeoC3hGfh5W3s9FM9uCHDS2SG3LYwBpyTi"),
    ("metaplex", "metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s"),
    ("meteora_zap", "zapvX9M3uf5pvy4wRPAbQgdQsM1xmuiFnkfHKPvwMiz"),
];

const ELF_MAGIC: &[u8] = b"\x7fELF";
/// The upgradeable loader's tag for a program account, whose next 32 bytes name its data account.
const PROGRAM_TAG: &[u8] = &[2, 0, 0, 0];
const PROGRAM_DATA_HEADER: usize = 45;

pub fn cache() -> Result<PathBuf> {
    let configured = env::var_os("XDG_CACHE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    let base = configured.or_else(|| Some(env::home_dir()?.join(".cache"))).context("no home directory")?;
    Ok(base.join("zap/programs"))
}

pub fn clone_from_cluster(url: &str, cache: &Path) -> Result<()> {
    for (name, address) in PROGRAMS {
        let binary = download(url, address).with_context(|| format!("cloning {name}"))?;
        store(cache, name, &binary)?;
    }
    Ok(())
}

pub fn copy_from_directory(directory: &Path, cache: &Path) -> Result<()> {
    let mut copied = false;
    for (name, _) in PROGRAMS {
        let file = directory.join(format!("{name}.so"));
        if file.exists() {
            store(cache, name, &fs::read(file)?)?;
            copied = true;
        } else {
            println!("{name}: no {}", file.display());
        }
    }
    ensure!(copied, "{} holds none of the programs", directory.display());
    Ok(())
}

pub fn is_cached(name: &str) -> bool {
    cache().is_ok_and(|cache| cache.join(format!("{name}.so")).exists())
}

pub fn all_cached() -> bool {
    PROGRAMS.iter().all(|(name, _)| is_cached(name))
}

pub fn list() -> Result<()> {
    println!("{}", cache()?.display());
    for (name, _) in PROGRAMS {
        println!("  {name:<14} {}", if is_cached(name) { "cached" } else { "missing" });
    }
    Ok(())
}

fn store(cache: &Path, name: &str, binary: &[u8]) -> Result<()> {
    ensure!(binary.starts_with(ELF_MAGIC), "{name} is not a program binary");
    fs::create_dir_all(cache)?;
    // Renamed into place, so an interrupted run leaves no half of a binary.
    let partial = cache.join(format!("{name}.partial"));
    fs::write(&partial, binary)?;
    fs::rename(partial, cache.join(format!("{name}.so")))?;
    println!("{name}: {} bytes", binary.len());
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
