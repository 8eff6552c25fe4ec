//! The optimiser, behind a lock so that threads can share it.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::{PyDict, PyFloat, PyList};

use crate::answer::Recommendation;
use crate::error::{Error, Result};
use crate::settings;
use crate::space::{Choice, Point, Space};
use crate::table::{Batch, Tabled};

/// A float, a list of named measurements, or the reason for a failure.
pub struct Outcome(pub snga::Outcome);

impl FromPyObject<'_, '_> for Outcome {
    type Error = PyErr;

    fn extract(outcome: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(match outcome.cast::<PyFloat>() {
            Ok(value) => value.value().into(),
            Err(_) if outcome.is_instance_of::<PyList>() => {
                snga::Outcome::Metrics(outcome.extract()?)
            }
            Err(_) => snga::Outcome::Failure(outcome.extract()?),
        }))
    }
}

#[pyclass(frozen, module = "snga._native")]
pub struct Optimizer {
    study: Mutex<snga::Optimizer>,
    /// What its report is headed by, if it came from a folder.
    title: Option<String>,
}

impl Optimizer {
    fn of(study: snga::Optimizer, folder: Option<&Path>) -> Self {
        Self {
            study: Mutex::new(study),
            title: folder.map(snga_report::text::title),
        }
    }

    /// For a call that is over at once, where giving up the GIL would cost more than the call.
    pub fn lock(&self, py: Python<'_>) -> MutexGuard<'_, snga::Optimizer> {
        self.study
            .lock_py_attached(py)
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// For a call that may take a while: other Python threads run meanwhile.
    pub fn detached<T: Send>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&mut snga::Optimizer) -> T + Send,
    ) -> T {
        py.detach(|| call(&mut self.study.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    fn tell_all(
        &self,
        py: Python<'_>,
        ids: Vec<u64>,
        outcomes: impl ExactSizeIterator<Item = snga::Outcome> + Send,
    ) -> Result<()> {
        if ids.len() != outcomes.len() {
            let (ids, scores) = (ids.len(), outcomes.len());
            return Err(Error::value(format!("got {scores} scores for {ids} ids")));
        }
        Ok(self.detached(py, |optimizer| {
            optimizer.tell_all(ids.into_iter().zip(outcomes))
        })?)
    }

    fn batch(
        &self,
        py: Python<'_>,
        source: impl FnOnce(&mut snga::Optimizer) -> snga::Result<Vec<snga::Candidate>> + Send,
    ) -> Result<Batch> {
        let tabled = self.detached(py, |optimizer| {
            let candidates = source(optimizer)?;
            Tabled::new(optimizer.space(), &candidates)
        });
        tabled?.into_batch(py)
    }
}

#[pymethods]
impl Optimizer {
    #[new]
    fn new(
        py: Python<'_>,
        space: &Space,
        direction: &str,
        settings: &Bound<'_, PyDict>,
        baseline: Option<&Point>,
        folder: Option<PathBuf>,
    ) -> Result<Self> {
        let mut builder = snga::Optimizer::builder(space.0.clone(), direction.parse()?);
        for (name, value) in settings.iter().filter(|(_, value)| !value.is_none()) {
            builder = settings::apply(builder, name.extract()?, &value)?;
        }
        if let Some(baseline) = baseline {
            builder = builder.baseline(baseline.0.clone());
        }
        let optimizer = py.detach(|| match &folder {
            Some(folder) => builder.open(folder),
            None => builder.build(),
        });
        Ok(Self::of(optimizer?, folder.as_deref()))
    }

    fn ask(&self, py: Python<'_>, count: Option<usize>) -> Result<Batch> {
        self.batch(py, |optimizer| match count {
            Some(count) => optimizer.ask_for(count),
            None => optimizer.ask(),
        })
    }

    fn ask_hosted(
        &self,
        py: Python<'_>,
        planned: Option<u64>,
        started: u64,
        fixed: Vec<(String, Choice)>,
    ) -> Result<Batch> {
        let fixed: Vec<_> = (fixed.into_iter().map(|(name, value)| (name, value.0))).collect();
        self.batch(py, |optimizer| {
            snga::run::ask_hosted(optimizer, planned, started, &fixed).map(Vec::from_iter)
        })
    }

    fn pending(&self, py: Python<'_>) -> Result<Batch> {
        self.batch(py, |optimizer| Ok(optimizer.pending()))
    }

    fn tell(&self, py: Python<'_>, ids: Vec<u64>, outcomes: Vec<Outcome>) -> Result<()> {
        self.tell_all(py, ids, outcomes.into_iter().map(|outcome| outcome.0))
    }

    /// As `tell`, without a Python object for each number.
    fn tell_arrays(
        &self,
        py: Python<'_>,
        ids: &Bound<'_, PyArray1<i64>>,
        values: &Bound<'_, PyArray1<f64>>,
    ) -> Result<()> {
        let unsigned = |id| {
            u64::try_from(id)
                .map_err(|_| Error::value(format!("an id cannot be negative, as {id} is")))
        };
        let ids = ids.to_vec().map_err(PyErr::from)?.into_iter().map(unsigned);
        let values = values.to_vec().map_err(PyErr::from)?.into_iter();
        self.tell_all(py, ids.collect::<Result<_>>()?, values.map(Into::into))
    }

    fn recommend(&self, py: Python<'_>) -> Result<Option<Recommendation>> {
        let best = self.detached(py, |optimizer| optimizer.recommend());
        best.map(|best| Recommendation::new(py, best)).transpose()
    }

    fn enqueue(&self, py: Python<'_>, point: &Point) -> Result<()> {
        Ok(self.detached(py, |optimizer| optimizer.enqueue(&point.0))?)
    }

    fn add_result(&self, py: Python<'_>, point: &Point, outcome: Outcome) -> Result<u64> {
        Ok(self.detached(py, |optimizer| optimizer.add_result(&point.0, outcome.0))?)
    }

    fn add_pending(&self, py: Python<'_>, point: &Point) -> Result<u64> {
        Ok(self.lock(py).add_pending(&point.0)?)
    }

    fn cancel(&self, py: Python<'_>, id: u64) -> Result<()> {
        Ok(self.lock(py).cancel(id)?)
    }

    fn forget(&self, py: Python<'_>, id: u64) -> Result<()> {
        Ok(self.detached(py, |optimizer| optimizer.forget(id))?)
    }

    fn retry_failed(&self, py: Python<'_>) -> Result<usize> {
        Ok(self.detached(py, snga::Optimizer::retry_failed)?)
    }

    fn stop(&self, py: Python<'_>) {
        self.lock(py).stop();
    }

    fn model(&self, py: Python<'_>) -> (Vec<Vec<f64>>, Option<f64>, Vec<f64>) {
        let model = self.detached(py, |optimizer| optimizer.model());
        (model.probabilities, model.step_size, model.weights)
    }

    fn effects(&self, py: Python<'_>) -> Result<Vec<(String, f64)>> {
        Ok(self.detached(py, |optimizer| {
            snga_report::Report::new(optimizer).effects()
        })?)
    }

    fn report(&self, py: Python<'_>, title: &str) -> String {
        let title = self.title.as_deref().unwrap_or(title);
        self.detached(py, |optimizer| {
            snga_report::Report::new(optimizer).title(title).html()
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        Ok(self.detached(py, |optimizer| optimizer.save(path))?)
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> Result<Self> {
        let optimizer = py.detach(|| snga::Optimizer::load(&path))?;
        Ok(Self::of(optimizer, path.is_dir().then_some(&path)))
    }

    fn to_bytes(&self, py: Python<'_>) -> Result<Vec<u8>> {
        Ok(self.detached(py, |optimizer| optimizer.to_bytes())?)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> Result<Self> {
        let optimizer = py.detach(|| snga::Optimizer::from_bytes(bytes))?;
        Ok(Self::of(optimizer, None))
    }

    fn close(&self, py: Python<'_>) -> Result<()> {
        Ok(self.detached(py, snga::Optimizer::close)?)
    }

    #[getter]
    fn stop_reason(&self, py: Python<'_>) -> Option<&'static str> {
        self.lock(py).stop_reason().map(|reason| reason.as_str())
    }

    #[getter]
    fn evaluations(&self, py: Python<'_>) -> u64 {
        self.lock(py).evaluations()
    }

    #[getter]
    fn failures(&self, py: Python<'_>) -> u64 {
        self.lock(py).failures()
    }

    #[getter]
    fn space(&self, py: Python<'_>) -> Space {
        Space(self.lock(py).space().clone())
    }

    fn get<'py>(&self, py: Python<'py>, name: &str) -> Result<Bound<'py, PyAny>> {
        settings::get(py, &self.lock(py), name)
    }

    fn set(&self, py: Python<'_>, name: &str, value: &Bound<'_, PyAny>) -> Result<()> {
        settings::set(&mut self.lock(py), name, value)
    }
}
