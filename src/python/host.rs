//! Python as the engine's host: signals, progress and tiebreak callables.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::error::{Error, Result};
use crate::pool::Host;

#[derive(Default)]
pub struct PythonHost {
    /// Called with the rounds played so far, summed over runs.
    pub progress: Option<Py<PyAny>>,
    /// Called with the player, the round and the tied actions; returns a position among them.
    pub tiebreak: Option<Py<PyAny>>,
    exception: Option<PyErr>,
}

impl PythonHost {
    pub fn new(progress: Option<Py<PyAny>>, tiebreak: Option<Py<PyAny>>) -> Self {
        Self {
            progress,
            tiebreak,
            exception: None,
        }
    }

    /// Runs `work`, and raises the exception that stopped it, if any.
    pub fn attend<T>(mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> PyResult<T> {
        let outcome = work(&mut self);
        self.exception.map_or_else(|| Ok(outcome?), Err)
    }

    fn call<T>(&mut self, call: impl FnOnce(&Self, Python) -> PyResult<T>) -> Result<T> {
        // The interpreter may be shutting down under a daemon thread.
        let outcome = Python::try_attach(|py| call(self, py)).ok_or(Error::Stopped)?;
        outcome.map_err(|exception| {
            self.exception = Some(exception);
            Error::Stopped
        })
    }
}

impl Host for PythonHost {
    fn poll(&mut self, rounds: u64) -> Result<()> {
        self.call(|host, py| {
            py.check_signals()?;
            if let Some(progress) = &host.progress {
                progress.call1(py, (rounds,))?;
            }
            Ok(())
        })
    }

    fn break_tie(&mut self, side: usize, round: u64, tied: &[usize]) -> Result<usize> {
        let position = self.call(|host, py| match &host.tiebreak {
            Some(rule) => rule
                .call1(py, (side, round, PyTuple::new(py, tied)?))?
                .extract(py),
            None => Ok(0),
        })?;
        (position < tied.len())
            .then_some(position)
            .ok_or(Error::Stopped)
    }
}
