//! Which bin arrays a pair marks as holding liquidity. A swap skips the others.

use zap::amm::lb_clmm::accounts::{BinArrayBitmapExtension, LbPair};

use super::DEFAULT_BITMAP;

/// In rising order.
pub(super) fn marked_arrays(pair: &LbPair, extension: Option<&BinArrayBitmapExtension>) -> Vec<i32> {
    let (first, last) = DEFAULT_BITMAP.into_inner();
    let mut marked: Vec<i32> = set_bits(&{ pair.bin_array_bitmap }).map(|bit| first + bit).collect();
    if let Some(extension) = extension {
        let (above, below) = (extension.positive_bin_array_bitmap, extension.negative_bin_array_bitmap);
        marked.extend(set_bits(above.as_flattened()).map(|bit| last + 1 + bit));
        marked.extend(set_bits(below.as_flattened()).map(|bit| first - 1 - bit));
    }
    marked.sort_unstable();
    marked
}

fn set_bits(words: &[u64]) -> impl Iterator<Item = i32> + '_ {
    (0..).step_by(64).zip(words).filter(|(_, word)| **word != 0).flat_map(|(base, word): (i32, &u64)| {
        (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| base + bit)
    })
}
