use ruint::aliases::U256;
use stand_in_kit::{ensure, fits, take, transfer_fee, Caller, Outcome};
use zap::amm::lb_clmm::client::args::RemoveLiquidityByRange2;
use zap::amm::lb_clmm::types::{AddLiquidityParams, Bin, RebalanceLiquidityParams};
use zap::math::dlmm::{bin_amounts, bin_price, share_of, BinId, Layout, Line, Strategy};
use zap::math::{Net, Pair, Side};

use crate::pair::Market;
use crate::position::Shares;

pub fn add(caller: &Caller, params: &RebalanceLiquidityParams) -> Outcome {
    let (
        [position, pair, extension, from_x, from_y, reserve_x, reserve_y, mint_x, mint_y, owner, payer, ..],
        remaining,
    ) = take::<17>(caller.accounts)?;
    let mut market = Market::open([pair, extension, reserve_x, reserve_y, mint_x, mint_y], remaining)?;
    let (active, bin_step) = (market.state.active, market.state.bin_step);
    ensure(
        active.0.abs_diff(params.active_id) <= params.max_active_bin_slippage.into(),
        "ExceededBinSlippageTolerance",
    )?;
    ensure(params.adds.len() == 1 && params.removes.is_empty(), "InvalidRebalanceParameters")?;

    let add = &params.adds[0];
    let layout =
        fits(Layout::new(add.min_delta_id, add.max_delta_id, add.favor_x_in_active_id, Strategy::Spot))?;
    let mut shares =
        resized(&Shares::load(position, pair, owner)?, fits(layout.bounds(active))?, params.shrink_mode)?;
    let mut total = Pair::ZERO;
    for entry in bin_amounts(lines(add), layout, bin_step, active) {
        let (id, amounts) = fits(entry)?;
        let bin = market.bin(id)?;
        bin.price = fits(bin_price(bin_step, id))?;
        shares.bins[(id.0 - shares.lowest) as usize] += fits(mint_shares(bin, amounts))?;
        total = fits(total.checked_add(amounts))?;
    }
    shares.store(caller, position, payer)?;

    let (wallet, limits) =
        (Pair::new(from_x, from_y), Pair::new(params.max_deposit_x_amount, params.max_deposit_y_amount));
    for side in Side::BOTH {
        let gross = fits(transfer_fee(market.mints[side])?.gross(Net(total[side])))?;
        ensure(gross <= limits[side], "ExceededAmountSlippageTolerance")?;
        market.collect(caller, side, wallet[side], owner, gross)?;
    }
    Ok(())
}

fn lines(add: &AddLiquidityParams) -> Pair<Line> {
    let signed =
        |value: u64, bit: u8| if add.bit_flag & bit == 0 { i128::from(value) } else { -i128::from(value) };
    Pair::new(
        Line { intercept: signed(add.x0, 1), slope: signed(add.delta_x, 4) },
        Line { intercept: signed(add.y0, 2), slope: signed(add.delta_y, 8) },
    )
}

/// Covers the deposit, every bin with liquidity, and the edges that the shrink mode keeps.
fn resized(shares: &Shares, (lowest, highest): (BinId, BinId), shrink_mode: u8) -> Outcome<Shares> {
    let is_kept = |bin: &i32| {
        let is_kept_edge = (*bin == shares.lowest && shrink_mode & 1 != 0)
            || (*bin == shares.highest() && shrink_mode & 2 != 0);
        is_kept_edge || shares.get(*bin) > 0
    };
    let kept = (shares.lowest..=shares.highest()).filter(is_kept);
    shares.over(kept.clone().fold(lowest.0, i32::min), kept.fold(highest.0, i32::max))
}

fn mint_shares(bin: &mut Bin, amounts: Pair<u64>) -> Option<u128> {
    let value =
        |x: u64, y: u64| bin.price.checked_mul(x.into())?.checked_add(u128::from(y) << 64).map(U256::from);
    let added = value(amounts.a, amounts.b)?;
    let minted = match bin.liquidity_supply {
        0 => added,
        supply => (added * U256::from(supply)).checked_div(value(bin.amount_x, bin.amount_y)?)?,
    };
    let minted: u128 = minted.try_into().ok()?;
    (bin.amount_x, bin.amount_y) =
        (bin.amount_x.checked_add(amounts.a)?, bin.amount_y.checked_add(amounts.b)?);
    bin.liquidity_supply = bin.liquidity_supply.checked_add(minted)?;
    Some(minted)
}

pub fn remove(caller: &Caller, removal: &RemoveLiquidityByRange2) -> Outcome {
    let ([position, pair, extension, to_x, to_y, reserve_x, reserve_y, mint_x, mint_y, owner, ..], remaining) =
        take::<15>(caller.accounts)?;
    let mut market = Market::open([pair, extension, reserve_x, reserve_y, mint_x, mint_y], remaining)?;
    let mut shares = Shares::load(position, pair, owner)?;
    let mut total = Pair::ZERO;
    for id in removal.from_bin_id..=removal.to_bin_id {
        let (bin, held) = (market.bin(BinId(id))?, &mut shares.bins[(id - shares.lowest) as usize]);
        let burned: u128 = (U256::from(*held) * U256::from(removal.bps_to_remove) / U256::from(10_000)).to();
        let paid = fits(
            Pair::new(bin.amount_x, bin.amount_y)
                .map(|amount| share_of(amount, burned, bin.liquidity_supply))
                .transpose(),
        )?;
        (bin.amount_x, bin.amount_y) = (bin.amount_x - paid.a, bin.amount_y - paid.b);
        (bin.liquidity_supply, *held) = (bin.liquidity_supply - burned, *held - burned);
        total = fits(total.checked_add(paid))?;
    }
    shares.store(caller, position, owner)?;
    market.pay(caller, Side::A, to_x, total.a)?;
    market.pay(caller, Side::B, to_y, total.b)
}
