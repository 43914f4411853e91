use anchor_lang::prelude::*;

use crate::amm::route::Payload;
use crate::amm::token::TokenAccount;
use crate::errors::ZapError;
use crate::events::RouteCharged;
use crate::flows;
use crate::flows::zap_out::ANY_RATE;
use crate::math::zap_out::fraction_of;
use crate::receipts::ZapOutReceipt;
use crate::state::BalanceRecord;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum SwapAmount {
    Exact {
        amount: u64,
    },
    /// All that the source gained since its record was made.
    Gain,
    /// `fraction / 2^64` of that, rounded down.
    PartOfGain {
        fraction: u64,
    },
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug, PartialEq, Eq)]
pub enum SwapRoute {
    /// DAMM v2's `swap`, DLMM's `swap2` without hooks, or DAMM v1's `swap`. It may take no SOL.
    Pool,
    /// A route's instruction data, as quoted for any amount, and the most SOL that it may take.
    Payload { payload_data: Vec<u8>, max_lamports: u64 },
}

/// Remaining accounts are the route's. Its source and destination must be the owner's.
#[derive(Accounts)]
pub struct ZapSwap<'info> {
    pub owner: Signer<'info>,
    /// CHECK: by Zap, against its table of routes.
    pub amm_program: UncheckedAccount<'info>,
    /// The source's, for a gain. Zap checks its owner, token account and slot, and leaves it open.
    pub record: Option<Account<'info, BalanceRecord>>,
}

impl<'info> ZapSwap<'info> {
    pub(crate) fn handle(
        &self,
        amount: SwapAmount,
        route: SwapRoute,
        route_accounts: &[AccountInfo<'info>],
    ) -> Result<ZapOutReceipt> {
        let (owner, program) = (self.owner.key, self.amm_program.key);
        let (payload, max_lamports) = match route {
            SwapRoute::Pool => (Payload::pool_swap(program)?, 0),
            SwapRoute::Payload { payload_data, max_lamports } => {
                (Payload::new(program, payload_data)?, max_lamports)
            }
        };
        let destination = payload.route.destination(|index| Some(route_accounts.get(index)?.key));
        let destination = route_accounts.iter().find(|account| Some(account.key) == destination);
        let (source, destination) = route_accounts
            .get(payload.route.source)
            .zip(destination)
            .ok_or(ZapError::RouteAccountMismatch)?;
        let measured = (TokenAccount::owned_by(source, owner)?, TokenAccount::owned_by(destination, owner)?);
        let offered = self.offered(amount, source)?;

        let before = OwnerAccount::read(&self.owner);
        let receipt = flows::zap_out::zap_out(owner, payload, route_accounts, measured, offered, ANY_RATE)?;
        let lamports = OwnerAccount::read(&self.owner).lost_since(&before);
        require!(lamports <= max_lamports, ZapError::LamportsExceeded);
        if max_lamports > 0 {
            emit!(RouteCharged { owner: *owner, lamports });
        }
        Ok(receipt)
    }

    fn offered(&self, amount: SwapAmount, source: &AccountInfo) -> Result<u64> {
        let gain = |record: &BalanceRecord| flows::budget::gain(record, source, self.owner.key);
        match (amount, self.record.as_deref()) {
            (SwapAmount::Exact { amount }, None) => Ok(amount),
            (SwapAmount::Gain, Some(record)) => gain(record),
            (SwapAmount::PartOfGain { fraction }, Some(record)) => {
                Ok(fraction_of(gain(record)?, fraction).ok_or(ZapError::MathOverflow)?)
            }
            _ => err!(ZapError::InvalidBalanceRecord),
        }
    }
}

/// What the owner's signature lets a route change in the owner's own account.
struct OwnerAccount {
    lamports: u64,
    program: Pubkey,
    size: usize,
}

impl OwnerAccount {
    fn read(account: &AccountInfo) -> Self {
        Self { lamports: account.lamports(), program: *account.owner, size: account.data_len() }
    }

    /// A wallet that is given data, or to another program, can no longer spend any of its SOL.
    fn lost_since(&self, before: &Self) -> u64 {
        let is_intact = self.program == before.program && self.size == before.size;
        before.lamports.saturating_sub(if is_intact { self.lamports } else { 0 })
    }
}
