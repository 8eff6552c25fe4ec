//! Stepwise regression: least squares on a few columns, which are chosen from many.
//!
//! There is no intercept. Either centre the target and the columns, or add a column of ones.

mod column;
mod least_squares;
#[cfg(test)]
mod tests;

pub use self::column::{Column, centred, for_each_one, mean};
pub use self::least_squares::LeastSquares;

/// Each column's effect on the scores, in standard errors, when few columns matter and the rows
/// are hardly more. Columns enter generously, and are then eliminated down to those past ±`bar`.
/// One that is eliminated keeps its last value, and one that never enters has 0.
pub fn standard_scores(columns: Vec<Vec<f64>>, scores: Vec<f64>, bar: f64) -> Vec<f64> {
    const MAX_COLUMNS: usize = 100;
    /// The χ² of an effect of 1.5 standard errors.
    const ENTRY: f64 = 2.25;

    let (most, mut found) = (MAX_COLUMNS.min(scores.len() / 3), vec![0.0; columns.len()]);
    let mut fit = LeastSquares::new(centred(scores), 1e-12, 0.0);
    for column in columns {
        fit.offer(centred(column));
    }
    fit.select_forward(most, 0, |_| ENTRY);
    fit.eliminate_backward(0, |_, column, t| {
        found[column] = t;
        t.abs() / bar
    });
    found
}

impl<C: Column> LeastSquares<C> {
    /// Forward selection: adds the column whose evidence most exceeds its `threshold`, again and
    /// again, until the fit has `most` columns. The evidence is the χ² of a likelihood-ratio test.
    ///
    /// While large effects are missing they pass for noise and hide each other. So it goes on past
    /// `patience` steps that reach less than half their threshold, and then returns to the fit
    /// with the best total. Without patience, it stops at the first step that does not pay.
    pub fn select_forward(
        &mut self,
        most: usize,
        patience: usize,
        threshold: impl Fn(usize) -> f64,
    ) {
        let (mut kept, mut debt, mut poor) = (self.fitted().len(), 0.0, 0);
        while self.fitted().len() < most && self.freedom() > 1 && !self.is_exact() {
            let (misfit, freedom) = (self.misfit(), self.freedom() as f64 - 1.0);
            // A gain is not known to the last digit, so all that leave next to nothing are equal.
            let profit = |column: usize| {
                let left = (misfit - self.gain(column)?).max(1e-9 * misfit);
                let evidence = freedom * libm::log(misfit / left);
                Some((column, evidence - threshold(column)))
            };
            let profits = (0..self.offered()).filter_map(profit);
            let best = profits.reduce(|a, b| if b.1 > a.1 { b } else { a });
            let Some((column, profit)) = best.filter(|best| best.1 > 0.0 || poor < patience) else {
                break;
            };
            self.add(column);
            debt -= profit;
            poor += usize::from(profit < -threshold(column) / 2.0);
            if debt < 0.0 {
                (kept, debt, poor) = (self.fitted().len(), 0.0, 0);
            }
        }
        for place in (kept..self.fitted().len()).rev() {
            self.remove(place);
        }
    }

    /// Backward elimination: removes the weakest column for as long as its strength is below 1.
    /// So a column that only stood in for later ones does not keep their credit.
    ///
    /// `strength` is given the fit, a column, and its coefficient in standard errors. The first
    /// `fixed` columns of the fit always stay.
    pub fn eliminate_backward(
        &mut self,
        fixed: usize,
        mut strength: impl FnMut(&Self, usize, f64) -> f64,
    ) {
        let places = fixed..self.fitted().len();
        let mut variances: Vec<f64> = places.map(|place| self.variance(place)).collect();
        loop {
            let (coefficients, noise) = (self.coefficients(), self.noise());
            let strengths = variances.iter().zip(fixed..).map(|(variance, place)| {
                let t = coefficients[place] / (noise * variance).sqrt();
                (place, strength(self, self.fitted()[place], t))
            });
            let weakest = strengths.min_by(|a, b| a.1.total_cmp(&b.1));
            let Some((place, _)) = weakest.filter(|weakest| weakest.1 < 1.0) else {
                return;
            };
            // Updating the other variances is much quicker than computing them again.
            let covariances = self.covariances(place);
            for (variance, covariance) in variances.iter_mut().zip(&covariances[fixed..]) {
                *variance -= covariance * covariance / covariances[place];
            }
            variances.remove(place - fixed);
            self.remove(place);
        }
    }
}
