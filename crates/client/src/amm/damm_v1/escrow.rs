//! Lock escrows, which hold a wallet's LP tokens for good.

use zap::amm::dynamic_amm::ID_CONST;

use crate::chain::{derive, Account, AccountSource};
use crate::{Pubkey, Result};

const DISCRIMINATOR: [u8; 8] = [190, 106, 121, 6, 200, 182, 21, 75];
/// An escrow starts with its pool, its owner, its vault and a bump.
const POOL_OFFSET: usize = 8;
const OWNER_OFFSET: usize = 40;
const LOCKED_OFFSET: usize = 105;

pub fn address(pool: &Pubkey, owner: &Pubkey) -> Pubkey {
    derive(&[b"lock_escrow", pool.as_ref(), owner.as_ref()], &ID_CONST)
}

/// Its LP tokens, if it has any.
pub fn locked(escrow: &Account) -> Option<u64> {
    Some(u64::from_le_bytes(*escrow.data.get(LOCKED_OFFSET..)?.first_chunk()?)).filter(|locked| *locked > 0)
}

/// The pools in which `owner` has locked something.
pub fn pools_of(source: &dyn AccountSource, owner: &Pubkey) -> Result<Vec<Pubkey>> {
    let found = source.search(&ID_CONST, &[(0, &DISCRIMINATOR), (OWNER_OFFSET, owner.as_ref())])?;
    let funded = found.iter().filter(|(_, escrow)| locked(escrow).is_some());
    Ok(funded
        .filter_map(|(_, escrow)| Some(Pubkey::from(*escrow.data.get(POOL_OFFSET..)?.first_chunk()?)))
        .collect())
}
