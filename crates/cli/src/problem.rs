//! An error as the user gets it: a stable code, the cause, and which flag helps.

use std::fmt::Display;

use serde_json::{json, Map, Value};
use zap_client::failure::Failure;
use zap_client::metadata::{AmountError, NameError};
use zap_client::{Error, Pubkey};

use crate::cluster::rpc::RpcError;

pub const INVALID_ARGUMENTS: &str = "InvalidArguments";

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Problem {
    pub code: String,
    message: String,
    details: Map<String, Value>,
}

pub trait Coded<T> {
    /// Gives an error that has no code of its own this one.
    fn coded(self, code: &str) -> anyhow::Result<T>;
}

impl<T> Coded<T> for anyhow::Result<T> {
    fn coded(self, code: &str) -> anyhow::Result<T> {
        self.map_err(|error| Problem::new(code, format!("{error:#}")).into())
    }
}

impl Problem {
    pub fn new(code: &str, message: impl Display) -> Self {
        Self { code: code.into(), message: message.to_string(), details: Map::new() }
    }

    pub fn of_usage(error: &clap::Error) -> Self {
        let text = error.to_string();
        Self::new(
            INVALID_ARGUMENTS,
            text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default(),
        )
    }

    pub fn of(error: anyhow::Error, is_offline: bool) -> Self {
        let message = format!("{error:#}");
        if let Some(Self { code, details, .. }) = error.downcast_ref() {
            return Self { code: code.clone(), message, details: details.clone() };
        }
        let mut problem = Self::new(&code_of(&error), message);
        if let Some(account) = account_of(&error) {
            problem.detail("account", json!(account.to_string()));
        }
        let hint = match error.downcast_ref() {
            Some(Error::AccountNotFound { address, .. }) if is_offline => {
                Some(format!("Add it to the directory with `solana account {address} --output json`"))
            }
            Some(Error::InsufficientFunds { .. }) => Some("`--from ACCOUNT` names another".into()),
            _ => hint(&problem.code).map(String::from),
        };
        hint.into_iter().for_each(|hint| problem.add(hint));
        problem
    }

    pub fn add(&mut self, sentence: impl Display) {
        self.message = format!("{}. {sentence}", self.message);
    }

    /// For programs only.
    pub fn detail(&mut self, key: &str, value: Value) {
        self.details.insert(key.into(), value);
    }

    pub fn to_json(&self) -> Value {
        let named = [("error".into(), json!(self.message)), ("code".into(), json!(self.code))];
        named.into_iter().chain(self.details.clone()).collect::<Map<_, _>>().into()
    }
}

fn account_of(error: &anyhow::Error) -> Option<Pubkey> {
    match error.downcast_ref() {
        Some(Error::AccountNotFound { address, .. } | Error::WrongAccount { address, .. }) => Some(*address),
        Some(Error::Unusable { account, .. }) => Some(*account),
        _ => error.downcast_ref::<Failure>()?.account,
    }
}

fn code_of(error: &anyhow::Error) -> String {
    if let Some(error) = error.downcast_ref::<Error>() {
        return error.code();
    }
    if let Some(failure) = error.downcast_ref::<Failure>() {
        return failure.code.clone();
    }
    match (error.downcast_ref::<RpcError>(), error.downcast_ref()) {
        (Some(error), _) => error.code(),
        (_, Some(NameError::Ambiguous { .. })) => "AmbiguousSymbol",
        (_, Some(_)) => "MintNotInPool",
        _ if error.is::<AmountError>() => "InvalidAmount",
        _ => INVALID_ARGUMENTS,
    }
    .into()
}

/// The library says what to do. This says how, in terms of the command.
pub fn hint(code: &str) -> Option<&'static str> {
    Some(match code {
        "AccountNotFound" => "Check the address, and that --url is its cluster",
        "PositionRequired" => "Pass --position",
        "RangeTooWide" => "Choose fewer with --bins",
        "PositionLocked" => "For that, run `zap out POOL TOKEN --position POSITION`",
        "CostTooHigh" => "Look for a cheaper swap with --via auto or --jupiter, or raise --max-cost-bps",
        "SwapImpossible" => "Write `both` in place of the token to withdraw without a swap",
        "MintNotInPool" | "NoRoute" => "Another token needs its mint, and --jupiter or --via",
        "TransactionTooLarge" => "Pass --transaction-version 1, or --lookup-table",
        "UnsupportedVersion" => "Pass --transaction-version 0",
        "JupiterUnauthorized" => "Set JUPITER_API_KEY, which is sent only over https or to this machine",
        "ProgramAccountNotFound" | "InvalidProgramForExecution" | "UnsupportedProgramId" => {
            "If Zap is deployed elsewhere, check --program-id"
        }
        _ => return None,
    })
}
