//! The account that an error is about. Programs do not say, so it is found from the accounts' state.

use anchor_spl::token_2022::spl_token_2022::extension::confidential_transfer::ConfidentialTransferAccount;
use anchor_spl::token_2022::spl_token_2022::extension::cpi_guard::CpiGuard;
use anchor_spl::token_2022::spl_token_2022::extension::memo_transfer::memo_required;
use anchor_spl::token_2022::spl_token_2022::extension::non_transferable::NonTransferable;
use anchor_spl::token_2022::spl_token_2022::extension::pausable::PausableConfig;
use anchor_spl::token_2022::spl_token_2022::extension::{BaseStateWithExtensions, PodStateWithExtensions};
use anchor_spl::token_2022::spl_token_2022::pod::{PodAccount, PodMint};

use super::origin::Raised;
use super::FailedTransaction;
use crate::{AccountSource, Pubkey};

type TokenAccount<'a> = PodStateWithExtensions<'a, PodAccount>;
type Mint<'a> = PodStateWithExtensions<'a, PodMint>;

pub fn find(
    source: &dyn AccountSource,
    failed: &FailedTransaction,
    raised: &Raised,
    code: &str,
) -> Option<Pubkey> {
    if raised.lacks_sol() {
        let index = failed.error["InsufficientFundsForRent"]["account_index"].as_u64();
        return (index.unwrap_or(0) == 0).then_some(failed.payer);
    }
    if code == "AccountAlreadyInUse" {
        let named = |line: &String| line.split_once("{ address: ")?.1.split_once(',')?.0.parse().ok();
        return failed.logs.iter().find_map(named);
    }
    let is_at_fault = symptom(code)?;
    let listed: Vec<Pubkey> = failed.instruction()?.accounts.iter().map(|meta| meta.pubkey).collect();
    let accounts = source.accounts(&listed).ok()?;
    listed.into_iter().zip(accounts).find_map(|(address, account)| {
        let account = account?;
        let is_a_tokens = [anchor_spl::token::ID, anchor_spl::token_2022::ID].contains(&account.owner);
        (is_a_tokens && is_at_fault(&account.data)?).then_some(address)
    })
}

/// Tests the data of a token account or a mint.
type Symptom = fn(&[u8]) -> Option<bool>;

fn symptom(code: &str) -> Option<Symptom> {
    Some(match code {
        "AccountFrozen" => |data| Some(TokenAccount::unpack(data).ok()?.base.is_frozen()),
        "MemoRequired" => |data| Some(memo_required(&TokenAccount::unpack(data).ok()?)),
        "CpiGuardEnabled" => {
            |data| Some(TokenAccount::unpack(data).ok()?.get_extension::<CpiGuard>().ok()?.lock_cpi.into())
        }
        "ConfidentialOnly" => |data| {
            let account = TokenAccount::unpack(data).ok()?;
            let confidential = account.get_extension::<ConfidentialTransferAccount>().ok()?;
            Some(!bool::from(confidential.allow_non_confidential_credits))
        },
        "MintPaused" => {
            |data| Some(Mint::unpack(data).ok()?.get_extension::<PausableConfig>().ok()?.paused.into())
        }
        "NonTransferable" => |data| Some(Mint::unpack(data).ok()?.get_extension::<NonTransferable>().is_ok()),
        _ => return None,
    })
}
