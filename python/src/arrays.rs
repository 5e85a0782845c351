//! NumPy arrays, made through NumPy's own constructor so that the package builds without it.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyByteArray, PyType};

/// A row for each of `rows`, which all have `columns` values.
pub fn of_reals<'py>(py: Python<'py>, rows: &[Vec<f64>], columns: usize) -> PyResult<Bound<'py, PyAny>> {
    array(py, "f8", (rows.len(), columns), |row, column| rows[row][column].to_ne_bytes())
}

/// 0s and 1s.
pub fn of_marks(py: Python, shape: (usize, usize), is_marked: impl Fn(usize, usize) -> bool) -> PyResult<Bound<PyAny>> {
    array(py, "i8", shape, |row, column| i64::from(is_marked(row, column)).to_ne_bytes())
}

fn array<'py>(
    py: Python<'py>,
    kind: &str,
    (rows, columns): (usize, usize),
    cell: impl Fn(usize, usize) -> [u8; 8],
) -> PyResult<Bound<'py, PyAny>> {
    static NDARRAY: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let buffer = PyByteArray::new_with(py, 8 * rows * columns, |bytes| {
        for (row, places) in bytes.as_chunks_mut::<8>().0.chunks_mut(columns.max(1)).enumerate() {
            places.iter_mut().enumerate().for_each(|(column, place)| *place = cell(row, column));
        }
        Ok(())
    })?;
    NDARRAY.import(py, "numpy", "ndarray")?.call1(((rows, columns), kind, buffer))
}
