//! A mixed strategy as exact integer weights.

use num_integer::Integer;

use super::fraction::Fractions;
use super::{nearest, two_to};
use crate::base::{Result, invalid};

const BITS: u32 = 52;

#[derive(Debug, Clone)]
pub struct Weights {
    pub weights: Vec<u64>,
    pub total: u64,
}

impl Weights {
    /// Dividing by the total absorbs any rounding in the sum of `probabilities`.
    pub fn new(probabilities: &[f64]) -> Result<Self> {
        let sum: f64 = probabilities.iter().sum();
        if !((sum - 1.0).abs() < 0.01 && probabilities.iter().all(|&p| p >= 0.0)) {
            return invalid("init must hold probabilities that sum to 1");
        }
        let exact = Fractions::of(probabilities).filter(|found| found.denominator <= 1 << BITS);
        let weight = |&probability: &f64| match &exact {
            Some(fractions) => fractions.numerator(probability) as u64,
            None => nearest(probability * two_to(BITS)) as u64,
        };
        let mut weights: Vec<u64> = probabilities.iter().map(weight).collect();
        let gcd = |common: u64, weight: &u64| if common == 1 { 1 } else { common.gcd(weight) };
        let common = weights.iter().fold(0, gcd);
        if common > 1 {
            weights.iter_mut().for_each(|weight| *weight /= common);
        }
        Ok(Self {
            total: weights.iter().sum(),
            weights,
        })
    }
}
