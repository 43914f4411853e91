//! The suites. Each runs the compiled program, on the real AMMs where they are cached.

mod amm_math;
mod client;
mod coarse_units;
mod composition;
mod damm_v1_in;
mod damm_v2_checked;
mod damm_v2_in;
mod delegates;
mod dlmm_checked;
mod dlmm_in;
mod dlmm_range;
mod docs;
mod gains;
mod interface;
mod journeys;
mod ledger;
mod records;
mod routing;
mod safety;
mod zap_out;
mod zap_out_checked;
mod zap_swap;
