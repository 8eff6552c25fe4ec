//! The numbers and the progress line, worded as every front words them.

use std::time::Duration;

use pyo3::prelude::*;
use snga::{digits, progress};

use crate::optimizer::Optimizer;

#[pyfunction]
pub fn rounded(value: f64) -> String {
    digits::rounded(value, 6)
}

#[pyfunction]
pub fn with_error(value: f64, error: Option<f64>) -> String {
    digits::with_error(value, error)
}

#[pyclass(module = "snga._native")]
pub struct Progress {
    optimizer: Py<Optimizer>,
    progress: progress::Progress,
}

#[pymethods]
impl Progress {
    #[new]
    fn new(py: Python<'_>, optimizer: Py<Optimizer>) -> Self {
        let progress = progress::Progress::new(&optimizer.get().lock(py));
        Self {
            optimizer,
            progress,
        }
    }

    fn line(&mut self, py: Python<'_>, seconds: f64, is_last: bool) -> String {
        let elapsed = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        self.optimizer.get().detached(py, |study| {
            if is_last {
                progress::last_line(study, elapsed)
            } else {
                self.progress.line(study, elapsed)
            }
        })
    }
}
