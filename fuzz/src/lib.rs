//! Inputs and checks that several targets share.

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use zap::math::damm_v2::{size_swap, Pool};
use zap::math::{Pair, TransferFee, MAX_EVALUATIONS};

/// Every magnitude is equally likely.
pub fn wide(input: &mut Unstructured) -> Result<u128> {
    Ok(input.arbitrary::<u128>()? >> input.int_in_range(0..=127)?)
}

pub fn amount(input: &mut Unstructured) -> Result<u64> {
    Ok(input.arbitrary::<u64>()? >> input.int_in_range(0..=63)?)
}

pub fn amounts(input: &mut Unstructured) -> Result<Pair<u64>> {
    Pair::from_fn(|_| amount(input)).transpose()
}

pub fn transfer_fees(input: &mut Unstructured) -> Result<Pair<TransferFee>> {
    Pair::from_fn(|_| Ok(TransferFee { bps: input.int_in_range(0..=10_000)?, maximum: amount(input)? }))
        .transpose()
}

/// A sized swap is one that the pool makes as sized, and the deposit after it never overspends.
pub fn check_damm_v2_zap(mut pool: Pool, fees: Pair<TransferFee>, mut held: Pair<u64>) {
    pool.deposit_price();
    if let Ok(Some(sized)) = size_swap(&pool, &fees, held) {
        let swap =
            pool.quote(&pool.fee_rate(sized.input).unwrap(), fees[sized.input].net(sized.amount_in)).unwrap();
        assert_eq!(fees[sized.input.other()].net(swap.amount_out).0, sized.amount_out);
        assert!(sized.amount_out > 0 && sized.evaluations <= MAX_EVALUATIONS);
        held = held.traded(sized.input, sized.amount_in, sized.amount_out).unwrap();
        pool.curve = swap.curve;
    }
    let cost =
        pool.curve.affordable_liquidity(fees.net(held)).and_then(|liquidity| pool.curve.deposit(liquidity));
    if let Some(cost) = cost {
        held.checked_sub(fees.gross(cost).unwrap()).expect("overspent");
    }
}
