//! A bar chart of each group's mean.

use std::fmt::Write;

use zap_tests::grouped;

use crate::report::{means, Row};
use crate::scenarios::GROUPS;

const LABEL_WIDTH: f64 = 220.0;
const LONGEST_BAR: f64 = 400.0;
const GROUP_HEIGHT: usize = 46;
const TOP: usize = 44;

pub fn svg(rows: &[Row]) -> String {
    let groups: Vec<_> = GROUPS.into_iter().filter_map(|group| Some((group, means(rows, group)?))).collect();
    let largest = groups.iter().map(|(_, (ours, peer))| ours.max(*peer)).fold(1.0, f64::max);
    let height = TOP + groups.len() * GROUP_HEIGHT;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='760' height='{height}' font-family='sans-serif' font-size='13'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='12' y='24' font-weight='bold'>Own compute units, geometric mean (lower is better)</text>\n"
    );
    for (index, (group, (ours, peer))) in groups.into_iter().enumerate() {
        let top = TOP + index * GROUP_HEIGHT;
        writeln!(svg, "<text x='12' y='{}'>{group}</text>", top + 21).unwrap();
        for (y, units, colour, name) in
            [(top, ours, "#1f6feb", "Zap"), (top + 17, peer, "#a8b1ba", "Meteora")]
        {
            let width = units / largest * LONGEST_BAR;
            writeln!(svg, "<rect x='{LABEL_WIDTH}' y='{y}' width='{width:.1}' height='15' fill='{colour}'/>")
                .unwrap();
            let (x, label) = (LABEL_WIDTH + width + 6.0, grouped(units.round() as u64));
            writeln!(svg, "<text x='{x:.1}' y='{}'>{name} {label}</text>", y + 12).unwrap();
        }
    }
    svg + "</svg>\n"
}
