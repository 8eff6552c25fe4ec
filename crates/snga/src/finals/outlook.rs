//! What `auto`'s kind of surrogate, fitted to some results of any search, expects of other points.

use snga_space::RawPoint;
use snga_surrogate::{Estimate, Model};

use crate::ledger::Ledger;

/// A wider space goes without a surrogate, which could learn little from so few.
const MAX_VARIABLES: usize = 256;
/// The part of one measurement's variance that the mean of an answer's few has.
const ANSWER_SHARE: f64 = 0.2;

#[derive(Clone, Copy)]
pub(super) struct Prospect {
    /// The posterior mean, on a scale of its own.
    pub score: f64,
    /// By how many deviations it is expected to be found inside the nearest limit.
    pub safety: f64,
}

/// That of each of `points`, from the successes `ids`.
pub(super) fn prospects(
    ledger: &Ledger,
    ids: &[u64],
    points: &[RawPoint],
) -> Option<Vec<Prospect>> {
    let (history, space) = (&ledger.history, &ledger.setup.space);
    if space.dimension() > MAX_VARIABLES || ids.is_empty() {
        return None;
    }
    let measured: Vec<RawPoint> = ids.iter().map(|&id| history.point(id)).collect();
    let margins: Vec<Vec<f64>> = ids.iter().map(|&id| ledger.margins(id)).collect();
    let estimate = |&id: &u64| {
        let score = history.merit(id).map(|merit| merit.score);
        Estimate::single(score, ledger.margins(id))
    };
    let trials = Vec::from_iter(measured.iter().cloned().zip(ids.iter().map(estimate)));
    let forecasts = Model::fit(space, &trials, true)?.predict(points);
    let finite = |value: f64| value.clamp(f64::MIN, f64::MAX);
    let (scores, safety) = (forecasts.iter().map(|f| f.score.mean), f64::INFINITY);
    let mut prospects: Vec<_> = scores.map(|score| Prospect { score, safety }).collect();

    for limit in 0..margins[0].len() {
        let margins: Vec<f64> = margins.iter().map(|all| finite(all[limit])).collect();
        if margins.iter().all(|&margin| margin >= 0.0) {
            // They do not show where the limit lies, so they vouch only for themselves.
            let others = (prospects.iter_mut().zip(points)).filter(|(_, x)| !measured.contains(x));
            others.for_each(|(prospect, _)| prospect.safety = prospect.safety.min(0.0));
            continue;
        }
        let is_exact = repeats_exactly(&measured, &margins);
        let beliefs = points
            .iter()
            .zip(forecasts.iter().map(|f| f.margins[limit]));
        for (prospect, (point, belief)) in prospects.iter_mut().zip(beliefs) {
            let safety = match measured.iter().position(|x| x == point) {
                Some(own) if is_exact && margins[own] >= 0.0 => f64::INFINITY,
                _ => {
                    belief.mean / libm::hypot(belief.deviation, belief.noise * ANSWER_SHARE.sqrt())
                }
            };
            prospect.safety = prospect.safety.min(safety);
        }
    }
    Some(prospects)
}

/// Whether margins look free of noise: some are equal, and no point has two that differ.
fn repeats_exactly(points: &[RawPoint], margins: &[f64]) -> bool {
    let pairs = || (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    pairs().any(|(a, b)| margins[a] == margins[b] && margins[a].abs() < f64::MAX)
        && pairs().all(|(a, b)| margins[a] == margins[b] || points[a] != points[b])
}
