//! DAMM v1's lock escrows. They need the real binary.

use anchor_lang::system_program;
use zap::amm::dynamic_amm::ID;
use zap_client::{AccountMeta, Instruction, Pubkey};

use crate::chain::{derive, ADMIN};
use crate::Chain;

const CREATE_LOCK_ESCROW: u64 = 0x3657a51345e3dae0;
const LOCK: u64 = 0x1513d02bed3eff57;

impl Chain {
    /// Locks `bps` of the owner's LP tokens in a pool, for good.
    pub fn escrow(&mut self, owner: Pubkey, address: Pubkey, bps: u64) {
        let (pool, escrow) =
            (self.damm_v1(&address), derive(&[b"lock_escrow", address.as_ref(), owner.as_ref()], &ID));
        let (read, write, lp) =
            (|key| AccountMeta::new_readonly(key, false), |key| AccountMeta::new(key, false), pool.lp_token);
        let lp_tokens = self.balance(&lp.account_of(&owner)) * bps / 10_000;
        let create = vec![
            read(address),
            write(escrow),
            read(owner),
            read(lp.mint),
            AccountMeta::new(ADMIN, true),
            read(system_program::ID),
        ];
        let mut lock = vec![
            write(address),
            read(lp.mint),
            write(escrow),
            AccountMeta::new(owner, true),
            write(lp.account_of(&owner)),
            write(lp.account_of(&escrow)),
        ];
        let state = pool.account;
        lock.extend(
            [
                lp.program,
                state.a_vault,
                state.b_vault,
                state.a_vault_lp,
                state.b_vault_lp,
                pool.vaults.a.lp_mint,
                pool.vaults.b.lp_mint,
            ]
            .map(read),
        );
        self.fund(&escrow, &lp, 0);
        self.run(&[Instruction::new_with_bytes(ID, &CREATE_LOCK_ESCROW.to_be_bytes(), create)]);
        if lp_tokens > 0 {
            let data = [LOCK.to_be_bytes(), lp_tokens.to_le_bytes()].concat();
            self.run(&[Instruction::new_with_bytes(ID, &data, lock)]);
        }
    }
}
