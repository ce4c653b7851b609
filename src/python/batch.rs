//! Bindings for `simulate`.

use fictplay::base::{Host, Result, Threads};
use fictplay::driver::{self, Checkpoint, Engine, Starts, Views};
use numpy::{
    IntoPyArray, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::arrays::{borrow, copy, into_dict, owned};
use crate::engines::{Settings, with_engine};
use crate::host::{OrRaise, attend};

/// Both sides' random starts, and a tiebreak key, for each numbered run.
#[pyfunction]
pub fn draw_runs<'py>(
    seed: [u8; 32],
    numbers: PyReadonlyArray1<'py, u64>,
    shape: [usize; 2],
    threads: usize,
) -> PyResult<Bound<'py, PyTuple>> {
    let (py, numbers) = (numbers.py(), numbers.as_slice()?);
    let drawn = attend([None, None], |host| {
        driver::draw_runs(seed, numbers, shape, &mut Threads::new(threads, host))
    })?;
    let [row, col] = drawn.strategies.map(|side| side.into_pyarray(py));
    (row, col, drawn.tie_keys.into_pyarray(py)).into_pyobject(py)
}

#[derive(FromPyObject)]
struct Request<'py> {
    payoffs: PyReadonlyArray3<'py, f64>,
    settings: Settings<'py>,
    rounds: u64,
    keep: Vec<String>,
    tie_keys: PyReadonlyArray1<'py, u64>,
    starts: [PyReadonlyArray2<'py, f64>; 2],
    dual_init: Option<[PyReadonlyArray2<'py, f64>; 2]>,
    saved: Option<(u64, Bound<'py, PyAny>)>,
    threads: usize,
}

/// [`driver::Batch::play_to_end`], whatever the engine.
type Play =
    dyn FnMut(&[u64], Views, &mut Option<Checkpoint>, &mut dyn Host) -> Result<()> + Send + Sync;

#[pyclass(module = "fictplay._core")]
pub struct Batch {
    play: Box<Play>,
    traces: Vec<driver::Field>,
    /// The round and the arrays of the latest checkpoint, also after `play` was interrupted.
    #[pyo3(get)]
    checkpoint: Option<(u64, Py<PyDict>)>,
}

fn start<E: Engine<Payoffs = [f64]> + 'static>(engine: E, request: Request) -> PyResult<Batch> {
    let (needs, rounds, keep) = (engine.needs(), request.rounds, request.keep);
    let starts = Starts {
        strategies: request.starts.map(owned),
        dual_init: request.dual_init.map(|pair| pair.map(owned)),
        tie_keys: request.tie_keys.as_array().to_vec(),
    };
    let saved = request.saved.map(|(round, state)| {
        copy(&state, needs.checkpoint_fields(&keep)).map(|arrays| Checkpoint { round, arrays })
    });
    let (saved, [m, n]) = (saved.transpose()?, needs.shape);
    let payoffs = Vec::from_iter(request.payoffs.as_slice()?.chunks((m * n).max(1)));
    let mut batch = attend([None, None], |host| {
        driver::Batch::new(engine, &payoffs, starts, saved, request.threads, host)
    })?;
    batch.check_rounds(rounds).or_raise()?;
    Ok(Batch {
        traces: driver::trace_fields(needs.shape, &keep),
        play: Box::new(move |times, traces, latest, host| {
            batch.play_to_end(rounds, (times, traces), &keep, latest, host)
        }),
        checkpoint: None,
    })
}

#[pymethods]
impl Batch {
    /// Converts the payoffs while the GIL is held, and keeps no reference to any array.
    #[new]
    fn new(request: Request) -> PyResult<Self> {
        let shape = [1, 2].map(|axis| request.payoffs.shape()[axis]);
        with_engine!(request.settings, shape, |engine| start(engine, request))
    }

    /// Plays to the end, writing the rounds `times` to `traces`.
    fn play(
        &mut self,
        times: PyReadonlyArray1<u64>,
        traces: Bound<PyDict>,
        tiebreak: Option<Py<PyAny>>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let (mut arrays, times) = (borrow(&traces, &self.traces)?, times.as_slice()?);
        let views = arrays.iter_mut().map(|(f, a)| (*f, a.as_array_mut()));
        let views = Views(views.collect());
        let (py, mut latest) = (traces.py(), None);
        let play = |host: &mut dyn Host| (self.play)(times, views, &mut latest, host);
        let outcome = py.detach(|| attend([progress, tiebreak], play));
        if let Some(Checkpoint { round, arrays }) = latest {
            self.checkpoint = Some((round, into_dict(py, arrays)?.unbind()));
        }
        outcome
    }
}
