//! `cargo xtask test --deploy`: follows docs/deployment.md with the real tools, on a loopback cluster.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{ensure, Context, Result};
use xtask::programs::cache_root;
use xtask::shell::{announce, cargo_run, command, output, root, run};

use crate::build;
use crate::js::CLIENT;

struct Tool {
    binary: &'static str,
    package: &'static str,
    version: &'static str,
}

const TOOLS: [Tool; 3] = [
    Tool { binary: "solana", package: "solana-cli", version: "4.2.2" },
    Tool { binary: "solana-keygen", package: "solana-keygen", version: "4.2.2" },
    Tool { binary: "anchor", package: "anchor-cli", version: "1.2.2" },
];

pub fn test() -> Result<()> {
    let has_surfpool = cfg!(all(target_os = "linux", target_arch = "x86_64"));
    ensure!(has_surfpool, "this test needs Surfpool, which the tests install on Linux x64 only");
    install_tools()?;
    build::program(xtask::ZAP)?;
    build::test_programs()?;
    run(&mut cargo_run("fixtures"))?;
    if !CLIENT.is_installed(&[]) {
        CLIENT.install()?;
    }
    let checkout = copy_checkout()?;

    announce(&format!("Following docs/deployment.md in {}", checkout.display()));
    let mut node = command("node --import tsx --test --test-reporter=spec test/deploy/deployment.ts");
    run(node.current_dir(CLIENT.directory()).env("ZAP_CHECKOUT", checkout))
}

/// Builds into the cache each tool that is not on `PATH` at its pinned version.
fn install_tools() -> Result<()> {
    let home = cache_root()?.join("tools");
    let path = env::var_os("PATH").unwrap_or_default();
    env::set_var("PATH", env::join_paths([home.join("bin")].into_iter().chain(env::split_paths(&path)))?);
    for Tool { package, version, .. } in TOOLS.iter().filter(|tool| !tool.is_installed()) {
        announce(&format!("Installing {package} {version} (first run only)"));
        let line = format!("cargo install {package}@{version} --debug --locked --target-dir target/tools");
        run(command(&line).arg("--root").arg(&home).env("CARGO_PROFILE_DEV_DEBUG", "false"))
            .context("on Debian, the tools need libudev-dev, pkg-config and protobuf-compiler")?;
    }
    Ok(())
}

impl Tool {
    fn is_installed(&self) -> bool {
        let printed = output(command(self.binary).arg("--version")).unwrap_or_default();
        String::from_utf8_lossy(&printed).split_whitespace().any(|word| word == self.version)
    }
}

/// Deploying rewrites the id in the source, so it happens in a copy. Only compiled crates outlive a run.
fn copy_checkout() -> Result<PathBuf> {
    let checkout = root().join("target/deployment");
    fs::create_dir_all(checkout.join("target/deploy"))?;
    remove(&checkout.join("target/deploy"))?;
    for entry in fs::read_dir(&checkout)? {
        let path = entry?.path();
        if !path.ends_with("target") {
            remove(&path)?;
        }
    }
    let files = output(&mut command("git ls-files -z --cached --others --exclude-standard"))?;
    for file in String::from_utf8(files)?.split('\0').filter(|file| root().join(file).is_file()) {
        let copy = checkout.join(file);
        fs::create_dir_all(copy.parent().unwrap_or(&checkout))?;
        fs::copy(root().join(file), copy)?;
    }
    Ok(checkout)
}

fn remove(path: &Path) -> std::io::Result<()> {
    if path.is_dir() {
        fs::remove_dir_all(path)
    } else {
        fs::remove_file(path)
    }
}
