//! A bank with Zap and the AMMs loaded, under a validator's limits on logs and accounts. Signatures
//! are not verified, so any address can sign.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};

use anchor_lang::prelude::Rent;
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_lang::{Discriminator, Owner};
use bytemuck::Pod;
use litesvm::LiteSVM;
use rand::Rng;
use solana_compute_budget_interface::ComputeBudgetInstruction;
use solana_message::Message;
use solana_transaction::Transaction;
use zap_client::{lookup_table, Account, AccountSource, Clock, Instruction, Pubkey};

use crate::backend;
use crate::outcome::Outcome;
use crate::random::{seeded, Random};

pub const SOL: u64 = 1_000_000_000;
/// Pays for transactions and set-up, so that users' lamports move only through their own actions.
pub const ADMIN: Pubkey = Pubkey::new_from_array([0xad; 32]);
const MAX_COMPUTE_UNITS: u32 = 1_400_000;
const MAX_LOG_BYTES: usize = 10_000;

#[derive(Clone)]
pub struct Chain {
    pub svm: LiteSVM,
    addresses: Random,
}

/// Loading a program takes far longer than copying a bank.
type Template = LazyLock<Mutex<Chain>>;
static BEST_AVAILABLE: Template = LazyLock::new(|| Chain::template(backend::best_available()));
static STAND_INS: Template = LazyLock::new(|| Chain::template(backend::stand_ins()));
static ALL_REAL: Template = LazyLock::new(|| Chain::template(backend::all_real()));

impl Default for Chain {
    /// On the real DAMM v2 and DLMM if they are cached, otherwise on the stand-ins.
    fn default() -> Self {
        BEST_AVAILABLE.lock().unwrap().clone()
    }
}

impl Chain {
    pub fn with_stand_ins() -> Self {
        STAND_INS.lock().unwrap().clone()
    }

    /// Every real binary. Tests that call this are `#[ignore]`d, and run only when all are cached.
    pub fn real() -> Self {
        ALL_REAL.lock().unwrap().clone()
    }

    fn template(programs: Vec<(Pubkey, PathBuf)>) -> Mutex<Self> {
        let svm = LiteSVM::new().with_sigverify(false).with_blockhash_check(false);
        let svm = svm.with_transaction_history(0).with_log_bytes_limit(Some(MAX_LOG_BYTES));
        let mut chain = Self { svm, addresses: seeded(0) };
        for (id, path) in programs {
            chain.svm.add_program_from_file(id, path).unwrap();
        }
        chain.load(zap::ID, "zap");
        chain.put(lookup_table::ADDRESS, Some(lookup_table::account()));
        chain.set_lamports(ADMIN, 1_000_000 * SOL);
        chain.edit_clock(|clock| {
            (clock.slot, clock.epoch, clock.unix_timestamp) = (1_000_000, 10, 1_750_000_000)
        });
        Mutex::new(chain)
    }

    /// For accounting that needs every line, such as [`Outcome::own_units`].
    pub fn without_log_limit(self) -> Self {
        Self { svm: self.svm.with_log_bytes_limit(None), ..self }
    }

    /// Loads one of the project's own programs.
    pub fn load(&mut self, id: Pubkey, name: &str) {
        self.svm.add_program_from_file(id, backend::built(name)).unwrap();
    }

    /// The same sequence on every run, so compute units are too.
    pub fn new_address(&mut self) -> Pubkey {
        Pubkey::new_from_array(self.addresses.random())
    }

    pub fn new_wallet(&mut self) -> Pubkey {
        let wallet = self.new_address();
        self.set_lamports(wallet, 100 * SOL);
        wallet
    }

    /// Sends with the highest compute limit.
    pub fn send(&mut self, instructions: &[Instruction]) -> Outcome {
        let limit = ComputeBudgetInstruction::set_compute_unit_limit(MAX_COMPUTE_UNITS);
        self.send_as(ADMIN, &[&[limit], instructions].concat())
    }

    /// Sends exactly these instructions.
    pub fn send_as(&mut self, payer: Pubkey, instructions: &[Instruction]) -> Outcome {
        let message = Message::new(instructions, Some(&payer));
        self.svm.send_transaction(Transaction::new_unsigned(message)).into()
    }

    #[track_caller]
    pub fn run(&mut self, instructions: &[Instruction]) -> Outcome {
        self.send(instructions).ok()
    }

    pub fn edit_clock(&mut self, edit: impl FnOnce(&mut Clock)) {
        let mut clock: Clock = self.svm.get_sysvar();
        edit(&mut clock);
        self.svm.set_sysvar(&clock);
    }

    /// Accounts that exist keep their lamports, as they do when a cluster's rent falls.
    pub fn set_rent(&mut self, lamports_per_byte: u64) {
        let mut sysvar = self.svm.get_account(&Rent::id()).unwrap();
        sysvar.data[..16]
            .copy_from_slice([lamports_per_byte.to_le_bytes(), 1_f64.to_le_bytes()].as_flattened());
        self.svm.set_account(Rent::id(), sysvar).unwrap();
        assert_eq!(self.svm.minimum_balance_for_rent_exemption(0), 128 * lamports_per_byte);
    }

    /// Moves on by this many slots, and as many seconds.
    pub fn advance(&mut self, points: u32) {
        self.edit_clock(|clock| {
            clock.slot += u64::from(points);
            clock.unix_timestamp += i64::from(points);
        });
    }

    pub fn get(&self, address: &Pubkey) -> Option<Account> {
        let account = self.svm.get_account(address).filter(|account| account.lamports > 0)?;
        Some(Account { lamports: account.lamports, owner: account.owner, data: account.data })
    }

    pub fn lamports(&self, address: &Pubkey) -> u64 {
        self.svm.get_balance(address).unwrap_or(0)
    }

    pub fn set_lamports(&mut self, address: Pubkey, lamports: u64) {
        let account =
            solana_account::Account { lamports, ..self.svm.get_account(&address).unwrap_or_default() };
        self.svm.set_account(address, account).unwrap();
    }

    /// Writes a rent-exempt account.
    pub fn write(&mut self, address: Pubkey, owner: Pubkey, data: Vec<u8>) {
        let lamports = self.svm.minimum_balance_for_rent_exemption(data.len()).max(self.lamports(&address));
        self.svm
            .set_account(address, solana_account::Account { lamports, data, owner, ..Default::default() })
            .unwrap();
    }

    /// Deletes an account, and returns what it was.
    pub fn take(&mut self, address: &Pubkey) -> Option<Account> {
        let account = self.get(address);
        self.put(*address, None);
        account
    }

    pub fn put(&mut self, address: Pubkey, account: Option<Account>) {
        let Account { lamports, owner, data } = account.unwrap_or_default();
        let account = solana_account::Account { lamports, data, owner, ..Default::default() };
        self.svm.set_account(address, account).unwrap();
    }

    pub fn rename(&mut self, from: &Pubkey, to: Pubkey) {
        let account = self.take(from);
        self.put(to, account);
    }

    /// Runs `action`, then puts these accounts back as they were.
    pub fn keeping<T>(&mut self, addresses: &[Pubkey], action: impl FnOnce(&mut Self) -> T) -> T {
        let kept: Vec<Option<Account>> = addresses.iter().map(|address| self.get(address)).collect();
        let result = action(self);
        addresses.iter().zip(kept).for_each(|(address, account)| self.put(*address, account));
        result
    }

    pub fn read<T: Pod + Discriminator + Owner>(&self, address: &Pubkey) -> T {
        bytemuck::pod_read_unaligned(&self.get(address).unwrap().data[8..8 + size_of::<T>()])
    }

    /// Changes an account in place, for states that no permissionless instruction reaches.
    pub fn edit<T: Pod + Discriminator + Owner>(&mut self, address: &Pubkey, edit: impl FnOnce(&mut T)) {
        let (mut account, mut state) = (self.get(address).unwrap(), self.read::<T>(address));
        edit(&mut state);
        account.data[8..8 + size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&state));
        self.write(*address, account.owner, account.data);
    }
}

impl AccountSource for Chain {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        Ok(addresses.iter().map(|address| self.get(address)).collect())
    }

    fn search(
        &self,
        program: &Pubkey,
        filters: &[(usize, &[u8])],
    ) -> zap_client::Result<Vec<(Pubkey, Account)>> {
        let owned = self.svm.get_program_accounts(program).into_iter();
        let stored = owned.filter_map(|(address, _)| Some((address, self.get(&address)?)));
        stored.collect::<HashMap<Pubkey, Account>>().search(program, filters)
    }
}

pub fn derive(seeds: &[&[u8]], program: &Pubkey) -> Pubkey {
    Pubkey::find_program_address(seeds, program).0
}
