//! The npm packages.

use std::path::PathBuf;

use anyhow::Result;
use xtask::shell::{announce, command, root, run};

pub struct Package(&'static str);

pub const CLIENT: Package = Package("clients/js");

impl Package {
    pub fn directory(&self) -> PathBuf {
        root().join(self.0)
    }

    pub fn npm(&self, arguments: &str) -> Result<()> {
        run(command(&format!("npm {arguments}")).current_dir(self.directory()))
    }

    pub fn install(&self) -> Result<()> {
        announce(&format!("Installing the packages of {}", self.0));
        self.npm("ci --ignore-scripts --no-audit --no-fund --prefer-offline")
    }
}
