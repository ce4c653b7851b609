//! The binding for cycle certificates.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::arrays::{Pair, owned, read_starts};
use super::host::PythonHost;
use super::simulation::built_in_tiebreak;
use crate::cycle::Search;
use crate::rules::Rules;

/// The start, the period, the highest regret, and each side's counts in a period.
type Found = (u64, u64, f64, [Vec<u64>; 2]);

#[pyfunction]
pub fn find_cycle(
    py: Python,
    payoffs: PyReadonlyArray2<f64>,
    alternating: bool,
    optimism: f64,
    tiebreak: &str,
    starts: Pair,
    max_rounds: u64,
) -> PyResult<Option<Found>> {
    let payoffs = owned(&payoffs);
    let search = Search {
        payoffs: payoffs.view(),
        rules: Rules::new(alternating, optimism, built_in_tiebreak(tiebreak)?)?,
        starts: read_starts(starts, None, vec![0]),
        machine: super::machine(py, 1)?,
    };
    let cycle = py.detach(|| PythonHost::default().attend(|host| search.find(max_rounds, host)))?;
    Ok(cycle.map(|cycle| (cycle.start, cycle.period, cycle.max_regret, cycle.counts)))
}
