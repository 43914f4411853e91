use anchor_lang::prelude::*;

use crate::amm::route::Payload;
use crate::amm::token::TokenAccount;
use crate::arguments::Budget;
use crate::flows;
use crate::math::zap_out::Rate;
use crate::receipts::ZapOutReceipt;
use crate::state::BalanceRecord;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug)]
pub struct ZapOutCheckedParameters {
    pub budget: Budget,
    /// The minimum rate: `min_amount_out` must arrive for every `per_amount_in` that is spent.
    pub min_amount_out: u64,
    pub per_amount_in: u64,
    /// The route's instruction data, as quoted for any amount.
    pub payload_data: Vec<u8>,
}

/// Remaining accounts are the route's.
#[derive(Accounts)]
pub struct ZapOutChecked<'info> {
    /// CHECK: by Zap: the owner's token account, and the route's source.
    #[account(mut)]
    pub source: UncheckedAccount<'info>,
    /// CHECK: by Zap: a token account, and the route's destination. It may be a recipient's.
    #[account(mut)]
    pub destination: UncheckedAccount<'info>,
    pub owner: Signer<'info>,
    /// CHECK: by Zap, against its table of routes.
    pub amm_program: UncheckedAccount<'info>,
    /// For a gain. Zap checks its owner, token account and slot.
    #[account(mut, dup, close = rent_receiver)]
    pub record: Option<Account<'info, BalanceRecord>>,
    /// CHECK: by nobody. The owner chooses it, and it only gains a closed record's rent.
    #[account(mut)]
    pub rent_receiver: UncheckedAccount<'info>,
}

impl<'info> ZapOutChecked<'info> {
    pub(crate) fn handle(
        &self,
        params: ZapOutCheckedParameters,
        route_accounts: &[AccountInfo<'info>],
    ) -> Result<ZapOutReceipt> {
        let owner = self.owner.key();
        let measured = (TokenAccount::owned_by(&self.source, &owner)?, TokenAccount::new(&self.destination)?);
        let offered = flows::budget::resolve(params.budget, self.record.as_deref(), &self.source, &owner)?;
        let payload = Payload::new(self.amm_program.key, params.payload_data)?;
        let min_rate = Rate { amount_in: params.per_amount_in, amount_out: params.min_amount_out };
        flows::zap_out::zap_out(&owner, payload, route_accounts, measured, offered, min_rate)
    }
}
