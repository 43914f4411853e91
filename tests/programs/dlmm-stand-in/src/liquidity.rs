use std::ops::RangeInclusive;

use ruint::aliases::U256;
use stand_in_kit::{ensure, fits, take, transfer_fee, Caller, Outcome};
use zap::amm::lb_clmm::client::args::RemoveLiquidityByRange2;
use zap::amm::lb_clmm::types::{AddLiquidityParams, Bin, RebalanceLiquidityParams};
use zap::arguments::ShrinkMode;
use zap::math::dlmm::{bin_amounts, bin_price, share_of, BinId, Layout, Line, Strategy};
use zap::math::{Net, Pair, Side, BPS};

use crate::pair::Market;
use crate::position::Position;

/// Removes, claims the fees of the bins that it removes from, and adds. Only the difference moves.
pub fn rebalance(caller: &Caller, params: &RebalanceLiquidityParams) -> Outcome {
    let (
        [position, pair, extension, wallet_x, wallet_y, reserve_x, reserve_y, mint_x, mint_y, owner, payer, ..],
        remaining,
    ) = take::<17>(caller.accounts)?;
    let mut market = Market::open([pair, extension, reserve_x, reserve_y, mint_x, mint_y], remaining)?;
    let mut position = Position::open(position, pair, owner)?;
    let active = market.state.active;
    ensure(
        active.0.abs_diff(params.active_id) <= params.max_active_bin_slippage.into(),
        "ExceededBinSlippageTolerance",
    )?;
    ensure(params.adds.len() <= 1, "InvalidRebalanceParameters")?;

    let (mut paid, mut owed) = (Pair::ZERO, Pair::ZERO);
    for removal in &params.removes {
        let bins = removal.min_bin_id.unwrap_or(active.0)..=removal.max_bin_id.unwrap_or(active.0);
        let removed = withdraw(&mut market, &position, bins, removal.bps, params.should_claim_fee)?;
        paid = fits(paid.checked_add(removed))?;
    }
    let layout = |add: &AddLiquidityParams| {
        fits(Layout::new(add.min_delta_id, add.max_delta_id, add.favor_x_in_active_id, Strategy::Spot))
    };
    let added = params.adds.first().map(|add| fits(layout(add)?.bounds(active))).transpose()?;
    position.resize(caller, payer, bins_kept(&position, added, params.shrink_mode)?)?;
    if let Some(add) = params.adds.first() {
        owed = deposit(&mut market, &position, lines(add), layout(add)?)?;
    }
    market.update_bitmap()?;

    let wallet = Pair::new(wallet_x, wallet_y);
    let minimums = Pair::new(params.min_withdraw_x_amount, params.min_withdraw_y_amount);
    let limits = Pair::new(params.max_deposit_x_amount, params.max_deposit_y_amount);
    for side in Side::BOTH {
        let fee = transfer_fee(market.mints[side])?;
        let sent = paid[side].saturating_sub(owed[side]);
        let taken = fits(fee.gross(Net(owed[side].saturating_sub(paid[side]))))?;
        ensure(
            fee.net(sent).0 >= minimums[side] && taken <= limits[side],
            "ExceededAmountSlippageTolerance",
        )?;
        market.collect(caller, side, wallet[side], owner, taken)?;
        market.pay(caller, side, wallet[side], sent)?;
    }
    position.refund_surplus(payer)
}

pub fn remove(caller: &Caller, removal: &RemoveLiquidityByRange2) -> Outcome {
    let ([position, pair, extension, to_x, to_y, reserve_x, reserve_y, mint_x, mint_y, owner, ..], remaining) =
        take::<15>(caller.accounts)?;
    let mut market = Market::open([pair, extension, reserve_x, reserve_y, mint_x, mint_y], remaining)?;
    let (position, bins) = (Position::open(position, pair, owner)?, removal.from_bin_id..=removal.to_bin_id);
    let paid = withdraw(&mut market, &position, bins, removal.bps_to_remove, false)?;
    market.update_bitmap()?;
    market.pay(caller, Side::A, to_x, paid.a)?;
    market.pay(caller, Side::B, to_y, paid.b)
}

pub fn claim(caller: &Caller, bins: RangeInclusive<i32>) -> Outcome {
    let ([pair, position, owner, reserve_x, reserve_y, to_x, to_y, mint_x, mint_y, .., program], remaining) =
        take::<14>(caller.accounts)?;
    let mut market = Market::open([pair, program, reserve_x, reserve_y, mint_x, mint_y], remaining)?;
    let paid = withdraw(&mut market, &Position::open(position, pair, owner)?, bins, 0, true)?;
    market.pay(caller, Side::A, to_x, paid.a)?;
    market.pay(caller, Side::B, to_y, paid.b)
}

fn withdraw(
    market: &mut Market,
    position: &Position,
    bins: RangeInclusive<i32>,
    bps: u16,
    claims_fees: bool,
) -> Outcome<Pair<u64>> {
    let mut total = Pair::ZERO;
    for id in bins {
        let bin = market.bin(BinId(id))?;
        let mut slot = position.accrued(id, bin)?;
        let burned: u128 = (U256::from(slot.shares) * U256::from(bps) / U256::from(BPS)).to();
        let held = Pair::new(bin.amount_x, bin.amount_y);
        let paid = fits(held.map(|amount| share_of(amount, burned, bin.liquidity_supply)).transpose())?;
        (bin.amount_x, bin.amount_y) = (held.a - paid.a, held.b - paid.b);
        (bin.liquidity_supply, slot.shares) = (bin.liquidity_supply - burned, slot.shares - burned);
        total = fits(total.checked_add(paid))?;
        if claims_fees {
            total = fits(total.checked_add(Pair::new(slot.fees.fee_x_pending, slot.fees.fee_y_pending)))?;
            (slot.fees.fee_x_pending, slot.fees.fee_y_pending) = (0, 0);
        }
        position.set(id, &slot)?;
    }
    Ok(total)
}

fn deposit(
    market: &mut Market,
    position: &Position,
    lines: Pair<Line>,
    layout: Layout,
) -> Outcome<Pair<u64>> {
    let (active, bin_step) = (market.state.active, market.state.bin_step);
    let mut total = Pair::ZERO;
    for entry in bin_amounts(lines, layout, bin_step, active) {
        let (id, amounts) = fits(entry)?;
        let bin = market.bin(id)?;
        if bin.price == 0 {
            bin.price = fits(bin_price(bin_step, id))?;
        }
        let mut slot = position.accrued(id.0, bin)?;
        slot.shares += fits(mint_shares(bin, amounts))?;
        position.set(id.0, &slot)?;
        total = fits(total.checked_add(amounts))?;
    }
    Ok(total)
}

/// The deposit's bins, every bin that holds something, and the edges that the shrink mode keeps.
fn bins_kept(
    position: &Position,
    added: Option<(BinId, BinId)>,
    shrink_mode: u8,
) -> Outcome<RangeInclusive<i32>> {
    let bins = position.bins.clone();
    let occupied = if shrink_mode == ShrinkMode::KeepBoth as u8 { None } else { position.occupied()? };
    let kept = [
        (shrink_mode & 1 != 0).then_some((*bins.start(), *bins.start())),
        (shrink_mode & 2 != 0).then_some((*bins.end(), *bins.end())),
        added.map(|(lowest, highest)| (lowest.0, highest.0)),
        occupied,
    ];
    let hull = kept.into_iter().flatten().reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
    Ok(hull.map_or(bins, |(lowest, highest)| lowest..=highest))
}

fn lines(add: &AddLiquidityParams) -> Pair<Line> {
    let signed =
        |value: u64, bit: u8| if add.bit_flag & bit == 0 { i128::from(value) } else { -i128::from(value) };
    Pair::new(
        Line { intercept: signed(add.x0, 1), slope: signed(add.delta_x, 4) },
        Line { intercept: signed(add.y0, 2), slope: signed(add.delta_y, 8) },
    )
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
