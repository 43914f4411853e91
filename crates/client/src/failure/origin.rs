//! Which program raised an error, and what it calls it.

use serde_json::Value;
use zap::amm::dynamic_vault;

use super::{catalogue, FailedTransaction};
use crate::chain::text::printable;
use crate::chain::{logs, Zap};
use crate::Pubkey;

const UNKNOWN: &str = "UnknownError";
const LONGEST_MESSAGE: usize = 200;

pub struct Raised {
    /// `None` for the runtime.
    pub program: Option<Pubkey>,
    pub name: String,
    pub message: Option<String>,
}

impl Raised {
    pub fn describe(&self, zap: &Zap) -> String {
        let program = self.program.map(|program| catalogue::program_name(zap, &program));
        format!("{} in {}", self.name, program.as_deref().unwrap_or("the runtime"))
    }

    /// Whether it is about the payer's lamports rather than a token.
    pub fn lacks_sol(&self) -> bool {
        self.name != "InsufficientFunds" && catalogue::code_of(&self.name) == "InsufficientFunds"
    }
}

/// The likeliest origin, and any others that cut logs leave possible.
pub fn find(zap: &Zap, failed: &FailedTransaction) -> (Raised, Vec<Raised>) {
    let Some((instruction, error)) = failed.instruction_error() else {
        return (Raised { program: None, name: variant(failed.error), message: None }, Vec::new());
    };
    let logged = failing(failed.logs).next();
    let program = logged.or(instruction.map(|instruction| instruction.program_id));
    let Some(number) = error["Custom"].as_u64().and_then(|number| u32::try_from(number).ok()) else {
        let name = exhausted(failed.logs).map_or_else(|| variant(error), String::from);
        return (Raised { program, name, message: None }, Vec::new());
    };

    // An error passes unchanged through its callers, so without logs it is any listed program's.
    let mut suspects = Vec::from_iter(program);
    for meta in instruction.filter(|_| logged.is_none()).iter().flat_map(|failed| &failed.accounts) {
        if !suspects.contains(&meta.pubkey) {
            suspects.push(meta.pubkey);
        }
    }
    let mut named: Vec<Raised> = Vec::new();
    for suspect in suspects {
        let Some((name, message)) = catalogue::look_up(zap, &suspect, number) else { continue };
        if named.iter().all(|raised| raised.name != name) {
            named.push(Raised {
                program: Some(suspect),
                name: name.into(),
                message: message.map(Into::into),
            });
        }
    }
    // The errors that have advice are the ones that a correct plan can meet.
    named.sort_by_key(|raised| catalogue::advice(catalogue::code_of(&raised.name)).0.is_none());
    if named.is_empty() {
        return (unlisted(program, number, failed.logs), named);
    }
    (named.remove(0), named)
}

/// From a program that is newer than the catalogue, a transfer hook or another exchange.
fn unlisted(program: Option<Pubkey>, number: u32, logs: &[String]) -> Raised {
    let is_name = |name: &str| name.len() <= 64 && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let (name, message) = match logs::error(logs).filter(|(name, _)| is_name(name)) {
        Some((name, message)) => (name, printable(message, LONGEST_MESSAGE)),
        None => (UNKNOWN, format!("A program refused with its error {number}, for which it gives no name")),
    };
    Raised { program, name: name.into(), message: Some(message) }
}

pub fn sol_shortfall(raised: &Raised, logs: &[String]) -> Option<String> {
    let shortfall = logs.iter().find_map(|line| {
        let (held, needed) = line.strip_prefix("Transfer: insufficient lamports ")?.split_once(", need ")?;
        needed.parse::<u64>().ok()?.checked_sub(held.parse().ok()?)
    });
    raised.lacks_sol().then(|| match (raised.name.as_str(), shortfall) {
        ("InsufficientFundsForRent", _) => "An account would be left with less SOL than its own rent".into(),
        (_, Some(lamports)) => format!("The wallet has too little SOL, by at least {lamports} lamports"),
        (_, None) => "The wallet has too little SOL for the fee and the rent".into(),
    })
}

/// Whether the failed transfer was out of a DAMM v1 vault, rather than out of the wallet.
pub fn vault_was_paying(logs: &[String]) -> bool {
    let mut instructions =
        logs.iter().rev().filter_map(|line| line.strip_prefix("Program log: Instruction: "));
    let latest = instructions.find(|name| ["Withdraw", "Deposit"].contains(name));
    failing(logs).nth(1) == Some(dynamic_vault::ID) && latest == Some("Withdraw")
}

/// Innermost first. Only the runtime writes a line that starts with "Program" and an address.
fn failing(logs: &[String]) -> impl Iterator<Item = Pubkey> + '_ {
    logs.iter().filter_map(|line| line.strip_prefix("Program ")?.split_once(" failed: ")?.0.parse().ok())
}

/// The runtime reports both as `ProgramFailedToComplete`.
fn exhausted(logs: &[String]) -> Option<&'static str> {
    [("exceeded CUs meter", "ComputationalBudgetExceeded"), ("out of memory", "OutOfMemory")]
        .into_iter()
        .find_map(|(sign, name)| logs.iter().any(|line| line.contains(sign)).then_some(name))
}

/// An enum's variant is a string, or an object's only key.
fn variant(error: &Value) -> String {
    let name = error.as_str().or_else(|| Some(error.as_object()?.keys().next()?));
    printable(name.unwrap_or(UNKNOWN), 64)
}
