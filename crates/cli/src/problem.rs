//! An error as the user gets it: a stable code, the cause, and which flag helps.

use std::fmt::Display;

use serde_json::{json, Map, Value};
use zap_client::metadata::{AmountError, NameError};
use zap_client::{Error, Pubkey};
use zap_send::Cause;

use crate::report::Report;
use crate::session::Session;

pub const INVALID_ARGUMENTS: &str = "InvalidArguments";

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Problem {
    pub code: String,
    /// Whether a transaction of the journey has landed, or may have.
    pub has_landed: bool,
    /// A simulation refused the plan before any of it landed, so a new plan may do.
    pub is_stale_plan: bool,
    message: String,
    details: Map<String, Value>,
}

pub trait Coded<T> {
    /// Gives an error that has no code of its own this one.
    fn coded(self, code: &str) -> anyhow::Result<T>;
}

impl<T> Coded<T> for anyhow::Result<T> {
    fn coded(self, code: &str) -> anyhow::Result<T> {
        self.map_err(|error| Problem::new(code, format!("{error:#}")).with_hint().into())
    }
}

impl Problem {
    pub fn new(code: &str, message: impl Display) -> Self {
        let (code, message) = (code.into(), message.to_string());
        Self { code, has_landed: false, is_stale_plan: false, message, details: Map::new() }
    }

    pub fn of_usage(error: &clap::Error) -> Self {
        let text = error.to_string();
        Self::new(
            INVALID_ARGUMENTS,
            text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default(),
        )
    }

    /// As [`Self::of`], with what only the source of accounts knows.
    pub fn in_session(error: anyhow::Error, session: &Session) -> Self {
        match (error.downcast_ref(), session.rpc()) {
            (Some(Error::AccountNotFound { address, .. }), None) => {
                let mut problem = Self::without_advice(&error);
                problem.add(format!("Add it to the directory with `solana account {address} --output json`"));
                problem
            }
            (Some(failed_read), Some(rpc)) => match rpc.cause_of(failed_read) {
                Some(cause) => Self::of(from_sender(cause.into())),
                None => Self::of(error),
            },
            _ => Self::of(error),
        }
    }

    pub fn of(error: anyhow::Error) -> Self {
        if let Some(problem) = error.downcast_ref::<Self>() {
            return Self { message: format!("{error:#}"), ..problem.clone() };
        }
        let mut problem = Self::without_advice(&error);
        let advice = match error.downcast_ref() {
            Some(Error::InsufficientFunds { .. }) => Some("`--from ACCOUNT` names another"),
            Some(Error::AccountNotFound { role, .. }) if role.ends_with("position") => {
                Some("`zap positions` lists those that are open on this cluster")
            }
            Some(Error::RewardBlocked { can_forfeit: true, .. }) => Some("--forfeit-rewards does that"),
            _ => hint(&problem.code),
        };
        advice.into_iter().for_each(|advice| problem.add(advice));
        problem
    }

    fn without_advice(error: &anyhow::Error) -> Self {
        let mut problem = Self::new(&code_of(error), format!("{error:#}"));
        if let Some(account) = account_of(error) {
            problem.detail("account", json!(account.to_string()));
        }
        if let Some(Cause::OutcomeUnknown { signature, .. } | Cause::Failed { signature, .. }) =
            error.downcast_ref()
        {
            problem.detail("signature", json!(signature.to_string()));
        }
        problem
    }

    pub fn add(&mut self, sentence: impl Display) {
        self.message = format!("{}. {sentence}", self.message.trim_end_matches('.'));
    }

    /// For programs only.
    pub fn detail(&mut self, key: &str, value: Value) {
        self.details.insert(key.into(), value);
    }

    pub fn with_hint(mut self) -> Self {
        hint(&self.code).into_iter().for_each(|advice| self.add(advice));
        self
    }

    pub fn with_details(mut self, report: &Report) -> Self {
        self.details.extend(report.fields().clone());
        self
    }

    pub fn to_json(&self) -> Value {
        let named = [("error".into(), json!(self.message)), ("code".into(), json!(self.code))];
        named.into_iter().chain(self.details.clone()).collect::<Map<_, _>>().into()
    }
}

/// Unwraps a planner's error, so that it gets the same advice in any part of a journey.
pub fn from_sender(cause: Cause) -> anyhow::Error {
    match cause {
        Cause::Plan(error) => error.into(),
        cause => cause.into(),
    }
}

fn account_of(error: &anyhow::Error) -> Option<Pubkey> {
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(Error::AccountNotFound { address, .. } | Error::WrongAccount { address, .. }), _) => {
            Some(*address)
        }
        (Some(Error::Unusable { account, .. }), _) => Some(*account),
        (_, Some(Cause::WouldFail(failure) | Cause::Failed { failure, .. })) => failure.account,
        _ => None,
    }
}

pub fn code_of(error: &anyhow::Error) -> String {
    let own = error.downcast_ref().map(|problem: &Problem| problem.code.clone());
    let of_library = error.downcast_ref().map(Error::code).or(error.downcast_ref().map(Cause::code));
    let of_input = match error.downcast_ref() {
        Some(NameError::Ambiguous { .. } | NameError::Shadowed { .. }) => "AmbiguousSymbol",
        Some(_) => "MintNotInPool",
        None if error.is::<AmountError>() => "InvalidAmount",
        None => INVALID_ARGUMENTS,
    };
    own.or(of_library).unwrap_or(of_input.into())
}

/// The library says what to do. This says how, in terms of the command.
pub fn hint(code: &str) -> Option<&'static str> {
    Some(match code {
        "AccountNotFound" => "Check the address, and that --url is its cluster",
        "PositionRequired" => "Pass --position",
        "RangeTooWide" => "Choose fewer with --bins",
        "PositionLocked" => "For that, run `zap out POOL TOKEN --position POSITION`",
        "CostTooHigh" => "Look for a cheaper swap with --jupiter or --via POOL, or raise --max-cost-bps",
        "SwapImpossible" => "Write `both` in place of the token to withdraw without a swap",
        "MintNotInPool" | "NoRoute" => "Another token needs its mint, and a pool that trades it or --jupiter",
        "TransactionTooLarge" => "Pass --transaction-version 1, or --lookup-table",
        "UnsupportedVersion" => "Pass --transaction-version 0",
        "Expired" => "A priority fee helps: pass --with-compute-unit-price auto",
        "QuoteBroken" => "--requote gives that quote",
        "UnfinishedJourney" | "WalletChanged" => "--start-over forgets the unfinished journey",
        "NotSaved" => "Set XDG_STATE_HOME to a directory that can be written",
        "RpcBusy" => "Wait, or pass another --url",
        "JupiterUnauthorized" => "Set JUPITER_API_KEY, which is sent only over https or to this machine",
        "ProgramAccountNotFound" | "InvalidProgramForExecution" | "UnsupportedProgramId" => {
            "If Zap is deployed elsewhere, check --program-id"
        }
        _ => return None,
    })
}
