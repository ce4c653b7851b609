//! The binding for cycle certificates.

use fictplay::cycle::{Search, find_on_tree};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::engines::Settings;
use crate::given::Games;
use crate::host::attend;

/// The start, the period, the highest regret, and each side's counts in a period.
type Found = (u64, u64, f64, [Vec<u64>; 2]);

#[pyfunction]
pub fn find_cycle(
    py: Python,
    payoffs: Games,
    settings: Settings,
    start: [PyReadonlyArray1<f64>; 2],
    max_rounds: u64,
) -> PyResult<Option<Found>> {
    let start = [start[0].as_slice()?, start[1].as_slice()?];
    let cycle = match &payoffs {
        Games::Stack(stack) => {
            let search = Search {
                engine: settings.dense(payoffs.shape())?,
                payoffs: stack.as_slice()?,
                start,
            };
            attend(py, [None, None], |host| search.find(max_rounds, host))?
        }
        Games::GeneralSum { .. } => {
            return Err(pyo3::exceptions::PyValueError::new_err(
                "payoffs must be zero-sum",
            ));
        }
        Games::Sparse(matrix) => {
            let search = Search {
                engine: settings.sparse(matrix)?,
                payoffs: &matrix.read()?,
                start,
            };
            attend(py, [None, None], |host| search.find(max_rounds, host))?
        }
        Games::Tree(tree) => {
            let game = (settings.tree(tree)?, &tree.read()?);
            attend(py, [None, None], |host| {
                find_on_tree(game, start, max_rounds, host)
            })?
        }
    };
    Ok(cycle.map(|cycle| (cycle.start, cycle.period, cycle.max_regret, cycle.counts)))
}
