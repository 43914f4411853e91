//! Why a transaction failed, in words.
//!
//! A cluster reports a number, and keeps only the first 10,000 bytes of the logs that say whose it is.

mod catalogue;
mod culprit;
mod origin;
#[cfg(test)]
mod tests;

use std::fmt;

use serde_json::Value;

use crate::{AccountSource, Instruction, Pubkey, Zap};

#[derive(Clone, Copy, Debug)]
pub struct FailedTransaction<'a> {
    /// The `err` of an RPC's answer, which is a `TransactionError` as JSON.
    pub error: &'a Value,
    pub payer: Pubkey,
    /// As they were sent, with those that set the compute budget.
    pub instructions: &'a [Instruction],
    /// Cut or empty ones will do.
    pub logs: &'a [String],
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The error's name in the program that raised it, unless the planner has a name for the same thing.
    pub code: String,
    pub cause: String,
    /// `None` for the runtime.
    pub program: Option<Pubkey>,
    pub account: Option<Pubkey>,
    pub advice: &'static str,
}

impl Zap {
    /// Names why a transaction failed. `source` is read only to find the account that a token program refused.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::failure::FailedTransaction;
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, sent: zap_client::plan::JourneyTransaction, error: &serde_json::Value, logs: &[String]) -> zap_client::Result<()> {
    /// let failed = FailedTransaction { error, payer: sent.payer, instructions: &sent.with_budget(), logs };
    /// eprintln!("{}", zap_client::Zap::default().explain(source, &failed));
    /// # Ok(()) }
    /// ```
    pub fn explain(&self, source: &dyn AccountSource, failed: &FailedTransaction) -> Failure {
        let (raised, alternatives) = origin::find(self, failed);
        let code = catalogue::code_of(&raised.name).to_string();
        let is_vaults = code == "InsufficientFunds" && origin::vault_was_paying(failed.logs);
        let (known_cause, advice) = catalogue::advice(if is_vaults { "VaultLentOut" } else { &code });
        let cause = origin::sol_shortfall(&raised, failed.logs)
            .or(known_cause.map(String::from))
            .or(raised.message.clone())
            .unwrap_or_else(|| catalogue::in_words(&raised.name));
        let mut cause = format!("{cause} ({})", raised.describe(self));
        if !alternatives.is_empty() {
            let others: Vec<String> = alternatives.iter().map(|other| other.describe(self)).collect();
            cause += &format!(". The logs were cut, and the same number means {}", others.join(" and "));
        }
        let account = culprit::find(source, failed, &raised, &code);
        Failure { code, cause, program: raised.program, account, advice }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let account = self.account.map(|account| format!(" The account is {account}.")).unwrap_or_default();
        write!(formatter, "{}: {}.{account} {}", self.code, self.cause, self.advice)
    }
}

impl std::error::Error for Failure {}

impl FailedTransaction<'_> {
    /// The top-level instruction that failed, and its error.
    fn instruction_error(&self) -> Option<(Option<&Instruction>, &Value)> {
        let failed = self.error.get("InstructionError")?;
        let index = failed[0].as_u64().and_then(|index| usize::try_from(index).ok());
        Some((index.and_then(|index| self.instructions.get(index)), &failed[1]))
    }

    fn instruction(&self) -> Option<&Instruction> {
        self.instruction_error()?.0
    }
}
