//! SBF cannot count leading zeros, and the compiler's way takes twice the units of this one.

/// Two generates every remainder of this prime, so each `2^n − 1` has a remainder of its own.
const PRIME: u64 = 67;

#[expect(clippy::indexing_slicing, clippy::cast_possible_truncation, reason = "runs when compiling")]
static ZEROS_BY_REMAINDER: [u8; PRIME as usize] = {
    let (mut table, mut zeros) = ([0; PRIME as usize], 0);
    while zeros < 64 {
        table[((u64::MAX >> zeros) % PRIME) as usize] = zeros;
        zeros += 1;
    }
    table
};

/// Of a value that is not zero.
#[inline(always)]
pub(super) fn leading_zeros(value: u64) -> u8 {
    let ones = [1, 2, 4, 8, 16, 32].into_iter().fold(value, |ones, bits| ones | ones >> bits);
    let zeros = usize::try_from(ones % PRIME).ok().and_then(|remainder| ZEROS_BY_REMAINDER.get(remainder));
    zeros.map_or(0, |zeros| zeros & 63)
}
