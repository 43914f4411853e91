//! `cargo xtask localnet`.

use anyhow::Result;
use xtask::shell::{announce, command, hand_over, run};

use crate::build;
use crate::js::{self, CLIENT, PAGE};

pub fn start() -> Result<()> {
    build::zap_and_amms()?;
    announce("Building the zap command, and the cluster's pools");
    run(&mut command("cargo build --bin zap --bin localnet-world"))?;
    run(&mut command("cargo run --quiet --bin localnet-world"))?;
    if !CLIENT.is_installed(&[]) {
        CLIENT.install()?;
    }
    if !PAGE.is_installed(&[CLIENT.directory().join("src")]) {
        js::install_page()?;
    }
    announce("Starting the local cluster");
    hand_over(command("node --import tsx localnet/main.ts").current_dir(PAGE.directory()))
}
