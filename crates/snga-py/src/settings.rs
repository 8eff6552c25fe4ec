//! An optimiser's settings, which cross to and from Python by name.
//!
//! `Optimizer` in `_optimizer.py` has checked their types.

use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use snga::{Optimizer, OptimizerBuilder};

use crate::error::{Error, Result};

type Value<'py> = Bound<'py, PyAny>;

/// Gives a setting to a study that is being built.
pub fn apply(builder: OptimizerBuilder, name: &str, value: &Value) -> Result<OptimizerBuilder> {
    Ok(match name {
        "algorithm" => builder.algorithm(value.extract::<&str>()?.parse()?),
        "batch_size" => builder.batch_size(value.extract()?),
        "budget" => builder.budget(value.extract()?),
        "fingerprint" => builder.fingerprint(value.extract::<String>()?),
        "max_initial_failures" => builder.max_initial_failures(value.extract()?),
        "metric" => builder.metric(value.extract::<String>()?),
        "noisy" => builder.noisy(value.extract()?),
        "patience" => builder.patience(value.extract()?),
        "seed" => builder.seed(value.extract()?),
        "subject_to" => {
            let limits: Vec<String> = value.extract()?;
            (limits.into_iter()).fold(builder, OptimizerBuilder::subject_to)
        }
        "target" => builder.target(value.extract()?),
        "time_limit" => builder.time_limit(time_limit(value.extract()?)?),
        _ => return Err(unknown(name)),
    })
}

/// Reads a setting of a study.
pub fn get<'py>(py: Python<'py>, study: &Optimizer, name: &str) -> Result<Value<'py>> {
    Ok(match name {
        "algorithm" => study.algorithm().as_str().into_bound_py_any(py),
        "batch_size" => study.batch_size().into_bound_py_any(py),
        "budget" => study.budget().into_bound_py_any(py),
        "direction" => study.direction().as_str().into_bound_py_any(py),
        "fingerprint" => study.fingerprint().into_bound_py_any(py),
        "metric" => study.metric().into_bound_py_any(py),
        "noisy" => study.is_noisy().into_bound_py_any(py),
        "patience" => study.patience().into_bound_py_any(py),
        "seed" => study.seed().into_bound_py_any(py),
        "subject_to" => study.subject_to().into_bound_py_any(py),
        "target" => study.target().into_bound_py_any(py),
        "time_limit" => (study.time_limit().map(|limit| limit.as_secs_f64())).into_bound_py_any(py),
        _ => return Err(unknown(name)),
    }?)
}

/// Changes one of the settings that may change while a study runs.
pub fn set(study: &mut Optimizer, name: &str, value: &Value) -> Result<()> {
    Ok(match name {
        "budget" => study.set_budget(value.extract()?),
        "patience" => study.set_patience(value.extract()?),
        "target" => study.set_target(value.extract()?),
        "time_limit" => {
            let seconds: Option<f64> = value.extract()?;
            study.set_time_limit(seconds.map(time_limit).transpose()?)
        }
        _ => return Err(unknown(name)),
    }?)
}

fn time_limit(seconds: f64) -> Result<Duration> {
    Duration::try_from_secs_f64(seconds).map_err(|_| {
        Error::value(format!(
            "time_limit must be a finite, positive number of seconds, not {seconds}"
        ))
    })
}

fn unknown(name: &str) -> Error {
    Error::value(format!("there is no such setting as `{name}`"))
}
