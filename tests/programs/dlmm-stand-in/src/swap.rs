use stand_in_kit::{edit, ensure, fits, mint_and_owner, refuse, take, transfer_fee, Caller, Outcome};
use zap::amm::dlmm::state;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::math::dlmm::Bin;
use zap::math::{Pair, Side};

use crate::pair::Market;

/// As many as fit the heap.
const MAX_BINS: usize = 120;

pub fn exact_in(caller: &Caller, amount_in: u64, minimum_out: u64) -> Outcome {
    let ([pair, extension, reserve_x, reserve_y, from, to, mint_x, mint_y, _, _, owner, ..], remaining) =
        take::<16>(caller.accounts)?;
    let mut market = Market::open([pair, extension, reserve_x, reserve_y, mint_x, mint_y], remaining)?;
    let input = if mint_and_owner(from)?.0 == *mint_x.key { Side::A } else { Side::B };
    let fees = market.state.fees.map_err(|_| refuse("PoolDisabled"))?;

    let is_in_order =
        market.arrays.is_sorted_by_key(|array| if input == Side::A { -array.index } else { array.index });
    ensure(is_in_order, "AccountNotEnoughKeys")?;
    let offers: Vec<Bin> = market
        .arrays
        .iter()
        .flat_map(|array| state::bins(&**array, market.state, input))
        .take(MAX_BINS)
        .collect();
    let (mut left, mut amount_out) = (transfer_fee(market.mints[input])?.net(amount_in).0, 0);
    for offer in offers {
        if left == 0 {
            break;
        }
        let fill = fits(fees.fill(&offer, input, left))?;
        (left, amount_out) = (left - fill.amount_in, amount_out + fill.amount_out);
        let bin = market.bin(offer.id)?;
        let amounts = fits(Pair::new(bin.amount_x, bin.amount_y).traded(
            input.other(),
            fill.amount_out,
            fill.amount_in,
        ))?;
        (bin.amount_x, bin.amount_y) = (amounts.a, amounts.b);
        edit::<LbPair>(pair)?.active_id = offer.id.0;
    }
    ensure(left == 0, "PairInsufficientLiquidity")?;
    let received = transfer_fee(market.mints[input.other()])?.net(amount_out).0;
    ensure(received >= minimum_out, "ExceededAmountSlippageTolerance")?;
    market.collect(caller, input, from, owner, amount_in)?;
    market.pay(caller, input.other(), to, amount_out)
}
