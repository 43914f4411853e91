//! What `cargo xtask` shares with its tools and the deployment.

pub mod program_id;
pub mod programs;
pub mod shell;

/// The program's crate.
pub const ZAP: &str = "programs/zap";
