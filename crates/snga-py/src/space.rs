//! Spaces, and their choices and points.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt};

use crate::error::{Error, Result};

/// Parameters by name, each with some of its choices.
type Clauses<C = Choice> = Vec<(String, Vec<C>)>;

struct Choice(snga::Choice);

impl FromPyObject<'_, '_> for Choice {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(if value.is_none() {
            snga::Choice::Null
        } else if value.is_instance_of::<PyBool>() {
            snga::Choice::Bool(value.extract()?)
        } else if value.is_instance_of::<PyInt>() {
            snga::Choice::Int(value.extract()?)
        } else if value.is_instance_of::<PyFloat>() {
            snga::Choice::Float(value.extract()?)
        } else {
            snga::Choice::Text(value.extract()?)
        }))
    }
}

impl From<Choice> for snga::Choice {
    fn from(choice: Choice) -> Self {
        choice.0
    }
}

fn to_python(py: Python<'_>, choice: &snga::Choice) -> PyResult<Py<PyAny>> {
    match choice {
        snga::Choice::Bool(value) => value.into_py_any(py),
        snga::Choice::Int(value) => value.into_py_any(py),
        snga::Choice::Float(value) => value.into_py_any(py),
        text_or_null => text_or_null.as_str().into_py_any(py),
    }
}

#[pyclass(frozen, module = "snga._native")]
pub struct Point(pub snga::Point);

#[pyclass(frozen, eq, module = "snga._native")]
#[derive(PartialEq)]
pub struct Space(pub snga::Space);

#[pymethods]
impl Space {
    #[staticmethod]
    fn bits(py: Python<'_>, count: usize, ones: Option<(usize, usize)>) -> Result<Self> {
        Ok(Self(py.detach(|| match ones {
            Some((fewest, most)) => snga::Space::bits_with_ones(count, fewest..=most),
            None => snga::Space::bits(count),
        })?))
    }

    #[staticmethod]
    fn categorical(py: Python<'_>, choice_counts: Vec<usize>) -> Result<Self> {
        Ok(Self(
            py.detach(|| snga::Space::categorical(&choice_counts))?,
        ))
    }

    #[staticmethod]
    fn named(
        py: Python<'_>,
        parameters: Clauses,
        conditions: Vec<(String, Clauses)>,
        forbidden: Vec<Clauses>,
        counts: Vec<(Vec<String>, (usize, usize))>,
    ) -> Result<Self> {
        let mut builder = snga::Space::builder();
        for (name, choices) in parameters {
            builder = builder.parameter(name, choices);
        }
        for (name, parents) in conditions {
            for (parent, choices) in parents {
                builder = builder.condition(&name, parent, choices);
            }
        }
        for combination in forbidden {
            builder = builder.forbid(combination.into_iter().flat_map(|(name, choices)| {
                choices
                    .into_iter()
                    .map(move |choice| (name.clone(), choice.0))
            }));
        }
        for (names, (fewest, most)) in counts {
            builder = builder.count(names, fewest..=most);
        }
        Ok(Self(py.detach(|| builder.build())?))
    }

    #[getter]
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    #[getter]
    fn choice_counts(&self) -> &[u16] {
        self.0.choice_counts()
    }

    #[getter]
    fn is_named(&self) -> bool {
        self.0.is_named()
    }

    #[getter]
    fn parameters(&self, py: Python<'_>) -> PyResult<Clauses<Py<PyAny>>> {
        let mut parameters = Vec::new();
        for parameter in self.0.parameters() {
            let choices = parameter
                .choices()
                .iter()
                .map(|choice| to_python(py, choice));
            parameters.push((
                parameter.name().to_owned(),
                choices.collect::<PyResult<_>>()?,
            ));
        }
        Ok(parameters)
    }

    fn point(&self, x: Vec<i64>) -> Result<Point> {
        let index = |&index: &i64| match index {
            -1 => Ok(0),
            _ => u16::try_from(index)
                .map_err(|_| Error::value(format!("{index} is not the index of a choice"))),
        };
        let point = self
            .0
            .point(&x.iter().map(index).collect::<Result<Vec<_>>>()?)?;
        match (0..x.len()).find(|&variable| x[variable] == -1 && point.is_active(variable)) {
            Some(variable) => Err(Error::value(format!(
                "x[{variable}] is -1, but that parameter is active"
            ))),
            None => Ok(Point(point)),
        }
    }

    fn point_from_params(&self, params: Vec<(String, Choice)>) -> Result<Point> {
        let params = params.into_iter().map(|(name, choice)| (name, choice.0));
        Ok(Point(self.0.point_from_params(params)?))
    }

    /// A space has no stored form of its own, so it travels in an optimiser with no results.
    fn to_bytes(&self) -> Result<Vec<u8>> {
        let carrier = snga::Optimizer::builder(self.0.clone(), snga::Direction::Maximize);
        Ok(carrier.seed(0).build()?.to_bytes()?)
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self(snga::Optimizer::from_bytes(bytes)?.space().clone()))
    }
}
