//! DLMM's instructions that the program never calls: rewards and closing.
#![allow(clippy::all, unexpected_cfgs, reason = "generated from the IDL")]

use anchor_lang::prelude::*;

declare_program!(lb_clmm_upkeep);
