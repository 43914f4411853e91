//! One adapter for each outside program. Only these know an outside layout or make a CPI.
//!
//! The `state` modules decode plain bytes, so that clients read accounts exactly as the program does.

use std::cell::Ref;

use anchor_lang::prelude::*;
use bytemuck::Pod;

pub mod damm_v1;
pub mod damm_v2;
pub mod dlmm;
pub mod route;
pub mod token;

mod call;

pub(crate) use call::Lent;

#[allow(clippy::all, clippy::restriction, reason = "generated from the IDLs")]
mod generated {
    use anchor_lang::prelude::*;

    declare_program!(cp_amm);
    declare_program!(dynamic_amm);
    declare_program!(dynamic_vault);
    declare_program!(lb_clmm);
}

pub use generated::{cp_amm, dynamic_amm, dynamic_vault, lb_clmm};

/// Another program's account, read in place. `None` if its owner, discriminator or size is wrong.
pub fn view<'a, T: Pod + Discriminator + Owner>(owner: &Pubkey, data: &'a [u8]) -> Option<&'a T> {
    let body = data.strip_prefix(T::DISCRIMINATOR).filter(|_| *owner == T::owner())?;
    bytemuck::try_from_bytes(body.get(..size_of::<T>())?).ok()
}

fn borrow<'a, T: Pod + Discriminator + Owner>(account: &'a AccountInfo) -> Option<Ref<'a, T>> {
    Ref::filter_map(account.try_borrow_data().ok()?, |data| view(account.owner, data)).ok()
}

/// Slots or seconds since a pool's activation. `None` before it.
fn elapsed_since(activation_point: u64, activation_type: u8, clock: &Clock) -> Option<u64> {
    let now = if activation_type == 0 { clock.slot } else { clock.unix_timestamp.try_into().ok()? };
    now.checked_sub(activation_point)
}
