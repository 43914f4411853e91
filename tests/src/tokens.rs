//! Mints and funded wallets, made through the real token programs.

use anchor_lang::solana_program::program_pack::Pack;
use anchor_lang::Discriminator;
use anchor_spl::token_2022::spl_token_2022::extension::{
    transfer_fee, transfer_hook, BaseStateWithExtensions, ExtensionType, StateWithExtensions,
};
use anchor_spl::token_2022::spl_token_2022::instruction::{initialize_mint2, mint_to, sync_native};
use anchor_spl::token_2022::spl_token_2022::state::Mint;
use spl_tlv_account_resolution::account::ExtraAccountMeta;
use spl_tlv_account_resolution::seeds::Seed;
use spl_tlv_account_resolution::state::ExtraAccountMetaList;
use spl_transfer_hook_interface::get_extra_account_metas_address;
use spl_transfer_hook_interface::instruction::ExecuteInstruction;
use zap::amm::lb_clmm::accounts::TokenBadge;
use zap::math::{Pair, Side};
use zap_client::token::{self, Token, WRAPPED_SOL};
use zap_client::{AccountSource, Instruction, Pubkey};

use crate::backend::HOOK_ID;
use crate::chain::{derive, ADMIN};
use crate::Chain;

pub const DECIMALS: u8 = 6;
const COUNTER_SEED: &[u8] = b"counter";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MintKind {
    #[default]
    Plain,
    Decimals(u8),
    TransferFee {
        bps: u16,
        maximum: u64,
    },
    Hooked,
    WrappedSol,
    Existing(Pubkey),
}

impl Chain {
    pub fn create_mint(&mut self, kind: MintKind) -> Token {
        let mint = match kind {
            MintKind::Existing(mint) => return self.token(&mint),
            MintKind::WrappedSol if self.get(&WRAPPED_SOL).is_some() => return self.token(&WRAPPED_SOL),
            MintKind::WrappedSol => WRAPPED_SOL,
            _ => self.new_address(),
        };
        let program = anchor_spl::token_2022::ID;
        let extension = match kind {
            MintKind::TransferFee { bps, maximum } => {
                let configure = transfer_fee::instruction::initialize_transfer_fee_config;
                Some((
                    ExtensionType::TransferFeeConfig,
                    configure(&program, &mint, Some(&ADMIN), None, bps, maximum),
                ))
            }
            MintKind::Hooked => {
                self.install_hook(&mint);
                Some((
                    ExtensionType::TransferHook,
                    transfer_hook::instruction::initialize(&program, &mint, None, Some(HOOK_ID)),
                ))
            }
            _ => None,
        };
        let (program, size, mut setup) = match extension {
            Some((kind, configure)) => (
                program,
                ExtensionType::try_calculate_account_len::<Mint>(&[kind]).unwrap(),
                vec![configure.unwrap()],
            ),
            None => (anchor_spl::token::ID, Mint::LEN, Vec::new()),
        };
        let decimals = match kind {
            MintKind::Decimals(decimals) => decimals,
            MintKind::WrappedSol => 9,
            _ => DECIMALS,
        };
        self.write(mint, program, vec![0; size]);
        setup.push(initialize_mint2(&program, &mint, &ADMIN, None, decimals).unwrap());
        self.run(&setup);
        self.token(&mint)
    }

    /// The hook needs one extra account, derived from the mint.
    pub(crate) fn install_hook(&mut self, mint: &Pubkey) {
        self.load(HOOK_ID, "transfer_hook");
        let seeds = [Seed::Literal { bytes: COUNTER_SEED.to_vec() }, Seed::AccountKey { index: 1 }];
        let extra = [ExtraAccountMeta::new_with_seeds(&seeds, false, true).unwrap()];
        let mut list = vec![0; ExtraAccountMetaList::size_of(extra.len()).unwrap()];
        ExtraAccountMetaList::init::<ExecuteInstruction>(&mut list, &extra).unwrap();
        self.write(get_extra_account_metas_address(mint, &HOOK_ID), HOOK_ID, list);
        self.write(derive(&[COUNTER_SEED, mint.as_ref()], &HOOK_ID), HOOK_ID, vec![0]);
    }

    fn extensions_of(&self, token: &Token) -> Vec<ExtensionType> {
        let data = self.get(&token.mint).unwrap().data;
        StateWithExtensions::<Mint>::unpack(&data).unwrap().get_extension_types().unwrap()
    }

    /// DAMM v2 0.2.0 cannot open a pool for a mint with an extension that is newer than itself, though
    /// it trades one. So such a mint shows no extensions while `open` runs.
    pub(crate) fn hiding_new_extensions<T>(
        &mut self,
        tokens: Pair<Token>,
        open: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let is_new = |extension: &ExtensionType| {
            matches!(extension, ExtensionType::ScaledUiAmount | ExtensionType::Pausable)
        };
        let hidden: Vec<Pubkey> = [tokens.a, tokens.b]
            .iter()
            .filter(|token| self.extensions_of(token).iter().any(is_new))
            .map(|token| token.mint)
            .collect();
        self.keeping(&hidden, |chain| {
            for mint in &hidden {
                let account = chain.get(mint).unwrap();
                chain.write(*mint, account.owner, account.data[..Mint::LEN].to_vec());
            }
            open(chain)
        })
    }

    /// An AMM admits most Token-2022 mints only with its admin's badge. Both lay it out alike.
    pub(crate) fn grant_badge(&mut self, amm: Pubkey, token: &Token) -> Option<Pubkey> {
        self.extensions_of(token).iter().find(|extension| **extension != ExtensionType::TransferFeeConfig)?;
        let badge = derive(&[b"token_badge", token.mint.as_ref()], &amm);
        self.write(badge, amm, [TokenBadge::DISCRIMINATOR, token.mint.as_ref(), &[0; 128]].concat());
        Some(badge)
    }

    pub fn hook_calls(&self, token: &Token) -> u8 {
        self.get(&derive(&[COUNTER_SEED, token.mint.as_ref()], &HOOK_ID)).unwrap().data[0]
    }

    pub fn token(&self, mint: &Pubkey) -> Token {
        Token::load(self, mint, self.clock().unwrap().epoch).unwrap()
    }

    /// Adds to the owner's associated account, creating it if need be.
    pub fn fund(&mut self, owner: &Pubkey, token: &Token, amount: u64) {
        let account = token.account_of(owner);
        if self.get(&account).is_none() {
            self.run(&[token.create_account(&ADMIN, owner)]);
        }
        self.credit(&account, token, amount);
    }

    /// Adds to any token account.
    pub fn credit(&mut self, account: &Pubkey, token: &Token, amount: u64) {
        if token.mint == WRAPPED_SOL {
            self.set_lamports(*account, self.lamports(account) + amount);
            self.run(&[sync_native(&token.program, account).unwrap()]);
        } else if amount > 0 {
            self.run(&[mint_to(&token.program, &token.mint, account, &ADMIN, &[], amount).unwrap()]);
        }
    }

    /// A new wallet with an account for each token.
    pub fn new_holder(&mut self, tokens: Pair<Token>, amounts: Pair<u64>) -> Pubkey {
        let owner = self.new_wallet();
        for side in Side::BOTH {
            self.fund(&owner, &tokens[side], amounts[side]);
        }
        owner
    }

    /// Zero for an account that does not exist.
    pub fn balance(&self, token_account: &Pubkey) -> u64 {
        token::balance(self, token_account).unwrap().unwrap_or(0)
    }

    pub fn holdings(&self, owner: &Pubkey, tokens: Pair<Token>) -> Pair<u64> {
        tokens.map(|token| self.balance(&token.account_of(owner)))
    }
}

/// Mints to the owner's associated account.
pub fn gift(token: &Token, owner: &Pubkey, amount: u64) -> Instruction {
    mint_to(&token.program, &token.mint, &token.account_of(owner), &ADMIN, &[], amount).unwrap()
}
