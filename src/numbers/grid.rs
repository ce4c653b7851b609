//! Puts a payoff matrix on an integer grid: `payoff = (origin + units * unit) / divisor`.
//!
//! From there on, every payoff and total is a whole number of units.

use num_integer::Integer;

use super::fraction::{Fractions, SIMPLE};
use super::optimism::Optimism;
use super::resolution::unit_exponent;
use super::{nearest, nearest_small, to_float, two_to};
use crate::base::{Result, invalid};

#[derive(Debug, Clone)]
enum Reading {
    Exact(Fractions),
    /// Rounded to a power of two, whose reciprocal is split so that neither factor overflows.
    Rounded([f64; 2]),
}

#[derive(Debug, Clone)]
pub struct Grid {
    reading: Reading,
    /// The numerator at 0 units: of the payoffs' range, the point nearest to zero.
    origin_numerator: i128,
    /// The common factor of the numerators, once measured from the origin.
    common_factor: i128,
    /// Units per common factor, so that optimism times whole units is again whole.
    refinement: i128,
    pub low: i128,
    pub high: i128,
    pub origin: f64,
    pub unit: f64,
    pub divisor: f64,
    pub largest_payoff: f64,
}

impl Grid {
    pub fn new(payoffs: &[f64], optimism: Optimism) -> Result<Self> {
        let (low, high) = extremes(payoffs)?;
        let largest_payoff = high.max(-low);
        let (reading, unit, divisor) = match exact_reading(payoffs, largest_payoff) {
            Some(fractions) => {
                let denominator = to_float(fractions.denominator);
                let (unit, divisor) = match fractions.reference {
                    Some(reference) => (reference / denominator, 1.0),
                    None => (1.0, denominator),
                };
                (Reading::Exact(fractions), unit, divisor)
            }
            None => {
                let exponent = unit_exponent(payoffs, low, high)?;
                let halves = [exponent / 2, exponent - exponent / 2].map(|half| 2f64.powi(-half));
                (Reading::Rounded(halves), 1.0 / halves[0] / halves[1], 1.0)
            }
        };
        let (low, high) = (reading.numerator(low), reading.numerator(high));
        let origin = 0.clamp(low, high);
        let exact = matches!(reading, Reading::Exact(_));
        let mut common_factor = i128::from(!exact);
        for &payoff in payoffs {
            if common_factor == 1 {
                break;
            }
            let distance = reading.numerator(payoff) - origin;
            if distance != 0 && distance.abs() != common_factor {
                common_factor = common_factor.gcd(&distance);
            }
        }
        let common_factor = common_factor.max(1);
        let [low, high] = [low, high].map(|end| (end - origin) / common_factor);
        let refinement = optimism.refinement(high - low, exact);
        Ok(Self {
            reading,
            origin_numerator: origin,
            common_factor,
            refinement,
            low: low * refinement,
            high: high * refinement,
            origin: unit * to_float(origin) * to_float(refinement),
            unit: unit * to_float(common_factor),
            divisor: divisor * to_float(refinement),
            largest_payoff,
        })
    }

    /// Writes `convert` of each payoff's units to `cells`.
    #[inline(always)]
    pub fn write_units<T>(&self, payoffs: &[f64], cells: &mut [T], convert: impl Fn(i128) -> T) {
        let pairs = cells.iter_mut().zip(payoffs);
        let multipliers = match &self.reading {
            Reading::Exact(fractions) => fractions.multiplier().map(|m| [m, 1.0]),
            Reading::Rounded(halves) => Some(*halves),
        };
        let span = self.low.abs().max(self.high);
        let largest =
            to_float(self.origin_numerator.abs()) + to_float(span) * to_float(self.common_factor);
        if let Some([first, second]) = multipliers.filter(|_| largest < two_to(48)) {
            // Every number here is a small integer, which floats handle exactly and in vectors.
            let origin = to_float(self.origin_numerator);
            let factor = to_float(self.refinement) / to_float(self.common_factor);
            for (cell, payoff) in pairs {
                let numerator = nearest_small(payoff * first * second).0;
                *cell = convert(nearest_small((numerator - origin) * factor).1.into());
            }
            return;
        }
        for (cell, &payoff) in pairs {
            let distance = self.reading.numerator(payoff) - self.origin_numerator;
            *cell = convert(match self.common_factor {
                1 => distance * self.refinement,
                factor => distance / factor * self.refinement,
            });
        }
    }

    /// Whether units stand for the payoffs exactly, rather than for rounded ones.
    pub fn is_exact(&self) -> bool {
        matches!(self.reading, Reading::Exact(_))
    }

    /// Whether `unit` and `divisor` are integers, so that results can be correctly rounded.
    pub fn is_rational(&self) -> bool {
        matches!(&self.reading, Reading::Exact(fractions) if fractions.reference.is_none())
    }
}

impl Reading {
    #[inline(always)]
    fn numerator(&self, payoff: f64) -> i128 {
        match self {
            Self::Exact(fractions) => fractions.numerator(payoff),
            Self::Rounded([first, second]) => nearest(payoff * first * second),
        }
    }
}

/// The lowest and the highest payoff.
pub fn extremes(payoffs: &[f64]) -> Result<(f64, f64)> {
    // Independent accumulators let the compiler vectorise.
    let (mut low, mut high, mut poison) = ([f64::MAX; 8], [f64::MIN; 8], [0.0; 8]);
    let mut absorb = |chunk: &[f64]| {
        for (k, &payoff) in chunk.iter().enumerate() {
            low[k] = if payoff < low[k] { payoff } else { low[k] };
            high[k] = if payoff > high[k] { payoff } else { high[k] };
            poison[k] += payoff * 0.0;
        }
    };
    let (chunks, rest) = payoffs.as_chunks::<8>();
    chunks.iter().for_each(|chunk| absorb(chunk));
    absorb(rest);
    let low = low.into_iter().fold(f64::MAX, f64::min);
    let high = high.into_iter().fold(f64::MIN, f64::max);
    if payoffs.is_empty() || poison.iter().sum::<f64>() != 0.0 {
        return invalid("payoffs must be a non-empty matrix of finite numbers");
    }
    if !(high - low).is_finite() {
        return invalid("payoffs are so large that their range overflows float64; scale them down");
    }
    Ok((low, high))
}

/// The payoffs as exact numbers, if they have such a reading. `largest` is their magnitude.
pub fn exact_reading(payoffs: &[f64], largest: f64) -> Option<Fractions> {
    let plain = Fractions::of(payoffs);
    let convincing = |fractions: &Fractions| match fractions.denominator {
        1 => largest <= two_to(53),
        denominator => largest * to_float(denominator) <= SIMPLE,
    };
    if plain.as_ref().is_some_and(convincing) {
        return plain;
    }
    // A long decimal may be a coincidence, so a scaled simple matrix is the better explanation.
    let magnitudes = payoffs.iter().map(|payoff| payoff.abs());
    let smallest = magnitudes.fold(largest, |a, b| if b < a && b > 0.0 { b } else { a });
    Fractions::of_multiples(payoffs, smallest).or(plain)
}
