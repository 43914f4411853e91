//! The right result, as a row states it. Each pair of numbers is the least and the most allowed.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use zap_client::plan::{Deposited, JourneyPlan, OpenedKind, Quote, VenueId, Warning};
use zap_client::token::WRAPPED_SOL;

use super::world::{base_units, owner, World};
use crate::chain::SOL;
use crate::dlmm::Maker;

type Bounds = (f64, f64);

/// Unless it says otherwise, a journey plans, has no warning, and lands in one part.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Expect {
    /// The code with which the planner refuses.
    error: Option<String>,
    /// What that error's message names or says. Names stand for their addresses, and "account:b" for
    /// the owner's account for b.
    mentions: Vec<String>,
    /// The error with which the last transaction fails.
    pub(super) fails: Option<String>,
    warnings: BTreeSet<String>,
    cost_bps: Option<Bounds>,
    swap_fee_bps: Option<Bounds>,
    transfer_fee_bps: Option<Bounds>,
    mispricing_bps: Option<Bounds>,
    /// Of the last of the journey's pools, in base units.
    market_price: Option<Bounds>,
    is_price_checked: Option<bool>,
    looks_inverted: bool,
    /// In SOL.
    token_account_rent: Option<Bounds>,
    refundable_rent: Option<Bounds>,
    unrefundable_rent: Option<Bounds>,
    returned_rent: Option<Bounds>,
    transactions: Option<Bounds>,
    parts: Option<Bounds>,
    /// What all the parts sell of each token.
    swapped: BTreeMap<String, Bounds>,
    /// The largest difference in value between two neighbours among the position's bins, over its largest bin.
    step_bps: Option<Bounds>,
    /// Venues that must get a swap.
    swaps_on: Vec<String>,
    swaps: Option<Bounds>,
    /// The change in the wallet's holding of each token, over the whole journey.
    gains: BTreeMap<String, Bounds>,
    /// The bins of the DLMM position that the journey ends in.
    width: Option<Bounds>,
    /// The lowest and the highest of them.
    range: Option<(i32, i32)>,
    /// What the wallet's wrapped SOL accounts hold afterwards, in SOL.
    wrapped: Option<Bounds>,
}

#[track_caller]
fn check(what: &str, value: f64, bounds: Option<Bounds>) {
    let (least, most) = bounds.unwrap_or((value, value));
    assert!((least..=most).contains(&value), "{what}: {value}, not from {least} to {most}");
}

impl Expect {
    pub(super) fn check_plan(&self, world: &World, planned: &zap_client::Result<JourneyPlan>) {
        let plan = match planned {
            Ok(plan) => plan,
            Err(error) => {
                assert_eq!(Some(error.code()), self.error, "{error}");
                for mention in &self.mentions {
                    let address = match mention.strip_prefix("account:") {
                        Some(token) => Some(world.token(token).account_of(&owner())),
                        None => world.names.get(mention).copied(),
                    };
                    let text = address.map_or(mention.clone(), |address| address.to_string());
                    assert!(error.to_string().contains(&text), "{mention} is not in: {error}");
                }
                return;
            }
        };
        let quote = plan.quote.whole.as_deref().unwrap_or(&plan.quote);
        assert_eq!(None, self.error, "it plans, at {:?}, with {:?}", quote.cost, quote.swaps);
        // Most worlds have no price for SOL, and there any new bin array is a warning.
        let stated = quote
            .warnings
            .iter()
            .filter(|warning| !matches!(warning, Warning::UnrefundableRent { share_bps: None, .. }));
        let warnings: BTreeSet<String> = stated.map(|warning| warning.code().into()).collect();
        assert_eq!(warnings, self.warnings, "{:?}", quote.warnings);

        let in_sol = |lamports: u64| lamports as f64 / SOL as f64;
        check("cost", quote.cost.bps, self.cost_bps);
        check("swap fees", quote.cost.swap_fee_bps, self.swap_fee_bps);
        check("transfer fees", quote.cost.transfer_fee_bps, self.transfer_fee_bps);
        check("mispricing", quote.cost.mispricing_bps, self.mispricing_bps);
        if let Some(price) = quote.prices.last() {
            check("market price", price.market_price, self.market_price);
            assert_eq!(self.is_price_checked.unwrap_or(price.is_checked), price.is_checked, "{price:?}");
        }
        let is_inverted =
            |warning: &Warning| matches!(warning, Warning::RangeFarFromPrice { looks_inverted: true, .. });
        assert_eq!(quote.warnings.iter().any(is_inverted), self.looks_inverted);
        check("token account rent", in_sol(quote.sol.token_account_rent), self.token_account_rent);
        check("refundable rent", in_sol(quote.sol.refundable_rent), self.refundable_rent);
        check("unrefundable rent", in_sol(quote.sol.unrefundable_rent), self.unrefundable_rent);
        check("returned rent", in_sol(quote.sol.returned_rent), self.returned_rent);
        check("transactions", plan.transactions.len() as f64, self.transactions);
        check("swaps", quote.swaps.len() as f64, self.swaps);
        assert!(quote.swaps.iter().all(|swap| swap.output.amount > 0), "{:?}", quote.swaps);
        let opened = plan.transactions.iter().flat_map(|transaction| &transaction.opens);
        assert_eq!(
            opened.filter(|opened| opened.kind == OpenedKind::BinArray).count(),
            plan.quote.deposited.as_ref().map_or(0, |deposited| deposited.new_bin_arrays)
        );
        for name in &self.swaps_on {
            let venue = if name == "jupiter" { VenueId::Jupiter } else { VenueId::Pool(world.address(name)) };
            assert!(
                quote.swaps.iter().any(|swap| swap.venue == venue),
                "no swap on {name}: {:?}",
                quote.swaps
            );
        }
    }

    pub(super) fn check_result(&self, before: &World, after: &World, quotes: &[Quote]) {
        let last = &quotes[quotes.len() - 1];
        check("parts", quotes.len() as f64, self.parts.or(Some((1.0, 1.0))));
        if let Some((whole, total_bps)) = quotes[0].whole.as_ref().zip(last.cost_so_far_bps) {
            let tolerance = (whole.cost.bps.abs() / 20.0).max(2.0);
            check(
                "the parts' cost",
                total_bps,
                Some((whole.cost.bps - tolerance, whole.cost.bps + tolerance)),
            );
            let outlay = |quote: &Quote| quote.sol.paid() as f64 - quote.sol.returned_rent as f64;
            check("the parts' SOL", quotes.iter().map(outlay).sum(), Some((f64::MIN, outlay(whole))));
        }
        for (name, bounds) in &self.swapped {
            let token = after.token(name);
            let inputs = quotes.iter().flat_map(|quote| &quote.swaps).map(|swap| swap.input);
            let sold: u64 = inputs.filter(|input| input.mint == token.mint).map(|input| input.amount).sum();
            check(&format!("swapped {name}"), sold as f64 / base_units(&token, 1.0) as f64, Some(*bounds));
        }
        if let Some(deposited) = last.deposited.as_ref().filter(|_| self.step_bps.is_some()) {
            check("the largest step", largest_step_bps(after, deposited), self.step_bps);
        }
        let [old, new] = [before, after].map(|world| world.chain.purse(&owner()));
        for (name, bounds) in &self.gains {
            let token = after.token(name);
            let unit = if token.mint == WRAPPED_SOL { SOL } else { base_units(&token, 1.0) };
            check(name, new.gain_since(&old, &token.mint) as f64 / unit as f64, Some(*bounds));
        }
        let accounts = after.chain.token_accounts_of(&owner()).into_values();
        let wrapped: u64 = accounts.filter(|held| held.mint == WRAPPED_SOL).map(|held| held.amount).sum();
        check("wrapped SOL", wrapped as f64 / SOL as f64, self.wrapped);
        if self.width.is_some() || self.range.is_some() {
            let bins = after.chain.bins_of(&last.deposited.as_ref().expect("nothing is deposited").position);
            assert!(self.range.is_none_or(|(lowest, highest)| bins == (lowest..=highest)), "{bins:?}");
            check("width", bins.count() as f64, self.width);
        }
    }
}

fn largest_step_bps(world: &World, deposited: &Deposited) -> f64 {
    let maker = Maker { owner: owner(), pair: deposited.pool, position: deposited.position };
    let step = 1.0 + f64::from(world.chain.dlmm(&deposited.pool).state.bin_step) / 1e4;
    let bins = maker.bins(&world.chain);
    let values =
        Vec::from_iter(bins.iter().map(|(id, held)| held.a as f64 * step.powi(id.0) + held.b as f64));
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    steps.fold(0.0, f64::max) / values.iter().copied().fold(0.0, f64::max) * 1e4
}
