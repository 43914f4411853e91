//! Token-2022's two extensions that change what a wallet shows, and not what moves.

use anchor_spl::token_2022::spl_token_2022::extension::interest_bearing_mint::InterestBearingConfig;
use anchor_spl::token_2022::spl_token_2022::extension::scaled_ui_amount::ScaledUiAmountConfig;
use anchor_spl::token_2022::spl_token_2022::extension::{BaseStateWithExtensions, PodStateWithExtensions};
use anchor_spl::token_2022::spl_token_2022::pod::PodMint;
use zap::math::BPS;

/// Token-2022's year.
const SECONDS_PER_YEAR: f64 = 365.24 * 24.0 * 60.0 * 60.0;

pub fn at(mint_data: &[u8], unix_time: i64) -> f64 {
    let Ok(mint) = PodStateWithExtensions::<PodMint>::unpack(mint_data) else { return 1.0 };
    let scaled = mint.get_extension().map(|config| scale(config, unix_time));
    let multiplier = scaled.or_else(|_| mint.get_extension().map(|config| growth(config, unix_time)));
    multiplier.ok().filter(|multiplier| multiplier.is_normal() && *multiplier > 0.0).unwrap_or(1.0)
}

/// Token-2022 rounds an amount with interest to the nearest, and truncates a scaled one.
pub fn rounds_to_nearest(mint_data: &[u8]) -> bool {
    let mint = PodStateWithExtensions::<PodMint>::unpack(mint_data);
    mint.is_ok_and(|mint| mint.get_extension::<InterestBearingConfig>().is_ok())
}

fn scale(config: &ScaledUiAmountConfig, unix_time: i64) -> f64 {
    let has_changed = unix_time >= config.new_multiplier_effective_timestamp.into();
    if has_changed { config.new_multiplier } else { config.multiplier }.into()
}

/// Interest compounds continuously: at the average rate until the last change, and at today's since.
fn growth(config: &InterestBearingConfig, unix_time: i64) -> f64 {
    let changed = config.last_update_timestamp.into();
    let over = |rate_bps: i16, from: i64, until: i64| {
        (f64::from(rate_bps) * (until as f64 - from as f64) / SECONDS_PER_YEAR / BPS as f64).exp()
    };
    over(config.pre_update_average_rate.into(), config.initialization_timestamp.into(), changed)
        * over(config.current_rate.into(), changed, unix_time)
}
