//! The owner's token accounts, wrapping SOL, and whether the wallet can pay.

use anchor_lang::solana_program::system_instruction;
use anchor_spl::token_2022::spl_token_2022::extension::{
    BaseStateWithExtensions, ExtensionType, StateWithExtensions,
};
use anchor_spl::token_2022::spl_token_2022::instruction::{sync_native, transfer_checked};
use anchor_spl::token_2022::spl_token_2022::state::{Account, Mint};

use super::packing::Draft;
use super::usability::{self, Transfer};
use super::{load, Context, Funds, OpenedKind, Quantity, Step, WHOLE_BPS};
use crate::token::{self, Token, WRAPPED_SOL};
use crate::{portion, transfer_hook, Error, Obstacle, Pubkey, Result};

/// An amount that the wallet gives, brought into the associated account.
pub(crate) struct Provided {
    pub token: Token,
    pub amount: u64,
    /// Of `amount`, after the transfer from another account.
    pub arriving: u64,
    /// The lamports that it wraps.
    pub wrapped: u64,
    pub steps: Vec<Step>,
}

/// SOL that is already wrapped is used first. A share of SOL leaves `kept_lamports` unwrapped.
pub(super) fn provide(context: &Context, funds: &Funds, kept_lamports: u64) -> Result<Provided> {
    let token = context.token(&funds.mint)?;
    let (owner, associated) = (context.owner, context.account(&token));
    let other = funds.account.filter(|account| *account != associated);
    let balance = match other {
        Some(account) => balance_of_other(context, &token, account)?,
        None => token::balance(context.source, &associated)?.unwrap_or(0),
    };
    let wallet =
        if token.mint == WRAPPED_SOL && other.is_none() { context.source.account(&owner)? } else { None };
    let lamports = wallet.map_or(0, |wallet| wallet.lamports);
    let held = balance.saturating_add(lamports);
    let amount = match funds.quantity {
        Quantity::BaseUnits(amount) => amount,
        Quantity::ShareBps(bps) if bps > WHOLE_BPS => return Err(Error::InvalidBps("the share")),
        Quantity::ShareBps(bps) => {
            let spendable = held - kept_lamports.min(lamports);
            match spendable {
                0 if lamports > 0 => {
                    return Err(Error::InsufficientSol { held, needed: kept_lamports.saturating_add(1) })
                }
                0 => 1,
                _ => (portion(held.into(), bps) as u64).min(spendable),
            }
        }
    };
    if held < amount {
        return Err(Error::InsufficientFunds { mint: token.mint, held, needed: amount });
    }

    let mut provided = Provided {
        token,
        amount,
        arriving: amount,
        wrapped: amount.saturating_sub(balance),
        steps: Vec::new(),
    };
    if let Some(from) = other {
        usability::check(
            context,
            &token,
            Transfer { is_incoming: true, is_served: token.hook_program.is_some() },
        )?;
        let transfer = transfer_checked(
            &token.program,
            &from,
            &token.mint,
            &associated,
            &owner,
            &[],
            amount,
            token.decimals,
        );
        let mut transfer = transfer.expect("a token has a token program");
        transfer.accounts.extend(transfer_hook::accounts(
            context.source,
            &token,
            (from, owner),
            (associated, owner),
        )?);
        provided.steps.push(Step::new(transfer, load::SMALL + load::HOOK));
        provided.arriving = token.transfer_fee.net(amount).0;
    } else if provided.wrapped > 0 {
        let sync = sync_native(&token.program, &associated).expect("SOL belongs to a token program");
        let steps = [system_instruction::transfer(&owner, &associated, provided.wrapped), sync];
        provided.steps.extend(steps.map(|instruction| Step::new(instruction, load::SMALL)));
    }
    Ok(provided)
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

pub(crate) fn create_token_account(
    context: &Context,
    token: &Token,
    owner: &Pubkey,
    kind: OpenedKind,
) -> Result<Step> {
    let mint = context.source.require(&token.mint, "mint")?;
    // A kind of extension that is newer than this client adds an unknown size, so it is refused.
    let size = StateWithExtensions::<Mint>::unpack(&mint.data).and_then(|mint| {
        let mut extensions =
            ExtensionType::get_required_init_account_extensions(&mint.get_extension_types()?);
        extensions
            .extend((token.program == anchor_spl::token_2022::ID).then_some(ExtensionType::ImmutableOwner));
        ExtensionType::try_calculate_account_len::<Account>(&extensions)
    });
    let size =
        size.map_err(|_| Error::WrongAccount { role: "mint with known extensions", address: token.mint })?;
    let create = Step::new(token.create_account(&context.owner, owner), load::TOKEN_ACCOUNT);
    Ok(create.opening(token.account_of(owner), kind, context.rent(size)))
}

/// Creates the missing accounts around the core. Returns the rent that is held only while it runs.
pub(super) fn open_accounts(context: &Context, draft: &mut Draft, tokens: &[Token]) -> Result<u64> {
    let (mut setup, mut held_rent) = (Vec::new(), 0);
    for (index, token) in tokens.iter().enumerate() {
        let is_repeated = tokens[..index].iter().any(|earlier| earlier.mint == token.mint);
        if is_repeated || token::balance(context.source, &context.account(token))?.is_some() {
            continue;
        }
        let mut create = create_token_account(context, token, &context.owner, OpenedKind::TokenAccount)?;
        if token.mint == WRAPPED_SOL {
            // It unwraps by closing, and only an account that the plan opened is ever closed.
            held_rent = create.opens.take().map_or(0, |opened| opened.rent);
            draft.core.insert(0, create);
            draft.core.push(Step::new(token.close_account(&context.owner), load::SMALL));
        } else {
            setup.push(create);
        }
    }
    draft.setup.splice(..0, setup);
    Ok(held_rent)
}
