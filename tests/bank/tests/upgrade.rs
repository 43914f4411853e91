//! What rests on a full bank: the upgradeable loader, and the dropping of accounts that hold no lamports.

use std::collections::BTreeSet;
use std::fs;

use solana_account::Account;
use solana_keypair::Keypair;
use solana_loader_v3_interface::get_program_data_address;
use solana_loader_v3_interface::instruction as loader;

use solana_program_test::{ProgramTest, ProgramTestContext};
use solana_signer::Signer;
use solana_transaction::Transaction;
use zap::amm::cp_amm;
use zap::math::Pair;
use zap::state::UserLedger;
use zap_client::damm_v2::PositionKeys;
use zap_client::plan::{Journey, Sink};
use zap_client::{Clock, Instruction, Pubkey};
use zap_tests::chain::SOL;
use zap_tests::damm_v2::{set_ledger, PoolSpec};
use zap_tests::{backend, Chain, ZAP};

const CHUNK: usize = 900;
const BUDGET: Pair<u64> = Pair { a: 1_000_000_000, b: 0 };

const OLD_LOADER: Pubkey = Pubkey::from_str_const("BPFLoader2111111111111111111111111111111111");

/// The bank's payer is the upgrade authority.
struct Bank(ProgramTestContext);

impl Bank {
    /// A bank with DAMM v2, Zap, and the chain's copy of each account that `instructions` name.
    async fn deploy(chain: &Chain, instructions: &[Instruction]) -> Self {
        let mut test = ProgramTest::default();
        test.set_compute_max_units(1_400_000);
        let named = instructions.iter().flat_map(|instruction| &instruction.accounts).map(|meta| meta.pubkey);
        for address in BTreeSet::from_iter(named) {
            if let Some(account) = chain.svm.get_account(&address).filter(|account| !account.executable) {
                test.add_account(address, account);
            }
        }
        let (_, amm) = backend::best_available().into_iter().find(|(id, _)| *id == cp_amm::ID).unwrap();
        let amm = Account {
            lamports: 100 * SOL,
            data: fs::read(amm).unwrap(),
            owner: OLD_LOADER,
            executable: true,
            rent_epoch: 0,
        };
        test.add_account(cp_amm::ID, amm);
        let mut bank = Bank(test.start_with_context().await);

        let (binary, authority) = (fs::read(backend::built("zap")).unwrap(), bank.authority());
        let buffer = bank.upload(&binary).await;
        let deploy =
            loader::deploy_with_max_program_len(&authority, &zap::ID, &buffer, &authority, SOL, binary.len());
        bank.send(&deploy.unwrap(), &[]).await;
        bank.advance().await;
        bank
    }

    async fn exists(&self, address: Pubkey) -> bool {
        self.0.banks_client.get_account(address).await.unwrap().is_some()
    }

    async fn token_balance(&self, address: Pubkey) -> u64 {
        u64::from_le_bytes(self.account(address).await.data[64..72].try_into().unwrap())
    }

    async fn send(&self, instructions: &[Instruction], signers: &[&Keypair]) {
        let Self(context) = self;
        let blockhash = context.banks_client.get_latest_blockhash().await.unwrap();
        let signers = [&[&context.payer], signers].concat();
        let mut transaction = Transaction::new_with_payer(instructions, Some(&self.authority()));
        // Nobody holds the program id's key, and this path does not verify signatures.
        transaction.partial_sign(&signers, blockhash);
        let outcome = context.banks_client.process_transaction_with_metadata(transaction).await.unwrap();
        assert_eq!(outcome.result, Ok(()), "{:#?}", outcome.metadata);
    }

    fn authority(&self) -> Pubkey {
        self.0.payer.pubkey()
    }

    async fn account(&self, address: Pubkey) -> Account {
        self.0.banks_client.get_account(address).await.unwrap().unwrap()
    }

    async fn upload(&self, binary: &[u8]) -> Pubkey {
        let (buffer, authority) = (Keypair::new(), self.authority());
        let create = loader::create_buffer(&authority, &buffer.pubkey(), &authority, 10 * SOL, binary.len());
        self.send(&create.unwrap(), &[&buffer]).await;
        for (offset, chunk) in (0..).step_by(CHUNK).zip(binary.chunks(CHUNK)) {
            self.send(&[loader::write(&buffer.pubkey(), &authority, offset, chunk.to_vec())], &[]).await;
        }
        buffer.pubkey()
    }

    /// New code runs from the slot after its deployment.
    async fn advance(&mut self) {
        let slot = self.0.banks_client.get_sysvar::<Clock>().await.unwrap().slot;
        self.0.warp_to_slot(slot + 1).unwrap();
    }

    async fn deployment_slot(&self) -> u64 {
        let data = self.account(get_program_data_address(&zap::ID)).await.data;
        u64::from_le_bytes(data[4..12].try_into().unwrap())
    }

    async fn view<T: bytemuck::Pod>(&self, address: Pubkey) -> T {
        bytemuck::pod_read_unaligned(&self.account(address).await.data[8..8 + size_of::<T>()])
    }

    async fn liquidity(&self, keys: PositionKeys) -> u128 {
        self.view::<cp_amm::accounts::Position>(keys.position).await.unlocked_liquidity
    }
}

#[tokio::test]
async fn a_ledger_outlives_an_upgrade() {
    let (owner, mut chain) = (Keypair::new(), Chain::default());
    chain.edit_clock(|clock| clock.slot = 100);
    let pool = chain.open_damm_v2(&PoolSpec::default()).pool;
    let (pool, nft_mint) = (chain.damm_v2(&pool), chain.new_address());
    let keys = PositionKeys::of_nft(&nft_mint);
    chain.set_lamports(owner.pubkey(), SOL);
    chain.fund(&owner.pubkey(), &pool.tokens.a, 2 * BUDGET.a);
    chain.fund(&owner.pubkey(), &pool.tokens.b, 0);
    chain.run(&[pool.create_position(owner.pubkey(), owner.pubkey(), nft_mint)]);
    let zap_in = ZAP.zap_in_damm_v2(&pool, owner.pubkey(), keys, pool.model.deposit_price(), 100);

    let mut bank = Bank::deploy(&chain, std::slice::from_ref(&zap_in)).await;
    let (binary, authority) = (fs::read(backend::built("zap")).unwrap(), bank.authority());

    let set_budget = set_ledger(ZAP, owner.pubkey(), BUDGET);
    bank.send(&[ZAP.initialize_ledger(owner.pubkey())], &[&owner]).await;
    bank.send(&[&set_budget[..], std::slice::from_ref(&zap_in), &set_budget].concat(), &[&owner]).await;
    let ledger = ZAP.ledger(&owner.pubkey());
    let (stored, liquidity, deployed_at) =
        (bank.account(ledger).await, bank.liquidity(keys).await, bank.deployment_slot().await);
    assert!(liquidity > 0);

    let buffer = bank.upload(&binary).await;
    bank.send(&[loader::upgrade(&zap::ID, &buffer, &authority, &authority)], &[]).await;
    bank.advance().await;
    assert!(bank.deployment_slot().await > deployed_at);

    assert_eq!(bank.account(ledger).await, stored);
    let read: UserLedger = bank.view(ledger).await;
    assert_eq!((read.owner, read.amount_a, read.amount_b), (owner.pubkey(), BUDGET.a, BUDGET.b));
    bank.send(&[zap_in], &[&owner]).await;
    assert!(bank.liquidity(keys).await > liquidity / 100 * 199);
}

#[tokio::test]
async fn a_transient_record_lasts_for_one_transaction() {
    let (wallet, mut chain) = (Keypair::new(), Chain::default());
    let owner = wallet.pubkey();
    chain.edit_clock(|clock| clock.slot = 100);
    let pool = chain.open_damm_v2(&PoolSpec::default()).pool;
    let tokens = chain.tokens_of(&pool);
    let accounts = tokens.map(|token| token.account_of(&owner));
    chain.set_lamports(owner, SOL);
    chain.fund(&owner, &tokens.a, 0);
    chain.fund(&owner, &tokens.b, 0);
    let position = chain.open_stake(owner, pool, Pair::new(BUDGET.a, BUDGET.a), (0, 0)).position;
    let plan = ZAP.plan(&chain, &Journey::close(owner, position, Sink::Token(tokens.b.mint))).unwrap();
    let [close] = &plan.transactions[..] else { panic!("a close is one transaction") };
    assert!(close.instructions.contains(&ZAP.record_transient(owner, accounts.a, None, None)));

    let bank = Bank::deploy(&chain, &close.instructions).await;
    bank.send(&close.instructions, &[&wallet]).await;
    assert!(bank.token_balance(accounts.b).await >= plan.quote.minimum[0].amount);
    assert!(!bank.exists(position).await);
    assert!(!bank.exists(ZAP.record(&owner, &accounts.a)).await);

    // Nothing closes these. Each is gone after its transaction, and can be opened again.
    let lamports = bank.account(owner).await.lamports;
    for (index, record) in [(None, ZAP.record(&owner, &accounts.b)), (Some(0), ZAP.shared_record(0))] {
        for budget in 1..=2 {
            bank.send(&[ZAP.record_transient(owner, accounts.b, index, Some(budget))], &[&wallet]).await;
            assert!(!bank.exists(record).await);
        }
    }
    assert_eq!(bank.account(owner).await.lamports, lamports);
}
