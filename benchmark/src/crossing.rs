//! The checked DLMM zaps, whose units grow with each bin that the swap crosses.

use zap::math::{Pair, Side};
use zap::receipts::PoolPrice;
use zap_tests::dlmm::{PairSpec, Range};
use zap_tests::{exactly, grouped, Chain, ZAP};

use crate::report::Row;
use crate::scenarios::{Scenario, Trial, DLMM_CHECKED};

const DEPTH: Pair<u64> = Pair::new(1_000_000_000_000, 2_700_000_000_000);
const CROSSED: u32 = 10;

#[derive(Clone, Copy)]
struct Zap {
    name: &'static str,
    input: Side,
    variable_fee_control: u32,
    is_fixed: bool,
    /// In a pair that collects only Y, where a swap that ends on an edge is sized twice and a side then leans.
    is_dearest: bool,
}

const PLAIN: Zap =
    Zap { name: "selling X", input: Side::A, variable_fee_control: 0, is_fixed: false, is_dearest: false };
const ZAPS: [Zap; 5] = [
    PLAIN,
    Zap { name: "selling Y", input: Side::B, ..PLAIN },
    Zap { name: "selling X, variable fee", variable_fee_control: 7_500, ..PLAIN },
    Zap { name: "selling X, fixed range", is_fixed: true, ..PLAIN },
    Zap { name: "selling X, fixed range, dearest budget", is_fixed: true, is_dearest: true, ..PLAIN },
];

pub fn scenarios() -> Vec<Scenario> {
    let scenario = |zap: Zap, crossed: u32| {
        Scenario::new(DLMM_CHECKED, zap.title(crossed), move |chain, program| {
            (program == ZAP).then(|| zap.crossing(chain, crossed))
        })
    };
    ZAPS.into_iter().flat_map(|zap| [0, CROSSED].map(|crossed| scenario(zap, crossed))).collect()
}

/// Empty unless every scenario ran.
pub fn summary(rows: &[Row]) -> String {
    let line = |zap: Zap| -> Option<String> {
        let own = |crossed: u32| Some(rows.iter().find(|row| row.name == zap.title(crossed))?.ours.own);
        let each = own(CROSSED)?.checked_sub(own(0)?)? / u64::from(CROSSED);
        Some(format!("| {} | {} | {} |\n", zap.name, grouped(own(0)?), grouped(each)))
    };
    let head = format!("\n| {DLMM_CHECKED} | No bin crossed | Each bin crossed |\n|---|--:|--:|\n");
    ZAPS.into_iter().map(line).collect::<Option<String>>().map(|lines| head + &lines).unwrap_or_default()
}

impl Zap {
    fn title(self, crossed: u32) -> String {
        format!("{}, {crossed} crossed", self.name)
    }

    /// Into an existing position, with a budget that grows until it crosses so many.
    fn crossing(self, chain: &mut Chain, crossed: u32) -> Trial {
        let spec = PairSpec {
            variable_fee_control: self.variable_fee_control,
            only_y: self.is_dearest,
            ..PairSpec::default()
        };
        // The founder's active bin holds only Y, so a trade puts some X in it.
        let founder = chain.open_liquid_dlmm(&spec, DEPTH);
        founder.trade(chain, Side::A, DEPTH.a / 70).ok();
        let maker = chain.new_maker(founder.pair, DEPTH.map(|amount| amount * 2));
        let range = Range::spot(-20, 20);
        maker.open_position(chain, range);
        let mut candidates = (1..200).step_by(if self.is_dearest { 1 } else { 3 }).filter_map(|percent| {
            let budget = Pair::oriented(self.input, DEPTH[self.input] / 100 * percent, 0);
            let params = maker.unbounded(chain, range, exactly(budget));
            let zap_in =
                if self.is_fixed { maker.checked_range(chain, params) } else { maker.checked(chain, params) };
            let outcome = chain.clone().run(std::slice::from_ref(&zap_in));
            let PoolPrice::Dlmm { active_id } = outcome.zap_in().price else { return None };
            (active_id.abs_diff(spec.active) == crossed).then(|| (outcome.own_units(&ZAP.program_id), zap_in))
        });
        let chosen =
            if self.is_dearest { candidates.max_by_key(|(units, _)| *units) } else { candidates.next() };
        let (_, zap_in) = chosen.unwrap_or_else(|| panic!("no budget crosses {crossed} bins"));
        Trial { instructions: vec![zap_in], wallet: None }
    }
}
