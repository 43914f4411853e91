//! Holds an answer to what was asked.
//!
//! The two older kinds of route keep their amounts at the payload's end, where trailing bytes can pose as
//! them. So a route must also run under Zap, which measures what it spends.

use anchor_spl::{token, token_2022};
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use spl_associated_token_account_interface::program::ID as ASSOCIATED_TOKEN_PROGRAM;
use zap::amm::route::{Payload, JUPITER_ID};

use super::{JupiterRoute, RouteQuery};
use crate::model::JupiterError;
use crate::{Instruction, Pubkey};

const TOKEN_PROGRAMS: [Pubkey; 2] = [token::ID, token_2022::ID];

type Result<T> = std::result::Result<T, JupiterError>;

impl JupiterRoute {
    /// Returns the mints whose associated accounts the set-up creates for the swap. Make those
    /// instructions yourself.
    pub fn verify(&self, query: &RouteQuery) -> Result<Vec<Pubkey>> {
        let mints = (self.input_mint, self.output_mint);
        require(mints == (query.input_mint, query.output_mint), "it is for other tokens")?;
        require(self.amount_in == query.amount, "it is for another amount")?;
        self.verify_swap(&query.taker)?;
        if self.amount_out == 0 {
            return Err(JupiterError::NoRoute("its best one pays nothing".into()));
        }

        let mut mints = Vec::new();
        for instruction in &self.setup {
            let (account, mint) = created_account(instruction, &query.taker)
                .ok_or(JupiterError::Untrusted("its set-up does more than create your token accounts"))?;
            let is_used = self.instruction.accounts.iter().any(|meta| meta.pubkey == account);
            if is_used && !mints.contains(&mint) {
                mints.push(mint);
            }
        }
        Ok(mints)
    }

    fn verify_swap(&self, taker: &Pubkey) -> Result<()> {
        let Instruction { program_id, accounts, data } = &self.instruction;
        require(*program_id == JUPITER_ID, "its swap calls another program")?;
        let payload = Payload::new(program_id, data.clone())
            .map_err(|_| JupiterError::Untrusted("its swap is not an exact-in route"))?;
        let amounts = payload.quote().ok().map(|rate| (rate.amount_in, rate.amount_out));
        require(amounts == Some((self.amount_in, self.amount_out)), "its swap differs from its quote")?;

        let key_at = |index: usize| accounts.get(index).map(|meta| &meta.pubkey);
        let is_takers = |account: Option<&Pubkey>, mint: &Pubkey| {
            account.is_some_and(|account| is_associated(account, taker, mint))
        };
        let route = payload.route;
        require(is_takers(key_at(route.source), &self.input_mint), "it spends from another account")?;
        require(is_takers(route.destination(key_at), &self.output_mint), "it pays another account")?;
        let signs_alone = accounts.iter().all(|meta| !meta.is_signer || meta.pubkey == *taker);
        require(signs_alone, "it needs another signer")?;

        // Jupiter's own address stands for an account that is left out.
        let is_absent = |index: usize| key_at(index) == Some(&JUPITER_ID);
        let has_no_rates = |offset: usize| data.get(offset..offset + 4) == Some(&[0; 4]);
        let is_free = match route.name {
            "Jupiter route" => is_absent(6) && data.last() == Some(&0),
            "Jupiter shared_accounts_route" => is_absent(9) && data.last() == Some(&0),
            // A platform fee and a share of positive slippage, after the amounts and the slippage.
            "Jupiter route_v2" => has_no_rates(26),
            "Jupiter shared_accounts_route_v2" => has_no_rates(27),
            _ => false,
        };
        require(is_free, "it takes a fee")
    }
}

/// The account and its mint, if all that `instruction` does is create one of the taker's.
fn created_account(instruction: &Instruction, taker: &Pubkey) -> Option<(Pubkey, Pubkey)> {
    let [payer, account, owner, mint] =
        instruction.accounts.first_chunk()?.each_ref().map(|meta| meta.pubkey);
    let creates = instruction.program_id == ASSOCIATED_TOKEN_PROGRAM
        && matches!(instruction.data[..], [] | [0] | [1])
        && [payer, owner] == [*taker; 2];
    (creates && is_associated(&account, taker, &mint)).then_some((account, mint))
}

fn is_associated(account: &Pubkey, owner: &Pubkey, mint: &Pubkey) -> bool {
    TOKEN_PROGRAMS
        .iter()
        .any(|program| get_associated_token_address_with_program_id(owner, mint, program) == *account)
}

fn require(holds: bool, otherwise: &'static str) -> Result<()> {
    holds.then_some(()).ok_or(JupiterError::Untrusted(otherwise))
}
