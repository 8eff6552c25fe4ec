//! Points as a numpy array.

use std::borrow::Borrow;

use fearless_simd::{Level, dispatch};
use numpy::{IntoPyArray, PyArray2, PyArrayMethods};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::error::Result;

/// Choice indices: a row for each point, with -1 for an inactive parameter.
pub type Rows = Py<PyArray2<i64>>;

/// Rows that are filled without the GIL, and become an array without being copied.
pub struct Table {
    indices: Vec<i64>,
    width: usize,
}

impl Table {
    pub fn new(
        space: &snga::Space,
        points: impl ExactSizeIterator<Item = impl Borrow<snga::Point>>,
    ) -> Result<Self> {
        let (height, width) = (points.len(), space.dimension());
        let mut indices = Vec::new();
        indices
            .try_reserve_exact(height.saturating_mul(width))
            .map_err(|_| {
                PyMemoryError::new_err(format!("no room for {height} × {width} indices"))
            })?;
        let level = Level::new();
        for point in points {
            let point = point.borrow();
            let row = point.x().iter().map(|&index| i64::from(index));
            if space.has_conditions() {
                let marked = |(variable, index)| if point.is_active(variable) { index } else { -1 };
                indices.extend(row.enumerate().map(marked));
            } else {
                // Widening costs as much as drawing the point, unless it uses the widest vectors.
                dispatch!(level, _ => indices.extend(row));
            }
        }
        Ok(Self { indices, width })
    }

    pub fn into_rows(self, py: Python<'_>) -> Result<Rows> {
        let shape = [self.indices.len() / self.width, self.width];
        Ok(self.indices.into_pyarray(py).reshape(shape)?.unbind())
    }
}
