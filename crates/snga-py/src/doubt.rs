//! How long Python holds back a job that has failed.

use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::optimizer::{Optimizer, Outcome};

#[pyclass(module = "snga._native")]
pub struct Doubt {
    optimizer: Py<Optimizer>,
    doubt: snga::run::Doubt,
    started: Instant,
}

#[pymethods]
impl Doubt {
    #[new]
    fn new(optimizer: Py<Optimizer>) -> Self {
        Self {
            optimizer,
            doubt: snga::run::Doubt::default(),
            started: Instant::now(),
        }
    }

    /// The seconds to hold back a job that ran for `seconds`. One with no outcomes has failed.
    fn wait(&mut self, py: Python<'_>, outcomes: Vec<Outcome>, seconds: f64) -> f64 {
        let study = self.optimizer.get().lock(py);
        if !outcomes.is_empty() && !outcomes.iter().any(|outcome| study.is_failure(&outcome.0)) {
            return 0.0;
        }
        let duration = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        let wait = self.doubt.wait(self.started.elapsed(), duration);
        wait.as_secs_f64()
    }
}
