//! The engine's reading of floats and its random tiebreak, for Python code that must agree with it.

use pyo3::prelude::*;

use fictplay::numbers::{Fractions, exact_reading, magnitude};

/// Numerators, their denominator, and the float that they are multiples of, if not 1.
type Reading = (Vec<i128>, i128, Option<f64>);

fn reading(values: &[f64], fractions: Fractions) -> Reading {
    let numerators = values.iter().map(|&value| fractions.numerator(value));
    (
        numerators.collect(),
        fractions.denominator,
        fractions.reference,
    )
}

/// `values` as simple fractions, or as simple fractions of `unit`.
#[pyfunction]
pub fn read_fractions(values: Vec<f64>, unit: Option<f64>) -> Option<Reading> {
    let fractions = match unit {
        Some(unit) => Fractions::of_multiples(&values, unit),
        None => Fractions::of(&values),
    };
    Some(reading(&values, fractions?))
}

/// `values` as a game's payoffs, unless they would be rounded.
#[pyfunction]
pub fn read_exact_payoffs(values: Vec<f64>) -> Option<Reading> {
    let largest = magnitude(&values);
    Some(reading(&values, exact_reading(&values, largest)?))
}

#[pyfunction]
pub fn tie_choice(key: u64, side: usize, round: u64, count: usize) -> usize {
    fictplay::base::random::tie_choice(key, side, round, count)
}
