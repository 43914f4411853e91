//! DLMM's bins and a position's shares of them, read straight from their accounts.

use std::collections::BTreeMap;

use anchor_lang::Discriminator;
use solana_account::ReadableAccount;
use zap::amm::lb_clmm::accounts::{BinArray, PositionV2};
use zap::amm::lb_clmm::types::{Bin, PositionBinData};
use zap::math::Pair;
use zap_client::Pubkey;
use zap_tests::stake::Stake;
use zap_tests::Chain;

pub const Q64: f64 = (1_u128 << 64) as f64;
pub const BINS_PER_ARRAY: i32 = 70;

pub fn bin_price(bin_step: u16, id: i32) -> f64 {
    ((f64::from(bin_step) / 1e4).ln_1p() * f64::from(id)).exp()
}

pub fn nearest_bin_price(bin_step: u16, price: f64) -> f64 {
    bin_price(bin_step, (price.ln() / bin_price(bin_step, 1).ln()).round() as i32)
}

/// Those with liquidity, by id.
pub fn bins_of(chain: &Chain, pair: &Pubkey) -> BTreeMap<i32, Bin> {
    let accounts = chain.svm.accounts_db().inner.values();
    let arrays = accounts
        .filter_map(|account| account.data().strip_prefix(BinArray::DISCRIMINATOR))
        .map(|data| bytemuck::pod_read_unaligned::<BinArray>(&data[..size_of::<BinArray>()]))
        .filter(|array| array.lb_pair == *pair);
    let bins = arrays.flat_map(|array| (array.index as i32 * BINS_PER_ARRAY..).zip(array.bins));
    bins.filter(|(_, bin)| bin.liquidity_supply > 0).collect()
}

/// In each bin where it has some, by id.
pub fn shares_of(chain: &Chain, position: &Pubkey) -> BTreeMap<i32, u128> {
    let (stored, data) = (chain.read::<PositionV2>(position), chain.get(position).unwrap().data);
    let extension = data[8 + size_of::<PositionV2>()..].chunks_exact(size_of::<PositionBinData>());
    let further =
        extension.map(|bytes| bytemuck::pod_read_unaligned::<PositionBinData>(bytes).liquidity_share);
    let shares = { stored.liquidity_shares }.into_iter().chain(further);
    (stored.lower_bin_id..=stored.upper_bin_id).zip(shares).filter(|(_, shares)| *shares > 0).collect()
}

/// What the shares that a position holds now have earned since its pair's bins were `earlier`.
pub fn fees_since(earlier: &BTreeMap<i32, Bin>, chain: &Chain, stake: &Stake) -> Pair<f64> {
    let per_share =
        |bin: &Bin| Pair::new(bin.fee_amount_x_per_token_stored, bin.fee_amount_y_per_token_stored);
    let (bins, shares) = (bins_of(chain, &stake.pool), shares_of(chain, &stake.position));
    Pair::from_fn(|side| {
        let earned = shares.iter().filter_map(|(id, shares)| {
            let growth = per_share(&bins[id])[side] - per_share(earlier.get(id)?)[side];
            Some(growth as f64 / Q64 * (*shares as f64 / Q64))
        });
        earned.sum()
    })
}
