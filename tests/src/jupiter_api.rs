//! Jupiter's API, in process. Its routes pass through one or two DAMM v2 pools, and run on the real
//! Jupiter binary.

use std::cell::RefCell;
use std::collections::BTreeSet;

use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};
use zap::math::{Side, BPS};
use zap_client::jupiter::{JupiterApi, JupiterError, JupiterRoute, RouteQuery};
use zap_client::plan::AddressLookupTableAccount;
use zap_client::{Instruction, Pubkey};

use crate::jupiter::{Hop, Kind, Route};
use crate::Chain;

const LABEL: &str = "Meteora DAMM v2";

#[derive(Clone, Debug)]
pub struct LocalJupiter {
    /// An HTTP status to answer every query with, instead of a route.
    pub refusal: Option<u16>,
    pub queries: RefCell<Vec<RouteQuery>>,
    paths: Vec<Vec<Hop>>,
    table: AddressLookupTableAccount,
}

impl LocalJupiter {
    /// Routes through these DAMM v2 pools, as they are now. Puts its lookup table on the chain.
    pub fn open(chain: &mut Chain, pools: &[Pubkey]) -> Self {
        let hops: Vec<Hop> = pools
            .iter()
            .flat_map(|pool| Side::BOTH.map(|input| Hop { pool: chain.damm_v2(pool), input }))
            .collect();
        let mut paths: Vec<Vec<Hop>> = hops.iter().map(|hop| vec![hop.clone()]).collect();
        for first in &hops {
            let onward =
                hops.iter().filter(|next| next.takes() == first.pays() && next.pays() != first.takes());
            paths.extend(onward.map(|next| vec![first.clone(), next.clone()]));
        }
        // What two takers' routes have in common belongs to neither.
        let [one, other] = [1, 2].map(|taker| {
            let listed =
                paths.iter().flat_map(|path| keys(&route(path, Pubkey::new_from_array([taker; 32]))));
            listed.collect::<BTreeSet<Pubkey>>()
        });
        let table = chain.create_lookup_table(one.intersection(&other).copied().collect());
        Self { refusal: None, queries: RefCell::default(), paths, table }
    }

    /// Takes the pools' present prices.
    pub fn refresh(&mut self, chain: &Chain) {
        for hop in self.paths.iter_mut().flatten() {
            hop.pool = chain.damm_v2(&hop.pool.address);
        }
    }

    /// Every route with its amounts left at zero, for servers in other languages to fill in.
    pub fn templates(&self, taker: Pubkey) -> Vec<Value> {
        let template = |path: &Vec<Hop>| {
            let route = route(path, taker);
            let response = self.response(&route);
            json!({
                "inputMint": response["inputMint"],
                "outputMint": response["outputMint"],
                "hops": path.iter().map(|hop| hop.pool.address.to_string()).collect::<Vec<String>>(),
                "accounts": keys(&route).len(),
                "response": response,
            })
        };
        self.paths.iter().map(template).collect()
    }

    fn best(&self, query: &RouteQuery) -> Option<Route<'_>> {
        let quoted = self.paths.iter().filter_map(|path| {
            let route = Route {
                amount_in: query.amount,
                slippage_bps: query.slippage_bps,
                ..route(path, query.taker)
            };
            let ends = (path[0].takes().mint, path[path.len() - 1].pays().mint);
            if ends != (query.input_mint, query.output_mint) || keys(&route).len() > query.max_accounts.into()
            {
                return None;
            }
            Some(Route { quoted_out: *paid_by_hops(&route)?.last()?, ..route })
        });
        quoted.filter(|_| !query.exclude_dexes.contains(&LABEL)).max_by_key(|route| route.quoted_out)
    }

    /// The body of `GET /swap/v2/build`.
    fn response(&self, route: &Route) -> Value {
        let (first, last) = (&route.hops[0], &route.hops[route.hops.len() - 1]);
        let amounts = paid_by_hops(route).unwrap_or_else(|| vec![0; route.hops.len() + 1]);
        let steps = route.hops.iter().zip(amounts.windows(2)).map(|(hop, amounts)| {
            let swap = json!({
                "ammKey": hop.pool.address.to_string(),
                "label": LABEL,
                "inputMint": hop.takes().mint.to_string(),
                "outputMint": hop.pays().mint.to_string(),
                "inAmount": amounts[0].to_string(),
                "outAmount": amounts[1].to_string(),
            });
            json!({ "swapInfo": swap, "percent": 100, "bps": BPS })
        });
        let setup =
            route.hops.iter().map(|hop| to_json(&hop.pays().create_account(&route.owner, &route.owner)));
        let slippage = u128::from(route.quoted_out) * u128::from(route.slippage_bps) / u128::from(BPS);
        let listed: Vec<String> = self.table.addresses.iter().map(Pubkey::to_string).collect();
        json!({
            "inputMint": first.takes().mint.to_string(),
            "outputMint": last.pays().mint.to_string(),
            "inAmount": route.amount_in.to_string(),
            "outAmount": route.quoted_out.to_string(),
            "otherAmountThreshold": (u128::from(route.quoted_out) - slippage).to_string(),
            "swapMode": "ExactIn",
            "slippageBps": route.slippage_bps,
            "priceImpactPct": "0",
            "routePlan": steps.collect::<Vec<Value>>(),
            "computeBudgetInstructions": [],
            "setupInstructions": setup.collect::<Vec<Value>>(),
            "swapInstruction": to_json(&route.instruction()),
            "cleanupInstruction": null,
            "otherInstructions": [],
            "tipInstruction": null,
            "addressesByLookupTableAddress": { (self.table.key.to_string()): listed },
        })
    }
}

impl JupiterApi for LocalJupiter {
    fn route(&self, query: &RouteQuery) -> Result<JupiterRoute, JupiterError> {
        self.queries.borrow_mut().push(query.clone());
        let (status, body) = match (self.refusal, self.best(query)) {
            (Some(status), _) => (status, json!({ "error": "Refused" })),
            (None, Some(route)) => (200, self.response(&route)),
            (None, None) => (400, json!({ "error": "No routes found" })),
        };
        JupiterRoute::from_response(status, body.to_string().as_bytes())
    }
}

fn route(hops: &[Hop], owner: Pubkey) -> Route<'_> {
    Route { kind: Kind::RouteV2, owner, hops, amount_in: 0, quoted_out: 0, slippage_bps: 0 }
}

fn keys(route: &Route) -> BTreeSet<Pubkey> {
    route.instruction().accounts.iter().map(|meta| meta.pubkey).collect()
}

/// The input, and then what each hop pays.
fn paid_by_hops(route: &Route) -> Option<Vec<u64>> {
    route.hops.iter().try_fold(vec![route.amount_in], |mut amounts, hop| {
        amounts.push(hop.pool.clone().apply_swap(hop.input, *amounts.last()?).ok().filter(|paid| *paid > 0)?);
        Some(amounts)
    })
}

/// In the form of Jupiter's API.
pub fn to_json(instruction: &Instruction) -> Value {
    let accounts = instruction.accounts.iter().map(|meta| {
        json!({ "pubkey": meta.pubkey.to_string(), "isSigner": meta.is_signer, "isWritable": meta.is_writable })
    });
    json!({
        "programId": instruction.program_id.to_string(),
        "accounts": accounts.collect::<Vec<Value>>(),
        "data": BASE64_STANDARD.encode(&instruction.data),
    })
}
