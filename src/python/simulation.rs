//! Bindings for unregularised play.

use ndarray::Array2;
use numpy::{
    IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::{Outputs, entry, owned, pair};
use super::host::PythonHost;
use crate::batch::{self, Leg, Machine, Method, Saved, Starts};
use crate::pool::for_each;
use crate::random::draw_run;
use crate::rules::{Rules, Tiebreak};

pub type Pair<'py> = (PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f64>);
type Drawn<'py> = (
    Bound<'py, PyArray2<f64>>,
    Bound<'py, PyArray2<f64>>,
    Bound<'py, PyArray1<u64>>,
);

/// Random starts of `shape` and a tiebreak key for each numbered run.
#[pyfunction]
pub fn draw_runs<'py>(
    py: Python<'py>,
    seed: [u8; 32],
    numbers: PyReadonlyArray1<u64>,
    shape: [usize; 2],
    threads: usize,
) -> PyResult<Drawn<'py>> {
    const RUNS_PER_TASK: usize = 1024;
    let numbers = numbers.as_array().to_vec();
    let [mut row, mut col] = shape.map(|size| Array2::zeros((numbers.len(), size)));
    let mut keys = vec![0; numbers.len()];
    let [rows, cols] =
        [&mut row, &mut col].map(|a| a.axis_chunks_iter_mut(ndarray::Axis(0), RUNS_PER_TASK));
    let tasks = (numbers
        .chunks(RUNS_PER_TASK)
        .zip(keys.chunks_mut(RUNS_PER_TASK)))
    .zip(rows.zip(cols));
    PythonHost::default().attend(|host| {
        for_each(
            threads,
            host,
            tasks,
            |((numbers, keys), (mut row, mut col)), _| {
                for (index, (&number, key)) in numbers.iter().zip(keys).enumerate() {
                    let starts = [row.row_mut(index), col.row_mut(index)];
                    *key = draw_run(
                        seed,
                        number,
                        starts.map(|s| s.into_slice().unwrap_or_default()),
                    );
                }
                Ok(())
            },
        )
    })?;
    Ok((
        row.into_pyarray(py),
        col.into_pyarray(py),
        keys.into_pyarray(py),
    ))
}

pub fn built_in_tiebreak(name: &str) -> PyResult<Tiebreak> {
    match name {
        "lexicographic" => Ok(Tiebreak::Lexicographic),
        "reverse" => Ok(Tiebreak::Reverse),
        "random" => Ok(Tiebreak::Random),
        _ => Err(PyValueError::new_err(format!("unknown tiebreak {name:?}"))),
    }
}

#[pyclass(module = "fictplay._core")]
pub struct Batch {
    batch: batch::Batch,
    tiebreak: Option<Py<PyAny>>,
}

#[pymethods]
impl Batch {
    /// Converts the payoffs before the GIL is released, and keeps no reference to any array.
    #[new]
    #[expect(clippy::too_many_arguments)]
    fn new(
        py: Python,
        payoffs: PyReadonlyArray3<f64>,
        rounds: u64,
        alternating: bool,
        optimism: f64,
        tiebreak: Bound<PyAny>,
        tie_keys: PyReadonlyArray1<u64>,
        starts: Pair,
        dual_init: Option<Pair>,
        saved: Option<(u64, Bound<PyDict>)>,
        threads: usize,
    ) -> PyResult<Self> {
        let (rule, tiebreak) = match tiebreak.is_callable() {
            true => (Tiebreak::Host, Some(tiebreak.unbind())),
            false => (built_in_tiebreak(&tiebreak.extract::<String>()?)?, None),
        };
        let rules = Rules::new(alternating, optimism, rule)?;
        let starts = Starts {
            strategies: [owned(&starts.0), owned(&starts.1)],
            dual_init: dual_init.map(|(row, col)| [owned(&row), owned(&col)]),
            tie_keys: tie_keys.as_array().to_vec(),
        };
        let saved = saved
            .map(|(round, state)| read_saved(round, &state))
            .transpose()?;
        let machine = Machine {
            level: super::level(py)?,
            threads,
            method: Method::Fastest,
        };
        let batch = PythonHost::default().attend(|host| {
            batch::Batch::new(payoffs.as_array(), rules, starts, saved, machine, host)
        })?;
        batch.check_rounds(rounds)?;
        Ok(Self { batch, tiebreak })
    }

    /// Plays through round `until`, writing the rounds `times` to `traces` and the last to `last`.
    #[expect(clippy::too_many_arguments)]
    fn advance(
        &mut self,
        py: Python,
        until: u64,
        times: PyReadonlyArray1<u64>,
        traces: Bound<PyDict>,
        last: Bound<PyDict>,
        finish: bool,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let (mut traces, mut last) = (Outputs::borrow(&traces)?, Outputs::borrow(&last)?);
        let leg = Leg {
            until,
            times: times.as_slice()?,
            traces: traces.traces(),
            last: last.traces(),
            finish,
        };
        let host = PythonHost::new(
            progress,
            self.tiebreak.as_ref().map(|rule| rule.clone_ref(py)),
        );
        py.detach(|| host.attend(|host| self.batch.advance(leg, host)))
    }
}

fn read_saved(round: u64, state: &Bound<PyDict>) -> PyResult<Saved> {
    let peak = state
        .contains("peak_regret")?
        .then(|| entry(state, "peak_regret"));
    Ok(Saved {
        round,
        counts: pair(state, "counts")?,
        actions: pair(state, "actions")?,
        earned: entry(state, "earned")?,
        opening_payoff: entry(state, "opening_payoff")?,
        peak: peak.transpose()?,
    })
}
