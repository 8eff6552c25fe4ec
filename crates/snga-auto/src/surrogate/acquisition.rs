//! The acquisition function: what the model expects to gain by measuring a point.

use snga_core::compare_scores;
use snga_surrogate::{Posteriors, Prediction};

use super::trial::Trial;
use super::trust_region::TrustRegion;
use crate::Score;

/// A fitted kernel is surer than it should be, so deviations count this much more.
const DOUBT: f64 = 1.4;

/// Expected improvement, times the chance that a point succeeds and is within the limits.
pub(super) struct Acquisition<'a, S> {
    /// The trials in the window that have a score, the best first and the latest among equals.
    /// Under noise, the order is by what the model takes their true scores and margins to be.
    pub ranked: Vec<&'a Trial<S>>,
    posteriors: Posteriors,
    /// The warped score to improve on.
    incumbent: f64,
    /// It is `None` while the window holds every trial.
    region: Option<TrustRegion<'a>>,
    is_noisy: bool,
}

impl<'a, S: Score> Acquisition<'a, S> {
    /// The `trials` are those that the posterior of the score was fitted to, in the same order.
    pub fn new(
        posteriors: Posteriors,
        trials: &[&'a Trial<S>],
        region: Option<TrustRegion<'a>>,
        is_noisy: bool,
    ) -> Self {
        let mut order: Vec<usize> = (0..trials.len()).rev().collect();
        order.sort_by(|&a, &b| compare_scores(&trials[b].score(), &trials[a].score()));
        let incumbent = posteriors.score.values[order[0]];
        if is_noisy {
            let (scores, mut margins) = (posteriors.score.means(), vec![0.0; trials.len()]);
            for limit in &posteriors.margins {
                for (total, margin) in margins.iter_mut().zip(limit.means()) {
                    *total += margin.min(0.0);
                }
            }
            let key = |index: usize| (margins[index], scores[index]);
            order.sort_by(|&a, &b| compare_scores(&key(b), &key(a)));
        }
        Self {
            ranked: order.iter().map(|&index| trials[index]).collect(),
            posteriors,
            incumbent,
            region,
            is_noisy,
        }
    }

    /// Expects nothing more near the `pending` points, which are being measured already.
    pub fn avoid(&mut self, pending: &[f64]) {
        self.posteriors.score.assume(pending, self.incumbent);
    }

    /// Leaves out the chance of being within the limits.
    pub fn ignore_limits(&mut self) {
        self.posteriors.margins.clear();
    }

    pub fn has_limits(&self) -> bool {
        !self.posteriors.margins.is_empty()
    }

    /// Whether a point is in the trust region.
    pub fn covers(&self, point: &[f64]) -> bool {
        (self.region.as_ref()).is_none_or(|region| region.covers(point, self.is_noisy))
    }

    /// The width of the trust region, as a part of each range.
    pub fn extent(&self) -> f64 {
        self.region.as_ref().map_or(1.0, TrustRegion::extent)
    }

    /// The logarithm of the acquisition at each point. To save work, a value that is not above
    /// `floor` may be too high.
    pub fn log_values(&self, points: &[f64], floor: f64) -> Vec<f64> {
        let score = &self.posteriors.score.process;
        let noise = self.is_noisy.then(|| score.noise());
        let gain = |Prediction { mean, deviation }| {
            // The part of the doubt that one more measurement would remove (Huang and others, 2006).
            let news = noise.map_or(0.0, |noise| {
                libm::log1p(-noise / libm::hypot(noise, deviation))
            });
            let deviation = DOUBT * deviation;
            Prediction { mean, deviation }.log_expected_improvement(self.incumbent) + news
        };
        let mut values: Vec<f64> = score.predict(points).into_iter().map(gain).collect();
        let dimension = self.ranked[0].coordinates.len();
        for constraint in (self.posteriors.margins.iter()).chain(&self.posteriors.success) {
            let open = points.chunks(dimension).zip(&mut values);
            let (points, open): (Vec<_>, Vec<_>) = open.filter(|pair| *pair.1 > floor).unzip();
            let margins = constraint.process.predict(&points.concat());
            for (value, margin) in open.into_iter().zip(margins) {
                *value += margin.log_chance_above(0.0);
            }
        }
        values
    }
}
