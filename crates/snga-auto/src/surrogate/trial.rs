//! What the surrogate keeps of the results.

use snga_surrogate::Estimate;

use crate::{RawPoint, Score};

/// A point and the estimate from all its results. Measuring it again takes no room in a window.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Trial<S> {
    /// The id of its first result, unless the search has only heard of it by a revision.
    pub id: Option<u64>,
    pub point: RawPoint,
    pub coordinates: Vec<f64>,
    pub estimate: Estimate<S>,
    /// The excursion that proposed it, or 0.
    pub excursion: u32,
}

impl<S: Score> Trial<S> {
    pub fn score(&self) -> Option<&S> {
        self.estimate.score.as_ref()
    }

    /// Whether it has a score, and its mean is within the limits.
    pub fn is_feasible(&self) -> bool {
        self.score().is_some_and(|score| score.breach().is_none())
    }
}

pub(super) fn measurements<S>(trials: &[&Trial<S>]) -> usize {
    trials.iter().map(|t| t.estimate.measurements()).sum()
}

/// Whether every trial gave the same, so that nothing can be learnt from them.
pub(super) fn are_flat<S: Score>(trials: &[&Trial<S>]) -> bool {
    trials.iter().all(|trial| {
        trial.score() == trials[0].score()
            && (trial.score().is_none() || trial.estimate.failures == 0)
    })
}
