//! The weight α of the latest feedback, as a ratio of integers.

use num_integer::Integer;

use super::fraction::Fractions;
use super::{MixedNumber, nearest};
use crate::base::{Result, invalid};

const MAX_OPTIMISM: f64 = 1e6;
const MAX_EXACT_DENOMINATOR: i128 = 1 << 24;
/// A rounded game is already fine enough; a small refinement is cheap and keeps its ties.
const CHEAP_REFINEMENT: i128 = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Optimism {
    numerator: i128,
    denominator: i128,
}

impl Optimism {
    pub fn new(alpha: f64) -> Result<Self> {
        if !(0.0..=MAX_OPTIMISM).contains(&alpha) {
            return invalid(format!("optimism must be from 0 to 1e6, not {alpha}"));
        }
        let (numerator, denominator) = match Fractions::of(&[alpha]) {
            Some(exact) if exact.denominator <= MAX_EXACT_DENOMINATOR => {
                (exact.numerator(alpha), exact.denominator)
            }
            _ => (nearest(alpha * super::two_to(48)), 1 << 48),
        };
        let common = numerator.gcd(&denominator);
        Ok(Self {
            numerator: numerator / common,
            denominator: denominator / common,
        })
    }

    pub fn is_zero(self) -> bool {
        self.numerator == 0
    }

    pub fn is_one(self) -> bool {
        self.numerator == self.denominator
    }

    /// Whether the bonus is neither nothing nor the feedback itself.
    pub fn is_scaled(self) -> bool {
        !self.is_zero() && !self.is_one()
    }

    pub fn is_exact(self) -> bool {
        self.denominator <= MAX_EXACT_DENOMINATOR
    }

    pub(crate) fn ceiling(self) -> i128 {
        Integer::div_ceil(&self.numerator, &self.denominator)
    }

    /// How finely to divide a grid of `range` steps so that [`Self::times`] loses nothing.
    pub(crate) fn refinement(self, range: i128, exact_game: bool) -> i128 {
        if self.denominator <= CHEAP_REFINEMENT || exact_game && self.is_exact() {
            self.denominator
        } else {
            1 << 41u32.saturating_sub(range.max(1).ilog2() + 1)
        }
    }

    /// `α * units`, rounded towards zero.
    pub(crate) fn times(self, units: i128) -> i128 {
        if self.denominator == 1 {
            return units * self.numerator;
        }
        let (quotient, remainder) = units.div_rem(&self.denominator);
        quotient * self.numerator + remainder * self.numerator / self.denominator
    }

    /// `α * value`, rounded down to a multiple of `1 / denominator`.
    pub(crate) fn times_mixed(self, value: MixedNumber, denominator: i128) -> MixedNumber {
        if self.is_one() {
            return value;
        }
        let split = MixedNumber::new(value.whole, self.denominator);
        let spill = MixedNumber::new(split.remainder * self.numerator, self.denominator);
        let rest = spill.remainder * denominator + value.remainder * self.numerator;
        MixedNumber::new(rest / self.denominator, denominator)
            .plus_whole(split.whole * self.numerator + spill.whole)
    }
}
