//! Token-2022's mint and account extensions, and token names.

use anchor_spl::token_2022::spl_token_2022::extension::confidential_transfer::ConfidentialTransferAccount;
use anchor_spl::token_2022::spl_token_2022::extension::{
    self as ext, BaseStateWithExtensionsMut, ExtensionType, PodStateWithExtensionsMut,
};
use anchor_spl::token_2022::spl_token_2022::instruction as token;
use anchor_spl::token_2022::spl_token_2022::pod::PodAccount;
use anchor_spl::token_2022::spl_token_2022::state::{AccountState, Mint};
use anchor_spl::token_2022::ID;
use serde::Deserialize;
use zap_client::token::Token;
use zap_client::{Instruction, Pubkey};

use crate::backend::{HOOK_ID, METAPLEX_ID};
use crate::chain::{derive, ADMIN, SOL};
use crate::tokens::DECIMALS;
use crate::Chain;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum MintExtension {
    /// In basis points, with no cap.
    TransferFee(u16),
    /// Basis points, and the cap in base units.
    CappedTransferFee(u16, u64),
    CloseAuthority,
    ConfidentialTransfer,
    /// Needs a transfer fee and `ConfidentialTransfer`.
    ConfidentialTransferFee,
    /// Needs `ConfidentialTransfer`.
    ConfidentialMintBurn,
    /// New accounts start thawed, until [`Chain::freeze_new_accounts`].
    DefaultAccountState,
    NonTransferable,
    /// In basis points a year.
    InterestBearing(i16),
    PermanentDelegate,
    TransferHook,
    /// Has no program, until [`Chain::set_hook`].
    IdleTransferHook,
    /// With its pointer, as are the two below.
    Metadata,
    Group,
    /// Of the mint's own `Group`.
    GroupMember,
    ScaledUiAmount(f64),
    Pausable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum AccountExtension {
    RequiredMemo,
    CpiGuard,
    /// With `ConfidentialTransferFeeAmount`, if the mint has confidential fees.
    Confidential,
    /// And refuses public transfers.
    OnlyConfidential,
}

/// A mint of the original token program unless it has extensions.
#[derive(Clone, Debug)]
pub struct MintSpec {
    pub decimals: u8,
    /// In the `Metadata` extension if the mint has it, and otherwise in a Metaplex account.
    pub symbol: Option<String>,
    pub extensions: Vec<MintExtension>,
}

impl Default for MintSpec {
    fn default() -> Self {
        Self { decimals: DECIMALS, symbol: None, extensions: Vec::new() }
    }
}

impl MintSpec {
    pub fn named(symbol: &str, extensions: &[MintExtension]) -> Self {
        Self { symbol: Some(symbol.into()), extensions: extensions.to_vec(), ..Self::default() }
    }
}

impl MintExtension {
    /// The space that it takes, and the instruction that goes before the mint's own.
    fn configure(self, mint: &Pubkey) -> (ExtensionType, Instruction) {
        use ExtensionType as Type;
        let (admin, itself) = (Some(ADMIN), Some(*mint));
        let hook = |program| ext::transfer_hook::instruction::initialize(&ID, mint, admin, program);
        let (kind, configure) = match self {
            Self::TransferFee(bps) => return Self::CappedTransferFee(bps, u64::MAX).configure(mint),
            Self::CappedTransferFee(bps, cap) => {
                let configure = ext::transfer_fee::instruction::initialize_transfer_fee_config;
                (Type::TransferFeeConfig, configure(&ID, mint, Some(&ADMIN), None, bps, cap))
            }
            Self::CloseAuthority => {
                (Type::MintCloseAuthority, token::initialize_mint_close_authority(&ID, mint, Some(&ADMIN)))
            }
            Self::ConfidentialTransfer => {
                let configure = ext::confidential_transfer::instruction::initialize_mint;
                (Type::ConfidentialTransferMint, configure(&ID, mint, admin, true, None))
            }
            Self::ConfidentialTransferFee => {
                let configure =
                    ext::confidential_transfer_fee::instruction::initialize_confidential_transfer_fee_config;
                (Type::ConfidentialTransferFeeConfig, configure(&ID, mint, admin, &Default::default()))
            }
            Self::ConfidentialMintBurn => {
                let configure = ext::confidential_mint_burn::instruction::initialize_mint;
                (Type::ConfidentialMintBurn, configure(&ID, mint, &Default::default(), &Default::default()))
            }
            Self::DefaultAccountState => {
                let configure = ext::default_account_state::instruction::initialize_default_account_state;
                (Type::DefaultAccountState, configure(&ID, mint, &AccountState::Initialized))
            }
            Self::NonTransferable => {
                (Type::NonTransferable, token::initialize_non_transferable_mint(&ID, mint))
            }
            Self::InterestBearing(rate) => (
                Type::InterestBearingConfig,
                ext::interest_bearing_mint::instruction::initialize(&ID, mint, admin, rate),
            ),
            Self::PermanentDelegate => {
                (Type::PermanentDelegate, token::initialize_permanent_delegate(&ID, mint, &ADMIN))
            }
            Self::TransferHook => (Type::TransferHook, hook(Some(HOOK_ID))),
            Self::IdleTransferHook => (Type::TransferHook, hook(None)),
            Self::Metadata => (
                Type::MetadataPointer,
                ext::metadata_pointer::instruction::initialize(&ID, mint, admin, itself),
            ),
            Self::Group => {
                (Type::GroupPointer, ext::group_pointer::instruction::initialize(&ID, mint, admin, itself))
            }
            Self::GroupMember => (
                Type::GroupMemberPointer,
                ext::group_member_pointer::instruction::initialize(&ID, mint, admin, itself),
            ),
            Self::ScaledUiAmount(multiplier) => (
                Type::ScaledUiAmount,
                ext::scaled_ui_amount::instruction::initialize(&ID, mint, admin, multiplier),
            ),
            Self::Pausable => (Type::Pausable, ext::pausable::instruction::initialize(&ID, mint, &ADMIN)),
        };
        (kind, configure.unwrap())
    }
}

impl Chain {
    pub fn create_mint_with(&mut self, spec: &MintSpec) -> Token {
        let mint = self.new_address();
        let has = |extension: MintExtension| spec.extensions.contains(&extension);
        let program = if spec.extensions.is_empty() { anchor_spl::token::ID } else { ID };
        let (kinds, mut setup): (Vec<ExtensionType>, Vec<Instruction>) =
            spec.extensions.iter().map(|extension| extension.configure(&mint)).unzip();
        self.write(mint, program, vec![0; ExtensionType::try_calculate_account_len::<Mint>(&kinds).unwrap()]);
        // The contents that a pointer leads to make the mint grow.
        self.set_lamports(mint, SOL);
        let freezer = has(MintExtension::DefaultAccountState).then_some(&ADMIN);
        setup.push(token::initialize_mint2(&program, &mint, &ADMIN, freezer, spec.decimals).unwrap());

        if has(MintExtension::Metadata) {
            let symbol = spec.symbol.clone().unwrap_or_default();
            let describe = spl_token_metadata_interface::instruction::initialize;
            setup.push(describe(&ID, &mint, &ADMIN, &mint, &ADMIN, symbol.clone(), symbol, String::new()));
        } else if let Some(symbol) = &spec.symbol {
            self.write_metaplex_metadata(&mint, symbol);
        }
        if has(MintExtension::Group) {
            setup.push(spl_token_group_interface::instruction::initialize_group(
                &ID,
                &mint,
                &mint,
                &ADMIN,
                Some(ADMIN),
                1,
            ));
        }
        if has(MintExtension::GroupMember) {
            let group = self.create_mint_with(&MintSpec {
                extensions: vec![MintExtension::Group],
                ..MintSpec::default()
            });
            setup.push(spl_token_group_interface::instruction::initialize_member(
                &ID,
                &mint,
                &mint,
                &ADMIN,
                &group.mint,
                &ADMIN,
            ));
        }
        if has(MintExtension::TransferHook) {
            self.install_hook(&mint);
        }
        self.run(&setup);
        self.token(&mint)
    }

    /// As Metaplex stores it: each text padded with zeros to its longest, and nothing optional.
    pub fn write_metaplex_metadata(&mut self, mint: &Pubkey, symbol: &str) {
        const METADATA_KEY: u8 = 4;
        let mut data = [&[METADATA_KEY], ADMIN.as_ref(), mint.as_ref()].concat();
        for (text, longest) in [(symbol, 32), (symbol, 10), ("", 200)] {
            let length = text.len().max(longest);
            data.extend((length as u32).to_le_bytes());
            data.extend(text.bytes().chain(std::iter::repeat(0)).take(length));
        }
        data.resize(607, 0);
        self.write(
            derive(&[b"metadata", METAPLEX_ID.as_ref(), mint.as_ref()], &METAPLEX_ID),
            METAPLEX_ID,
            data,
        );
    }

    pub fn pause(&mut self, token: &Token) {
        self.run(&[ext::pausable::instruction::pause(&ID, &token.mint, &ADMIN, &[]).unwrap()]);
    }

    pub fn freeze_new_accounts(&mut self, token: &Token) {
        let update = ext::default_account_state::instruction::update_default_account_state;
        self.run(&[update(&ID, &token.mint, &ADMIN, &[], &AccountState::Frozen).unwrap()]);
    }

    pub fn set_hook(&mut self, token: &Token) {
        self.install_hook(&token.mint);
        self.run(&[
            ext::transfer_hook::instruction::update(&ID, &token.mint, &ADMIN, &[], Some(HOOK_ID)).unwrap()
        ]);
    }

    /// Sets the fee, and moves on by the two epochs that it takes to apply.
    pub fn change_transfer_fee(&mut self, token: &Token, bps: u16) {
        let set = ext::transfer_fee::instruction::set_transfer_fee;
        self.run(&[set(&ID, &token.mint, &ADMIN, &[], bps, u64::MAX).unwrap()]);
        self.edit_clock(|clock| clock.epoch += 2);
    }

    /// Extends the owner's associated account, creating it if need be.
    pub fn extend_account(&mut self, owner: &Pubkey, token: &Token, extension: AccountExtension) {
        self.fund(owner, token, 0);
        let account = token.account_of(owner);
        let grow =
            |kinds: &[ExtensionType]| token::reallocate(&ID, &account, &ADMIN, owner, &[], kinds).unwrap();
        match extension {
            AccountExtension::RequiredMemo => {
                let enable = ext::memo_transfer::instruction::enable_required_transfer_memos;
                self.run(&[grow(&[ExtensionType::MemoTransfer]), enable(&ID, &account, owner, &[]).unwrap()]);
            }
            AccountExtension::CpiGuard => {
                let enable = ext::cpi_guard::instruction::enable_cpi_guard;
                self.run(&[grow(&[ExtensionType::CpiGuard]), enable(&ID, &account, owner, &[]).unwrap()]);
            }
            // Configuring it takes a zero-knowledge proof, so it is written in.
            AccountExtension::Confidential | AccountExtension::OnlyConfidential => {
                self.run(&[grow(&[
                    ExtensionType::ConfidentialTransferAccount,
                    ExtensionType::ConfidentialTransferFeeAmount,
                ])]);
                let mut data = self.get(&account).unwrap().data;
                let mut state = PodStateWithExtensionsMut::<PodAccount>::unpack(&mut data).unwrap();
                let configured = state.init_extension::<ConfidentialTransferAccount>(true).unwrap();
                configured.approved = true.into();
                configured.allow_non_confidential_credits =
                    (extension == AccountExtension::Confidential).into();
                if token.transfer_fee.bps > 0 {
                    state
                        .init_extension::<ext::confidential_transfer_fee::ConfidentialTransferFeeAmount>(true)
                        .unwrap();
                }
                self.write(account, ID, data);
            }
        }
    }

    pub fn edit_token_account(&mut self, address: &Pubkey, edit: impl FnOnce(&mut PodAccount)) {
        let mut account = self.get(address).unwrap();
        edit(PodStateWithExtensionsMut::<PodAccount>::unpack(&mut account.data).unwrap().base);
        self.put(*address, Some(account));
    }

    /// Written in, so that any mint's account can be frozen.
    pub fn freeze(&mut self, token_account: &Pubkey) {
        self.edit_token_account(token_account, |account| account.state = AccountState::Frozen.into());
    }

    /// A token account of the owner's that is not the associated one.
    pub fn open_other_account(&mut self, owner: &Pubkey, token: &Token, amount: u64) -> Pubkey {
        let (stranger, address) = (self.new_address(), self.new_address());
        self.fund(&stranger, token, amount);
        self.rename(&token.account_of(&stranger), address);
        self.edit_token_account(&address, |account| account.owner = *owner);
        address
    }
}
