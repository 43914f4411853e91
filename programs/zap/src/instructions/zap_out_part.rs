use anchor_lang::prelude::*;

use crate::amm::route::Payload;
use crate::amm::token::TokenAccount;
use crate::errors::ZapError;
use crate::flows;
use crate::flows::zap_out::ANY_RATE;
use crate::math::zap_out::part_of;
use crate::receipts::ZapOutReceipt;
use crate::state::BalanceRecord;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug)]
pub struct ZapOutPartParameters {
    /// The fraction of the gain to swap, rounded down. It is at most one.
    pub part: u64,
    pub whole: u64,
    /// The route's instruction data, as quoted for any amount.
    pub payload_data: Vec<u8>,
}

/// Remaining accounts are the route's.
#[derive(Accounts)]
pub struct ZapOutPart<'info> {
    /// CHECK: by Zap: the owner's token account, and the route's source.
    #[account(mut)]
    pub source: UncheckedAccount<'info>,
    /// CHECK: by Zap: a token account, and the route's destination.
    #[account(mut)]
    pub destination: UncheckedAccount<'info>,
    pub owner: Signer<'info>,
    /// CHECK: by Zap, against its table of routes.
    pub amm_program: UncheckedAccount<'info>,
    /// The source's. Zap checks its owner, token account and slot.
    pub record: Account<'info, BalanceRecord>,
}

impl<'info> ZapOutPart<'info> {
    pub(crate) fn handle(
        &self,
        params: ZapOutPartParameters,
        route_accounts: &[AccountInfo<'info>],
    ) -> Result<ZapOutReceipt> {
        let owner = self.owner.key;
        let measured = (TokenAccount::owned_by(&self.source, owner)?, TokenAccount::new(&self.destination)?);
        let gain = flows::budget::gain(&self.record, &self.source, owner)?;
        let offered = part_of(gain, params.part, params.whole).ok_or(ZapError::InvalidZapOutParameters)?;
        let payload = Payload::new(self.amm_program.key, params.payload_data)?;
        flows::zap_out::zap_out(owner, payload, route_accounts, measured, offered, ANY_RATE)
    }
}
