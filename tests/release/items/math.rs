//! The public items of `zap-math`.

use std::fmt::Debug;

use zap::math::*;

use super::any;

pub fn released() {
    let _: u64 = BPS;
    let _: u64 = FEE_DENOMINATOR;
    literal! { Liquidity { 0: u128 } }
    is! { Liquidity: Copy, Debug, Default, Eq, Ord }
    let _: u8 = MAX_EVALUATIONS;
    call! { mul_div(u64, u64, u64, Rounding) -> Option<u64> }
    literal! { Net { 0: u64 } }
    is! { Net: Copy, Debug, Default, Eq, Ord }
    literal! { Pair { a: u64, b: u64 } }
    is! { Pair<u64>: Copy, Debug, Default, Eq }
    call! { Pair::net(&Pair<TransferFee>, Pair<u64>) -> Pair<Net> }
    call! { Pair::gross(&Pair<TransferFee>, Pair<Net>) -> Option<Pair<u64>> }
    call! { Pair::new(u64, u64) -> Pair<u64> }
    call! { Pair::oriented(Side, u64, u64) -> Pair<u64> }
    call! { Pair::from_fn(fn(Side) -> u64) -> Pair<u64> }
    call! { Pair::map(Pair<u64>, fn(u64) -> u64) -> Pair<u64> }
    let _: Option<Pair<u64>> = any::<Pair<Option<u64>>>().transpose();
    let _: Result<Pair<u64>, ()> = any::<Pair<Result<u64, ()>>>().transpose();
    let _: Pair<u64> = Pair::ZERO;
    call! { Pair::checked_add(Pair<u64>, Pair<u64>) -> Option<Pair<u64>> }
    call! { Pair::checked_sub(Pair<u64>, Pair<u64>) -> Option<Pair<u64>> }
    call! { Pair::traded(Pair<u64>, Side, u64, u64) -> Option<Pair<u64>> }
    exactly! { Rounding, Down, Up }
    is! { Rounding: Copy, Debug, Eq }
    exactly! { Side, A, B }
    is! { Side: Copy, Debug, Eq }
    let _: [Side; 2] = Side::BOTH;
    call! { Side::other(Side) -> Side }
    literal! { SizedSwap { input: Side, amount_in: u64, amount_out: u64, settles: bool, evaluations: u8 } }
    is! { SizedSwap: Copy, Debug, Eq }
    literal! { SqrtPrice { 0: u128 } }
    is! { SqrtPrice: Copy, Debug, Default, Eq, Ord }
    literal! { TransferFee { bps: u16, maximum: u64 } }
    is! { TransferFee: Copy, Debug, Default, Eq }
    call! { TransferFee::fee(TransferFee, u64) -> u64 }
    call! { TransferFee::net(TransferFee, u64) -> Net }
    call! { TransferFee::gross(TransferFee, Net) -> Option<u64> }
    exactly! { Unsized, TooSmall, PoolNotActive, UnsupportedFeeMode, NoLiquidity, Overflow }
    is! { Unsized: Copy, Debug, Eq }
    exactly! { damm_v1::Curve, ConstantProduct, Stable { 0: damm_v1::Stable } }
    is! { damm_v1::Curve: Copy, Debug, Eq }
    literal! { damm_v1::Deposit { lp_tokens: u64, cost: Pair<u64> } }
    is! { damm_v1::Deposit: Copy, Debug, Eq }
    literal! { damm_v1::FeeFraction { numerator: u64, denominator: u64 } }
    is! { damm_v1::FeeFraction: Copy, Debug, Eq }
    call! { damm_v1::FeeFraction::of(&damm_v1::FeeFraction, u64) -> Option<u64> }
    literal! { damm_v1::LockedProfit { amount: u64, reported_at: u64, degradation: u64 } }
    is! { damm_v1::LockedProfit: Copy, Debug, Eq }
    call! { damm_v1::LockedProfit::at(&damm_v1::LockedProfit, u64) -> Option<u64> }
    literal! {
        damm_v1::Pool { curve: damm_v1::Curve, reserves: Pair<damm_v1::Reserve>, lp_supply: u64,
        trade_fee: damm_v1::FeeFraction, protocol_fee: damm_v1::FeeFraction }
    }
    is! { damm_v1::Pool: Copy, Debug, Eq }
    call! { damm_v1::Pool::amounts(&damm_v1::Pool) -> Option<Pair<u64>> }
    call! { damm_v1::Pool::invariant(&damm_v1::Pool) -> Option<u128> }
    call! { damm_v1::Pool::virtual_price(&damm_v1::Pool) -> Option<u128> }
    call! { damm_v1::Pool::swap(&mut damm_v1::Pool, Side, u64) -> Option<damm_v1::Swap> }
    call! { damm_v1::Pool::balanced_deposit(&damm_v1::Pool, Pair<u64>) -> Option<damm_v1::Deposit> }
    call! { damm_v1::Pool::amounts_of(&damm_v1::Pool, u64, Rounding) -> Option<Pair<u64>> }
    call! { damm_v1::Pool::withdraw(&mut damm_v1::Pool, u64) -> Option<Pair<u64>> }
    call! { damm_v1::Pool::imbalanced_deposit(&damm_v1::Pool, Pair<u64>) -> Option<damm_v1::Deposit> }
    literal! { damm_v1::Reserve { vault_unlocked: u64, vault_shares: u64, pool_shares: u64 } }
    is! { damm_v1::Reserve: Copy, Debug, Eq }
    call! { damm_v1::Reserve::amount(&damm_v1::Reserve) -> Option<u64> }
    call! { damm_v1::size_swap(&damm_v1::Pool, Pair<u64>) -> Result<Option<SizedSwap>, Unsized> }
    literal! {
        damm_v1::Stable { amplification: u64, multipliers: Pair<u64>, lst_virtual_price: Option<u64> }
    }
    is! { damm_v1::Stable: Copy, Debug, Eq }
    literal! { damm_v1::Swap { amount_out: u64, trade_fee: u64, protocol_fee: u64 } }
    is! { damm_v1::Swap: Copy, Debug, Eq }
    let _: u64 = damm_v1::VIRTUAL_PRICE_PRECISION;
    call! { damm_v2::accrued_fee(Liquidity, [u8; 32], [u8; 32]) -> Option<u64> }
    call! {
        damm_v2::accrued_reward(Liquidity, Liquidity, &damm_v2::RewardStream, [u8; 32], u64) -> Option<u64>
    }
    exactly! {
        damm_v2::BaseFee,
        Time { schedule: damm_v2::Schedule, period_length: u64 },
        RateLimiter { 0: damm_v2::RateLimiter },
        MarketCap { schedule: damm_v2::Schedule, step_bps: u32, duration: u32 }
    }
    is! { damm_v2::BaseFee: Copy, Debug, Eq }
    call! { damm_v2::BaseFee::flat(u64) -> damm_v2::BaseFee }
    call! { damm_v2::BaseFee::rate(&damm_v2::BaseFee, u64, SqrtPrice, SqrtPrice) -> Option<u64> }
    call! { damm_v2::BaseFee::limiter(&damm_v2::BaseFee, u64) -> Option<damm_v2::RateLimiter> }
    exactly! {
        damm_v2::Curve,
        Concentrated { liquidity: Liquidity, price: SqrtPrice, min: SqrtPrice, max: SqrtPrice },
        Compounding { liquidity: Liquidity, reserves: Pair<u64> }
    }
    is! { damm_v2::Curve: Copy, Debug, Eq }
    call! { damm_v2::Curve::liquidity(&damm_v2::Curve) -> Liquidity }
    call! { damm_v2::Curve::sqrt_price(&damm_v2::Curve) -> Option<SqrtPrice> }
    call! { damm_v2::Curve::amounts(&damm_v2::Curve, Liquidity, Rounding) -> Option<Pair<Net>> }
    call! { damm_v2::Curve::liquidity_for(&damm_v2::Curve, Pair<Net>) -> Option<Liquidity> }
    call! { damm_v2::Curve::affordable_liquidity(&damm_v2::Curve, Pair<Net>) -> Option<Liquidity> }
    call! { damm_v2::Curve::deposit(&mut damm_v2::Curve, Liquidity) -> Option<Pair<Net>> }
    call! { damm_v2::Curve::withdraw(&mut damm_v2::Curve, Liquidity) -> Option<Pair<u64>> }
    exactly! { damm_v2::Decay, Linear, Exponential }
    is! { damm_v2::Decay: Copy, Debug, Eq }
    literal! {
        damm_v2::DynamicFee { bin_step: u16, control: u32, volatility: u64, max_volatility: u32,
        reference_volatility: u64, reference_price: SqrtPrice, filter_period: u16, decay_period: u16,
        reduction_bps: u16, updated_at: u64 }
    }
    is! { damm_v2::DynamicFee: Copy, Debug, Default, Eq }
    call! { damm_v2::DynamicFee::rate(&damm_v2::DynamicFee) -> Option<u64> }
    fields! {
        damm_v2::FeeRate { input: Side, on_input: bool, shares: damm_v2::FeeShares,
        limiter: Option<damm_v2::RateLimiter> }
    }
    is! { damm_v2::FeeRate: Copy, Debug, Eq }
    call! { damm_v2::FeeRate::total(&damm_v2::FeeRate, u64) -> Option<u64> }
    literal! {
        damm_v2::Fees { base: damm_v2::BaseFee, dynamic: Option<damm_v2::DynamicFee>, cap: u64, only_b: bool,
        shares: damm_v2::FeeShares, initial_price: SqrtPrice }
    }
    is! { damm_v2::Fees: Copy, Debug, Eq }
    call! { damm_v2::Fees::cap_of_version(u8) -> Option<u64> }
    call! { damm_v2::Fees::rate(&damm_v2::Fees, Side, u64, SqrtPrice) -> Option<damm_v2::FeeRate> }
    literal! { damm_v2::FeeShares { protocol_percent: u8, referral_percent: u8, compounding_bps: u16 } }
    is! { damm_v2::FeeShares: Copy, Debug, Default, Eq }
    call! { damm_v2::FeeShares::split(&damm_v2::FeeShares, u64, bool) -> Option<damm_v2::FeeSplit> }
    literal! { damm_v2::FeeSplit { claimable: u64, compounding: u64, protocol: u64, referral: u64 } }
    is! { damm_v2::FeeSplit: Copy, Debug, Default, Eq }
    literal! {
        damm_v2::Pool { curve: damm_v2::Curve, stored_price: SqrtPrice, fees: Option<damm_v2::Fees>,
        elapsed: Option<u64> }
    }
    is! { damm_v2::Pool: Copy, Debug, Eq }
    call! { damm_v2::Pool::deposit_price(&damm_v2::Pool) -> SqrtPrice }
    call! { damm_v2::Pool::fee_rate(&damm_v2::Pool, Side) -> Result<damm_v2::FeeRate, Unsized> }
    call! { damm_v2::Pool::is_rate_limited(&damm_v2::Pool) -> bool }
    call! { damm_v2::Pool::quote(&damm_v2::Pool, &damm_v2::FeeRate, Net) -> Option<damm_v2::Swap> }
    call! { damm_v2::Pool::swap(&mut damm_v2::Pool, Side, Net, u64) -> Option<damm_v2::Swap> }
    literal! { damm_v2::PriceBand { min: SqrtPrice, max: SqrtPrice } }
    is! { damm_v2::PriceBand: Copy, Debug, Eq }
    call! { damm_v2::PriceBand::around(SqrtPrice, u32) -> damm_v2::PriceBand }
    call! { damm_v2::PriceBand::contains(&damm_v2::PriceBand, SqrtPrice) -> bool }
    literal! {
        damm_v2::RateLimiter { cliff_rate: u64, increment_bps: u16, duration: u32, max_bps: u32,
        reference_amount: u64 }
    }
    is! { damm_v2::RateLimiter: Copy, Debug, Eq }
    call! { damm_v2::RateLimiter::average_rate(&damm_v2::RateLimiter, u64) -> Option<u64> }
    literal! { damm_v2::RewardStream { rate: u128, per_liquidity: [u8; 32], updated_at: u64, ends_at: u64 } }
    is! { damm_v2::RewardStream: Copy, Debug, Eq }
    literal! { damm_v2::Schedule { cliff_rate: u64, periods: u16, reduction: u64, decay: damm_v2::Decay } }
    is! { damm_v2::Schedule: Copy, Debug, Eq }
    call! {
        damm_v2::size_swap(&damm_v2::Pool, &Pair<TransferFee>, Pair<u64>)
        -> Result<Option<SizedSwap>, Unsized>
    }
    call! { damm_v2::sqrt_price_change_bps(SqrtPrice, SqrtPrice) -> Option<u128> }
    literal! { damm_v2::Swap { amount_out: u64, fee: u64, curve: damm_v2::Curve } }
    is! { damm_v2::Swap: Copy, Debug, Eq }
    call! { dlmm::accrued_fee(u128, u128, u128) -> Option<u64> }
    call! { dlmm::array_index(dlmm::BinId) -> i32 }
    literal! { dlmm::Bin { id: dlmm::BinId, price: u128, offers: [u64; 3] } }
    is! { dlmm::Bin: Copy, Debug, Eq }
    call! { dlmm::bin_amounts(Pair<dlmm::Line>, dlmm::Layout, u16, dlmm::BinId) -> _ }
    call! { dlmm::bin_price(u16, dlmm::BinId) -> Option<u128> }
    literal! { dlmm::BinId { 0: i32 } }
    is! { dlmm::BinId: Copy, Debug, Eq, Ord }
    call! { dlmm::BinId::offset(dlmm::BinId, i32) -> Option<dlmm::BinId> }
    let _: i32 = dlmm::BINS_PER_ARRAY;
    fields! {
        dlmm::DepositPlan { swap: Result<Option<(Side, dlmm::Fill, dlmm::BinId)>, Unsized>,
        layout: dlmm::Layout }
    }
    is! { dlmm::DepositPlan: Copy, Debug, Eq }
    literal! { dlmm::Fill { amount_in: u64, amount_out: u64 } }
    is! { dlmm::Fill: Copy, Debug, Default, Eq }
    is! { dlmm::Layout: Copy, Debug, Eq }
    call! { dlmm::Layout::new(i32, i32, bool, dlmm::Strategy) -> Option<dlmm::Layout> }
    call! { dlmm::Layout::deltas(&dlmm::Layout) -> (i32, i32) }
    call! { dlmm::Layout::favors_x(&dlmm::Layout) -> bool }
    call! { dlmm::Layout::width(&dlmm::Layout) -> i32 }
    call! { dlmm::Layout::bounds(&dlmm::Layout, dlmm::BinId) -> Option<(dlmm::BinId, dlmm::BinId)> }
    literal! { dlmm::Line { intercept: i128, slope: i128 } }
    is! { dlmm::Line: Copy, Debug, Default, Eq }
    let _: i32 = dlmm::MAX_NEW_POSITION_BINS;
    let _: i32 = dlmm::MAX_POSITION_BINS;
    literal! {
        dlmm::PairFees { bin_step: u16, base_rate: u64, variable_control: u32, volatility: dlmm::Volatility,
        only_y: bool }
    }
    is! { dlmm::PairFees: Copy, Debug, Eq }
    call! { dlmm::PairFees::rate_in(&dlmm::PairFees, dlmm::BinId) -> u64 }
    call! { dlmm::PairFees::fill(&dlmm::PairFees, &dlmm::Bin, Side, u64) -> Option<dlmm::Fill> }
    call! {
        dlmm::PairFees::fill_with_fee(&dlmm::PairFees, &dlmm::Bin, Side, u64) -> Option<(dlmm::Fill, u64)>
    }
    exactly! { dlmm::Placement, AroundActive, Fixed }
    is! { dlmm::Placement: Copy, Debug, Eq }
    call! {
        dlmm::Placement::follow(dlmm::Placement, dlmm::Layout, dlmm::BinId, dlmm::BinId)
        -> Option<dlmm::Layout>
    }
    call! {
        dlmm::plan_deposit(&dlmm::Split, dlmm::Placement, fn(Side) -> std::vec::IntoIter<dlmm::Bin>)
        -> dlmm::DepositPlan
    }
    literal! { dlmm::PriceLimits { min: u128, max: u128 } }
    is! { dlmm::PriceLimits: Copy, Debug, Eq }
    call! { dlmm::PriceLimits::minimum_out(&dlmm::PriceLimits, Side, u64) -> u64 }
    call! { dlmm::quote(&dlmm::PairFees, Vec<dlmm::Bin>, Side, Net) -> Option<(u64, dlmm::BinId)> }
    fields! { dlmm::Shape { lines: Pair<dlmm::Line> } }
    is! { dlmm::Shape: Copy, Debug, Eq }
    call! {
        dlmm::Shape::fit_after_swap((&dlmm::Layout, dlmm::Placement), u16, dlmm::BinId, Pair<Net>)
        -> Option<dlmm::Shape>
    }
    call! { dlmm::Shape::fit(&dlmm::Layout, u16, dlmm::BinId, Pair<Net>) -> Option<dlmm::Shape> }
    call! { dlmm::Shape::value(&dlmm::Shape, Pair<Net>) -> u128 }
    call! { dlmm::share_of(u64, u128, u128) -> Option<u64> }
    call! {
        dlmm::size_swap(&dlmm::Split, fn(Side) -> std::vec::IntoIter<dlmm::Bin>)
        -> Result<Option<(Side, dlmm::Fill, dlmm::BinId)>, Unsized>
    }
    call! {
        dlmm::size_swap_in_range(&dlmm::Split, fn(Side) -> std::vec::IntoIter<dlmm::Bin>)
        -> Result<Option<(Side, dlmm::Fill, dlmm::BinId)>, Unsized>
    }
    literal! {
        dlmm::Split { layout: &dlmm::Layout, bin_step: u16, active: dlmm::BinId,
        fees: Result<dlmm::PairFees, Unsized>, transfer_fees: &Pair<TransferFee>, held: Pair<u64>
        }
    }
    is! { dlmm::Split: Copy, Debug }
    exactly! { dlmm::Strategy, Spot, Curve, BidAsk }
    is! { dlmm::Strategy: Copy, Debug, Eq }
    literal! {
        dlmm::Volatility { accumulated: u32, reference: u32, reference_bin: dlmm::BinId, max: u32,
        filter_period: u16, decay_period: u16, reduction_bps: u16, updated_at: i64 }
    }
    is! { dlmm::Volatility: Copy, Debug, Eq }
    call! { dlmm::Volatility::at(dlmm::Volatility, i64, dlmm::BinId) -> Option<dlmm::Volatility> }
    call! { zap_out::part_of(u64, u64, u64) -> Option<u64> }
    literal! { zap_out::Rate { amount_in: u64, amount_out: u64 } }
    is! { zap_out::Rate: Copy, Debug, Eq }
    call! { zap_out::Rate::apply(&zap_out::Rate, u64, Rounding) -> Option<u64> }
    call! { zap_out::swap_amount(u64, u8, u64) -> Option<u64> }
}
