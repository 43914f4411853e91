//! Records the real binaries' answers into `tests/vectors`.

use anyhow::Result;
use zap_tests::recording::{path, record, AMMS, RECORDED_POOLS};
use zap_tests::Chain;

fn main() -> Result<()> {
    for (amm, recorder) in AMMS {
        let vectors = record(&Chain::real(), recorder, 0..RECORDED_POOLS);
        let lines: Vec<String> = vectors.iter().map(serde_json::to_string).collect::<Result<_, _>>()?;
        std::fs::write(path(amm), format!("[\n{}\n]\n", lines.join(",\n")))?;
        println!("{amm}: {} vectors", lines.len());
    }
    Ok(())
}
