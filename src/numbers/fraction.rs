//! Recognises the fractions and decimals that floats stand for.

use num_integer::Integer;

use super::{nearest, to_float, two_to};

/// No numerator or denominator grows past this, so that sums of them stay inside `i128`.
pub const MAX_BITS: u32 = 100;
/// A fraction is simple if `p * q` is under this. Few doubles are nearest to one by chance.
pub const SIMPLE: f64 = two_to(44);
/// A ratio of two scaled payoffs has been rounded up to five times.
const RATIO_TOLERANCE: f64 = 1.0 / two_to(50);
/// Numerators up to here are so sparse among doubles that a match is no coincidence.
const SPARSE: f64 = two_to(36);
/// The largest power of ten that is a double.
const MAX_PLACES: i32 = 22;

/// Floats read as integers over one denominator.
#[derive(Debug, Clone)]
pub struct Fractions {
    pub denominator: i128,
    /// If set, values are read as multiples of this number, to within rounding.
    pub reference: Option<f64>,
    /// A divisor of the denominator that reads most values with one multiplication.
    guess: f64,
    /// The magnitude of numerator below which a match with `guess` is believed.
    guess_limit: f64,
    /// `denominator / guess`.
    guess_factor: i128,
}

impl Fractions {
    /// Reads each value as the simple fraction, short decimal or integer it is nearest to.
    pub fn of(values: &[f64]) -> Option<Self> {
        Self::find(values, None, two_to(MAX_BITS))
    }

    /// Reads each value as a simple fraction of `reference`.
    pub fn of_multiples(values: &[f64], reference: f64) -> Option<Self> {
        Self::find(values, Some(reference), 4.0 * SIMPLE)
    }

    fn find(values: &[f64], reference: Option<f64>, limit: f64) -> Option<Self> {
        let mut found = Self {
            denominator: 1,
            reference,
            guess: 1.0,
            guess_limit: if reference.is_some() { limit } else { f64::MAX },
            guess_factor: 1,
        };
        let mut largest = 1e-300_f64;
        for &value in values {
            let value = found.relative(value);
            if value.abs() > largest {
                largest = value.abs();
            }
            if found.guessed(value).is_none() {
                let (_, denominator) = found.search(value)?;
                let factor = denominator / denominator.gcd(&found.denominator);
                found.extend(factor, largest)?;
            }
            if largest * to_float(found.denominator) > limit {
                return None;
            }
        }
        Some(found)
    }

    fn extend(&mut self, factor: i128, largest: f64) -> Option<()> {
        self.denominator = self.denominator.checked_mul(factor)?;
        self.guess_factor *= factor;
        let denominator = to_float(self.denominator);
        let decimal = 10i128.pow(MAX_PLACES as u32) % self.denominator == 0;
        if self.reference.is_some() {
            (self.guess, self.guess_factor) = (denominator, 1);
        } else if decimal && denominator * largest < 1e15 {
            (self.guess, self.guess_factor, self.guess_limit) = (denominator, 1, 1e15);
        } else if denominator * largest < SPARSE && denominator < two_to(53) {
            (self.guess, self.guess_factor, self.guess_limit) = (denominator, 1, SPARSE);
        }
        (denominator < two_to(MAX_BITS)).then_some(())
    }

    /// A factor that takes each value to within rounding of its numerator, if one is a double.
    pub fn multiplier(&self) -> Option<f64> {
        Some(to_float(self.denominator) / self.reference.unwrap_or(1.0)).filter(|m| m.is_normal())
    }

    /// The numerator of one of the values that were read.
    #[inline]
    pub fn numerator(&self, value: f64) -> i128 {
        let value = self.relative(value);
        if let Some(numerator) = self.guessed(value) {
            return numerator * self.guess_factor;
        }
        match self.search(value) {
            Some((p, q)) if self.denominator % q == 0 => p * (self.denominator / q),
            // It matched an earlier guess, so it is on the grid.
            _ => nearest(value * to_float(self.denominator)),
        }
    }

    #[inline(always)]
    fn relative(&self, value: f64) -> f64 {
        self.reference.map_or(value, |reference| value / reference)
    }

    #[inline(always)]
    fn matches(&self, candidate: f64, value: f64) -> bool {
        candidate == value
            || self.reference.is_some()
                && (candidate - value).abs() <= RATIO_TOLERANCE * value.abs()
    }

    #[inline(always)]
    fn guessed(&self, value: f64) -> Option<i128> {
        let scaled = value * self.guess;
        let numerator = nearest(scaled);
        (scaled.abs() < self.guess_limit && self.matches(to_float(numerator) / self.guess, value))
            .then_some(numerator)
    }

    /// The reading of one value, trying those least likely to match by chance first.
    fn search(&self, value: f64) -> Option<(i128, i128)> {
        if self.reference.is_some() {
            return self.convergent(value, 4.0 * SIMPLE);
        }
        if value.abs() < two_to(MAX_BITS) && to_float(nearest(value)) == value {
            return Some((nearest(value), 1));
        }
        decimal(value, 11)
            .or_else(|| self.convergent(value, SIMPLE))
            .or_else(|| decimal(value, 15))
    }

    /// The first continued-fraction convergent that matches, if it is simple enough.
    fn convergent(&self, value: f64, limit: f64) -> Option<(i128, i128)> {
        let (mut dividend, mut divisor) = (value.abs(), 1.0);
        let (mut previous, mut current) = ((0.0, 1.0), (1.0, 0.0));
        while divisor > 0.0 {
            // Rounding the quotient up just before the end would overshoot the true remainder.
            let mut quotient = (dividend / divisor) as i64 as f64;
            let mut remainder = (-quotient).mul_add(divisor, dividend);
            if remainder < 0.0 {
                (quotient, remainder) = (quotient - 1.0, remainder + divisor);
            }
            let p = quotient * current.0 + previous.0;
            let q = quotient * current.1 + previous.1;
            if p * q > limit || !value.is_finite() {
                return None;
            }
            if self.matches(p / q, value.abs()) {
                return Some((nearest(p.copysign(value)), nearest(q)));
            }
            (previous, current) = (current, (p, q));
            (dividend, divisor) = (divisor, remainder);
        }
        None
    }
}

/// The decimal of at most `digits` significant digits that `value` is nearest to, over the
/// smallest power of ten.
fn decimal(value: f64, digits: u32) -> Option<(i128, i128)> {
    let limit = 10i64.pow(digits) as f64;
    let (mut places, mut power) = (0, 1.0);
    while places < MAX_PLACES && value.abs() * power * 10.0 < limit {
        (places, power) = (places + 1, power * 10.0);
    }
    let mut numerator = nearest(value * power) as i64;
    if numerator as f64 / power != value {
        return None;
    }
    while places > 0 && numerator % 10 == 0 {
        (places, numerator) = (places - 1, numerator / 10);
    }
    Some((numerator.into(), 10i128.pow(places as u32)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(values: &[f64]) -> Option<(Vec<i128>, i128)> {
        let found = Fractions::of(values)?;
        let numerators = values.iter().map(|&value| found.numerator(value));
        Some((numerators.collect(), found.denominator))
    }

    #[test]
    fn fractions_and_decimals_share_a_denominator() {
        assert_eq!(read(&[2.0 / 3.0, -0.1, 4.0]), Some((vec![20, -3, 120], 30)));
        let long = read(&[0.123456789012345, 1.0]).unwrap();
        assert_eq!(
            long,
            (vec![123456789012345, 10i128.pow(15)], 10i128.pow(15))
        );
    }

    #[test]
    fn every_small_fraction_is_recognised() {
        for q in 1..300 {
            for p in -300..300 {
                let (numerators, denominator) = read(&[p as f64 / q as f64]).unwrap();
                assert_eq!(numerators[0] * q, p * denominator);
            }
        }
    }

    #[test]
    fn a_large_common_denominator_stays_exact() {
        let values: Vec<f64> = (1..60).map(|q| 1.0 / f64::from(q)).collect();
        let (numerators, denominator) = read(&values).unwrap();
        assert!((1..60).zip(numerators).all(|(q, p)| p * q == denominator));
    }

    #[test]
    fn other_floats_are_not_fractions() {
        assert_eq!(read(&[0.1 + 0.2]), None);
        assert_eq!(read(&[1.0, 2f64.sqrt()]), None);
        assert_eq!(read(&[1.0, 1e-300]), None);
    }
}
