//! The owner's token accounts, wrapping SOL, and whether the wallet can pay.

use anchor_lang::solana_program::system_instruction;
use anchor_spl::token_2022::spl_token_2022::extension::StateWithExtensions;
use anchor_spl::token_2022::spl_token_2022::instruction::{sync_native, transfer_checked};
use anchor_spl::token_2022::spl_token_2022::state::Account;

use super::journey::Journey;
use super::packing::Draft;
use super::sol::WrappedSol;
use crate::chain::token::{Token, WRAPPED_SOL};
use crate::chain::{token, transfer_hook, usability, Context, Party, Transfer};
use crate::model::{compute, portion, Funds, Obstacle, OpenedKind, Quantity, Step, WHOLE_BPS};
use crate::{Error, Pubkey, Result};

/// An amount that the wallet gives, brought into the associated account.
pub(super) struct Funding {
    pub token: Token,
    pub amount: u64,
    /// Of `amount`, after the transfer from another account.
    pub arriving: u64,
    /// The lamports that it wraps.
    pub wrapped: u64,
    pub steps: Vec<Step>,
}

impl Funding {
    /// SOL that is already wrapped is used first. A share of SOL leaves `kept_lamports` unwrapped.
    pub fn new(context: &Context, funds: &Funds, kept_lamports: u64) -> Result<Self> {
        let token = context.token(&funds.mint)?;
        let other = funds.account.filter(|account| *account != context.account(&token));
        let balance = match other {
            Some(account) => balance_of_other(context, &token, account)?,
            None => token::balance(context.source, &context.account(&token))?.unwrap_or(0),
        };
        let wallet = if token.mint == WRAPPED_SOL && other.is_none() {
            context.source.account(&context.owner)?
        } else {
            None
        };
        let lamports = wallet.map_or(0, |wallet| wallet.lamports);
        let held = balance.saturating_add(lamports);
        let amount = match funds.quantity {
            Quantity::BaseUnits(amount) => amount,
            Quantity::ShareBps(bps) => share_of(held, bps, lamports, kept_lamports)?,
        };
        if held < amount {
            return Err(Error::InsufficientFunds { mint: token.mint, held, needed: amount });
        }
        let wrapped = amount.saturating_sub(balance);
        let (arriving, steps) = match other {
            Some(from) => {
                (token.transfer_fee.net(amount).0, vec![transfer_from(context, &token, from, amount)?])
            }
            None if wrapped > 0 => (amount, wrap(context, &token, wrapped)),
            None => (amount, Vec::new()),
        };
        Ok(Self { token, amount, arriving, wrapped, steps })
    }
}

/// `held` counts the wallet's `lamports`, if the token is SOL.
fn share_of(held: u64, bps: u16, lamports: u64, kept_lamports: u64) -> Result<u64> {
    match held - kept_lamports.min(lamports) {
        _ if bps > WHOLE_BPS => Err(Error::InvalidBps("the share")),
        // The plan goes on, so that its refusal can name the rent and the fees.
        0 if lamports > 0 => Ok((portion(held.into(), bps) as u64).max(1)),
        0 => Ok(1),
        spendable => Ok((portion(held.into(), bps) as u64).min(spendable)),
    }
}

fn wrap(context: &Context, sol: &Token, lamports: u64) -> Vec<Step> {
    let account = context.account(sol);
    let sync = sync_native(&sol.program, &account).expect("SOL belongs to a token program");
    let steps = [system_instruction::transfer(&context.owner, &account, lamports), sync];
    steps.map(|instruction| Step::new(instruction, compute::SMALL)).into()
}

fn transfer_from(context: &Context, token: &Token, from: Pubkey, amount: u64) -> Result<Step> {
    usability::check(context, token, Transfer::incoming(token.hook_program.is_some()))?;
    let (to, authority) = (context.account(token), context.owner);
    let mut transfer =
        transfer_checked(&token.program, &from, &token.mint, &to, &authority, &[], amount, token.decimals)
            .expect("a token has a token program");
    let [from, to] = [from, to].map(|account| Party { account, authority });
    transfer.accounts.extend(transfer_hook::accounts(context.source, token, from, to)?);
    Ok(Step::new(transfer, compute::SMALL + compute::HOOK))
}

fn balance_of_other(context: &Context, token: &Token, address: Pubkey) -> Result<u64> {
    let role = "token account of that mint";
    let stored = context.source.require(&address, role)?;
    let account = StateWithExtensions::<Account>::unpack(&stored.data).ok().map(|account| account.base);
    let account = account.filter(|account| stored.owner == token.program && account.mint == token.mint);
    let account = account.ok_or(Error::WrongAccount { role, address })?;
    usability::refuse(
        address,
        [
            (Obstacle::AccountNotOwned, account.owner != context.owner),
            (Obstacle::AccountFrozen, account.is_frozen()),
        ],
    )?;
    Ok(account.amount)
}

/// Creates the missing accounts around the core, and unwraps SOL after it.
pub(super) fn open_accounts(
    context: &Context,
    journey: &Journey,
    keeps_sol_wrapped: bool,
    draft: &mut Draft,
    tokens: &[Token],
) -> Result<WrappedSol> {
    let create =
        |token: &Token| context.create_token_account(token, &context.owner, OpenedKind::TokenAccount);
    let mut setup = Vec::new();
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.mint != WRAPPED_SOL) {
        let is_repeated = tokens[..index].iter().any(|earlier| earlier.mint == token.mint);
        if !is_repeated && token::balance(context.source, &context.account(token))?.is_none() {
            setup.push(create(token)?);
        }
    }
    draft.setup.splice(..0, setup);

    let Some(sol) = tokens.iter().find(|token| token.mint == WRAPPED_SOL) else {
        return Ok(WrappedSol::Unused);
    };
    let wrapped_sol = WrappedSol::new(context, journey)?;
    if keeps_sol_wrapped && matches!(wrapped_sol, WrappedSol::Temporary { .. }) {
        draft.setup.insert(0, create(sol)?);
        return Ok(WrappedSol::Kept);
    }
    if matches!(wrapped_sol, WrappedSol::Temporary { .. }) {
        draft.core.insert(0, Step { opens: None, ..create(sol)? });
    }
    if !matches!(wrapped_sol, WrappedSol::Kept) {
        draft.core.push(Step::new(sol.close_account(&context.owner), compute::SMALL));
    }
    Ok(wrapped_sol)
}
