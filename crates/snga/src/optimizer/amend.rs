//! What a caller may add to a study, or take back.

use snga_space::Point;

use super::Optimizer;
use crate::error::Result;
use crate::keywords::Origin;
use crate::ledger::{Attempts, Event, Request};
use crate::results::{Details, Outcome, Raw};

impl Optimizer {
    /// Has a point tried before the search proposes any more.
    ///
    /// Without noise, it is skipped if it has been handed out or added by then. With noise, each
    /// call asks for one measurement, so enqueue a point three times for three replicates. Either
    /// way, a script may make the same calls each time it resumes, and they are not repeated.
    ///
    /// # Errors
    /// If the point is of another space, or cannot be stored.
    pub fn enqueue(&mut self, point: &Point) -> Result<()> {
        let trial = self.trial_of(point)?;
        let earlier_calls = self.enqueued.get(&trial).copied().unwrap_or(0);
        let is_new = match self.is_noisy() {
            true => earlier_calls >= self.ledger.queue.times_enqueued(trial),
            false => !self.ledger.history.is_seen(trial),
        };
        if is_new {
            self.change(Event::Enqueue(trial))?;
        }
        self.enqueued.insert(trial, earlier_calls + 1);
        Ok(())
    }

    /// Adds a result that is already known, and returns its id. It teaches the search and may be
    /// recommended, but is not charged to the budget.
    ///
    /// # Errors
    /// If the point is of another space, or the result cannot be stored.
    pub fn add_result(&mut self, point: &Point, outcome: impl Into<Outcome>) -> Result<u64> {
        let id = self.ledger.history.next_id();
        self.add_all(vec![(point, Raw::new(outcome.into(), Details::NONE))])?;
        Ok(id)
    }

    /// Adds results, or on any error none of them.
    pub(crate) fn add_all(&mut self, results: Vec<(&Point, Raw)>) -> Result<()> {
        let mut events = Vec::with_capacity(2 * results.len());
        for (id, (point, raw)) in (self.ledger.history.next_id()..).zip(results) {
            events.extend([self.outside(point)?, Event::Tell(id, raw)]);
        }
        self.commit_results(events)
    }

    /// Adds a point that someone else is evaluating, so that it is not proposed, and returns the
    /// id to [`tell`](Self::tell) or [`cancel`](Self::cancel). It is not charged to the budget.
    ///
    /// # Errors
    /// If the point is of another space, or cannot be stored.
    pub fn add_pending(&mut self, point: &Point) -> Result<u64> {
        let (id, event) = (self.ledger.history.next_id(), self.outside(point)?);
        self.change(event).map(|()| id)
    }

    fn outside(&mut self, point: &Point) -> Result<Event> {
        let request = Request::new(self.trial_of(point)?, Origin::Outside);
        Ok(Event::Ask(request))
    }

    pub(super) fn set_baseline(&mut self, baseline: Option<&Point>) -> Result<()> {
        let baseline = baseline.map(|point| self.trial_of(point)).transpose()?;
        if baseline != self.ledger.history.baseline {
            self.change(Event::Baseline(baseline))?;
        }
        Ok(())
    }

    /// Withdraws a result that was wrong. It leaves the history, the budget gets it back, and its
    /// point may be proposed again. The search starts anew from the results that stand.
    ///
    /// # Errors
    /// If the candidate has no result, or the change cannot be stored.
    pub fn forget(&mut self, id: u64) -> Result<()> {
        self.forget_all([id])
    }

    /// Withdraws several results, or on any error none of them.
    #[doc(hidden)]
    pub fn forget_all(&mut self, ids: impl IntoIterator<Item = u64>) -> Result<()> {
        let mut ids: Vec<u64> = ids.into_iter().collect();
        ids.sort_unstable();
        ids.dedup();
        self.withdraw(ids, false)
    }

    /// Withdraws every failure, and has its point evaluated once more before any other. Returns
    /// how many there were. The budget gets them back, and the good results stay.
    ///
    /// While an interrupted run has candidates pending, those that killed their worker are left
    /// out, or a script that always calls this would never get past them.
    ///
    /// # Errors
    /// If the change cannot be stored.
    pub fn retry_failed(&mut self) -> Result<usize> {
        let ledger = &self.ledger;
        let is_unfinished = !ledger.history.pending.is_empty();
        let ids: Vec<u64> = (ledger.history.failed())
            .filter(|&id| !(is_unfinished && ledger.attempts_of(id).prove_guilt()))
            .collect();
        let count = ids.len();
        self.withdraw(ids, true).map(|()| count)
    }

    pub(super) fn withdraw(&mut self, ids: Vec<u64>, retry: bool) -> Result<()> {
        if ids.is_empty() {
            return Ok(());
        }
        self.change(Event::Withdraw { ids, retry })
    }

    pub(crate) fn set_attempts(&mut self, all: &[(u64, Attempts)]) -> Result<()> {
        let events = all.iter().map(|&(id, new)| Event::Attempts(id, new));
        self.commit(events.collect::<Vec<_>>())
    }
}
