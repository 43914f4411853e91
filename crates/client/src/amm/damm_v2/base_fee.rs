//! Base fee parameters in their two encodings.

use zap::amm::damm_v2::state::{base_fee, BaseFeeBytes};
use zap::math::damm_v2::{BaseFee, Decay, Schedule};

const BORSH_LEN: usize = 27;
/// Older instructions and events add three bytes of padding.
const PADDED_BORSH_LEN: usize = 30;

/// Decodes the 32 aligned bytes of a pool account, or the 27 or 30 Borsh bytes of an instruction or
/// event. `None` for any other length, or an unknown mode.
pub fn decode(bytes: &[u8]) -> Option<BaseFee> {
    match bytes.len() {
        BORSH_LEN | PADDED_BORSH_LEN => {
            let (cliff_rate, factors, mode) = (&bytes[..8], &bytes[8..26], &bytes[26..27]);
            base_fee(&[cliff_rate, mode, &[0; 5], factors].concat().try_into().ok()?)
        }
        _ => base_fee(bytes.try_into().ok()?),
    }
}

/// As a pool account stores it.
pub fn to_aligned(fee: &BaseFee) -> [u8; 32] {
    let scheduled = |schedule: Schedule, linear_mode: u8, second: [u32; 2]| BaseFeeBytes {
        cliff_rate: schedule.cliff_rate,
        mode: linear_mode + u8::from(schedule.decay == Decay::Exponential),
        padding: [0; 5],
        first: schedule.periods,
        second,
        third: schedule.reduction,
    };
    bytemuck::cast(match *fee {
        BaseFee::Time { schedule, period_length } => scheduled(schedule, 0, bytemuck::cast(period_length)),
        BaseFee::MarketCap { schedule, step_bps, duration } => scheduled(schedule, 3, [step_bps, duration]),
        BaseFee::RateLimiter(limiter) => BaseFeeBytes {
            cliff_rate: limiter.cliff_rate,
            mode: 2,
            padding: [0; 5],
            first: limiter.increment_bps,
            second: [limiter.duration, limiter.max_bps],
            third: limiter.reference_amount,
        },
    })
}

/// As an instruction takes it.
pub fn to_borsh(fee: &BaseFee) -> [u8; BORSH_LEN] {
    let aligned = to_aligned(fee);
    let mut borsh = [0; BORSH_LEN];
    borsh.copy_from_slice(&[&aligned[..8], &aligned[14..], &aligned[8..9]].concat());
    borsh
}
