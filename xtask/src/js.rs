//! The npm packages.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use anyhow::Result;
use xtask::shell::{announce, command, output, root, run, succeeds};

pub struct Package(&'static str);

pub const CLIENT: Package = Package("clients/js");
pub const PAGE: Package = Package("examples/web");

impl Package {
    pub fn directory(&self) -> PathBuf {
        root().join(self.0)
    }

    pub fn npm(&self, arguments: &str) -> Result<()> {
        run(command(&format!("npm {arguments}")).current_dir(self.directory()))
    }

    pub fn install(&self) -> Result<()> {
        announce(&format!("Installing the packages of {}", self.0));
        self.npm("ci --ignore-scripts --no-audit --no-fund --prefer-offline --loglevel=error")
    }

    /// Whether npm has run since the lock file, and all that is in `sources`, last changed.
    pub fn is_installed(&self, sources: &[PathBuf]) -> bool {
        let installed = last_change(&self.directory().join("node_modules/.package-lock.json"));
        let is_older = |path: &PathBuf| last_change(path) < installed;
        is_older(&self.directory().join("package-lock.json")) && sources.iter().all(is_older)
    }
}

fn last_change(path: &Path) -> Option<SystemTime> {
    let inside = fs::read_dir(path).into_iter().flatten().flatten().map(|entry| last_change(&entry.path()));
    inside.fold(path.metadata().and_then(|file| file.modified()).ok(), Ord::max)
}

/// The page installs the client's tarball, so the client is compiled first.
pub fn install_page() -> Result<()> {
    CLIENT.npm("run --silent build")?;
    PAGE.install()
}

/// Finds a browser for the page's test, or installs Debian's if this user may. The test looks for the same.
pub fn provide_chromium() -> bool {
    let is_present = || {
        let mut names = ["chromium", "chromium-browser", "google-chrome"].into_iter();
        env::var_os("CHROMIUM").is_some() || names.any(|name| succeeds(&format!("{name} --version")))
    };
    let is_root = output(&mut command("id -u")).is_ok_and(|id| id == b"0\n");
    if !is_present() && is_root && Path::new("/etc/debian_version").exists() {
        announce("Installing Chromium");
        let installed =
            ["update", "install --yes --no-install-recommends chromium"].into_iter().try_for_each(|step| {
                run(command(&format!("apt-get -qq {step}")).env("DEBIAN_FRONTEND", "noninteractive"))
            });
        if let Err(error) = installed {
            eprintln!("warning: {error:#}");
        }
    }
    is_present()
}
