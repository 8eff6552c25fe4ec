//! Least squares on columns of bits, grown a column at a time by a Cholesky factor.

use fearless_simd::{Level, dispatch};

/// Keeps the factor defined when columns are dependent, as they are among similar points.
const RIDGE: f64 = 1e-3;
/// A column whose new part has a smaller squared length than this adds only noise.
const MIN_NOVELTY: f64 = 0.05;

/// Calls `visit` with the index of every set bit.
#[inline(always)]
pub(super) fn for_each_one(column: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in column.iter().copied().enumerate() {
        while word != 0 {
            visit(64 * index + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// The number of rows in both columns.
#[inline(always)]
pub(super) fn overlap(left: &[u64], right: &[u64]) -> f64 {
    left.iter()
        .zip(right)
        .map(|(a, b)| u64::from((a & b).count_ones()))
        .sum::<u64>() as f64
}

/// Sums in eight fixed lanes, so that every vector width gives the same bits. Rows here are too
/// short to pay for a dispatch each.
#[inline(always)]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_tail), (right, right_tail)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in left.iter().zip(right) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    let mut sum = snga_core::vector::fold(lanes);
    for (a, b) in left_tail.iter().zip(right_tail) {
        sum += a * b;
    }
    sum
}

pub(super) struct LeastSquares<'a> {
    target: &'a [f64],
    pub columns: Vec<Vec<u64>>,
    /// The rows of L, where LLᵀ = XᵀX + ridge, with each diagonal element inverted.
    factor: Vec<Vec<f64>>,
    /// L⁻¹ Xᵀ y.
    rotated: Vec<f64>,
    /// The sum of squares that the columns leave unexplained.
    pub unexplained: f64,
}

impl<'a> LeastSquares<'a> {
    pub fn new(target: &'a [f64]) -> Self {
        Self {
            target,
            columns: Vec::new(),
            factor: Vec::new(),
            rotated: Vec::new(),
            unexplained: dot(target, target),
        }
    }

    /// Solves L z = `vector` in place, on the rows and columns from `first` on.
    #[inline(always)]
    fn forward(&self, first: usize, vector: &mut [f64]) {
        for (index, row) in self.factor[first..].iter().enumerate() {
            vector[index] = (vector[index] - dot(&vector[..index], &row[first..first + index]))
                * row[first + index];
        }
    }

    /// Adds a column, unless `least` is given and it explains no more than that.
    pub fn add(&mut self, column: Vec<u64>, least: Option<f64>) -> bool {
        let mut row = vec![0.0; self.columns.len()];
        dispatch!(Level::new(), _ => self.project(&column, &mut row));
        let novelty = overlap(&column, &column) - dot(&row, &row);
        let length = (novelty.max(0.0) + RIDGE).sqrt();
        let mut sum = 0.0;
        for_each_one(&column, |index| sum += self.target[index]);
        let rotated = (sum - dot(&row, &self.rotated)) / length;
        if least.is_some_and(|least| novelty < MIN_NOVELTY || rotated * rotated <= least) {
            return false;
        }
        row.push(1.0 / length);
        self.factor.push(row);
        self.rotated.push(rotated);
        self.unexplained -= rotated * rotated;
        self.columns.push(column);
        true
    }

    #[inline(always)]
    fn project(&self, column: &[u64], row: &mut [f64]) {
        for (cell, other) in row.iter_mut().zip(&self.columns) {
            *cell = overlap(other, column);
        }
        self.forward(0, row);
    }

    pub fn coefficients(&self) -> Vec<f64> {
        let mut solution = self.rotated.clone();
        for (index, row) in self.factor.iter().enumerate().rev() {
            let value = solution[index] * row[index];
            solution[index] = value;
            snga_core::vector::add_scaled(&mut solution[..index], -value, row);
        }
        solution
    }

    /// The variance of a coefficient, for noise of variance 1.
    pub fn variance(&self, column: usize) -> f64 {
        let mut unit = vec![0.0; self.columns.len() - column];
        unit[0] = 1.0;
        dispatch!(Level::new(), _ => self.forward(column, &mut unit));
        dot(&unit, &unit)
    }

    pub fn residuals(&self) -> Vec<f64> {
        let mut residuals = self.target.to_vec();
        for (column, coefficient) in self.columns.iter().zip(self.coefficients()) {
            for_each_one(column, |index| residuals[index] -= coefficient);
        }
        residuals
    }
}
