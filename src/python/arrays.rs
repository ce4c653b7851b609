//! The driver's arrays as dictionaries of numpy arrays, by the names of their `Result` fields.

use fictplay::driver::{self, Arrays, Field};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArrayDescr, PyReadonlyArray2, PyReadwriteArray2, dtype};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

pub fn owned<T: numpy::Element + Clone>(array: PyReadonlyArray2<T>) -> Array2<T> {
    array.as_array().as_standard_layout().into_owned()
}

fn dtype_of<'py>(py: Python<'py>, field: &Field) -> Bound<'py, PyArrayDescr> {
    match field.is_integer {
        true => dtype::<i64>(py),
        false => dtype::<f64>(py),
    }
}

/// By name: the dtype, and the shape of one run's value at one round.
pub fn describe<'py>(py: Python<'py>, fields: &[Field]) -> PyResult<Bound<'py, PyDict>> {
    let described = PyDict::new(py);
    for field in fields {
        let shape = PyTuple::new(py, field.length)?;
        described.set_item(field.name, (dtype_of(py, field), shape))?;
    }
    Ok(described)
}

#[pyfunction]
pub fn trace_fields(py: Python, shape: [usize; 2], keep: Vec<String>) -> PyResult<Bound<PyDict>> {
    describe(py, &driver::trace_fields(shape, &keep))
}

fn bits<'py>(array: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    array.call_method1(intern!(array.py(), "view"), (dtype::<u64>(array.py()),))
}

/// Those of `fields` that are in `arrays`, for the driver to write to.
pub fn borrow<'py>(
    arrays: &Bound<'py, PyDict>,
    fields: &[Field],
) -> PyResult<Vec<(Field, PyReadwriteArray2<'py, u64>)>> {
    let mut borrowed = Vec::new();
    for &field in fields {
        if let Some(array) = arrays.get_item(field.name)? {
            borrowed.push((field, bits(array)?.extract()?));
        }
    }
    Ok(borrowed)
}

pub fn copy(arrays: &Bound<PyAny>, fields: Vec<Field>) -> PyResult<Arrays> {
    let copy = |field: Field| Ok((field, owned(bits(arrays.get_item(field.name)?)?.extract()?)));
    PyResult::from_iter(fields.into_iter().map(copy)).map(Arrays)
}

pub fn into_dict(py: Python, arrays: Arrays) -> PyResult<Bound<PyDict>> {
    let dict = PyDict::new(py);
    for (field, bits) in arrays.0 {
        let (bits, kind) = (bits.into_pyarray(py), dtype_of(py, &field));
        dict.set_item(field.name, bits.call_method1(intern!(py, "view"), (kind,))?)?;
    }
    Ok(dict)
}
