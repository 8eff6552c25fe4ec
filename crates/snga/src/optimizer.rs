//! Ask and tell.

mod inspect;
mod persist;
mod stopping;

use std::collections::BTreeSet;
use std::time::Instant;

use snga_space::Point;

use crate::engine::Engine;
use crate::finals::{self, Need};
use crate::ledger::{Entry, Ledger};
use crate::storage::{Folder, Record};
use crate::{Candidate, Error, Origin, Outcome, Result};

/// A search that hands out candidates, and learns from their results in any order.
///
/// ```
/// use snga::{Direction, Optimizer, Space};
///
/// let space = Space::categorical(&[3, 4, 5])?;
/// let mut optimizer = Optimizer::builder(space, Direction::Minimize).batch_size(8).build()?;
/// while optimizer.stop_reason().is_none() {
///     for candidate in optimizer.ask()? {
///         let distance: u16 = candidate.point.x().iter().map(|index| index.abs_diff(2)).sum();
///         optimizer.tell(candidate.id, distance)?;
///     }
/// }
/// assert_eq!(optimizer.recommend().unwrap().point.x(), [2, 2, 2]);
/// # Ok::<(), snga::Error>(())
/// ```
pub struct Optimizer {
    ledger: Ledger,
    engine: Engine,
    folder: Option<Folder>,
    /// Pending candidates that are to be handed out again.
    reoffers: BTreeSet<u64>,
    started: Instant,
    stopped: bool,
    /// Failures that had already stopped the run when its folder was opened.
    forgiven_failures: u64,
}

impl Optimizer {
    /// The most candidates in one batch. A batch also holds at most 2²⁷ indices in all.
    pub const MAX_BATCH_SIZE: usize = 65_536;

    pub(crate) fn new(ledger: Ledger, engine: Engine) -> Self {
        let reoffers = ledger.history.pending.clone();
        Self {
            ledger,
            engine,
            folder: None,
            reoffers,
            started: Instant::now(),
            stopped: false,
            forgiven_failures: 0,
        }
    }

    /// A batch of candidates: [`ask_for`](Self::ask_for) with the batch size.
    pub fn ask(&mut self) -> Result<Vec<Candidate>> {
        self.ask_for(self.batch_size())
    }

    /// Up to `count` candidates.
    ///
    /// There are fewer, or none, when the rest of the budget or of the space is already handed
    /// out, or when the run has stopped. After a resume, the candidates that were pending come
    /// first, in batches of their own.
    ///
    /// If they cannot be stored, the call fails and the next one offers the same candidates.
    pub fn ask_for(&mut self, count: usize) -> Result<Vec<Candidate>> {
        self.ledger.setup.check_batch_size(count.max(1))?;
        if count == 0 || self.stop_reason().is_some() {
            return Ok(Vec::new());
        }
        if !self.reoffers.is_empty() {
            return self.ask_again(count);
        }
        if self
            .ledger
            .fix_width(self.ledger.limits.batch_size.unwrap_or(count))
        {
            self.engine = Engine::from_results(&self.ledger);
        }
        let closing = self.closing_reason().is_some();
        let mut batch = Vec::with_capacity(count);
        while batch.len() < count
            && let Some(entry) = self.next_entry(closing)
        {
            let id = self.ledger.admit(&entry);
            batch.push(Candidate {
                id,
                point: self.space().trusted_point(entry.x),
            });
        }
        if let Some(folder) = &mut self.folder
            && let Some(first) = batch.first()
        {
            let ids = first.id..self.ledger.history.next_id();
            folder.owe(Record::ask(&self.ledger, ids.clone()));
            folder
                .append(Vec::new())
                .inspect_err(|_| self.reoffers.extend(ids))?;
        }
        Ok(batch)
    }

    fn ask_again(&mut self, count: usize) -> Result<Vec<Candidate>> {
        self.store(|_| [])?;
        // The budget may have been lowered since they were first handed out.
        let room = self
            .budget()
            .map_or(u64::MAX, |budget| budget - self.evaluations());
        let out = (self.ledger.history.pending.len() - self.reoffers.len()) as u64;
        let ids = (0..room.saturating_sub(out).min(count as u64))
            .map_while(|_| self.reoffers.pop_first());
        Ok(ids.map(|id| self.ledger.history.candidate(id)).collect())
    }

    fn next_entry(&mut self, closing: bool) -> Option<Entry> {
        let ledger = &self.ledger;
        if ledger.remaining() == Some(0) {
            return None;
        }
        let need = if ledger.setup.noisy {
            finals::need(ledger, &self.engine, closing)
        } else {
            Need::Search
        };
        match (need, ledger.queue.front()) {
            (Need::Wait, _) => None,
            (Need::Measure(entry), _) => Some(entry),
            (Need::Search, Some(x)) => Some(Entry::new(x.clone(), Origin::Enqueued)),
            (Need::Search, None) => Some(Entry::new(self.engine.propose(ledger)?, Origin::Search)),
        }
    }

    /// Records the result of a candidate. In a folder, it is written before the call returns.
    pub fn tell(&mut self, id: u64, outcome: impl Into<Outcome>) -> Result<()> {
        self.ledger.history.check_pending(id)?;
        let outcome = outcome.into().normalised();
        self.store(|_| [Record::tell(id, &outcome)])?;
        self.record(id, outcome);
        self.snapshot_if_due();
        Ok(())
    }

    /// Records several results, or on any error none of them.
    pub fn tell_all(
        &mut self,
        results: impl IntoIterator<Item = (u64, impl Into<Outcome>)>,
    ) -> Result<()> {
        let results: Vec<_> = results
            .into_iter()
            .map(|(id, outcome)| (id, outcome.into().normalised()))
            .collect();
        let mut ids: Vec<u64> = results.iter().map(|result| result.0).collect();
        ids.iter()
            .try_for_each(|&id| self.ledger.history.check_pending(id))?;
        ids.sort_unstable();
        if let Some(pair) = ids.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::RepeatedId(pair[0]));
        }
        self.store(|_| {
            results
                .iter()
                .map(|(id, outcome)| Record::tell(*id, outcome))
        })?;
        results
            .into_iter()
            .for_each(|(id, outcome)| self.record(id, outcome));
        self.snapshot_if_due();
        Ok(())
    }

    fn record(&mut self, id: u64, outcome: Outcome) {
        self.reoffers.remove(&id);
        self.ledger.history.record(id, outcome);
        self.engine.observe(&self.ledger, id);
    }

    /// Has a point tried before the search proposes any more.
    ///
    /// It is skipped if it has been handed out or added by then, so a script may enqueue the same
    /// points each time it resumes.
    pub fn enqueue(&mut self, point: &Point) -> Result<()> {
        self.check_space(point)?;
        if !self.ledger.history.has_seen(point.x()) {
            self.store(|_| [Record::enqueue(point)])?;
            self.ledger.enqueue(point.x().to_vec());
        }
        Ok(())
    }

    /// Adds a result that is already known, and returns its id. It teaches the search and may be
    /// recommended, but is not charged to the budget.
    pub fn add_result(&mut self, point: &Point, outcome: impl Into<Outcome>) -> Result<u64> {
        let outcome = outcome.into().normalised();
        let id = self.add(point, Some(&outcome))?;
        self.record(id, outcome);
        self.snapshot_if_due();
        Ok(id)
    }

    /// Adds a point that someone else is evaluating, so that it is not proposed, and returns the
    /// id to [`tell`](Self::tell) or [`cancel`](Self::cancel). It is not charged to the budget.
    pub fn add_pending(&mut self, point: &Point) -> Result<u64> {
        self.add(point, None)
    }

    fn add(&mut self, point: &Point, outcome: Option<&Outcome>) -> Result<u64> {
        self.check_space(point)?;
        self.store(|ledger| [Record::add(ledger.history.next_id(), point, outcome)])?;
        Ok(self
            .ledger
            .admit(&Entry::new(point.x().to_vec(), Origin::Outside)))
    }

    /// Drops a candidate that will never be told. The budget gets it back, and its point may be
    /// proposed again.
    pub fn cancel(&mut self, id: u64) -> Result<()> {
        self.ledger.history.check_pending(id)?;
        self.store(|_| [Record::Cancel { id }])?;
        self.reoffers.remove(&id);
        self.ledger.cancel(id);
        self.engine.forget(id);
        Ok(())
    }

    /// Takes up a run that was interrupted, as a resume would: lifts a [`stop`](Self::stop), and
    /// makes the next requests hand out the pending candidates again.
    pub fn resume(&mut self) {
        self.stopped = false;
        self.reoffers.clone_from(&self.ledger.history.pending);
    }

    fn check_space(&self, point: &Point) -> Result<()> {
        if point.space() == self.space() {
            Ok(())
        } else {
            Err(Error::ForeignPoint)
        }
    }

    /// How many candidates a driver with this many workers takes for one round.
    pub(crate) fn round_size(&self, workers: usize) -> usize {
        self.ledger
            .limits
            .batch_size
            .unwrap_or(workers)
            .min(self.max_batch_size())
    }

    pub(crate) fn max_batch_size(&self) -> usize {
        self.ledger.setup.max_batch_size()
    }
}
