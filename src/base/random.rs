//! Randomness that depends only on the seed, the run's number and the round.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

/// Fills one run's starts with normalised uniform entries, and returns its tiebreak key.
///
/// ChaCha's stream is the same on every platform, and each run has its own.
pub fn draw_run(seed: [u8; 32], run: u64, starts: [&mut [f64]; 2]) -> u64 {
    let mut generator = ChaCha8Rng::from_seed(seed);
    generator.set_stream(run);
    let key = generator.next_u64();
    for start in starts {
        start.fill_with(|| ((generator.next_u64() >> 11) + 1) as f64);
        let total: f64 = start.iter().sum();
        start.iter_mut().for_each(|entry| *entry /= total);
    }
    key
}

/// Which of `count` tied actions to play. Being stateless, it survives jumps and resumes.
pub fn tie_choice(key: u64, side: usize, round: u64, count: usize) -> usize {
    // The output of SplitMix64 at this position in the key's stream.
    let position = 2 * round + side as u64;
    let mut bits = key.wrapping_add(position.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    ((u128::from(bits ^ bits >> 31) * count as u128) >> 64) as usize
}
