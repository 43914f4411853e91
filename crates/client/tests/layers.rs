//! Calls go one way: a layer names only those below it.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 6] = ["model", "chain", "failure", "amm", "route", "plan"];
const AMMS: [&str; 3] = ["damm_v1", "damm_v2", "dlmm"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

fn assert_never_names(folder: &str, paths: &[String]) {
    for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)) {
        let text = fs::read_to_string(&file).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            assert!(!paths.iter().any(|path| line.contains(path)), "{}: {line}", file.display());
        }
    }
}

#[test]
fn no_layer_names_one_above_it() {
    for (index, layer) in LAYERS.iter().enumerate() {
        let above = LAYERS[index + 1..].iter().map(|above| format!("crate::{above}"));
        assert_never_names(layer, &Vec::from_iter(above));
    }
}

#[test]
fn no_amm_names_another_and_routing_names_none() {
    for amm in AMMS {
        for folder in AMMS.iter().filter(|other| **other != amm) {
            assert_never_names(&format!("amm/{folder}"), &[format!("{amm}::")]);
        }
        assert_never_names("route", &[format!("{amm}::")]);
    }
}
