#![no_main]

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use zap::math::dlmm::{
    bin_amounts, bin_price, plan_deposit, quote, Bin, BinId, Layout, PairFees, Placement, Shape, Split,
    Strategy, Volatility,
};
use zap::math::{Pair, Side};
use zap_fuzz::{amount, amounts, transfer_fees};

fn run(input: &mut Unstructured) -> Result<()> {
    let signed = |input: &mut Unstructured| -> Result<i32> {
        Ok(input.arbitrary::<i32>()? >> input.int_in_range(0..=31)?)
    };
    let (min_delta, mut active, bin_step) =
        (signed(input)?, BinId(signed(input)?), input.arbitrary::<u16>()? >> input.int_in_range(0..=15)?);
    let strategy = *input.choose(&[Strategy::Spot, Strategy::Curve, Strategy::BidAsk])?;
    let Some(layout) =
        Layout::new(min_delta, min_delta.saturating_add(signed(input)?), input.arbitrary()?, strategy)
    else {
        return Ok(());
    };
    let (mut held, transfer_fees, depths) =
        (amounts(input)?, transfer_fees(input)?, [amount(input)?, amount(input)?, amount(input)?]);

    let volatility = Volatility {
        accumulated: 0,
        reference: input.arbitrary()?,
        reference_bin: active,
        max: input.arbitrary()?,
        filter_period: 0,
        decay_period: 0,
        reduction_bps: 0,
        updated_at: 0,
    };
    let fees = PairFees {
        bin_step,
        base_rate: amount(input)?,
        variable_control: input.arbitrary()?,
        volatility,
        only_y: input.arbitrary()?,
    };
    let (gap, start) = (input.int_in_range(1..=50)?, active);
    let bins = move |side: Side| {
        let ids =
            (0..12).filter_map(move |index| start.offset(index * if side == Side::A { -gap } else { gap }));
        ids.filter_map(move |id| Some(Bin { id, price: bin_price(bin_step, id)?, offers: depths }))
            .filter(|bin| bin.offers != [0; 3])
    };
    let split =
        Split { layout: &layout, bin_step, active, fees: Ok(fees), transfer_fees: &transfer_fees, held };
    let placement = *input.choose(&[Placement::AroundActive, Placement::Fixed])?;
    let plan = plan_deposit(&split, placement, bins);
    if let Ok(Some((side, swap, end))) = plan.swap {
        let (paid, _) = quote(&fees, bins(side), side, transfer_fees[side].net(swap.amount_in)).unwrap();
        assert_eq!(transfer_fees[side.other()].net(paid).0, swap.amount_out);
        (held, active) = (held.traded(side, swap.amount_in, swap.amount_out).unwrap(), end);
    }

    if placement == Placement::Fixed && plan.swap.is_ok() {
        assert_eq!(plan.layout.bounds(active), layout.bounds(start), "the range moved");
    }

    let (layout, budget) = (plan.layout, transfer_fees.net(held));
    let Some(shape) = Shape::fit_after_swap((&layout, placement), bin_step, active, budget) else {
        return Ok(());
    };
    // DLMM refuses a bin without a price, so nothing is spent on such a shape.
    if let Some(bins) =
        bin_amounts(shape.lines, layout, bin_step, active).collect::<Option<Vec<(BinId, Pair<u64>)>>>()
    {
        bins.into_iter()
            .try_fold(budget.map(|net| net.0), |left, (_, amounts)| left.checked_sub(amounts))
            .expect("overspent");
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| run(&mut Unstructured::new(data)).unwrap_or_default());
