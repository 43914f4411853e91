//! Follows a swap through the bins, to where a deposit's two lines cross.

use super::gauge::{Gauge, Heights, Step};
use super::{Bin, BinId, Fill, PairFees, Placement, Split};
use crate::approx::Approx;
use crate::{Net, Side, Unsized};

/// Inside a bin the gap is linear but for a transfer fee's cap, so one is almost always enough.
const MAX_INTERPOLATIONS: usize = 4;
/// What must arrive past one bin to reach the next. The rounding of the fee can swallow a single unit.
const ENTRY_UNITS: u64 = 2;
/// Bins whose steps add up to this many basis points move the price by less than `2^DRIFT_BITS`.
const DRIFT_BPS: u32 = 600;
const DRIFT_BITS: i64 = -4;

/// A possible end of the swap.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub input: Side,
    /// As the wallet sees it.
    pub swap: Fill,
    pub bin: BinId,
    pub price: Approx,
    pub heights: Heights,
}

impl Point {
    pub fn outcome(&self) -> Result<Option<(Side, Fill, BinId)>, Unsized> {
        match self.swap {
            Fill { amount_in: 0, .. } if self.heights.meet() => Ok(None),
            Fill { amount_out: 0, .. } => Err(Unsized::TooSmall),
            swap => Ok(Some((self.input, swap, self.bin))),
        }
    }

    fn gap(&self) -> Approx {
        self.heights.gap(self.input)
    }

    fn or_better(self, other: Self) -> Self {
        if other.heights.are_better_than(&self.heights) {
            other
        } else {
            self
        }
    }
}

/// How far a swap can go before the lines could cross. Bins within it need no measuring.
#[derive(Clone, Copy, Default)]
struct Stretch {
    /// All that has reached the pair must be less than this.
    amount_in: u64,
    from: i32,
    bins: u32,
}

/// The bins that a swap has emptied: the pair's side of that swap, and the last of them.
#[derive(Clone, Copy)]
struct Emptied {
    fill: Fill,
    bin: BinId,
    price: u128,
}

pub(super) struct Walk<'a> {
    pub split: &'a Split<'a>,
    pub fees: PairFees,
    pub placement: Placement,
    pub step: Step,
    /// For the bin that was entered last.
    pub gauge: Gauge,
    pub start: Point,
}

impl Walk<'_> {
    /// Empties bins until the lines would cross.
    #[inline(never)]
    pub fn run(&mut self, bins: &mut dyn Iterator<Item = Bin>) -> Result<Point, Unsized> {
        let input = self.start.input;
        let everything = self.split.held[input];
        let arriving = self.split.transfer_fees[input].net(everything).0;
        let mut emptied = Emptied { fill: Fill::default(), bin: self.split.active, price: 0 };
        let mut clear = Stretch::default();
        for bin in bins {
            let fill = self.fill(&bin, emptied.fill, arriving).ok_or(Unsized::Overflow)?;
            if emptied.fill.amount_in == 0 && fill.amount_in < arriving {
                clear = self.clear_after(&self.start);
            }
            let is_near = bin.id.0.abs_diff(clear.from) <= clear.bins;
            if !is_near || fill.amount_in >= clear.amount_in {
                self.enter(bin.id).ok_or(Unsized::Overflow)?;
                let end = self.stop(fill, everything, bin.id, bin.price).ok_or(Unsized::Overflow)?;
                if !end.heights.is_higher(input) || end.swap.amount_in == everything {
                    let best = self.cross_in(&bin, &emptied, &end).ok_or(Unsized::Overflow)?;
                    // With no liquidity inside a fixed range, the price can only jump over it.
                    return if best.heights.strand_a_token() { Err(Unsized::NoLiquidity) } else { Ok(best) };
                }
                if !is_near {
                    clear = self.clear_after(&end);
                }
            }
            emptied = Emptied { fill, bin: bin.id, price: bin.price };
        }
        self.end_of(&emptied).filter(|point| point.heights.meet()).ok_or(Unsized::NoLiquidity)
    }

    #[inline(never)]
    fn end_of(&mut self, emptied: &Emptied) -> Option<Point> {
        if emptied.fill.amount_in == 0 {
            return Some(self.start);
        }
        self.enter(emptied.bin)?;
        self.stop(emptied.fill, self.split.held[self.start.input], emptied.bin, emptied.price)
    }

    fn enter(&mut self, bin: BinId) -> Option<()> {
        if self.placement == Placement::Fixed {
            let layout = self.placement.follow(*self.split.layout, self.split.active, bin)?;
            self.gauge = Gauge::new(&layout, &self.step);
        }
        Some(())
    }

    /// Fees and a worse price only slow the closing of the gap, and the price's drift is set aside.
    #[inline(never)]
    fn clear_after(&self, point: &Point) -> Stretch {
        if self.placement == Placement::Fixed {
            return Stretch::default();
        }
        let room = point.gap() - point.heights.higher().scaled(DRIFT_BITS);
        let unit_value = if point.input == Side::A { point.price } else { Approx::ONE };
        let more =
            (room / (self.gauge.closing_rate() * unit_value)).floor().and_then(|more| more.try_into().ok());
        let sent = point.swap.amount_in.saturating_add(more.unwrap_or(0));
        Stretch {
            amount_in: self.split.transfer_fees[point.input].net(sent).0,
            from: point.bin.0,
            bins: DRIFT_BPS.checked_div(self.split.bin_step.into()).unwrap_or(0),
        }
    }

    /// The pair's side of a swap that gets at most `arriving`, and goes no further than `bin`.
    #[inline(always)]
    fn fill(&self, bin: &Bin, emptied: Fill, arriving: u64) -> Option<Fill> {
        emptied.plus(self.fees.fill(bin, self.start.input, arriving.checked_sub(emptied.amount_in)?)?)
    }

    /// The end of the swap that the pair sees as `filled`, where the wallet offered `limit`.
    #[inline(never)]
    fn stop(&self, filled: Fill, limit: u64, bin: BinId, price: u128) -> Option<Point> {
        let (input, fees) = (self.start.input, self.split.transfer_fees);
        let takes_all = filled.amount_in == fees[input].net(limit).0;
        let amount_in = if takes_all { limit } else { fees[input].gross(Net(filled.amount_in))? };
        let swap = Fill { amount_in, amount_out: fees[input.other()].net(filled.amount_out).0 };
        let held = self.split.held.traded(input, swap.amount_in, swap.amount_out)?;
        let price = Approx::from(price).scaled(-64);
        Some(Point { input, swap, bin, price, heights: self.gauge.heights(fees.net(held), price) })
    }

    /// Finds the crossing between the end of the last bin and the end of this one.
    #[inline(never)]
    fn cross_in(&mut self, bin: &Bin, behind: &Emptied, end: &Point) -> Option<Point> {
        let (input, emptied) = (end.input, behind.fill);
        if !end.heights.is_higher(input.other()) {
            return Some(*end);
        }
        let fee_in = self.split.transfer_fees[input];
        let entry = if bin.id == self.start.bin {
            self.start
        } else {
            self.stop(emptied, self.split.held[input], bin.id, bin.price)?
        };
        let (mut low, mut high, mut nearest) = (entry, *end, None::<Point>);
        let reaching = emptied.amount_in.checked_add(ENTRY_UNITS)?;
        let least = fee_in.gross(Net(reaching))?.min(high.swap.amount_in);
        for _ in 0..MAX_INTERPOLATIONS {
            // The step into this bin alone may carry the lines past each other. This then barely enters it.
            let surplus = low.gap();
            let share = surplus.max(Approx::ZERO) / (surplus - high.gap());
            let step = Approx::from(high.swap.amount_in.checked_sub(low.swap.amount_in)?) * share;
            let amount_in = low.swap.amount_in.checked_add(step.round().max(1))?.max(least);
            let filled = self.fill(bin, emptied, fee_in.net(amount_in).0)?;
            let point = self.stop(filled, amount_in, bin.id, bin.price)?;
            if filled.amount_in >= reaching && point.swap.amount_out > 0 {
                if point.heights.meet() {
                    return Some(point);
                }
                nearest = Some(nearest.map_or(point, |nearest| nearest.or_better(point)));
            }
            if share.is_zero() {
                break;
            }
            *(if point.heights.is_higher(input) { &mut low } else { &mut high }) = point;
        }
        Some(self.end_of(behind)?.or_better(*end).or_better(nearest.unwrap_or(*end)))
    }
}
