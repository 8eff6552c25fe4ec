//! Reading the outcomes that the log holds.

use super::{Estimate, Event, Ledger, Verdict};
use crate::results::{Evaluation, Raw};

impl Ledger {
    /// What was told of a measurement, which must have been, even if that was later withdrawn.
    pub fn raw(&self, id: u64) -> &Raw {
        match &self.log[self.history.told_at(id)] {
            Event::Tell(_, raw) => raw,
            _ => unreachable!("measurement {id} was never told"),
        }
    }

    /// Every outcome that was ever told, with its id.
    pub fn outcomes(&self) -> impl Iterator<Item = (u64, &Raw)> {
        self.log.iter().filter_map(|event| match event {
            Event::Tell(id, raw) => Some((*id, raw)),
            _ => None,
        })
    }

    /// The verdict on an outcome of the measurement `id`, or `None` for a failure.
    pub fn judge(&self, id: u64, raw: &Raw) -> Option<Verdict> {
        let point = || self.history.point_of(id);
        self.setup.goal.judge(raw, &self.setup.space, point)
    }

    /// The value of an outcome, unless it is a failure.
    pub fn value(&self, raw: &Raw) -> Option<f64> {
        self.setup.goal.value(raw, &self.setup.space).ok()
    }

    /// Why a measurement that has been told failed; empty if it did not.
    pub fn reason(&self, id: u64) -> String {
        let value = self.setup.goal.value(self.raw(id), &self.setup.space);
        value.err().unwrap_or_default().into_owned()
    }

    /// What the successes among these measurements of one trial come to.
    pub fn estimate(&self, ids: impl IntoIterator<Item = u64>) -> Estimate {
        let successes = (ids.into_iter()).filter(|&id| self.history.merit(id).is_some());
        let mut estimate = Estimate::default();
        for verdict in successes.filter_map(|id| self.judge(id, self.raw(id))) {
            estimate.add(&verdict);
        }
        estimate
    }

    /// The result of a measurement that has been told, even if that was later withdrawn.
    pub fn evaluation(&self, id: u64) -> Evaluation {
        let raw = self.raw(id);
        Evaluation {
            id,
            point: self.history.candidate(id).point,
            outcome: self.setup.goal.settle(raw, &self.setup.space),
            origin: self.history.request(id).origin(),
            metrics: raw.metrics().to_vec(),
            seconds: raw.details().seconds,
            note: raw.details().note.as_deref().map(str::to_owned),
        }
    }

    pub fn evaluations<'a>(&'a self, ids: &'a [u64]) -> Evaluations<'a> {
        Evaluations {
            ledger: self,
            ids: ids.iter(),
        }
    }
}

/// Unlike a `map`, it skips without unpacking what it skips.
pub(crate) struct Evaluations<'a> {
    ledger: &'a Ledger,
    ids: std::slice::Iter<'a, u64>,
}

impl Iterator for Evaluations<'_> {
    type Item = Evaluation;

    fn next(&mut self) -> Option<Evaluation> {
        self.nth(0)
    }

    fn nth(&mut self, n: usize) -> Option<Evaluation> {
        Some(self.ledger.evaluation(*self.ids.nth(n)?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }
}

impl DoubleEndedIterator for Evaluations<'_> {
    fn next_back(&mut self) -> Option<Evaluation> {
        Some(self.ledger.evaluation(*self.ids.next_back()?))
    }
}

impl ExactSizeIterator for Evaluations<'_> {}
