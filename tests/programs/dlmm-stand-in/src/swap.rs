use ruint::aliases::U256;
use stand_in_kit::{edit, ensure, fits, mint_and_owner, refuse, take, transfer_fee, Caller, Outcome};
use zap::amm::dlmm::state;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::amm::lb_clmm::types::Bin as StoredBin;
use zap::math::dlmm::{Bin, Fill, BINS_PER_ARRAY};
use zap::math::{Pair, Side, BPS};

use crate::pair::Market;

pub fn exact_in(caller: &Caller, amount_in: u64, minimum_out: u64) -> Outcome {
    let ([pair, extension, reserve_x, reserve_y, from, to, mint_x, mint_y, _, _, owner, ..], remaining) =
        take::<16>(caller.accounts)?;
    let mut market = Market::open([pair, extension, reserve_x, reserve_y, mint_x, mint_y], remaining)?;
    let input = if mint_and_owner(from)?.0 == *mint_x.key { Side::A } else { Side::B };
    let fees = market.state.fees.map_err(|_| refuse("PoolDisabled"))?;

    let is_in_order =
        market.arrays.is_sorted_by_key(|array| if input == Side::A { -array.index } else { array.index });
    ensure(is_in_order, "AccountNotEnoughKeys")?;
    let (mut left, mut amount_out) = (transfer_fee(market.mints[input])?.net(amount_in).0, 0);
    let mut offers: Vec<Bin> = Vec::with_capacity(BINS_PER_ARRAY as usize);
    for index in 0..market.arrays.len() {
        if left > 0 {
            offers.extend(state::bins(&*market.arrays[index], market.state, input));
        }
        for offer in offers.drain(..) {
            if left == 0 {
                break;
            }
            let fill = fits(fees.fill(&offer, input, left))?;
            (left, amount_out) = (left - fill.amount_in, amount_out + fill.amount_out);
            let mut stored = edit::<LbPair>(pair)?;
            let fee = fee_of(&fill, &offer, input, fees.only_y);
            fits(settle(market.bin(offer.id)?, &fill, input, fee, stored.parameters.protocol_share))?;
            stored.active_id = offer.id.0;
        }
    }
    ensure(left == 0, "PairInsufficientLiquidity")?;
    let received = transfer_fee(market.mints[input.other()])?.net(amount_out).0;
    ensure(received >= minimum_out, "ExceededAmountSlippageTolerance")?;
    market.collect(caller, input, from, owner, amount_in)?;
    market.pay(caller, input.other(), to, amount_out)
}

/// The part of a fill that the bin's price does not account for.
fn fee_of(fill: &Fill, bin: &Bin, input: Side, only_y: bool) -> Pair<u64> {
    let (price, one) = (U256::from(bin.price), U256::ONE << 64_usize);
    let (paid, received) = (U256::from(fill.amount_in), U256::from(fill.amount_out));
    let fee = match input {
        Side::A if only_y => Pair::new(
            U256::ZERO,
            (paid * price / one).min(U256::from(bin.offers[0])).saturating_sub(received),
        ),
        Side::A => Pair::new(paid.saturating_sub((received * one).div_ceil(price)), U256::ZERO),
        Side::B => Pair::new(U256::ZERO, paid.saturating_sub((received * price).div_ceil(one))),
    };
    fee.map(|fee| fee.to())
}

/// Fees stay out of the bin. What the protocol leaves of them accrues to each whole share.
fn settle(bin: &mut StoredBin, fill: &Fill, input: Side, fee: Pair<u64>, protocol_bps: u16) -> Option<()> {
    let traded =
        Pair::new(bin.amount_x, bin.amount_y).traded(input.other(), fill.amount_out, fill.amount_in)?;
    Pair { a: bin.amount_x, b: bin.amount_y } = traded.checked_sub(fee)?;
    let per_share = fee.map(|fee| {
        let earned = u128::from(fee) - u128::from(fee) * u128::from(protocol_bps) / u128::from(BPS);
        (earned << 64).checked_div(bin.liquidity_supply >> 64).unwrap_or(0)
    });
    bin.fee_amount_x_per_token_stored += per_share.a;
    bin.fee_amount_y_per_token_stored += per_share.b;
    Some(())
}
