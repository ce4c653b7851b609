//! The `fictplay._core` module: arrays in, arrays out, and errors mapped to exceptions.

mod arrays;
mod cycle;
mod host;
mod numbers;
mod simulation;
mod solver;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::batch::{Machine, Method};
use crate::error::Error;
use crate::simd::Level;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(message) => PyValueError::new_err(message),
            Error::Stopped => PyRuntimeError::new_err(error.to_string()),
        }
    }
}

/// The instruction set to use now. Read with the GIL held, so Python cannot be changing it.
fn level(_: Python) -> PyResult<Level> {
    let cap = std::env::var_os("FICTPLAY_SIMD").map(|name| name.to_string_lossy().into_owned());
    Ok(Level::capped(cap.as_deref())?)
}

fn machine(py: Python, threads: usize) -> PyResult<Machine> {
    Ok(Machine {
        level: level(py)?,
        threads,
        method: Method::Fastest,
    })
}

#[pymodule]
mod _core {
    use super::*;

    #[pymodule_export]
    use super::cycle::find_cycle;
    #[pymodule_export]
    use super::numbers::{read_exact_payoffs, read_fractions, tie_choice};
    #[pymodule_export]
    use super::simulation::{Batch, draw_runs};
    #[pymodule_export]
    use super::solver::solve;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_ROUNDS: u64 = crate::game::MAX_ROUNDS;

    /// The instruction set in use, and all that this CPU has.
    #[pyfunction]
    fn simd_levels(py: Python) -> PyResult<(&'static str, Vec<&'static str>)> {
        let available = Level::available().into_iter().map(Level::name);
        Ok((level(py)?.name(), available.collect()))
    }

    #[pyfunction]
    fn max_threads() -> usize {
        crate::pool::max_threads()
    }
}
