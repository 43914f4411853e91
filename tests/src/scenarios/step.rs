//! What builds a world, or happens in it. Amounts and prices are in whole tokens, unscaled.

use anchor_spl::token_2022::spl_token_2022::pod::PodCOption;
use ruint::aliases::U256;
use serde::Deserialize;
use zap::amm::cp_amm::accounts::{Pool as DammV2Account, Position};
use zap::amm::dynamic_vault::accounts::Vault;
use zap::math::damm_v2::{BaseFee, Decay, Schedule};
use zap::math::{Pair, Side};

use super::world::{base_units, owner, World};
use crate::chain::{ADMIN, SOL};
use crate::damm_v2::RATE_LIMITER;
use crate::extensions::{AccountExtension, MintExtension, MintSpec};
use crate::market::{Amm, Market};
use crate::stake::LockKind;

type Name = String;
type Bins = (i32, i32);

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub enum Step {
    /// A name, decimals and extensions.
    Token(Name, u8, Vec<MintExtension>),
    /// A second name for the second's address.
    Alias(Name, Name),
    /// A name for an address with no account, such as a closed position's.
    Unused(Name),
    /// Deletes the account of that name.
    Delete(Name),
    Pool(PoolStep),
    /// Gives the owner a position.
    Position(PositionStep),
    /// Gives a stranger one.
    Liquidity(PositionStep),
    /// Withdraws all of a position, or of a pool's founder's.
    Empty(Name),
    EmptyBins(Name, Bins),
    /// The DAMM v2 pools that Jupiter routes through.
    Jupiter(Vec<Name>),
    /// Takes the deployment's lookup table off the chain.
    NoLookupTable,

    /// Adds to the owner's associated account.
    Fund(Name, f64),
    SetSol(f64),
    /// A name for a token account of the owner's that is not the associated one, its token and balance.
    OtherAccount(Name, Name, f64),
    ExtendAccount(Name, AccountExtension),
    /// A DAMM v1 pool, and the share of the owner's LP tokens that moves from the associated account to a new
    /// one, in basis points. Moving all closes the associated account.
    ScatterLp(Name, u64),
    /// Freezes the owner's account for a token, or a farm's vault.
    Freeze(Name),
    /// Gives a stranger the owner's account for a token, or the right to spend from it.
    GiveAwayAccount(Name),
    Delegate(Name),
    /// Sends lamports to the address of the owner's account for a token, before it exists.
    Prefund(Name),

    Pause(Name),
    FreezeNewAccounts(Name),
    SetHook(Name),
    ChangeTransferFee(Name, u16),

    /// A pool, and the B that is swapped there and back.
    Earn(Name, f64),
    /// A pool, a token and its amount. The vault is named "vault".
    Farm(Name, Name, f64),
    /// Slots, and as many seconds.
    Wait(u32),
    /// A pool, and basis points.
    MovePrice(Name, i32),
    MoveBins(Name, i32),
    Disable(Name),
    /// A pool, and the slots until it activates.
    Postpone(Name, u64),
    /// Freezes a pool's account for its token A, and names it "reserve".
    FreezeReserve(Name),
    /// A DAMM v1 pool, and how much B its vault keeps. The rest is lent out.
    Lend(Name, f64),
    /// Disables a DAMM v1 pool's vault for B.
    DisableVault(Name),
    /// Gives a DAMM v2 pool a way of collecting fees that does not exist yet.
    UnknownFeeMode(Name),
    /// A DLMM pair, a bin and an amount: of A above the active bin, and otherwise of B.
    LimitOrder(Name, i32, f64),

    /// A DAMM v2 position, the kind of lock, the share in basis points, and its slots.
    Lock(Name, LockKind, u16, u64),
    /// A DAMM v1 pool, and the share of the owner's LP tokens to lock, in basis points.
    Escrow(Name, u64),
    /// A DLMM position, and slots.
    LockDlmm(Name, u64),
    /// Makes "feeOwner" the fee owner of a DLMM position.
    FeeOwner(Name),
    /// Moves a DAMM v2 position's NFT to the owner's associated account, or to a stranger.
    MoveNft(Name, bool),
    /// Moves it to an account of the owner's that is not the associated one.
    StowNft(Name),
    /// Moves a DAMM v2 position's checkpoints to just below 2^256, and its pool's accumulators with them.
    WrapAccumulators(Name),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct PoolStep {
    name: Name,
    amm: Amm,
    tokens: (Name, Name),
    price: f64,
    depth: f64,
    fee_bps: u16,
    range_bps: Option<u16>,
    collect_fee_mode: u8,
    base_fee: Option<BaseFeeKind>,
    bin_step: u16,
    bins: Bins,
    dynamic_fee: bool,
    stable: bool,
    staked: bool,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
enum BaseFeeKind {
    /// A schedule that still stands at 99%.
    Launch,
    RateLimiter,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct PositionStep {
    name: Name,
    pool: Name,
    amounts: (f64, f64),
    bins: Bins,
}

impl Default for PoolStep {
    fn default() -> Self {
        Self {
            name: "pool".into(),
            amm: Amm::DammV2,
            tokens: ("a".into(), "b".into()),
            price: 1.0,
            depth: 200_000.0,
            fee_bps: 25,
            range_bps: None,
            collect_fee_mode: 0,
            base_fee: None,
            bin_step: 10,
            bins: (-34, 34),
            dynamic_fee: false,
            stable: false,
            staked: false,
        }
    }
}

impl Default for PositionStep {
    fn default() -> Self {
        Self { name: "position".into(), pool: "pool".into(), amounts: (1_000.0, 1_000.0), bins: (-10, 10) }
    }
}

impl Step {
    pub(super) fn needs_real_binaries(&self) -> bool {
        match self {
            Self::Pool(pool) => pool.amm == Amm::DammV1,
            Self::Jupiter(_) | Self::Farm(..) | Self::Lock(..) | Self::LockDlmm(..) | Self::FeeOwner(_) => {
                true
            }
            // How an AMM treats these is the thing under test.
            Self::ExtendAccount(..) | Self::WrapAccumulators(_) | Self::LimitOrder(..) => true,
            _ => false,
        }
    }

    pub(super) fn apply(&self, world: &mut World) {
        let owner = owner();
        // Most steps act on the one thing that they name first.
        let subject = |name: &Name| world.address(name);
        let account = |name: &Name| world.token(name).account_of(&owner);
        match self {
            Self::Token(name, decimals, extensions) => {
                let spec = MintSpec { decimals: *decimals, symbol: None, extensions: extensions.clone() };
                world.names.insert(name.clone(), world.chain.create_mint_with(&spec).mint);
            }
            Self::Alias(name, of) => drop(world.names.insert(name.clone(), subject(of))),
            Self::Unused(name) => drop(world.names.insert(name.clone(), world.chain.new_address())),
            Self::Delete(name) => drop(world.chain.take(&subject(name))),
            Self::Pool(pool) => pool.open(world),
            Self::Position(position) => position.open(world, true),
            Self::Liquidity(position) => position.open(world, false),
            Self::Empty(name) => world.chain.empty_stake(&world.stakes[name]),
            Self::EmptyBins(name, bins) => world.chain.empty_bins(&world.stakes[name], *bins),
            Self::Jupiter(pools) => world.routed = pools.iter().map(subject).collect(),
            Self::NoLookupTable => world.chain.put(zap_client::lookup_table::ADDRESS, None),

            Self::Fund(name, whole) => {
                let token = world.any_token(name);
                world.chain.fund(&owner, &token, base_units(&token, *whole));
            }
            Self::SetSol(whole) => world.chain.set_lamports(owner, (whole * SOL as f64).round() as u64),
            Self::OtherAccount(name, token, whole) => {
                let token = world.token(token);
                let address = world.chain.open_other_account(&owner, &token, base_units(&token, *whole));
                world.names.insert(name.clone(), address);
            }
            Self::ExtendAccount(name, extension) => {
                world.chain.extend_account(&owner, &world.token(name), *extension)
            }
            Self::ScatterLp(name, bps) => scatter_lp(world, name, *bps),
            Self::Freeze(name) if name == "vault" => world.chain.freeze(&subject(name)),
            Self::Freeze(name) => world.chain.freeze(&account(name)),
            Self::GiveAwayAccount(name) => {
                world.chain.edit_token_account(&account(name), |held| held.owner = ADMIN)
            }
            Self::Delegate(name) => world.chain.edit_token_account(&account(name), |held| {
                (held.delegate, held.delegated_amount) = (PodCOption::some(ADMIN), held.amount);
            }),
            Self::Prefund(name) => world.chain.set_lamports(account(name), SOL / 1_000),

            Self::Pause(name) => world.chain.pause(&world.token(name)),
            Self::FreezeNewAccounts(name) => world.chain.freeze_new_accounts(&world.token(name)),
            Self::SetHook(name) => world.chain.set_hook(&world.token(name)),
            Self::ChangeTransferFee(name, bps) => world.chain.change_transfer_fee(&world.token(name), *bps),

            Self::Earn(name, whole) => {
                let pool = subject(name);
                world.chain.earn_fees(&pool, base_units(&world.chain.tokens_of(&pool).b, *whole));
            }
            Self::Farm(name, token, whole) => {
                let (pool, token) = (subject(name), world.any_token(token));
                world.names.insert(
                    "vault".into(),
                    world.chain.start_farm(&pool, &token, base_units(&token, *whole)),
                );
            }
            Self::Wait(slots) => world.chain.advance(*slots),
            Self::MovePrice(name, bps) => world.chain.move_price(&subject(name), *bps),
            Self::MoveBins(name, bins) => world.chain.move_bins(&subject(name), *bins),
            Self::Disable(name) => world.chain.disable(&subject(name)),
            Self::Postpone(name, slots) => world.chain.postpone(&subject(name), *slots),
            Self::FreezeReserve(name) => {
                let reserve = world.chain.reserves_of(&subject(name)).a;
                world.chain.freeze(&reserve);
                world.names.insert("reserve".into(), reserve);
            }
            Self::Lend(name, whole) => {
                let pool = subject(name);
                let (reserve, kept) =
                    (world.chain.reserves_of(&pool).b, base_units(&world.chain.tokens_of(&pool).b, *whole));
                world.chain.edit_token_account(&reserve, |held| held.amount = kept.into());
            }
            Self::DisableVault(name) => {
                let vault = world.chain.damm_v1(&subject(name)).account.b_vault;
                world.chain.edit(&vault, |vault: &mut Vault| vault.enabled = 0);
            }
            Self::UnknownFeeMode(name) => {
                world.chain.edit(&subject(name), |pool: &mut DammV2Account| pool.collect_fee_mode = 9)
            }
            Self::LimitOrder(name, bin, whole) => {
                let pair = world.chain.dlmm(&subject(name));
                let sold = if *bin > pair.state.active.0 { Side::A } else { Side::B };
                world.chain.place_limit_order(
                    &pair.address,
                    sold,
                    *bin,
                    base_units(&pair.tokens[sold], *whole),
                );
            }

            Self::Lock(name, kind, bps, slots) => world.chain.lock(&world.stakes[name], *kind, *bps, *slots),
            Self::Escrow(name, bps) => world.chain.escrow(owner, subject(name), *bps),
            Self::LockDlmm(name, slots) => world.chain.lock_dlmm(&subject(name), *slots),
            Self::FeeOwner(name) => {
                let (position, fee_owner) = (subject(name), world.chain.new_wallet());
                world.chain.set_fee_owner(&position, fee_owner);
                world.names.insert("feeOwner".into(), fee_owner);
            }
            Self::MoveNft(name, is_kept) => move_nft(world, name, *is_kept),
            Self::StowNft(name) => {
                let nft = world.chain.read::<Position>(&subject(name)).nft_mint;
                move_nft(world, name, true);
                let (from, to) = (world.chain.token(&nft).account_of(&owner), world.chain.new_address());
                world.chain.rename(&from, to);
            }
            Self::WrapAccumulators(name) => wrap_accumulators(world, name),
        }
    }
}

impl PoolStep {
    fn open(&self, world: &mut World) {
        let tokens = Pair::new(world.any_token(&self.tokens.0), world.any_token(&self.tokens.1));
        let launch =
            Schedule { cliff_rate: 990_000_000, periods: 100, reduction: 9_000_000, decay: Decay::Linear };
        let founder = world.chain.open_market(&Market {
            amm: self.amm,
            mints: tokens.map(|token| token.mint),
            price: self.price * base_units(&tokens.b, 1.0) as f64 / base_units(&tokens.a, 1.0) as f64,
            depth: base_units(&tokens.b, self.depth),
            fee_bps: self.fee_bps,
            range_bps: self.range_bps,
            collect_fee_mode: self.collect_fee_mode,
            base_fee: self.base_fee.map(|kind| match kind {
                BaseFeeKind::Launch => BaseFee::Time { schedule: launch, period_length: 1_000 },
                BaseFeeKind::RateLimiter => RATE_LIMITER,
            }),
            bin_step: self.bin_step,
            bins: self.bins,
            has_dynamic_fee: self.dynamic_fee,
            is_stable: self.stable,
            is_staked: self.staked,
        });
        world.names.insert(self.name.clone(), founder.pool);
        world.stakes.insert(self.name.clone(), founder);
    }
}

impl PositionStep {
    fn open(&self, world: &mut World, is_owners: bool) {
        let pool = world.address(&self.pool);
        let tokens = world.chain.tokens_of(&pool);
        let amounts = Pair::new(base_units(&tokens.a, self.amounts.0), base_units(&tokens.b, self.amounts.1));
        let holder = if is_owners { owner() } else { world.chain.new_wallet() };
        let stake = world.chain.open_stake(holder, pool, amounts, self.bins);
        if is_owners || !world.names.contains_key(&self.name) {
            world.names.insert(self.name.clone(), stake.position);
            world.stakes.insert(self.name.clone(), stake);
        }
    }
}

fn scatter_lp(world: &mut World, name: &str, bps: u64) {
    let (pool, chain) = (world.address(name), &mut world.chain);
    let (associated, other) = (chain.damm_v1(&pool).lp_token.account_of(&owner()), chain.new_address());
    let held = chain.balance(&associated);
    let moved = held / 10_000 * bps;
    if bps == 10_000 {
        return chain.rename(&associated, other);
    }
    chain.put(other, chain.get(&associated));
    chain.edit_token_account(&other, |account| account.amount = moved.into());
    chain.edit_token_account(&associated, |account| account.amount = (held - moved).into());
}

fn move_nft(world: &mut World, name: &str, is_kept: bool) {
    let (position, chain) = (world.address(name), &mut world.chain);
    let nft = chain.token(&chain.read::<Position>(&position).nft_mint);
    let (from, holder) = (chain.position_keys(&position).nft_account, if is_kept { owner() } else { ADMIN });
    chain.fund(&holder, &nft, 0);
    let transfer = anchor_spl::token_2022::spl_token_2022::instruction::transfer_checked;
    chain.run(&[
        transfer(&nft.program, &from, &nft.mint, &nft.account_of(&holder), &owner(), &[], 1, 0).unwrap()
    ]);
}

/// What the position has earned stays the same, but each accumulator is now below its checkpoint.
fn wrap_accumulators(world: &mut World, name: &str) {
    let stake = world.stakes[name];
    let lower =
        |value: &mut [u8; 32]| *value = U256::from_le_bytes(*value).wrapping_sub(U256::ONE).to_le_bytes();
    world.chain.edit(&stake.position, |position: &mut Position| {
        lower(&mut position.fee_a_per_token_checkpoint);
        lower(&mut position.fee_b_per_token_checkpoint);
        lower(&mut position.reward_infos[0].reward_per_token_checkpoint);
    });
    world.chain.edit(&stake.pool, |pool: &mut DammV2Account| {
        lower(&mut pool.fee_a_per_liquidity);
        lower(&mut pool.fee_b_per_liquidity);
        lower(&mut pool.reward_infos[0].reward_per_token_stored);
    });
}
