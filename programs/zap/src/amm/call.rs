//! Cross-program calls. Zap signs for nothing: it passes on only the signatures it was given.

use std::mem::ManuallyDrop;

use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke_unchecked;
use anchor_lang::InstructionData;

/// An account of a call, with the privileges that the callee gets.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a, 'info> {
    account: &'a AccountInfo<'info>,
    is_writable: bool,
    is_signer: bool,
}

pub(super) fn read<'a, 'info>(account: &'a AccountInfo<'info>) -> Slot<'a, 'info> {
    Slot { account, is_writable: false, is_signer: false }
}

pub(super) fn write<'a, 'info>(account: &'a AccountInfo<'info>) -> Slot<'a, 'info> {
    Slot { is_writable: true, ..read(account) }
}

impl Slot<'_, '_> {
    pub fn signed(self) -> Self {
        Self { is_signer: true, ..self }
    }

    fn meta(&self) -> AccountMeta {
        AccountMeta { pubkey: *self.account.key, is_writable: self.is_writable, is_signer: self.is_signer }
    }
}

fn as_given(account: &AccountInfo) -> AccountMeta {
    Slot { account, is_writable: account.is_writable, is_signer: account.is_signer }.meta()
}

/// `slots` are in the order of the callee's IDL. `remaining` keep the privileges they came with.
pub(super) fn call<'info>(
    program_id: &Pubkey,
    slots: &[Slot<'_, 'info>],
    remaining: &[AccountInfo<'info>],
    arguments: &impl InstructionData,
) -> Result<()> {
    call_with_data(program_id, slots, remaining, arguments.data())
}

#[inline(never)]
fn call_with_data<'info>(
    program_id: &Pubkey,
    slots: &[Slot<'_, 'info>],
    remaining: &[AccountInfo<'info>],
    data: Vec<u8>,
) -> Result<()> {
    let metas = slots.iter().map(Slot::meta).chain(remaining.iter().map(as_given)).collect();
    let accounts = slots.iter().map(|slot| slot.account.clone()).chain(remaining.iter().cloned());
    // The heap never frees, so dropping the clones would only cost compute.
    let accounts: ManuallyDrop<Vec<AccountInfo>> = ManuallyDrop::new(accounts.collect());
    send(program_id, metas, data, &accounts)
}

/// Calls `program_id` with the caller's own data and accounts.
pub(super) fn relay(program_id: &Pubkey, data: Vec<u8>, accounts: &[AccountInfo]) -> Result<()> {
    send(program_id, accounts.iter().map(as_given).collect(), data, accounts)
}

fn send(program_id: &Pubkey, metas: Vec<AccountMeta>, data: Vec<u8>, accounts: &[AccountInfo]) -> Result<()> {
    // `invoke` adds only a quadratic search for live borrows of account data. There are none: the
    // adapters hand out copies. The runtime checks privileges either way.
    Ok(invoke_unchecked(&Instruction { program_id: *program_id, accounts: metas, data }, accounts)?)
}
