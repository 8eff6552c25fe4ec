//! The answer of a study. Each struct becomes a dict with the field names of a class in `_records.py`.

use pyo3::prelude::*;

use crate::error::Result;
use crate::history::Metrics;
use crate::table::{Points, Table};

#[derive(IntoPyObject)]
pub struct Recommendation {
    point: Points,
    value: f64,
    standard_error: Option<f64>,
    count: usize,
    #[pyo3(item("_metrics"))]
    metrics: Metrics,
    feasible: bool,
    failures: u64,
    baseline: Option<Baseline>,
}

#[derive(IntoPyObject)]
struct Baseline {
    point: Points,
    value: Option<f64>,
    gain: Option<f64>,
    gain_error: Option<f64>,
    shows_gain: bool,
    /// Only the names, because Python's choices may be objects that Rust knows only by a label.
    changes: Vec<String>,
    #[pyo3(item("_line"))]
    line: String,
}

impl Recommendation {
    pub fn new(py: Python<'_>, best: snga::Recommendation) -> Result<Self> {
        Ok(Self {
            point: one_row(py, &best.point)?,
            value: best.value,
            standard_error: best.standard_error,
            count: best.count,
            metrics: best.metrics,
            feasible: best.feasible,
            failures: best.failures,
            baseline: (best.baseline.map(|baseline| Baseline::new(py, baseline))).transpose()?,
        })
    }
}

impl Baseline {
    fn new(py: Python<'_>, baseline: snga::Baseline) -> Result<Self> {
        Ok(Self {
            point: one_row(py, &baseline.point)?,
            value: baseline.value,
            gain: baseline.gain,
            gain_error: baseline.gain_error,
            shows_gain: baseline.shows_gain(),
            line: baseline.to_string(),
            changes: baseline.changes.into_iter().map(|c| c.name).collect(),
        })
    }
}

fn one_row(py: Python<'_>, point: &snga::Point) -> Result<Points> {
    Table::new(point.space(), [point].into_iter())?.into_points(py)
}
