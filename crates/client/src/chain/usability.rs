//! Names what would stop a token from moving, before anything is sent.

use anchor_spl::token_2022::spl_token_2022::extension::confidential_transfer::ConfidentialTransferAccount;
use anchor_spl::token_2022::spl_token_2022::extension::cpi_guard::CpiGuard;
use anchor_spl::token_2022::spl_token_2022::extension::default_account_state::DefaultAccountState;
use anchor_spl::token_2022::spl_token_2022::extension::memo_transfer::memo_required;
use anchor_spl::token_2022::spl_token_2022::extension::non_transferable::NonTransferable;
use anchor_spl::token_2022::spl_token_2022::extension::pausable::PausableConfig;
use anchor_spl::token_2022::spl_token_2022::extension::{BaseStateWithExtensions, StateWithExtensions};
use anchor_spl::token_2022::spl_token_2022::state::{Account, AccountState, Mint};

use super::token::Token;
use super::Context;
use crate::model::Obstacle;
use crate::{Error, Pubkey, Result};

/// A transfer between the wallet and a pool.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer {
    pub is_incoming: bool,
    /// Whether the program that makes it passes a hook its accounts, and sends a memo.
    pub is_served: bool,
}

impl Transfer {
    pub fn incoming(is_served: bool) -> Self {
        Self { is_incoming: true, is_served }
    }

    pub fn outgoing(is_served: bool) -> Self {
        Self { is_incoming: false, is_served }
    }
}

/// Checks the mint, and the owner's associated account as it is or as it would be created.
pub(crate) fn check(context: &Context, token: &Token, transfer: Transfer) -> Result<()> {
    let stored = context.source.require(&token.mint, "mint")?;
    let mint = StateWithExtensions::<Mint>::unpack(&stored.data);
    let mint = mint.map_err(|_| Error::WrongAccount { role: "mint", address: token.mint })?;
    refuse(
        token.mint,
        [
            (
                Obstacle::MintPaused,
                mint.get_extension::<PausableConfig>().is_ok_and(|config| config.paused.into()),
            ),
            (Obstacle::NonTransferable, mint.get_extension::<NonTransferable>().is_ok()),
            (Obstacle::HookNotSupported, token.hook_program.is_some() && !transfer.is_served),
        ],
    )?;

    let address = context.account(token);
    let stored = context.source.account(&address)?.unwrap_or_default();
    let Ok(account) = StateWithExtensions::<Account>::unpack(&stored.data) else {
        let default_state = mint.get_extension::<DefaultAccountState>();
        let starts_frozen = default_state.is_ok_and(|default| default.state == AccountState::Frozen as u8);
        return refuse(address, [(Obstacle::AccountFrozen, starts_frozen)]);
    };
    let is_guarded = account.get_extension::<CpiGuard>().is_ok_and(|guard| guard.lock_cpi.into());
    let confidential = account.get_extension::<ConfidentialTransferAccount>();
    let is_closed = confidential.is_ok_and(|state| !bool::from(state.allow_non_confidential_credits));
    refuse(
        address,
        [
            (Obstacle::AccountNotOwned, account.base.owner != context.owner),
            (Obstacle::AccountFrozen, account.base.is_frozen()),
            (Obstacle::CpiGuardEnabled, is_guarded && !transfer.is_incoming),
            (Obstacle::MemoRequired, memo_required(&account) && transfer.is_incoming && !transfer.is_served),
            (Obstacle::ConfidentialOnly, is_closed && transfer.is_incoming),
        ],
    )
}

pub(crate) fn check_vault(context: &Context, vault: Pubkey) -> Result<()> {
    let stored = context.source.account(&vault)?.unwrap_or_default();
    let is_frozen =
        StateWithExtensions::<Account>::unpack(&stored.data).is_ok_and(|vault| vault.base.is_frozen());
    refuse(vault, [(Obstacle::AccountFrozen, is_frozen)])
}

pub(crate) fn refuse<const N: usize>(account: Pubkey, obstacles: [(Obstacle, bool); N]) -> Result<()> {
    let found = obstacles.into_iter().find(|(_, applies)| *applies);
    found.map_or(Ok(()), |(obstacle, _)| Err(Error::Unusable { account, obstacle }))
}
