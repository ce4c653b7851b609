//! A learner's sums as integers of any size: the form in which they are saved and converted.

use num_bigint::BigInt;

use crate::base::{Result, memory};

/// Doubles span 2,098 bits, to which a denominator adds 256 and the rounds 62.
pub(super) const BYTES_PER_INTEGER: usize = 360;

#[derive(Debug, Clone)]
pub struct Numerators {
    pub denominator: BigInt,
    pub totals: Vec<BigInt>,
    /// The latest round's payoffs.
    pub latest: Vec<BigInt>,
    pub earned: BigInt,
}

/// Big integers abort if they cannot allocate, so this goes before work on many of them.
pub(super) fn make_room(count: usize, bytes_each: usize) -> Result<()> {
    let bytes = count.saturating_mul(bytes_each);
    let what = || "the learner's exact sums".into();
    memory::require(bytes as f64, what, "use fewer actions")?;
    memory::probe(bytes)
}
