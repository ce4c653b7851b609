//! Bindings for `simulate`.

use ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray3};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::{Outputs, Pair, entry, pair, read_starts};
use super::host::PythonHost;
use crate::batch::{self, Leg, Saved};
use crate::ftrl;
use crate::pool::for_each;
use crate::random::draw_run;
use crate::rules::{Rules, Tiebreak};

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

enum Engine {
    Exact(Box<batch::Batch>),
    Regularized(Box<ftrl::Batch>),
}

/// The constructors convert the payoffs while the GIL is held, and keep no reference to any array.
#[pyclass(module = "fictplay._core")]
pub struct Batch {
    engine: Engine,
    tiebreak: Option<Py<PyAny>>,
}

#[derive(FromPyObject)]
struct Request<'py> {
    payoffs: PyReadonlyArray3<'py, f64>,
    rounds: u64,
    alternating: bool,
    optimism: f64,
    tie_keys: PyReadonlyArray1<'py, u64>,
    starts: Pair<'py>,
    dual_init: Option<Pair<'py>>,
    saved: Option<(u64, Bound<'py, PyDict>)>,
    threads: usize,
}

#[pymethods]
impl Batch {
    #[staticmethod]
    fn exact(py: Python, request: Request, tiebreak: Bound<PyAny>) -> PyResult<Self> {
        let (rule, tiebreak) = match tiebreak.is_callable() {
            true => (Tiebreak::Host, Some(tiebreak.unbind())),
            false => (built_in_tiebreak(&tiebreak.extract::<String>()?)?, None),
        };
        let rules = Rules::new(request.alternating, request.optimism, rule)?;
        let starts = read_starts(
            request.starts,
            request.dual_init,
            request.tie_keys.as_array().to_vec(),
        );
        let saved = request.saved.map(|(round, state)| {
            PyResult::Ok(Saved {
                round,
                counts: pair(&state, "counts")?,
                actions: pair(&state, "actions")?,
                earned: entry(&state, "earned")?,
                opening_payoff: entry(&state, "opening_payoff")?,
                peak: saved_peak(&state)?,
            })
        });
        let (saved, machine) = (saved.transpose()?, super::machine(py, request.threads)?);
        let payoffs = request.payoffs.as_array();
        let batch = PythonHost::default()
            .attend(|host| batch::Batch::new(payoffs, rules, starts, saved, machine, host))?;
        batch.check_rounds(request.rounds)?;
        let engine = Engine::Exact(batch.into());
        Ok(Self { engine, tiebreak })
    }

    #[staticmethod]
    fn regularized(
        py: Python,
        request: Request,
        regularizer: &str,
        step_size: f64,
    ) -> PyResult<Self> {
        let rules = ftrl::Rules {
            alternating: request.alternating,
            optimism: request.optimism,
            regularizer: match regularizer {
                "entropy" => ftrl::Regularizer::Entropy,
                "euclidean" => ftrl::Regularizer::Euclidean,
                _ => {
                    return Err(PyValueError::new_err(format!(
                        "unknown regularizer {regularizer:?}"
                    )));
                }
            },
            step_size,
        };
        let starts = read_starts(
            request.starts,
            request.dual_init,
            request.tie_keys.as_array().to_vec(),
        );
        let saved = request.saved.map(|(round, state)| {
            PyResult::Ok(ftrl::Saved {
                round,
                state: entry(&state, "regularized")?,
                peak: saved_peak(&state)?,
            })
        });
        let (saved, machine) = (saved.transpose()?, super::machine(py, request.threads)?);
        let batch = ftrl::Batch::new(request.payoffs.as_array(), rules, starts, saved, machine)?;
        batch.check_rounds(request.rounds)?;
        Ok(Self {
            engine: Engine::Regularized(batch.into()),
            tiebreak: None,
        })
    }

    /// Plays through round `until`, writing the rounds `times` to `traces` and the last to `last`.
    fn advance(
        &mut self,
        until: u64,
        times: PyReadonlyArray1<u64>,
        traces: Bound<PyDict>,
        last: Bound<PyDict>,
        finish: bool,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let py = traces.py();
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
        py.detach(|| {
            host.attend(|host| match &mut self.engine {
                Engine::Exact(batch) => batch.advance(leg, host),
                Engine::Regularized(batch) => batch.advance(leg, host),
            })
        })
    }
}

fn saved_peak(state: &Bound<PyDict>) -> PyResult<Option<Array2<f64>>> {
    let kept = state.contains("peak_regret")?;
    kept.then(|| entry(state, "peak_regret")).transpose()
}
