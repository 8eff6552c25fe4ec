//! A trial is a point that the study is looking at, however often it is measured.

use super::{Merit, Tally, Verdict};

/// Names a point within one ledger. It is never stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TrialId(pub(super) u32);

#[derive(Clone, Debug, Default)]
pub(crate) struct Trial {
    /// The ids of its first and its latest measurement, whatever became of them.
    pub(super) ends: Option<(u64, u64)>,
    /// How many of its measurements are pending or have a result that stands.
    pub(super) measurements: u32,
    pub failures: u32,
    pub estimate: Estimate,
}

/// What some successes of one trial come to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Estimate {
    pub score: Tally,
    /// How far they are inside each limit on what is measured.
    pub margins: Box<[Tally]>,
    /// The sum of their breaches.
    breach: f64,
}

impl Estimate {
    pub fn add(&mut self, verdict: &Verdict) {
        if self.margins.len() != verdict.margins.len() {
            self.margins = vec![Tally::default(); verdict.margins.len()].into();
        }
        self.score.add(verdict.merit.score);
        self.breach += verdict.merit.breach;
        for (tally, &margin) in self.margins.iter_mut().zip(&verdict.margins) {
            tally.add(margin);
        }
    }

    /// What a model is told of them.
    pub fn summary<S>(&self, score: impl Fn(Merit) -> S) -> snga_surrogate::Estimate<S> {
        snga_surrogate::Estimate {
            score: self.merit().map(score),
            successes: self.score.count as u32,
            failures: 0,
            margins: self.margins.iter().map(|margin| margin.mean).collect(),
        }
    }

    pub fn is_feasible(&self) -> bool {
        self.merit().is_some_and(|merit| merit.breach == 0.0)
    }

    /// A trial is within a limit if its mean is. There is no merit without a success.
    pub fn merit(&self) -> Option<Merit> {
        let is_within = self.margins.iter().all(|margin| margin.mean >= 0.0);
        let breach = self.breach / self.score.count as f64;
        (self.score.count > 0).then_some(Merit {
            breach: if is_within { 0.0 } else { breach },
            score: self.score.mean,
        })
    }
}
