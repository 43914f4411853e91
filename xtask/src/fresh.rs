//! `cargo xtask test --fresh`. Our lock file binds neither `cargo install` nor a crate that depends on ours.

use std::fs;

use anyhow::Result;
use xtask::shell::{announce, command, root, run};

struct Published {
    package: &'static str,
    directory: &'static str,
    features: &'static [&'static str],
}

const PUBLISHED: [Published; 3] = [
    Published { package: "zap-cli", directory: "crates/cli", features: &[] },
    Published { package: "zap-client", directory: "crates/client", features: &[] },
    Published { package: "zap-send", directory: "crates/send", features: &["solana-rpc-client"] },
];

pub fn check_all() -> Result<()> {
    PUBLISHED.iter().try_for_each(check)
}

/// Checks the crate as the only dependency of a new project, so that nothing else holds a version back.
fn check(Published { package, directory, features }: &Published) -> Result<()> {
    announce(&format!("Checking {package} with freshly resolved dependencies"));
    let project = root().join("target/fresh").join(package);
    if project.exists() {
        fs::remove_dir_all(&project)?;
    }
    fs::create_dir_all(project.join("src"))?;
    fs::write(project.join("src/lib.rs"), "")?;
    // The profile is the workspace's, so that what Clippy compiled is not compiled again.
    let manifest = format!(
        r#"
        package = {{ name = "user", edition = "2021" }}
        dependencies.{package} = {{ path = "../../../{directory}", features = {features:?} }}
        profile.dev.debug = false
        workspace = {{}}
        "#
    );
    fs::write(project.join("Cargo.toml"), manifest)?;
    let check = format!("cargo check --package {package} --target-dir ../..");
    run(command(&check).current_dir(project))
}
