//! Running other tools, with their progress shown.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{ensure, Context, Result};

pub fn root() -> PathBuf {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask).to_owned()
}

pub fn announce(step: &str) {
    eprintln!("\n==> {step}");
}

/// A command that starts in the workspace root. `line` is split at spaces.
pub fn command(line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).current_dir(root());
    command
}

/// Runs one of the workspace's binaries. Naming no package keeps every task on the same features, so no
/// dependency compiles twice.
pub fn cargo_run(binary: &str) -> Command {
    command(&format!("cargo run --bin {binary} --"))
}

/// Runs a step of xtask/tools.
pub fn tool(step: &str) -> Command {
    let mut tools = cargo_run("xtask-tools");
    tools.arg(step);
    tools
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| missing(command))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// Becomes `command` where the system allows it, so that Ctrl-C is that command's to handle.
pub fn hand_over(command: &mut Command) -> Result<()> {
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(command)).with_context(|| missing(command));
    #[cfg(not(unix))]
    run(command)
}

pub fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| missing(command))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(output.stdout)
}

pub fn succeeds(line: &str) -> bool {
    command(line).output().is_ok_and(|output| output.status.success())
}

fn missing(command: &Command) -> String {
    format!("could not start {:?}; install it and put it on PATH", command.get_program())
}
