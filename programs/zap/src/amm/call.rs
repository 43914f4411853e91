//! Cross-program calls. Zap signs for nothing: it passes on only the signatures it was given.

use std::cell::OnceCell;
use std::mem::ManuallyDrop;

use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke_unchecked;
use anchor_lang::InstructionData;

// Inlined, these write straight into the call's list, for half the compute of a loop.
#[inline(always)]
fn meta(account: &AccountInfo, is_writable: bool, is_signer: bool) -> AccountMeta {
    AccountMeta { pubkey: *account.key, is_writable, is_signer }
}

#[inline(always)]
pub(super) fn read(account: &AccountInfo) -> AccountMeta {
    meta(account, false, false)
}

#[inline(always)]
pub(super) fn write(account: &AccountInfo) -> AccountMeta {
    meta(account, true, false)
}

#[inline(always)]
pub(super) fn signed(meta: AccountMeta) -> AccountMeta {
    AccountMeta { is_signer: true, ..meta }
}

fn as_given(account: &AccountInfo) -> AccountMeta {
    meta(account, account.is_writable, account.is_signer)
}

/// Room for any adapter's own accounts and a few bin arrays.
const USUAL_ACCOUNTS: usize = 24;

/// Every account that an adapter's calls name. Cloning them is most of what a call costs Zap, so it is
/// done once. A callee gets only those that its call lists.
#[derive(Default)]
pub(crate) struct Lent<'info>(OnceCell<ManuallyDrop<Vec<AccountInfo<'info>>>>);

impl<'info> Lent<'info> {
    #[inline(always)]
    pub(super) fn get_or_clone<'a, const COUNT: usize>(
        &self,
        required: impl FnOnce() -> [&'a AccountInfo<'info>; COUNT],
        optional: &[Option<&AccountInfo<'info>>],
        remaining: &[AccountInfo<'info>],
    ) -> &[AccountInfo<'info>]
    where
        'info: 'a,
    {
        // The heap never frees, so dropping the clones would only cost compute.
        self.0.get_or_init(|| ManuallyDrop::new(cloned(&required(), optional, remaining)))
    }
}

#[inline(never)]
fn cloned<'info>(
    required: &[&AccountInfo<'info>],
    optional: &[Option<&AccountInfo<'info>>],
    remaining: &[AccountInfo<'info>],
) -> Vec<AccountInfo<'info>> {
    let mut accounts = Vec::with_capacity(USUAL_ACCOUNTS);
    accounts.extend(required.iter().map(|account| (*account).clone()));
    accounts.extend_from_slice(remaining);
    for account in optional.iter().flatten() {
        accounts.push((*account).clone());
    }
    accounts
}

/// `metas` are in the order of the callee's IDL. `remaining` keep the privileges they came with.
pub(super) fn call<'a, 'info: 'a>(
    program_id: &Pubkey,
    (mut metas, remaining): (Vec<AccountMeta>, impl IntoIterator<Item = &'a AccountInfo<'info>>),
    arguments: &impl InstructionData,
    lent: &[AccountInfo],
) -> Result<()> {
    metas.extend(remaining.into_iter().map(as_given));
    send(program_id, metas, arguments.data(), lent)
}

/// Calls `program_id` with the caller's own data and accounts.
pub(super) fn relay(program_id: &Pubkey, data: Vec<u8>, accounts: &[AccountInfo]) -> Result<()> {
    send(program_id, accounts.iter().map(as_given).collect(), data, accounts)
}

#[inline(always)]
fn send(program_id: &Pubkey, metas: Vec<AccountMeta>, data: Vec<u8>, accounts: &[AccountInfo]) -> Result<()> {
    // `invoke` adds only a quadratic search for live borrows of account data. There are none: the
    // adapters hand out copies. The runtime checks privileges either way.
    Ok(invoke_unchecked(&Instruction { program_id: *program_id, accounts: metas, data }, accounts)?)
}
