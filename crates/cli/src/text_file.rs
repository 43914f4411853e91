//! Reads text as editors and shells save it.

use std::path::Path;

use anyhow::{Context, Result};
use encoding_rs::{UTF_16BE, UTF_16LE, UTF_8};

pub fn read(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("could not read {}", path.display()))?;
    // These files start with ASCII, so a zero byte gives away UTF-16. A byte-order mark overrides this.
    let likely = match bytes[..] {
        [0, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    Ok(likely.decode(&bytes).0.into_owned())
}
