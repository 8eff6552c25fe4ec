//! The results up to some moment, which later withdrawals do not change.

use std::sync::OnceLock;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use snga::table::{self, Field, Form};

use crate::error::Result;
use crate::optimizer::Optimizer;
use crate::space::Choice;
use crate::table::{Points, Table};

/// It becomes a dict with the field names of Python's `Evaluation`.
#[derive(IntoPyObject)]
pub struct Record {
    id: u64,
    value: Option<f64>,
    failure: Option<String>,
    origin: &'static str,
    seconds: Option<f64>,
    #[pyo3(item("_metrics"))]
    metrics: Metrics,
}

pub type Metrics = Vec<(String, f64)>;
pub type Records = (Vec<Record>, Points);

/// What a column of a frame holds.
#[derive(IntoPyObject)]
enum Cells {
    /// The variable with this index. Python fills it in, because only Python has its objects.
    Variable(usize),
    /// The frame's type for these cells, unless they are text, and the cells.
    Listed(Option<&'static str>, Vec<Option<Choice>>),
}

impl Cells {
    fn new(field: &Field) -> Self {
        match field {
            Field::Variable(index) => Self::Variable(*index),
            Field::Id => Self::Listed(Some("int64"), Vec::new()),
            Field::Value | Field::Metric(_) | Field::Seconds => {
                Self::Listed(Some("float64"), Vec::new())
            }
            Field::Status | Field::Origin | Field::Failure => Self::Listed(None, Vec::new()),
        }
    }
}

type Evaluations<'a> = &'a mut dyn ExactSizeIterator<Item = snga::Evaluation>;

/// Results that are gathered without the GIL.
pub struct Gathered(Vec<Record>, Table);

impl Gathered {
    pub fn new(space: &snga::Space, evaluations: Evaluations<'_>) -> Result<Self> {
        let mut records = Vec::with_capacity(evaluations.len());
        let points = evaluations.map(|e| {
            records.push(Record {
                id: e.id,
                value: e.outcome.value(),
                failure: e.outcome.failure().map(str::to_owned),
                origin: e.origin.as_str(),
                seconds: e.seconds,
                metrics: e.metrics,
            });
            e.point
        });
        let table = Table::new(space, points)?;
        Ok(Self(records, table))
    }

    pub fn into_records(self, py: Python<'_>) -> Result<Records> {
        Ok((self.0, self.1.into_points(py)?))
    }
}

#[pyclass(frozen, module = "snga._native")]
pub struct History {
    #[pyo3(get)]
    optimizer: Py<Optimizer>,
    #[pyo3(get)]
    length: usize,
    #[pyo3(get)]
    moment: usize,
    /// Listed only once the optimiser's own history no longer begins with them.
    ids: OnceLock<Vec<u64>>,
}

impl History {
    pub fn read_all<T: Send>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(&snga::Space, Evaluations<'_>) -> T + Send,
    ) -> T {
        self.read(py, 0, self.length, read)
    }

    fn read<T: Send>(
        &self,
        py: Python<'_>,
        start: usize,
        count: usize,
        read: impl FnOnce(&snga::Space, Evaluations<'_>) -> T + Send,
    ) -> T {
        self.optimizer.get().detached(py, |optimizer| {
            let ids = self.ids.get().or_else(|| {
                let ids = optimizer.history_ids_at(self.moment)?;
                Some(self.ids.get_or_init(|| ids))
            });
            let space = optimizer.space();
            match ids {
                None => read(space, &mut optimizer.history().skip(start).take(count)),
                Some(ids) => {
                    let rest = ids.get(start..).unwrap_or_default();
                    read(space, &mut optimizer.past_evaluations(rest).take(count))
                }
            }
        })
    }
}

#[pymethods]
impl History {
    /// The length and the moment are those of now, unless a pickle gives them.
    #[new]
    #[pyo3(signature = (optimizer, length=None, moment=None))]
    fn new(
        py: Python<'_>,
        optimizer: Py<Optimizer>,
        length: Option<usize>,
        moment: Option<usize>,
    ) -> Self {
        let now = optimizer.get().lock(py);
        let length = length.unwrap_or(now.history().len());
        let moment = moment.unwrap_or(now.moment());
        drop(now);
        Self {
            optimizer,
            length,
            moment,
            ids: OnceLock::new(),
        }
    }

    fn records(&self, py: Python<'_>, start: usize, count: usize) -> Result<Records> {
        self.read(py, start, count, Gathered::new)?.into_records(py)
    }

    /// The columns of the frame, each with its heading.
    fn columns(&self, py: Python<'_>) -> Vec<(String, Cells)> {
        let metric = self.optimizer.get().lock(py).metric().to_owned();
        let (headings, fields): (Vec<_>, Vec<_>) = self.read_all(py, |space, evaluations| {
            let columns = table::columns(Form::Frame, space, &metric, evaluations);
            columns.into_iter().unzip()
        });
        let mut columns: Vec<_> = fields.iter().map(Cells::new).collect();
        self.read_all(py, |_, evaluations| {
            for evaluation in evaluations {
                let row = table::row(&evaluation);
                for (field, column) in fields.iter().zip(&mut columns) {
                    if let Cells::Listed(_, cells) = column {
                        cells.push(row(field).map(Choice));
                    }
                }
            }
        });
        headings.into_iter().zip(columns).collect()
    }

    fn values(&self, py: Python<'_>) -> Py<PyArray1<f64>> {
        let values: Vec<f64> = self.read_all(py, |_, evaluations| {
            let value = |e: snga::Evaluation| e.outcome.value().unwrap_or(f64::NAN);
            evaluations.map(value).collect()
        });
        values.into_pyarray(py).unbind()
    }

    fn points(&self, py: Python<'_>) -> Result<Points> {
        let table = self.read_all(py, |space, evaluations| {
            Table::new(space, evaluations.map(|e| e.point))
        });
        table?.into_points(py)
    }
}
