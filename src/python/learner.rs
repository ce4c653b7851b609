//! The state of a `Learner`, and the quick reading of the payoff vectors that need no care.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;
use fictplay::base::memory;
use fictplay::learner::{BigInt, Learner, Move, Numerators, Rules, Saved};
use fictplay::numbers::{all_finite, magnitude, two_to};
use fictplay::space::Tiebreak;
use numpy::npyffi::_PyArray_GET_ITEM_DATA;
use numpy::{
    IntoPyArray, PyArray1, PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods, dtype,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyTuple, PyType};

use crate::host::OrRaise;

/// A larger integer may have been rounded, which the Python reader looks into.
const EXACT_INTEGERS: f64 = two_to(53);
/// A function has no name.
const TIEBREAKS: [(Option<&str>, Tiebreak); 4] = [
    (Some("lexicographic"), Tiebreak::Lexicographic),
    (Some("reverse"), Tiebreak::Reverse),
    (Some("random"), Tiebreak::Random),
    (None, Tiebreak::Host),
];

/// The fields of [`Rules`], with the tiebreak by name.
type PlainRules = ((BigInt, BigInt), Option<String>, u64, usize, Option<usize>);
/// The fields of [`Numerators`], and then the rest of [`Saved`].
type PlainSaved = (
    BigInt,
    Vec<BigInt>,
    Vec<BigInt>,
    BigInt,
    Vec<u64>,
    u64,
    Option<usize>,
);

#[pyclass(frozen, module = "fictplay._core")]
pub struct LearnerState {
    #[pyo3(get)]
    actions: usize,
    learner: Mutex<Learner>,
}

impl LearnerState {
    /// No Python object is made or touched while this is held, so the GIL cannot change hands.
    fn lock(&self) -> MutexGuard<'_, Learner> {
        self.learner.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl LearnerState {
    /// `start` is a number of actions, or a saved state.
    #[new]
    fn new(start: &Bound<PyAny>, rules: PlainRules) -> PyResult<Self> {
        let (optimism, name, tie_key, side, opening) = rules;
        let Some(&(_, tiebreak)) = TIEBREAKS.iter().find(|each| each.0 == name.as_deref()) else {
            return Err(PyValueError::new_err("the learner's tiebreak is unknown"));
        };
        let rules = Rules {
            optimism,
            tiebreak,
            tie_key,
            side,
            opening,
        };
        let learner = if start.is_instance_of::<PyInt>() {
            Learner::new(start.extract()?, rules)
        } else {
            // Extracting cannot fail gently for want of memory. This covers the longest integers.
            memory::probe(start.get_item(1)?.len()?.saturating_mul(800)).or_raise()?;
            let (denominator, totals, latest, earned, counts, round, action) =
                start.extract::<PlainSaved>()?;
            let numerators = Numerators {
                denominator,
                totals,
                latest,
                earned,
            };
            Learner::restore(
                Saved {
                    numerators,
                    counts,
                    round,
                    action,
                },
                rules,
            )
        }
        .or_raise()?;
        Ok(Self {
            actions: learner.counts().len(),
            learner: Mutex::new(learner),
        })
    }

    fn __getnewargs__(&self) -> PyResult<(PlainSaved, PlainRules)> {
        let mut learner = self.lock();
        let Saved {
            numerators,
            counts,
            round,
            action,
        } = learner.save().or_raise()?;
        let Numerators {
            denominator,
            totals,
            latest,
            earned,
        } = numerators;
        let Rules {
            optimism,
            tiebreak,
            tie_key,
            side,
            opening,
        } = learner.rules().clone();
        let name = TIEBREAKS.iter().find(|each| each.1 == tiebreak);
        let name = name.and_then(|each| each.0).map(String::from);
        Ok((
            (denominator, totals, latest, earned, counts, round, action),
            (optimism, name, tie_key, side, opening),
        ))
    }

    #[getter]
    fn round(&self) -> u64 {
        self.lock().round()
    }

    /// The action, or the round and the tied actions if a function is to choose.
    fn act<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let mut learner = self.lock();
        let round = learner.round();
        match learner.act().or_raise()? {
            Move::Action(action) => {
                drop(learner);
                action.into_bound_py_any(py)
            }
            Move::Tied(actions) => {
                let mut tied: Vec<usize> = memory::with_capacity(actions.len()).or_raise()?;
                tied.extend(actions);
                drop(learner);
                (round, PyTuple::new(py, tied)?).into_bound_py_any(py)
            }
        }
    }

    #[pyo3(signature = (action, /))]
    fn choose(&self, action: usize) -> PyResult<()> {
        self.lock().choose(action).or_raise()
    }

    /// Returns false, with nothing changed, unless `vector` is plain and valid.
    #[pyo3(signature = (vector, /))]
    fn observe(&self, vector: &Bound<PyAny>) -> PyResult<bool> {
        let mut values = memory::with_capacity(self.actions).or_raise()?;
        let is_read = read_vector(vector, self.actions, &mut values).is_some();
        let mut learner = self.lock();
        if !learner.has_acted() {
            return Err(PyRuntimeError::new_err(format!(
                "observe was called before act in round {}; \
                 each round, call act() and then observe(payoff_vector)",
                learner.round()
            )));
        }
        if is_read {
            learner.observe(values).or_raise()?;
        }
        Ok(is_read)
    }

    fn regret(&self) -> PyResult<(BigInt, BigInt)> {
        self.lock().regret().or_raise()
    }

    fn counts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let mut counts = memory::with_capacity(self.actions).or_raise()?;
        counts.extend(self.lock().counts().iter().map(|&count| count as f64));
        Ok(counts.into_pyarray(py))
    }
}

/// Fills `values` from an array, list or tuple of `length` finite numbers that doubles hold.
/// Subclasses, such as masked arrays, may mean something else.
fn read_vector(vector: &Bound<PyAny>, length: usize, values: &mut Vec<f64>) -> Option<()> {
    if let Ok(array) = vector.cast_exact::<PyUntypedArray>() {
        (array.shape() == [length]).then(|| read_array(array, values))??;
    } else if let Ok(list) = vector.cast_exact::<PyList>() {
        (list.len() == length).then_some(())?;
        for item in list.iter().take(length) {
            values.push(read_number(&item)?);
        }
    } else {
        let tuple = vector.cast_exact::<PyTuple>().ok()?;
        (tuple.len() == length).then_some(())?;
        for item in tuple.iter_borrowed() {
            values.push(read_number(&item)?);
        }
    }
    (values.len() == length && all_finite(values)).then_some(())
}

fn read_array(array: &Bound<PyUntypedArray>, values: &mut Vec<f64>) -> Option<()> {
    /// Fills `values` from an array with one axis, whose items must have the size of a `T`.
    fn gather<T: Pod>(array: &Bound<PyUntypedArray>, values: &mut Vec<f64>, to: impl Fn(T) -> f64) {
        let (length, stride) = (array.shape()[0] as isize, array.strides()[0]);
        // SAFETY: `array` keeps the object alive, and shows that we hold the GIL.
        let data = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data };
        // SAFETY: numpy keeps an item at each of these offsets, and cannot move them while we hold
        // the GIL. The caller matched their size, and any bits are a `T`. No reference is made, so
        // they need not be aligned.
        let item = |k: isize| unsafe { data.offset(k * stride).cast::<T>().read_unaligned() };
        values.extend((0..length).map(|k| to(item(k))));
    }
    let kind = array.dtype();
    if kind.is_native_byteorder() == Some(false) {
        return None;
    }
    // The code names numpy's own types only, whatever kind another library's may claim.
    match (kind.char(), kind.itemsize()) {
        (b'd', 8) => gather(array, values, |x: f64| x),
        (b'f', 4) => gather(array, values, |x: f32| x.into()),
        (b'?', 1) => gather(array, values, |x: u8| (x != 0).into()),
        (b'b', 1) => gather(array, values, |x: i8| x.into()),
        (b'B', 1) => gather(array, values, |x: u8| x.into()),
        (b'h', 2) => gather(array, values, |x: i16| x.into()),
        (b'H', 2) => gather(array, values, |x: u16| x.into()),
        (b'i' | b'l', 4) => gather(array, values, |x: i32| x.into()),
        (b'I' | b'L', 4) => gather(array, values, |x: u32| x.into()),
        (code @ (b'l' | b'q' | b'L' | b'Q'), 8) => {
            match code.is_ascii_lowercase() {
                true => gather(array, values, |x: i64| x as f64),
                false => gather(array, values, |x: u64| x as f64),
            }
            return (magnitude(values) < EXACT_INTEGERS).then_some(());
        }
        _ => return None,
    }
    Some(())
}

#[inline(always)]
fn read_number(item: &Bound<PyAny>) -> Option<f64> {
    /// What `list(array)` holds, for the usual arrays.
    static SCALARS: PyOnceLock<[Py<PyType>; 4]> = PyOnceLock::new();
    let whole = || Some(item.extract::<i64>().ok()? as f64).filter(|x| x.abs() < EXACT_INTEGERS);
    if let Ok(float) = item.cast_exact::<PyFloat>() {
        return Some(float.value());
    }
    if item.is_exact_instance_of::<PyInt>() || item.is_exact_instance_of::<PyBool>() {
        return whole();
    }
    let py = item.py();
    let scalars = SCALARS.get_or_init(py, || {
        [
            dtype::<f64>(py),
            dtype::<f32>(py),
            dtype::<i64>(py),
            dtype::<i32>(py),
        ]
        .map(|kind| kind.typeobj().unbind())
    });
    let kind = item.get_type_ptr().cast();
    match scalars.iter().position(|each| each.as_ptr() == kind)? {
        0 | 1 => item.extract().ok(),
        _ => whole(),
    }
}
