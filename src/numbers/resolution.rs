//! Chooses the power of two to which payoffs with no exact unit are rounded.
//!
//! The unit is 2^-40 of the range, unless the range is set by outliers such as penalty entries.
//! Then it is 2^-40 of the spread of the bulk.

use super::fraction::MAX_BITS;
use crate::base::{Result, invalid};

const BITS: i32 = 40;
/// The bulk may make do with this many bits before the game is refused.
const FEWEST_BITS: i32 = 30;
/// Empty binary orders of magnitude that set outliers apart from a long tail.
const CLIFF: i32 = 8;
/// The same, where the alternative is to refuse the game.
const STEEP_CLIFF: i32 = 20;
const SMALLEST_EXPONENT: i32 = -1074;

/// The exponent of the unit, for payoffs from `low` to `high`.
pub fn unit_exponent(payoffs: &[f64], low: f64, high: f64) -> Result<i32> {
    let top = exponent(high - low);
    let ordinary = (top - BITS).max(SMALLEST_EXPONENT);
    let sample = distinct_sample(payoffs, low, high);
    let (centre, spread) = bulk(&sample);
    let bulk_top = exponent(spread);
    if top - bulk_top < CLIFF {
        return Ok(ordinary);
    }
    let cliff = widest_cliff(payoffs, centre, top, bulk_top.max(ordinary));
    if cliff < CLIFF {
        return Ok(ordinary);
    }
    let lossless = payoffs.iter().map(|&payoff| lowest_bit(payoff)).min();
    let wanted = (bulk_top - BITS).max(lossless.unwrap_or(0)).min(ordinary);
    let finest = top + 1 - MAX_BITS as i32;
    if wanted >= finest || bulk_top - FEWEST_BITS >= finest {
        return Ok(wanted.max(finest));
    }
    let blurred = |value: &&f64| exponent(**value - centre) < ordinary;
    if cliff < STEEP_CLIFF || 2 * sample.iter().filter(blurred).count() < sample.len() {
        return Ok(ordinary);
    }
    invalid(format!(
        "payoffs span too many orders of magnitude: they run from {low:e} to {high:e}, yet many \
         differ by only about {spread:.0e}. Soften the extreme entries to within 1e18 times that, \
         or round away differences that do not matter"
    ))
}

/// `floor(log2(|value|))`, and less than any other for zero.
fn exponent(value: f64) -> i32 {
    let bits = value.abs().to_bits();
    match (bits >> 52) as i32 {
        0 => SMALLEST_EXPONENT + 63 - bits.leading_zeros() as i32,
        biased => biased - 1023,
    }
}

/// The exponent of the largest power of two that divides `value`.
fn lowest_bit(value: f64) -> i32 {
    if value == 0.0 {
        return i32::MAX;
    }
    let zeros = (value.to_bits() | 1 << 52).trailing_zeros() as i32;
    (exponent(value) - 52).max(SMALLEST_EXPONENT) + zeros
}

/// Sorted distinct payoffs from all over the matrix.
fn distinct_sample(payoffs: &[f64], low: f64, high: f64) -> Vec<f64> {
    let mut sample = Vec::with_capacity(payoffs.len().min(130));
    let mut insert = |value: f64| {
        let place = sample.partition_point(|&other| other < value);
        if sample.get(place) != Some(&value) {
            sample.insert(place, value);
        }
        sample.len()
    };
    insert(low);
    insert(high);
    if payoffs.len() > 128 {
        // A golden-ratio sequence does not fall into step with rows or diagonals.
        for k in 0..128u64 {
            let phase = u128::from(k.wrapping_mul(0x9E37_79B9_7F4A_7C15));
            insert(payoffs[((phase * payoffs.len() as u128) >> 64) as usize]);
        }
    }
    let enough = if payoffs.len() > 128 { 16 } else { usize::MAX };
    let _ = payoffs.iter().find(|&&payoff| insert(payoff) >= enough);
    sample
}

/// Where the sample is densest, and the range that it would have at that density.
fn bulk(sample: &[f64]) -> (f64, f64) {
    let gaps = (sample.len() - 1).div_ceil(4);
    let windows = sample.windows(gaps + 1).map(|w| (w[0], w[gaps] - w[0]));
    let (centre, width) = windows
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .expect("a window");
    (centre, width * ((sample.len() - 1) as f64 / gaps as f64))
}

/// The longest run of exponents from `bottom` to `top` at which no payoff lies from `centre`.
fn widest_cliff(payoffs: &[f64], centre: f64, top: i32, bottom: i32) -> i32 {
    let mut occupied = 1u64 << (top - bottom);
    for &payoff in payoffs {
        occupied |= 1 << (top - exponent(payoff - centre)).clamp(0, top - bottom);
    }
    let empty = !occupied & ((1 << (top - bottom)) - 1);
    // Each step shortens every run of ones by one.
    let shorten = |runs: &u64| Some(runs & runs << 1).filter(|_| *runs != 0);
    std::iter::successors(Some(empty), shorten).count() as i32 - 1
}
