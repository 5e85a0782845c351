//! The `stopbench` command, which the package installs.

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command line and returns its exit status. The first argument is the command's name.
#[pyfunction]
pub fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| stopbench::main_with_args(&stopbench::Registry::default(), arguments))
}
