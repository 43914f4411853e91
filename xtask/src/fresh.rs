//! `cargo xtask test --fresh`. Our lock file binds neither `cargo install` nor a crate that depends on ours.

use std::fs;
use std::process::Command;

use anyhow::Result;
use xtask::shell::{announce, command, root, run};

/// A project that has nothing else, so that nothing else holds a version back.
struct User {
    name: &'static str,
    dependencies: &'static str,
}

const USERS: [User; 2] = [
    User { name: "planner", dependencies: r#"zap-client.path = "../../../crates/client""# },
    // Later versions of solana-rpc-client need a newer Rust than ours.
    User {
        name: "bot",
        dependencies: r#"
            zap-send = { path = "../../../crates/send", features = ["solana-rpc-client"] }
            solana-rpc-client = { version = "~4.2", default-features = false }
        "#,
    },
];

pub fn check_all() -> Result<()> {
    install_command()?;
    USERS.iter().try_for_each(check)
}

fn install_command() -> Result<()> {
    announce("Installing the command without the lock file");
    let directories = "--root target/fresh --target-dir target/fresh/target";
    run(&mut command(&format!("cargo install --path crates/cli --debug --force {directories}")))?;
    run(Command::new(root().join("target/fresh/bin/zap")).arg("--version"))
}

fn check(User { name, dependencies }: &User) -> Result<()> {
    announce(&format!("Checking a {name} with freshly resolved dependencies"));
    let project = root().join("target/fresh").join(name);
    if project.exists() {
        fs::remove_dir_all(&project)?;
    }
    fs::create_dir_all(project.join("src"))?;
    fs::write(project.join("src/lib.rs"), "")?;
    let manifest = format!(
        r#"
        package = {{ name = "{name}", edition = "2021" }}
        workspace = {{}}
        profile.dev.debug = false
        [dependencies]
        {dependencies}
        "#
    );
    fs::write(project.join("Cargo.toml"), manifest)?;
    run(command("cargo check --target-dir ../target").current_dir(project))
}
