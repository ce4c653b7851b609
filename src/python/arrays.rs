//! Dictionaries of numpy arrays, by the names of their `Result` fields.

use std::collections::HashMap;

use ndarray::{Array2, ArrayViewMut2};
use numpy::{Element, PyReadonlyArray2, PyReadwriteArray2};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::batch::Starts;
use crate::traces::{Trace, Traces};

pub type Pair<'py> = (PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f64>);

pub fn read_starts(strategies: Pair, dual_init: Option<Pair>, tie_keys: Vec<u64>) -> Starts {
    let copy = |(row, col): Pair| [owned(&row), owned(&col)];
    Starts {
        strategies: copy(strategies),
        dual_init: dual_init.map(copy),
        tie_keys,
    }
}

pub fn owned<T: Element + Clone>(array: &PyReadonlyArray2<T>) -> Array2<T> {
    array.as_array().as_standard_layout().into_owned()
}

/// A copy of one entry of `arrays`.
pub fn entry<T: Element + Clone>(arrays: &Bound<PyDict>, name: &str) -> PyResult<Array2<T>> {
    let array = arrays
        .get_item(name)?
        .ok_or_else(|| PyKeyError::new_err(name.to_owned()))?;
    Ok(owned(&array.extract()?))
}

/// Copies of the `row_` and `col_` entries of `arrays`.
pub fn pair<T: Element + Clone>(arrays: &Bound<PyDict>, name: &str) -> PyResult<[Array2<T>; 2]> {
    Ok([
        entry(arrays, &format!("row_{name}"))?,
        entry(arrays, &format!("col_{name}"))?,
    ])
}

/// Arrays borrowed for the engine to write to.
pub struct Outputs<'py> {
    floats: Vec<(String, PyReadwriteArray2<'py, f64>)>,
    integers: Vec<(String, PyReadwriteArray2<'py, i64>)>,
}

struct Views<'a, T>(HashMap<&'a str, ArrayViewMut2<'a, T>>);

impl<'a, T: Element> Views<'a, T> {
    fn of(arrays: &'a mut [(String, PyReadwriteArray2<T>)]) -> Self {
        Self(
            arrays
                .iter_mut()
                .map(|(name, array)| (name.as_str(), array.as_array_mut()))
                .collect(),
        )
    }

    fn take(&mut self, name: &str) -> Trace<'a, T> {
        self.0.remove(name).into()
    }
}

impl<'py> Outputs<'py> {
    pub fn borrow(arrays: &Bound<'py, PyDict>) -> PyResult<Self> {
        let (mut floats, mut integers) = (Vec::new(), Vec::new());
        for (name, array) in arrays {
            match array.cast::<numpy::PyArray2<f64>>() {
                Ok(_) => floats.push((name.extract()?, array.extract()?)),
                Err(_) => integers.push((name.extract()?, array.extract()?)),
            }
        }
        Ok(Self { floats, integers })
    }

    pub fn traces(&mut self) -> Traces<'_> {
        let (mut floats, mut integers) =
            (Views::of(&mut self.floats), Views::of(&mut self.integers));
        Traces {
            regret: floats.take("regret"),
            energy: floats.take("energy"),
            peak: floats.take("peak_regret"),
            actions: ["row_actions", "col_actions"].map(|name| integers.take(name)),
            player_regret: ["row_regret", "col_regret"].map(|name| floats.take(name)),
            duals: ["row_duals", "col_duals"].map(|name| floats.take(name)),
            averages: ["row_averages", "col_averages"].map(|name| floats.take(name)),
            value_bounds: floats.take("value_bounds"),
            counts: ["row_counts", "col_counts"].map(|name| integers.take(name)),
            earned: integers.take("earned"),
            opening_payoff: floats.take("opening_payoff"),
            regularized: floats.take("regularized"),
        }
    }
}
