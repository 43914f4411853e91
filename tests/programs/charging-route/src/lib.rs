//! A stand-in for Jupiter whose exchange takes SOL from the taker, as one that opens an account does.
//!
//! It runs a `route_v2` through one DAMM v2 pool. The system program and the account to pay follow the route's
//! accounts, and the lamports follow its data. For `u64::MAX` lamports it takes over the taker's account instead.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::entrypoint::ProgramResult;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke;
use anchor_lang::solana_program::{entrypoint, system_instruction};

entrypoint!(route);

const DAMM_V2_SWAP: [u8; 8] = 0xf8c69e91e17587c8_u64.to_be_bytes();
const JUPITERS_OWN_ACCOUNTS: usize = 10;

fn route(id: &Pubkey, accounts: &[AccountInfo], data: &[u8]) -> ProgramResult {
    let [amm, swapping @ .., _system_program, paid] = &accounts[JUPITERS_OWN_ACCOUNTS..] else {
        return Err(ProgramError::NotEnoughAccountKeys);
    };
    let metas = swapping.iter().map(|account| AccountMeta {
        pubkey: *account.key,
        is_signer: account.is_signer,
        is_writable: account.is_writable,
    });
    let swap = [&DAMM_V2_SWAP, &data[8..16], &[0; 8]].concat();
    invoke(&Instruction { program_id: *amm.key, accounts: metas.collect(), data: swap }, accounts)?;

    let taker = accounts[0].key;
    match u64::from_le_bytes(*data.last_chunk().ok_or(ProgramError::InvalidInstructionData)?) {
        u64::MAX => invoke(&system_instruction::assign(taker, id), accounts),
        lamports => invoke(&system_instruction::transfer(taker, paid.key, lamports), accounts),
    }
}
