//! The cache of real program binaries.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{ensure, Context, Result};

pub const PROGRAMS: [(&str, &str); 7] = [
    ("damm_v2", "cpamdpZCGKUy5JxQXB4dcpGPiikHawvSWAd6mEn1sGG"),
    ("dlmm", "LBUZKhRxPF3XUpBCjp4YzTKgLccjZhTSDM9YuVaPwxo"),
    ("jupiter", "JUP6LkbZbjS1jKKwapdHNy74zcZ3tLUZoi5QNyVTaV4"),
    ("damm_v1", "Eo7WjKq67rjJQSZxS6z3YkapzY3eMj6Xy8X5EQVn5UaB"),
    ("dynamic_vault", "24Uqj9JCLxUeoC3hGfh5W3s9FM9uCHDS2SG3LYwBpyTi"),
    ("metaplex", "metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s"),
    ("meteora_zap", "zapvX9M3uf5pvy4wRPAbQgdQsM1xmuiFnkfHKPvwMiz"),
];

const ELF_MAGIC: &[u8] = b"\x7fELF";

/// Where everything that outlives a checkout is kept.
pub fn cache_root() -> Result<PathBuf> {
    let configured = env::var_os("XDG_CACHE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    let base = configured.or_else(|| Some(env::home_dir()?.join(".cache"))).context("no home directory")?;
    Ok(base.join("zap"))
}

fn cache() -> Result<PathBuf> {
    Ok(cache_root()?.join("programs"))
}

pub fn copy_from_directory(directory: &Path) -> Result<()> {
    let mut copied = false;
    for (name, _) in PROGRAMS {
        let file = directory.join(format!("{name}.so"));
        if file.exists() {
            store(name, &fs::read(file)?)?;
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

pub fn store(name: &str, binary: &[u8]) -> Result<()> {
    ensure!(binary.starts_with(ELF_MAGIC), "{name} is not a program binary");
    let cache = cache()?;
    fs::create_dir_all(&cache)?;
    // Renamed into place, so an interrupted run leaves no half of a binary.
    let partial = cache.join(format!("{name}.partial"));
    fs::write(&partial, binary)?;
    fs::rename(partial, cache.join(format!("{name}.so")))?;
    println!("{name}: {} bytes", binary.len());
    Ok(())
}
