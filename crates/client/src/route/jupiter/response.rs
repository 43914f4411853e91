//! Reads an HTTP answer. Its compute budget, clean-up, tip and other instructions are never read or run.

use std::collections::BTreeMap;
use std::str::FromStr;

use base64::prelude::{Engine, BASE64_STANDARD};
use serde::Deserialize;
use serde_json::Value;
use solana_message::AddressLookupTableAccount;

use super::JupiterRoute;
use crate::chain::text::printable;
use crate::model::JupiterError;
use crate::{AccountMeta, Instruction};

const LONGEST_REASON: usize = 200;

type Result<T> = std::result::Result<T, JupiterError>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Build {
    input_mint: String,
    output_mint: String,
    in_amount: String,
    out_amount: String,
    /// A fraction, despite its name.
    price_impact_pct: Option<Value>,
    swap_instruction: EncodedInstruction,
    setup_instructions: Option<Vec<EncodedInstruction>>,
    addresses_by_lookup_table_address: Option<BTreeMap<String, Vec<String>>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct EncodedInstruction {
    program_id: String,
    accounts: Vec<EncodedMeta>,
    data: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct EncodedMeta {
    pubkey: String,
    is_signer: bool,
    is_writable: bool,
}

impl JupiterRoute {
    pub fn from_response(status: u16, body: &[u8]) -> Result<Self> {
        match (status, stated_error(body)) {
            (401 | 403, _) => Err(JupiterError::Unauthorized),
            (429, _) => Err(JupiterError::RateLimited),
            (408 | 504, _) => Err(JupiterError::Timeout),
            (200 | 400, Some(reason)) => Err(JupiterError::NoRoute(reason)),
            (400, None) => Err(JupiterError::NoRoute("it gave no reason".into())),
            (200, None) => serde_json::from_slice::<Build>(body).map_err(malformed)?.decode(),
            _ => Err(JupiterError::Unreachable(format!("HTTP {status}"))),
        }
    }
}

impl Build {
    fn decode(self) -> Result<JupiterRoute> {
        let setup = self.setup_instructions.into_iter().flatten().map(EncodedInstruction::decode);
        let tables = self.addresses_by_lookup_table_address.into_iter().flatten().map(|(key, addresses)| {
            let addresses = addresses.iter().map(|address| parse(address, "an address"));
            let addresses = addresses.collect::<Result<_>>()?;
            Ok(AddressLookupTableAccount { key: parse(&key, "an address")?, addresses })
        });
        let impact = self.price_impact_pct.and_then(|impact| impact.as_str()?.parse::<f64>().ok());
        Ok(JupiterRoute {
            price_impact_ppm: (impact.unwrap_or(0.0) * 1e6).round() as u32,
            input_mint: parse(&self.input_mint, "a mint")?,
            output_mint: parse(&self.output_mint, "a mint")?,
            amount_in: parse(&self.in_amount, "an amount")?,
            amount_out: parse(&self.out_amount, "an amount")?,
            instruction: self.swap_instruction.decode()?,
            setup: setup.collect::<Result<_>>()?,
            lookup_tables: tables.collect::<Result<_>>()?,
        })
    }
}

impl EncodedInstruction {
    fn decode(self) -> Result<Instruction> {
        let accounts = self.accounts.into_iter().map(|EncodedMeta { pubkey, is_signer, is_writable }| {
            Ok(AccountMeta { pubkey: parse(&pubkey, "an address")?, is_signer, is_writable })
        });
        Ok(Instruction {
            program_id: parse(&self.program_id, "an address")?,
            accounts: accounts.collect::<Result<_>>()?,
            data: BASE64_STANDARD.decode(self.data).map_err(|_| malformed("its data is not base64"))?,
        })
    }
}

fn stated_error(body: &[u8]) -> Option<String> {
    let body: Value = serde_json::from_slice(body).ok()?;
    Some(printable(body.get("error")?.as_str()?, LONGEST_REASON))
}

fn parse<T: FromStr>(text: &str, what: &str) -> Result<T> {
    text.parse().map_err(|_| malformed(format!("`{}` is not {what}", printable(text, 64))))
}

fn malformed(reason: impl ToString) -> JupiterError {
    JupiterError::Malformed(printable(&reason.to_string(), LONGEST_REASON))
}
