//! Address lookup tables, as the chain has them.

use solana_message::AddressLookupTableAccount;

use super::AccountSource;
use crate::{Error, Pubkey, Result};

const PROGRAM: Pubkey = Pubkey::from_str_const("AddressLookupTab1e1111111111111111111111111");
const HEADER_BYTES: usize = 56;
/// The tag of a table, and the deactivation slot of one that is not being closed.
const ACTIVE: [u8; 12] = [1, 0, 0, 0, 255, 255, 255, 255, 255, 255, 255, 255];

/// Reads a lookup table that is not being closed.
pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<AddressLookupTableAccount> {
    let account = source.require(address, "lookup table")?;
    let is_active = account.owner == PROGRAM && account.data.starts_with(&ACTIVE);
    let listed = account.data.get(HEADER_BYTES..).filter(|_| is_active);
    let listed = listed.ok_or(Error::WrongAccount { role: "lookup table in use", address: *address })?;
    let addresses = listed.as_chunks().0.iter().copied().map(Pubkey::new_from_array).collect();
    Ok(AddressLookupTableAccount { key: *address, addresses })
}
