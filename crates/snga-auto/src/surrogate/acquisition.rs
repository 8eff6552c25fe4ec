//! The acquisition function: what the model expects to gain by measuring a point.

use snga_core::compare_scores;
use snga_surrogate::{Posteriors, Prediction, Process};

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
    score: Process,
    /// The warped score to improve on. It is `None` while only the limits count.
    incumbent: Option<f64>,
    /// The margin to each limit, with the level that it should be above.
    limits: Vec<(Process, f64)>,
    success: Option<Process>,
    /// Whether the best trial is within the limits, and under noise by a safe margin.
    is_safe: bool,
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
        let mut limits = Vec::from_iter(posteriors.margins.into_iter().map(|limit| (limit, 0.0)));
        let mut order: Vec<usize> = (0..trials.len()).rev().collect();
        order.sort_by(|&a, &b| compare_scores(&trials[b].score(), &trials[a].score()));
        let mut incumbent = posteriors.score.scores()[order[0]];
        let mut is_safe = trials[order[0]].is_feasible();
        if is_noisy {
            let (scores, mut shortfalls) = (posteriors.score.fitted(), vec![0.0; trials.len()]);
            for (limit, level) in &mut limits {
                let (margins, wanted) = (limit.fitted(), safe_margin(limit));
                // A limit may have less room than that.
                *level = wanted.min(0.5 * widest(&margins).max(0.0));
                is_safe &= *level == wanted;
                for (shortfall, margin) in shortfalls.iter_mut().zip(margins) {
                    *shortfall += (*level - margin).max(0.0);
                }
            }
            let key = |index: usize| (-shortfalls[index], scores[index]);
            order.sort_by(|&a, &b| compare_scores(&key(b), &key(a)));
            incumbent = scores[order[0]];
            is_safe &= shortfalls[order[0]] == 0.0;
        }
        Self {
            ranked: order.iter().map(|&index| trials[index]).collect(),
            score: posteriors.score,
            incumbent: Some(incumbent),
            limits,
            success: posteriors.success,
            is_safe,
            region,
            is_noisy,
        }
    }

    /// Expects nothing more near the `pending` points, which are being measured already.
    pub fn avoid(&mut self, pending: &[f64]) {
        (self.score).assume(pending, self.incumbent.unwrap_or(f64::MAX));
    }

    /// Seeks only to meet the limits, unless the best trial meets them safely.
    pub fn put_limits_first(&mut self) {
        if !self.ranked.iter().any(|trial| trial.is_feasible()) {
            // They may be out of reach. The score is then the breach, and leads to a nearer miss.
            self.limits.clear();
        } else if !self.is_safe {
            self.incumbent = None;
        }
    }

    pub fn has_limits(&self) -> bool {
        !self.limits.is_empty()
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
        let noise = self.is_noisy.then(|| self.score.noise());
        let gain = |Prediction { mean, deviation }| {
            // The part of the doubt that one more measurement would remove (Huang and others, 2006).
            let news = noise.map_or(0.0, |noise| {
                libm::log1p(-noise / libm::hypot(noise, deviation))
            });
            let deviation = DOUBT * deviation;
            let improvement = |best| Prediction { mean, deviation }.log_expected_improvement(best);
            self.incumbent.map_or(0.0, improvement) + news
        };
        let mut values: Vec<f64> = self.score.predict(points).into_iter().map(gain).collect();
        let dimension = self.ranked[0].coordinates.len();
        let limits = self.limits.iter().map(|(limit, level)| (limit, *level));
        for (constraint, level) in limits.chain(self.success.iter().map(|success| (success, 0.0))) {
            let open = points.chunks(dimension).zip(&mut values);
            let (points, open): (Vec<_>, Vec<_>) = open.filter(|pair| *pair.1 > floor).unzip();
            for (value, margin) in open.into_iter().zip(constraint.predict(&points.concat())) {
                *value += margin.log_chance_above(level);
            }
        }
        values
    }
}

/// The margin to keep under noise. The score draws the search outwards, and only a margin that is
/// clear of the noise can be confirmed.
fn safe_margin(limit: &Process) -> f64 {
    if widest(limit.scores()) == 0.0 {
        // A limit such as `errors == 0` has no inside, so the fit can only come near to 0.
        -limit.noise()
    } else {
        limit.noise()
    }
}

fn widest(margins: &[f64]) -> f64 {
    margins.iter().copied().fold(f64::MIN, f64::max)
}
