//! DAMM v2's instructions that the program never calls: rewards, vesting and closing.
#![allow(clippy::all, unexpected_cfgs, reason = "generated from the IDL")]

use anchor_lang::prelude::*;

declare_program!(cp_amm_upkeep);
