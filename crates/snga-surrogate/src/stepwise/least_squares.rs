//! A least-squares fit that gains or loses one column at a time.
//!
//! Every column is known by its coordinates in an orthonormal basis of the fitted columns X. Those
//! of the fitted columns themselves are the rows of the Cholesky factor L of XᵀX. The basis is
//! never formed, so the work on the rows is only inner products, which are quick on packed bits.

use fearless_simd::dispatch;
use snga_core::vector::{add_scaled, dot, level};

use super::Column;

/// A column is not selected if the fitted ones leave less than this share of its sum of squares,
const INDEPENDENT: f64 = 1e-7;
/// or less than this multiple of the ridge.
const ABOVE_RIDGE: f64 = 50.0;

/// A column that has been offered, whether it is fitted or not.
struct Candidate<C> {
    values: C,
    /// L⁻¹Xᵀx. For a fitted column it ends at the diagonal of L.
    coordinates: Vec<f64>,
    /// ‖x‖².
    size: f64,
    /// The same for the part of x that is orthogonal to the fitted columns.
    novelty: f64,
    /// x · residuals.
    likeness: f64,
    is_fitted: bool,
}

/// A fit of a target y to some of the columns that it is offered. A *column* is an index among
/// those offered, and a *place* is an index among those fitted.
pub struct LeastSquares<C> {
    target: Vec<f64>,
    candidates: Vec<Candidate<C>>,
    fitted: Vec<usize>,
    /// The target's coordinates, L⁻¹Xᵀy.
    explained: Vec<f64>,
    /// ‖y‖².
    variation: f64,
    least_misfit: f64,
    ridge: f64,
}

impl<C: Column> LeastSquares<C> {
    /// A fit with no columns. It counts as exact once it leaves only the share `tolerance` of the
    /// target's sum of squares. A `ridge` is added to the diagonal of XᵀX, which allows dependent
    /// columns in the fit.
    pub fn new(target: Vec<f64>, tolerance: f64, ridge: f64) -> Self {
        let variation = dot(&target, &target);
        Self {
            target,
            candidates: Vec::new(),
            fitted: Vec::new(),
            explained: Vec::new(),
            variation,
            least_misfit: tolerance * variation,
            ridge,
        }
    }

    /// Makes a column available for selection, and returns its index.
    pub fn offer(&mut self, values: C) -> usize {
        let mut coordinates = vec![0.0; self.fitted.len()];
        dispatch!(level(), _ => for (product, &column) in coordinates.iter_mut().zip(&self.fitted) {
            *product = values.dot(self.values(column));
        });
        self.solve_lower(0, &mut coordinates);
        let size = values.dot(&values);
        self.candidates.push(Candidate {
            size,
            novelty: size - dot(&coordinates, &coordinates),
            likeness: values.dot_floats(&self.target) - dot(&coordinates, &self.explained),
            is_fitted: false,
            values,
            coordinates,
        });
        self.candidates.len() - 1
    }

    /// Puts a column into the fit, at the last place.
    pub fn add(&mut self, column: usize) {
        let (before, rest) = self.candidates.split_at_mut(column);
        let (new, after) = rest.split_first_mut().expect("the column was offered");
        let length = (new.novelty.max(0.0) + self.ridge).sqrt();
        let explained = new.likeness / length;
        let others = before.iter_mut().chain(after);
        dispatch!(level(), _ => for other in others.filter(|other| !other.is_fitted) {
            let known = dot(&other.coordinates, &new.coordinates);
            let coordinate = (other.values.dot(&new.values) - known) / length;
            other.coordinates.push(coordinate);
            other.novelty -= coordinate * coordinate;
            other.likeness -= coordinate * explained;
        });
        new.coordinates.push(length);
        new.is_fitted = true;
        self.explained.push(explained);
        self.fitted.push(column);
    }

    /// Puts a new column into the fit if it would remove more than `least` of the misfit, and
    /// otherwise forgets it. Returns whether it is fitted.
    pub fn add_if_above(&mut self, values: C, least: f64) -> bool {
        let column = self.offer(values);
        let pays = self.gain(column) > Some(least);
        match pays {
            true => self.add(column),
            false => self.candidates.truncate(column),
        }
        pays
    }

    /// Takes the column at a place out of the fit. Givens rotations make L triangular again, which
    /// leaves the last vector of the basis unused.
    pub fn remove(&mut self, place: usize) {
        let old = &mut self.candidates[self.fitted.remove(place)];
        old.coordinates.resize(self.explained.len(), 0.0);
        (old.novelty, old.likeness, old.is_fitted) = (0.0, 0.0, false);
        for place in place..self.fitted.len() {
            let (a, b) = (self.row(place)[place], self.row(place)[place + 1]);
            let length = (a * a + b * b).sqrt();
            let (cos, sin) = (a / length, b / length);
            let all = self.candidates.iter_mut().map(|own| &mut own.coordinates);
            for coordinates in all.chain([&mut self.explained]) {
                if let Some([x, y]) = coordinates.get_mut(place..place + 2) {
                    (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
                }
            }
            self.candidates[self.fitted[place]].coordinates.pop();
        }
        let explained = self.explained.pop().unwrap_or_default();
        for other in self.candidates.iter_mut().filter(|other| !other.is_fitted) {
            let coordinate = other.coordinates.pop().unwrap_or_default();
            other.novelty += coordinate * coordinate;
            other.likeness += coordinate * explained;
        }
    }

    /// The number of columns that have been offered.
    pub fn offered(&self) -> usize {
        self.candidates.len()
    }

    /// The column at each place.
    pub fn fitted(&self) -> &[usize] {
        &self.fitted
    }

    /// A column as it was offered.
    pub fn values(&self, column: usize) -> &C {
        &self.candidates[column].values
    }

    /// The residuals' sum of squares, and at least what the tolerance allows.
    pub fn misfit(&self) -> f64 {
        (self.variation - dot(&self.explained, &self.explained)).max(self.least_misfit)
    }

    /// Whether the misfit is within the tolerance.
    pub fn is_exact(&self) -> bool {
        self.misfit() <= self.least_misfit
    }

    /// The residuals' degrees of freedom. One is set aside for the mean.
    pub fn freedom(&self) -> usize {
        let used = self.fitted.len() + 1;
        self.target.len().saturating_sub(used).max(1)
    }

    /// The estimated variance of the noise.
    pub fn noise(&self) -> f64 {
        self.misfit() / self.freedom() as f64
    }

    /// The misfit that adding a column would remove, unless the column adds nothing new.
    pub(super) fn gain(&self, column: usize) -> Option<f64> {
        let own = &self.candidates[column];
        let least = (INDEPENDENT * own.size).max(ABOVE_RIDGE * self.ridge);
        (!own.is_fitted && own.novelty > least).then(|| own.likeness * own.likeness / own.novelty)
    }

    /// The coefficient at each place.
    pub fn coefficients(&self) -> Vec<f64> {
        self.solve_upper(self.explained.clone())
    }

    /// The target less the fit.
    pub fn residuals(&self) -> Vec<f64> {
        let mut residuals = self.target.clone();
        for (&column, coefficient) in self.fitted.iter().zip(self.coefficients()) {
            self.values(column).add_to(&mut residuals, -coefficient);
        }
        residuals
    }

    /// A row of (XᵀX)⁻¹Xᵀ. The coefficient at this place is the target's sum with these weights.
    pub fn weights(&self, place: usize) -> Vec<f64> {
        let mut weights = vec![0.0; self.target.len()];
        for (&column, covariance) in self.fitted.iter().zip(self.covariances(place)) {
            self.values(column).add_to(&mut weights, covariance);
        }
        weights
    }

    /// The variance of a coefficient, for noise of variance 1.
    pub fn variance(&self, place: usize) -> f64 {
        let inverse = self.inverse_column(place);
        dot(&inverse, &inverse)
    }

    /// A row of (XᵀX)⁻¹: a coefficient's covariances with all, for noise of variance 1.
    pub(super) fn covariances(&self, place: usize) -> Vec<f64> {
        self.solve_upper(self.inverse_column(place))
    }

    /// A column of L⁻¹.
    fn inverse_column(&self, place: usize) -> Vec<f64> {
        let mut unit = vec![0.0; self.fitted.len()];
        unit[place] = 1.0;
        self.solve_lower(place, &mut unit);
        unit
    }

    /// A row of L, up to the diagonal.
    fn row(&self, place: usize) -> &[f64] {
        &self.candidates[self.fitted[place]].coordinates
    }

    /// b ← L⁻¹b, where b is 0 before the place `first`.
    fn solve_lower(&self, first: usize, b: &mut [f64]) {
        for place in first..b.len() {
            let row = self.row(place);
            b[place] = (b[place] - dot(&row[first..place], &b[first..place])) / row[place];
        }
    }

    /// L⁻ᵀb.
    fn solve_upper(&self, mut b: Vec<f64>) -> Vec<f64> {
        for place in (0..b.len()).rev() {
            let row = self.row(place);
            let solved = b[place] / row[place];
            b[place] = solved;
            add_scaled(&mut b[..place], -solved, row);
        }
        b
    }
}
