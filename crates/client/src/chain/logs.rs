//! Receipts and errors from a transaction's logs or return data.

use anchor_lang::{AnchorDeserialize, Discriminator};
use base64::prelude::{Engine, BASE64_STANDARD};

use crate::Pubkey;

/// Every event of type `T` that `program` itself logged. Another program's imitation is ignored.
pub fn events<T: AnchorDeserialize + Discriminator>(program: &Pubkey, logs: &[String]) -> Vec<T> {
    let program = program.to_string();
    let mut call_stack: Vec<&str> = Vec::new();
    let mut events = Vec::new();
    for line in logs {
        match line.split(' ').collect::<Vec<&str>>()[..] {
            ["Program", "data:", encoded] if call_stack.last() == Some(&program.as_str()) => {
                let bytes = BASE64_STANDARD.decode(encoded).unwrap_or_default();
                events.extend(
                    bytes.strip_prefix(T::DISCRIMINATOR).and_then(|body| T::try_from_slice(body).ok()),
                );
            }
            // A program chooses the text after "log:" and "data:", so that can mark no call.
            ["Program", id, ..] if id.ends_with(':') => {}
            ["Program", id, "invoke", _] => call_stack.push(id),
            ["Program", _, "success" | "failed:", ..] => drop(call_stack.pop()),
            _ => {}
        }
    }
    events
}

/// A receipt from return data. Some RPCs trim its trailing zeros.
pub fn returned<T: AnchorDeserialize>(return_data: &[u8]) -> Option<T> {
    const LONGEST_RECEIPT: usize = 128;
    let padded = [return_data, &[0; LONGEST_RECEIPT]].concat();
    T::deserialize(&mut &padded[..]).ok().filter(|_| !return_data.is_empty())
}

/// The name and message of the first error that Zap or an AMM logged.
pub fn error(logs: &[String]) -> Option<(&str, &str)> {
    logs.iter().find_map(|line| {
        let (name, rest) = line.split_once("Error Code: ")?.1.split_once(". Error Number: ")?;
        Some((name, rest.split_once("Error Message: ")?.1.trim_end_matches('.')))
    })
}
