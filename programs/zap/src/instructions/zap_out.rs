use anchor_lang::prelude::*;

use crate::amm::route::Payload;
use crate::amm::token::TokenAccount;
use crate::errors::ZapError;
use crate::math::zap_out::swap_amount;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug)]
pub struct ZapOutParameters {
    /// The share of the gain to swap, from 1 to 100.
    pub percentage: u8,
    /// Where in the payload the amount goes.
    pub offset_amount_in: u16,
    pub pre_user_token_balance: u64,
    pub max_swap_amount: u64,
    /// The route's instruction data.
    pub payload_data: Vec<u8>,
}

/// Remaining accounts are the route's.
#[derive(Accounts)]
pub struct ZapOut<'info> {
    /// CHECK: by Zap, that it is a token account. The route checks who may spend.
    #[account(mut)]
    pub user_token_in_account: UncheckedAccount<'info>,
    /// CHECK: by Zap, against its table of routes.
    pub amm_program: UncheckedAccount<'info>,
}

impl ZapOut<'_> {
    pub(crate) fn handle(&self, params: ZapOutParameters, route_accounts: &[AccountInfo]) -> Result<()> {
        let balance = TokenAccount::new(&self.user_token_in_account)?.balance()?;
        let gain = balance.saturating_sub(params.pre_user_token_balance);
        let amount = swap_amount(gain, params.percentage, params.max_swap_amount)
            .ok_or(ZapError::InvalidZapOutParameters)?;
        let mut payload = Payload::new(self.amm_program.key, params.payload_data)?;
        payload.write(params.offset_amount_in.into(), amount)?;
        if amount == 0 {
            return Ok(());
        }
        payload.invoke(route_accounts)
    }
}
