//! Zap's instructions that involve no particular AMM. Each AMM's module adds its own.

use anchor_lang::{system_program, InstructionData, ToAccountMetas};
use zap::amm::route::Payload;
use zap::arguments::Budget;
use zap::instructions::{
    SwapAmount, SwapRoute, ZapOutCheckedParameters, ZapOutParameters, ZapOutPartParameters,
};
use zap::math::zap_out::Rate;
use zap::math::Pair;
use zap::state::{BALANCE_RECORD_SEED, LEDGER_SEED, SHARED_RECORD_SEED};
use zap::{accounts, instruction as args};

use super::derive;
use crate::{AccountMeta, Instruction, Pubkey};

/// An instruction of any Anchor program.
pub fn instruction(
    program_id: Pubkey,
    accounts: impl ToAccountMetas,
    args: impl InstructionData,
) -> Instruction {
    Instruction { program_id, accounts: accounts.to_account_metas(None), data: args.data() }
}

/// One deployment of the program. The owner signs every instruction and pays every rent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Zap {
    pub program_id: Pubkey,
}

impl Default for Zap {
    fn default() -> Self {
        Self { program_id: zap::ID }
    }
}

impl Zap {
    pub(crate) fn build(
        &self,
        accounts: impl ToAccountMetas,
        args: impl InstructionData,
        remaining: impl IntoIterator<Item = AccountMeta>,
    ) -> Instruction {
        let mut built = instruction(self.program_id, accounts, args);
        // An absent optional account is written as the program's id.
        for meta in built.accounts.iter_mut().filter(|meta| meta.pubkey == zap::ID) {
            meta.pubkey = self.program_id;
        }
        built.accounts.extend(remaining);
        built
    }

    pub fn ledger(&self, owner: &Pubkey) -> Pubkey {
        derive(&[LEDGER_SEED, owner.as_ref()], &self.program_id)
    }

    pub fn record(&self, owner: &Pubkey, token_account: &Pubkey) -> Pubkey {
        derive(&[BALANCE_RECORD_SEED, owner.as_ref(), token_account.as_ref()], &self.program_id)
    }

    /// An address at which anyone may keep a record for one transaction.
    pub fn shared_record(&self, index: u8) -> Pubkey {
        derive(&[SHARED_RECORD_SEED, &[index]], &self.program_id)
    }

    /// The record that `budget` needs, if any.
    fn record_for(&self, budget: Budget, owner: &Pubkey, token_account: &Pubkey) -> Option<Pubkey> {
        matches!(budget, Budget::Gain { .. }).then(|| self.record(owner, token_account))
    }

    pub(crate) fn records_for(
        &self,
        budgets: Pair<Budget>,
        owner: &Pubkey,
        wallet: Pair<Pubkey>,
    ) -> Pair<Option<Pubkey>> {
        Pair::from_fn(|side| self.record_for(budgets[side], owner, &wallet[side]))
    }

    pub fn initialize_ledger(&self, owner: Pubkey) -> Instruction {
        let (ledger, system_program) = (self.ledger(&owner), system_program::ID);
        let accounts = accounts::InitializeLedgerAccount { ledger, owner, payer: owner, system_program };
        self.build(accounts, args::InitializeLedgerAccount, [])
    }

    pub fn close_ledger(&self, owner: Pubkey) -> Instruction {
        let accounts =
            accounts::CloseLedgerAccount { ledger: self.ledger(&owner), owner, rent_receiver: owner };
        self.build(accounts, args::CloseLedgerAccount, [])
    }

    pub fn set_ledger_balance(&self, owner: Pubkey, amount: u64, is_token_a: bool) -> Instruction {
        let accounts = accounts::SetLedgerBalance { ledger: self.ledger(&owner), owner };
        self.build(accounts, args::SetLedgerBalance { amount, is_token_a }, [])
    }

    pub fn update_ledger_balance(
        &self,
        owner: Pubkey,
        token_account: Pubkey,
        args: args::UpdateLedgerBalanceAfterSwap,
    ) -> Instruction {
        self.build(
            accounts::UpdateLedgerBalanceAfterSwap { ledger: self.ledger(&owner), token_account, owner },
            args,
            [],
        )
    }

    pub fn record_balance(&self, owner: Pubkey, token_account: Pubkey) -> Instruction {
        self.build(self.recording(owner, token_account), args::RecordBalance, [])
    }

    /// Like [`Self::record_balance`], but `amount` of what the account already holds counts as gain.
    pub fn record_budget(&self, owner: Pubkey, token_account: Pubkey, amount: u64) -> Instruction {
        self.build(self.recording(owner, token_account), args::RecordBudget { amount }, [])
    }

    fn recording(&self, owner: Pubkey, token_account: Pubkey) -> accounts::RecordBalance {
        let (record, system_program) = (self.record(&owner, &token_account), system_program::ID);
        accounts::RecordBalance { record, token_account, owner, payer: owner, system_program }
    }

    /// A record that needs no rent, and lasts for one transaction. It lies at [`Self::record`], where this
    /// client's other instructions look for it, unless it is given the index of a shared one.
    pub fn record_transient(
        &self,
        owner: Pubkey,
        token_account: Pubkey,
        shared_index: Option<u8>,
        budget: Option<u64>,
    ) -> Instruction {
        let record = shared_index
            .map_or_else(|| self.record(&owner, &token_account), |index| self.shared_record(index));
        let accounts =
            accounts::RecordTransient { record, token_account, owner, system_program: system_program::ID };
        self.build(accounts, args::RecordTransient { shared_index, budget }, [])
    }

    pub fn check_gain(&self, owner: Pubkey, token_account: Pubkey, min_gain: u64) -> Instruction {
        let record = self.record(&owner, &token_account);
        let accounts = accounts::CheckGain { record, token_account, owner, rent_receiver: owner };
        self.build(accounts, args::CheckGain { min_gain }, [])
    }

    pub fn close_balance_record(&self, owner: Pubkey, token_account: Pubkey) -> Instruction {
        let record = self.record(&owner, &token_account);
        self.build(
            accounts::CloseBalanceRecord { record, owner, rent_receiver: owner },
            args::CloseBalanceRecord,
            [],
        )
    }

    /// `params.payload_data` is `swap`'s data.
    pub fn zap_out(
        &self,
        user_token_in_account: Pubkey,
        swap: &Instruction,
        params: ZapOutParameters,
    ) -> Instruction {
        let accounts = accounts::ZapOut { user_token_in_account, amm_program: swap.program_id };
        self.build(accounts, args::ZapOut { params }, swap.accounts.clone())
    }

    /// Wraps `swap`, which may be quoted for any amount.
    pub fn zap_out_checked(
        &self,
        owner: Pubkey,
        (source, destination): (Pubkey, Pubkey),
        swap: &Instruction,
        budget: Budget,
        min_rate: Rate,
    ) -> Instruction {
        let record = self.record_for(budget, &owner, &source);
        let (amm_program, rent_receiver) = (swap.program_id, owner);
        let accounts =
            accounts::ZapOutChecked { source, destination, owner, amm_program, record, rent_receiver };
        let params = ZapOutCheckedParameters {
            budget,
            min_amount_out: min_rate.amount_out,
            per_amount_in: min_rate.amount_in,
            payload_data: swap.data.clone(),
        };
        self.build(accounts, args::ZapOutChecked { params }, swap.accounts.clone())
    }

    /// Wraps `swap` for `part` in `whole` of the source's gain, and leaves the record open.
    pub fn zap_out_part(
        &self,
        owner: Pubkey,
        (source, destination): (Pubkey, Pubkey),
        swap: &Instruction,
        (part, whole): (u64, u64),
    ) -> Instruction {
        let (amm_program, record) = (swap.program_id, self.record(&owner, &source));
        let accounts = accounts::ZapOutPart { source, destination, owner, amm_program, record };
        let params = ZapOutPartParameters { part, whole, payload_data: swap.data.clone() };
        self.build(accounts, args::ZapOutPart { params }, swap.accounts.clone())
    }

    /// Wraps `swap`, which spends from `source` and may be quoted for any amount. It may take `max_lamports` of
    /// the owner's SOL.
    pub fn zap_swap(
        &self,
        owner: Pubkey,
        source: Pubkey,
        swap: &Instruction,
        amount: SwapAmount,
        max_lamports: u64,
    ) -> Instruction {
        let record = (!matches!(amount, SwapAmount::Exact { .. })).then(|| self.record(&owner, &source));
        let route = if max_lamports == 0 && is_pool_swap(swap) {
            SwapRoute::Pool
        } else {
            SwapRoute::Payload { payload_data: swap.data.clone(), max_lamports }
        };
        let accounts = accounts::ZapSwap { owner, amm_program: swap.program_id, record };
        self.build(accounts, args::ZapSwap { amount, route }, swap.accounts.clone())
    }
}

/// Whether the program can write this swap's data by itself.
fn is_pool_swap(swap: &Instruction) -> bool {
    let written = Payload::pool_swap(&swap.program_id).and_then(|mut payload| {
        payload.rescale(Payload::new(&swap.program_id, swap.data.clone())?.quote()?.amount_in)?;
        Ok(payload)
    });
    written.is_ok_and(|payload| payload.data() == swap.data)
}
