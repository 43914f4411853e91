//! The right result, as a row states it. Each pair of numbers is the least and the most allowed.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use zap_client::plan::{JourneyPlan, OpenedKind, Quote, VenueId, Warning};
use zap_client::token::WRAPPED_SOL;

use super::world::{base_units, owner, World};
use crate::chain::SOL;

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
        let quote = &plan.quote;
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
            quote.deposited.as_ref().map_or(0, |deposited| deposited.new_bin_arrays)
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

    pub(super) fn check_result(&self, before: &World, after: &World, last: &Quote, parts: usize) {
        check("parts", parts as f64, self.parts.or(Some((1.0, 1.0))));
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
