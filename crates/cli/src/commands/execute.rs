//! Shows a quote, asks, and sends its plan.

use std::io::stdin;

use anyhow::{ensure, Context, Result};
use clap::Args;
use serde_json::json;
use solana_compute_budget_interface::ComputeBudgetInstruction;
use solana_keypair::Keypair;
use zap_client::plan::PlannedTransaction;

use crate::cluster::send::{logs_of, send, simulate};
use crate::report::Report;
use crate::session::Session;

#[derive(Args)]
pub struct Sending {
    /// How far the result may fall short of the quote, in basis points
    #[arg(long, default_value_t = 50, value_name = "BPS")]
    pub slippage_bps: u16,
    /// Show the quote and send nothing
    #[arg(long)]
    dry_run: bool,
    /// Send without asking
    #[arg(short, long)]
    yes: bool,
    /// A priority fee, in micro-lamports for each compute unit
    #[arg(long, value_name = "PRICE")]
    with_compute_unit_price: Option<u64>,
}

impl Sending {
    /// `describe` turns the zap's logs into its result.
    pub fn execute(
        &self,
        session: &Session,
        mut quote: Report,
        (mut transactions, other_signers): (Vec<PlannedTransaction>, &[Keypair]),
        describe: impl Fn(&[String]) -> Report,
    ) -> Result<()> {
        let (owner, as_json) = (session.owner()?, session.flags.json);
        let price = self.with_compute_unit_price.map(ComputeBudgetInstruction::set_compute_unit_price);
        for transaction in &mut transactions {
            transaction.instructions.splice(..0, price.clone());
        }
        quote.number("Transactions", transactions.len());
        // Later transactions need the accounts that earlier ones create.
        if let Some((rpc, first)) = session.rpc().zip(transactions.first()) {
            simulate(rpc, first, &owner)?;
        }
        let Some(rpc) = session.rpc().filter(|_| !self.dry_run) else {
            quote.line("Nothing was sent.").field("sent", json!(false)).print(as_json);
            return Ok(());
        };
        ensure!(session.flags.owner.is_none(), "--owner cannot sign; pass --keypair, or --dry-run");
        let keypair = session.flags.keypair()?;
        self.confirm(&quote, as_json)?;

        let mut signatures: Vec<String> = Vec::new();
        for (index, planned) in transactions.iter().enumerate() {
            let sent =
                simulate(rpc, planned, &owner).and_then(|sized| send(rpc, &sized, &keypair, other_signers));
            signatures
                .push(sent.with_context(|| format!("transaction {} of {}", index + 1, transactions.len()))?);
        }
        let logs = signatures.last().and_then(|signature| logs_of(rpc, signature));
        let mut outcome = if as_json { quote } else { Report::default() };
        outcome.field("sent", json!(true)).row("Signatures", signatures.join(" "), json!(signatures));
        outcome.nest("result", describe(&logs.unwrap_or_default())).print(as_json);
        Ok(())
    }

    fn confirm(&self, quote: &Report, as_json: bool) -> Result<()> {
        match (as_json, self.yes) {
            (false, _) => println!("{quote}\n"),
            (true, false) => eprintln!("{quote}\n"),
            (true, true) => {}
        }
        if !self.yes {
            eprint!("Send? [y/N] ");
            let mut answer = String::new();
            stdin().read_line(&mut answer)?;
            let is_confirmed = matches!(answer.trim().to_lowercase().as_str(), "y" | "yes");
            ensure!(is_confirmed, "not confirmed, so nothing was sent. --yes skips the question");
        }
        Ok(())
    }
}
