//! Answers a vector's question on SBF, in its return data.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::entrypoint;
use anchor_lang::solana_program::entrypoint::ProgramResult;
use anchor_lang::solana_program::program::set_return_data;
use zap_vectors::Question;

entrypoint!(answer);

fn answer(_: &Pubkey, _: &[AccountInfo], data: &[u8]) -> ProgramResult {
    let question: Question = bincode::deserialize(data).map_err(|_| ProgramError::InvalidInstructionData)?;
    let answers = bincode::serialize(&(question.answer(), question.solution()));
    set_return_data(&answers.map_err(|_| ProgramError::InvalidArgument)?);
    Ok(())
}
