//! Finds an equilibrium, and certifies it by its duality gap on the given matrix.
//!
//! Methods take turns by counted work, on one thread, and sum in fixed orders. So the answer
//! depends on neither timing nor the instruction set.

mod elimination;
mod epoch;
mod fictitious;
mod matching;
mod matrix;
mod meter;
mod profile;
mod search;
mod support;
mod table;
mod vectors;

use std::time::Instant;

use crate::base::{Error, Host, Result, invalid};
use crate::simd::InstructionSet;
use matrix::Matrix;
use meter::Meter;
use profile::Profile;
use search::Search;
pub use search::{Request, Source};

#[derive(Debug, Clone, PartialEq)]
pub struct Solution {
    pub strategies: [Vec<f64>; 2],
    pub value: f64,
    pub gap: f64,
    pub converged: bool,
    pub source: Source,
    pub rounds: u64,
}

/// Solves the game whose finite `payoffs` are given row by row.
///
/// If the host stops the search once it has begun, the best so far is returned as usual.
pub fn solve(
    payoffs: Vec<f64>,
    request: &Request,
    simd: InstructionSet,
    host: &mut dyn Host,
) -> Result<Solution> {
    let began = Instant::now();
    let shape = request.start.each_ref().map(Vec::len);
    if payoffs.is_empty() || payoffs.len() != shape[0] * shape[1] {
        return invalid("payoffs must be non-empty, and init must have one entry per action");
    }
    let mut meter = Meter::new(host);
    let matrix = Matrix::new(payoffs, shape, simd, &mut meter)?;
    let best = Profile::measure(&matrix, request.start.clone(), &mut meter)?;
    meter.deadline = request.max_time.and_then(|time| began.checked_add(time));
    let mut search = Search {
        matrix: &matrix,
        request,
        meter,
        best,
        source: Source::Start,
    };
    let outcome = match request.ofp_only {
        true => search.run_ofp(),
        false => search.run_auto(),
    };
    if let Err(refusal @ Error::Invalid(_)) = outcome {
        return Err(refusal);
    }
    let best = &search.best;
    let value = (best.expected_gain(0).max(-best.conceded(0))).min(best.conceded(1));
    Ok(Solution {
        value: matrix.payoff_of(value),
        gap: matrix.payoff_difference(best.gap()),
        converged: search.is_converged(),
        source: search.source,
        rounds: search.meter.rounds,
        strategies: search.best.strategies,
    })
}
