//! The figures of a plan on which the two clients must agree.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use zap_client::plan::JourneyPlan;

use super::table;

const FILE: &str = "figures";

/// Whole numbers that may exceed 2^53 are strings, and so are all lamports.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
pub enum Figures {
    Refused {
        error: String,
    },
    Planned {
        cost_bps: f64,
        swap_fee_bps: f64,
        transfer_fee_bps: f64,
        mispricing_bps: f64,
        swaps: usize,
        refundable_rent: String,
        unrefundable_rent: String,
        returned_rent: String,
        minimum: Vec<String>,
        min_liquidity: Option<String>,
        transactions: usize,
        /// The last transaction's limit before any simulation, and what it allows for a moved price.
        compute_units: u32,
        headroom_units: u32,
        parts_left: u32,
        warnings: Vec<String>,
    },
}

impl Figures {
    pub fn of(planned: &zap_client::Result<JourneyPlan>) -> Self {
        let (quote, transactions) = match planned {
            Ok(plan) => (&plan.quote, &plan.transactions),
            Err(error) => return Self::Refused { error: error.code() },
        };
        let last = transactions.last().expect("the plan is empty");
        let mut warnings: Vec<String> = quote.warnings.iter().map(|warning| warning.code().into()).collect();
        warnings.sort();
        Self::Planned {
            cost_bps: quote.cost.bps,
            swap_fee_bps: quote.cost.swap_fee_bps,
            transfer_fee_bps: quote.cost.transfer_fee_bps,
            mispricing_bps: quote.cost.mispricing_bps,
            swaps: quote.swaps.len(),
            refundable_rent: quote.sol.refundable_rent.to_string(),
            unrefundable_rent: quote.sol.unrefundable_rent.to_string(),
            returned_rent: quote.sol.returned_rent.to_string(),
            minimum: quote.minimum.iter().map(|minimum| minimum.amount.to_string()).collect(),
            min_liquidity: quote.deposited.as_ref().map(|deposited| deposited.min_liquidity.to_string()),
            transactions: transactions.len(),
            compute_units: last.compute_units,
            headroom_units: last.headroom_units,
            parts_left: quote.parts_left,
            warnings,
        }
    }
}

/// A row's figures on the real binaries.
pub fn recorded(row: &str) -> Option<&'static Figures> {
    static RECORDED: LazyLock<BTreeMap<String, Figures>> = LazyLock::new(|| table::read(FILE));
    RECORDED.get(row)
}

/// One row to a line, so that a change in the planner reads as a short diff.
pub fn record(figures: &[(String, Figures)]) -> io::Result<()> {
    let line = |(row, figures): &(String, Figures)| {
        Ok(format!("  {}: {}", serde_json::to_string(row)?, serde_json::to_string(figures)?))
    };
    let lines: Vec<String> = figures.iter().map(line).collect::<io::Result<_>>()?;
    fs::write(table::path(FILE), format!("{{\n{}\n}}\n", lines.join(",\n")))
}
