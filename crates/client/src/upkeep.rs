//! The AMMs' instructions that the program never calls: rewards, vesting and closing.
#![allow(clippy::all, unexpected_cfgs, reason = "generated from the IDLs")]

use anchor_lang::prelude::*;

declare_program!(cp_amm_upkeep);
declare_program!(lb_clmm_upkeep);
