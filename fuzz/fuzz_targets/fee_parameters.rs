#![no_main]

use zap::math::SqrtPrice;
use zap_client::damm_v2::base_fee::{decode, to_aligned, to_borsh};

libfuzzer_sys::fuzz_target!(|input: (u64, u64, u128, u128, &[u8])| {
    let (elapsed, amount, initial_price, price, bytes) = input;
    let Some(fee) = decode(bytes) else { return };
    assert_eq!([decode(&to_aligned(&fee)), decode(&to_borsh(&fee))], [Some(fee); 2]);
    let rate = fee.rate(elapsed, SqrtPrice(initial_price), SqrtPrice(price));
    let cliff_rate = u64::from_le_bytes(bytes[..8].try_into().unwrap());
    assert!(rate.is_none_or(|rate| rate <= cliff_rate), "a schedule rose");
    let limited = fee.limiter(elapsed).and_then(|limiter| limiter.average_rate(amount));
    assert!(limited.is_none_or(|rate| rate >= cliff_rate), "a limiter lowered the fee");
});
