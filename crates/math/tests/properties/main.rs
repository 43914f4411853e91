//! Seeded property tests. Floats and big integers serve as independent references.
#![allow(clippy::restriction, clippy::pedantic)]

mod damm_v1;
mod damm_v2_fees;
mod damm_v2_liquidity;
mod damm_v2_solver;
mod dlmm_plan;
mod dlmm_shape;
mod dlmm_split;
mod generate;
mod small_parts;
