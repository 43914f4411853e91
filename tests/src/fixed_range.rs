//! `zap_in_dlmm_range`, from the parameters that the tests build for `zap_in_dlmm`.

use anchor_lang::InstructionData;
use zap::instruction::ZapInDlmmRange;
use zap::instructions::{ZapInDlmmParameters, ZapInDlmmRangeParameters};
use zap_client::Instruction;

use crate::dlmm::Maker;
use crate::Chain;

impl Maker {
    /// `params`, for the bins that its deltas name now.
    pub fn fixed(&self, chain: &Chain, params: ZapInDlmmParameters) -> ZapInDlmmRangeParameters {
        let active = chain.dlmm(&self.pair).state.active.0;
        ZapInDlmmRangeParameters {
            lower_bin_id: active + params.min_delta_id,
            upper_bin_id: active + params.max_delta_id,
            strategy: params.strategy,
            favor_x_in_active_id: params.favor_x_in_active_id,
            shrink_mode: params.shrink_mode,
            budget_x: params.budget_x,
            budget_y: params.budget_y,
            min_liquidity: params.min_liquidity,
            min_active_id: params.min_active_id,
            max_active_id: params.max_active_id,
            min_swap_price: params.min_swap_price,
            max_swap_price: params.max_swap_price,
            remaining_accounts_info: params.remaining_accounts_info,
        }
    }

    /// As [`Maker::checked`], but the bins stay where they are.
    pub fn checked_range(&self, chain: &mut Chain, params: ZapInDlmmParameters) -> Instruction {
        let data = ZapInDlmmRange { params: self.fixed(chain, params.clone()) }.data();
        Instruction { data, ..self.checked(chain, params) }
    }
}
