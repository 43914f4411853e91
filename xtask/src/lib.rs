//! What `cargo xtask` shares with its tools.

pub mod programs;
pub mod shell;

/// The program's crate.
pub const ZAP: &str = "programs/zap";
