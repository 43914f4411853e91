//! A DLMM shape as a small bar chart of each bin's value.

use serde_json::{json, Value};
use zap_client::math::dlmm::BinId;
use zap_client::math::Pair;

use crate::prices::bin_price;
use crate::report::Report;

const MAX_COLUMNS: usize = 70;
const ROWS: usize = 3;
const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// `bins` are consecutive, lowest first.
pub fn draw(report: &mut Report, bins: &[(BinId, Pair<u64>)], bin_step: u16, active: BinId) {
    let (Some((lowest, _)), Some((highest, _))) = (bins.first(), bins.last()) else { return };
    let value = |(id, held): &(BinId, Pair<u64>)| held.a as f64 * bin_price(*id, bin_step) + held.b as f64;
    let columns: Vec<_> = bins.chunks(bins.len().div_ceil(MAX_COLUMNS)).collect();
    let heights: Vec<f64> =
        columns.iter().map(|bins| bins.iter().map(value).sum::<f64>() / bins.len() as f64).collect();
    let tallest = heights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);

    report.line("");
    for row in (0..ROWS).rev() {
        let cell = |height: &f64| {
            let eighths = (height / tallest * (8 * ROWS) as f64).round() as usize;
            EIGHTHS[eighths.saturating_sub(8 * row).min(8)]
        };
        report.line(heights.iter().map(cell).collect::<String>());
    }
    if let Some(column) = columns.iter().position(|bins| bins.iter().any(|(id, _)| *id == active)) {
        report.line(format!("{}^", " ".repeat(column)));
    }
    report.line(format!("Value in bins {} to {}. The active bin is {}.", lowest.0, highest.0, active.0));
}

pub fn to_json(bins: &[(BinId, Pair<u64>)]) -> Value {
    let listed =
        bins.iter().map(|(id, held)| json!({ "id": id.0, "a": held.a.to_string(), "b": held.b.to_string() }));
    listed.collect()
}
