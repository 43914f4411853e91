#![no_main]

use anchor_lang::{Discriminator, Owner};
use bytemuck::Pod;
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use zap::amm::cp_amm::accounts::Pool;
use zap::amm::dynamic_vault::accounts::Vault;
use zap::amm::lb_clmm::accounts::{BinArray, LbPair};
use zap::amm::{damm_v1, damm_v2, dlmm, view};
use zap::math::{Net, Side};
use zap_client::Clock;
use zap_fuzz::{amount, amounts, check_damm_v2_zap, transfer_fees};

/// Zeros with the fuzzer's words written over them, so that a short input reaches every field.
fn bytes<T: Discriminator>(input: &mut Unstructured, size: usize) -> Result<Vec<u8>> {
    let mut data = [T::DISCRIMINATOR, &vec![0; size]].concat();
    for _ in 0..input.arbitrary::<u8>()? {
        let offset = input.int_in_range(8..=size)?;
        data[offset..offset + 8].copy_from_slice(&amount(input)?.to_le_bytes());
    }
    Ok(data)
}

fn account<T: Pod + Discriminator + Owner>(input: &mut Unstructured) -> Result<T> {
    let data = bytes::<T>(input, size_of::<T>())?;
    assert!(
        view::<T>(&zap::ID, &data).is_none() && view::<T>(&T::owner(), &data[..data.len() - 1]).is_none()
    );
    Ok(*view(&T::owner(), &data).unwrap())
}

fn run(input: &mut Unstructured) -> Result<()> {
    let clock = Clock { slot: amount(input)?, unix_timestamp: input.arbitrary()?, ..Clock::default() };
    let (held, fees) = (amounts(input)?, transfer_fees(input)?);
    match input.int_in_range(0..=2)? {
        0 => damm_v2::state::pool(&account::<Pool>(input)?, &clock)
            .into_iter()
            .for_each(|pool| check_damm_v2_zap(pool, fees, held)),
        1 => {
            let (pair, array) =
                (dlmm::state::pair(&account::<LbPair>(input)?, &clock), account::<BinArray>(input)?);
            for (side, fees) in Side::BOTH.into_iter().filter_map(|side| Some((side, pair.fees.ok()?))) {
                let quoted =
                    zap::math::dlmm::quote(&fees, dlmm::state::bins(&array, pair, side), side, Net(held.a));
                assert!(quoted.is_none_or(|(_, end)| if side == Side::A {
                    end <= pair.active
                } else {
                    end >= pair.active
                }));
            }
        }
        _ => {
            let vault = account::<Vault>(input)?;
            assert!(damm_v1::state::unlocked_amount(&vault, &clock)
                .is_none_or(|unlocked| unlocked <= vault.total_amount));
            let data = bytes::<damm_v1::state::PoolAccount>(input, 936)?;
            assert!(damm_v1::state::decode(&zap::ID, &data).is_none());
            if let Some(pool) = damm_v1::state::decode(&zap::amm::dynamic_amm::ID, &data) {
                damm_v1::state::is_active(&pool, &clock);
            }
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| run(&mut Unstructured::new(data)).unwrap_or_default());
