//! idls/errors.json: the names of other programs' errors, by number.

use std::collections::BTreeMap;
use std::fmt::Debug;

use anchor_spl::token::spl_token::error::TokenError;
use anchor_spl::token_2022::spl_token_2022::error::TokenError as Token2022Error;
use anyhow::{ensure, Context, Result};
use serde_json::{json, Map, Value};
use solana_system_interface::error::SystemError;

const FIRST_IN_ANCHOR: u64 = 6_000;
const JUPITER: &str = "JUP6LkbZbjS1jKKwapdHNy74zcZ3tLUZoi5QNyVTaV4";
const ASSOCIATED_TOKEN: &str = "ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL";
/// As its published IDL numbers them. No pinned package has that.
const JUPITER_ERRORS: &str =
    "EmptyRoute SlippageToleranceExceeded InvalidCalculation MissingPlatformFeeAccount \
    InvalidSlippage NotEnoughPercent InvalidInputIndex InvalidOutputIndex NotEnoughAccountKeys \
    NonZeroMinimumOutAmountNotSupported InvalidRoutePlan InvalidReferralAuthority \
    LedgerTokenAccountDoesNotMatch InvalidTokenLedger IncorrectTokenProgramID TokenProgramNotProvided \
    SwapNotSupported ExactOutAmountNotMatched SourceAndDestinationMintCannotBeTheSame InvalidMint \
    InvalidProgramAuthority InvalidOutputTokenAccount InvalidFeeWallet InvalidAuthority InsufficientFunds \
    InvalidTokenAccount BondingCurveAlreadyCompleted";

pub struct Catalogue {
    anchor: BTreeMap<u64, String>,
    programs: Map<String, Value>,
}

impl Catalogue {
    /// `anchors` gives each of the framework's names its number.
    pub fn new(anchors: &Value) -> Result<Self> {
        let named = anchors.as_object().context("Anchor exports no error codes")?;
        let anchor =
            named.iter().filter_map(|(name, number)| Some((number.as_u64()?, name.clone()))).collect();
        Ok(Self { anchor, programs: Map::new() })
    }

    pub fn add_idl(&mut self, title: &str, idl: &Value) -> Result<()> {
        let errors = idl["errors"].as_array().context("an IDL without errors")?;
        let has_no_gaps = errors.iter().zip(FIRST_IN_ANCHOR..).all(|(error, number)| error["code"] == number);
        ensure!(has_no_gaps, "{title}'s errors are not numbered in order");
        let names = errors.iter().map(|error| error["name"].clone()).collect();
        self.add(
            idl["address"].as_str().context("an IDL without an address")?,
            title,
            FIRST_IN_ANCHOR,
            names,
        );
        Ok(())
    }

    pub fn with_programs_without_idls(mut self) -> Value {
        self.add(JUPITER, "Jupiter", FIRST_IN_ANCHOR, JUPITER_ERRORS.split_whitespace().collect());
        self.add(anchor_spl::token::ID, "the token program", 0, variants::<TokenError>());
        self.add(anchor_spl::token_2022::ID, "Token-2022", 0, variants::<Token2022Error>());
        self.add(ASSOCIATED_TOKEN, "the associated token program", 0, json!(["InvalidOwner"]));
        self.add(solana_system_interface::program::ID, "the system program", 0, variants::<SystemError>());
        json!({ "anchor": self.anchor, "programs": self.programs })
    }

    fn add(&mut self, address: impl ToString, name: &str, first: u64, errors: Value) {
        self.programs.insert(address.to_string(), json!({ "name": name, "first": first, "errors": errors }));
    }
}

fn variants<T: TryFrom<u32> + Debug>() -> Value {
    (0..).map_while(|number| T::try_from(number).ok()).map(|error| format!("{error:?}")).collect()
}
