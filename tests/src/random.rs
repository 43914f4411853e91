//! Seeded randomness.

use rand::{Rng, SeedableRng};

pub type Random = rand_chacha::ChaCha8Rng;

pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// From `2^low` to below `2^high`, with every magnitude equally likely. It uses no floats, so a
/// seed gives the same cases on every platform.
pub fn magnitude(random: &mut Random, low: u32, high: u32) -> u128 {
    let floor = 1_u128 << random.random_range(low..high);
    random.random_range(floor..floor * 2)
}

pub fn amount(random: &mut Random, low: u32, high: u32) -> u64 {
    magnitude(random, low, high) as u64
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len() as u32) as usize]
}
