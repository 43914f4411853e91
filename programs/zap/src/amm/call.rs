//! Cross-program calls. Zap signs for nothing: it passes on only the signatures it was given.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke_unchecked;
use anchor_lang::InstructionData;

/// Room for the longest fixed list of accounts, and for the usual remaining ones.
const USUAL_ACCOUNTS: usize = 22;

/// An instruction under construction. Accounts go in the order of the callee's IDL.
pub(super) struct Call<'info> {
    program_id: Pubkey,
    metas: Vec<AccountMeta>,
    accounts: Vec<AccountInfo<'info>>,
}

impl<'info> Call<'info> {
    pub fn to(program_id: Pubkey) -> Self {
        Self {
            program_id,
            metas: Vec::with_capacity(USUAL_ACCOUNTS),
            accounts: Vec::with_capacity(USUAL_ACCOUNTS),
        }
    }

    pub fn readonly(&mut self, accounts: &[&AccountInfo<'info>]) -> &mut Self {
        self.add(accounts, false, false)
    }

    pub fn writable(&mut self, accounts: &[&AccountInfo<'info>]) -> &mut Self {
        self.add(accounts, true, false)
    }

    pub fn signer(&mut self, account: &AccountInfo<'info>) -> &mut Self {
        self.add(&[account], false, true)
    }

    pub fn writable_signer(&mut self, account: &AccountInfo<'info>) -> &mut Self {
        self.add(&[account], true, true)
    }

    /// Anchor programs read their own id as "absent".
    pub fn optional(&mut self, account: Option<&AccountInfo<'info>>) -> &mut Self {
        match account {
            Some(account) => return self.writable(&[account]),
            None => self.metas.push(AccountMeta::new_readonly(self.program_id, false)),
        }
        self
    }

    /// Adds accounts with the privileges that the caller gave them.
    pub fn forward<'a>(&mut self, accounts: impl IntoIterator<Item = &'a AccountInfo<'info>>) -> &mut Self
    where
        'info: 'a,
    {
        for account in accounts {
            self.add(&[account], account.is_writable, account.is_signer);
        }
        self
    }

    pub fn invoke(&mut self, arguments: &impl InstructionData) -> Result<()> {
        send(self.program_id, std::mem::take(&mut self.metas), arguments.data(), &self.accounts)
    }

    fn add(&mut self, accounts: &[&AccountInfo<'info>], is_writable: bool, is_signer: bool) -> &mut Self {
        for &account in accounts {
            self.metas.push(AccountMeta { pubkey: *account.key, is_writable, is_signer });
            self.accounts.push(account.clone());
        }
        self
    }
}

/// Calls `program_id` with the caller's own data and accounts.
pub(super) fn relay(program_id: Pubkey, data: Vec<u8>, accounts: &[AccountInfo]) -> Result<()> {
    let meta = |account: &AccountInfo| AccountMeta {
        pubkey: *account.key,
        is_writable: account.is_writable,
        is_signer: account.is_signer,
    };
    send(program_id, accounts.iter().map(meta).collect(), data, accounts)
}

fn send(program_id: Pubkey, metas: Vec<AccountMeta>, data: Vec<u8>, accounts: &[AccountInfo]) -> Result<()> {
    // `invoke` adds only a quadratic search for live borrows of account data. There are none: the
    // adapters hand out copies. The runtime checks privileges either way.
    Ok(invoke_unchecked(&Instruction { program_id, accounts: metas, data }, accounts)?)
}
