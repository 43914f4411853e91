//! What a transaction did.

use litesvm::types::{TransactionMetadata, TransactionResult};
use serde_json::{json, Value};
use zap::events::{ZappedIn, ZappedOut};
use zap::receipts::{ZapInReceipt, ZapOutReceipt};
use zap_client::{logs, Pubkey};

/// The system program logs no units of its own.
const SYSTEM_PROGRAM_UNITS: u64 = 150;

#[derive(Debug)]
pub struct Outcome {
    pub meta: TransactionMetadata,
    /// The runtime's account of a failure.
    pub failure: Option<String>,
    /// The same, as an RPC gives it.
    pub rpc_error: Value,
}

impl From<TransactionResult> for Outcome {
    fn from(result: TransactionResult) -> Self {
        match result {
            Ok(meta) => Self { meta, failure: None, rpc_error: Value::Null },
            Err(failed) => Self {
                meta: failed.meta,
                failure: Some(format!("{:?}", failed.err)),
                rpc_error: json!(failed.err),
            },
        }
    }
}

impl Outcome {
    pub fn succeeded(&self) -> bool {
        self.failure.is_none()
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert!(self.succeeded(), "{:?}\n{}", self.failure, self.meta.logs.join("\n"));
        self
    }

    /// The name that a program logged or, failing that, the runtime's error.
    pub fn error(&self) -> Option<&str> {
        let failure = self.failure.as_deref()?;
        Some(logs::error(&self.meta.logs).map_or(failure, |(name, _)| name))
    }

    #[track_caller]
    pub fn fails_with(&self, name: &str) {
        assert_eq!(self.error(), Some(name), "\n{}", self.meta.logs.join("\n"));
    }

    /// A panic, an access violation, or exhausted heap, stack or compute.
    pub fn crashed(&self) -> bool {
        let signs = ["ProgramFailedToComplete", "ComputationalBudgetExceeded"];
        self.failure.as_ref().is_some_and(|failure| signs.iter().any(|sign| failure.contains(sign)))
    }

    #[track_caller]
    pub fn zap_in(&self) -> ZapInReceipt {
        logs::events::<ZappedIn>(&zap::ID, &self.meta.logs).pop().expect("no zap in was logged").receipt
    }

    #[track_caller]
    pub fn zap_out(&self) -> ZapOutReceipt {
        logs::events::<ZappedOut>(&zap::ID, &self.meta.logs).pop().expect("no zap out was logged").receipt
    }

    pub fn logs_were_cut(&self) -> bool {
        self.meta.logs.iter().any(|line| line == "Log truncated")
    }

    /// How many calls the top-level programs made.
    pub fn calls(&self) -> usize {
        self.meta.inner_instructions.iter().flatten().filter(|call| call.stack_height == 2).count()
    }

    /// The deepest that the call stack got. A top-level instruction is at 1.
    pub fn depth(&self) -> u8 {
        self.meta.inner_instructions.iter().flatten().map(|call| call.stack_height).max().unwrap_or(1)
    }

    /// What the last instruction returned.
    pub fn returned<T: anchor_lang::AnchorDeserialize>(&self) -> T {
        logs::returned(&self.meta.return_data.data).unwrap()
    }

    /// The units that `program` used, less those of the programs it called.
    pub fn own_units(&self, program: &Pubkey) -> u64 {
        assert!(!self.logs_were_cut(), "this needs `Chain::without_log_limit`");
        let (program, system) = (program.to_string(), Pubkey::default().to_string());
        let mut stack: Vec<&str> = Vec::new();
        let (mut inclusive, mut callees) = (0, 0);
        for line in &self.meta.logs {
            let called_by_program = stack.len() > 1 && stack[stack.len() - 2] == program;
            match line.split(' ').collect::<Vec<&str>>()[..] {
                ["Program", id, "invoke", _] => stack.push(id),
                ["Program", id, "consumed", units, ..] if id == program => {
                    inclusive += units.parse::<u64>().unwrap()
                }
                ["Program", _, "consumed", units, ..] if called_by_program => {
                    callees += units.parse::<u64>().unwrap()
                }
                ["Program", id, "success"] => {
                    callees += if id == system && called_by_program { SYSTEM_PROGRAM_UNITS } else { 0 };
                    stack.pop();
                }
                _ => {}
            }
        }
        inclusive - callees
    }
}
