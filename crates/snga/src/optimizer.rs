//! Ask and tell.

mod amend;
mod builder;
mod inspect;
mod outage;
mod persist;
mod settings;
mod stopping;
mod tell;

use std::collections::{BTreeSet, HashMap};
use std::sync::OnceLock;

use snga_space::{Point, RawPoint};

pub use self::builder::OptimizerBuilder;
use self::outage::Watch;
use self::stopping::Clock;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::finals::{self, Need};
use crate::keywords::Origin;
use crate::ledger::{self, Event, Ledger, Request, TrialId};
use crate::results::Candidate;
use crate::storage::{Folder, Snapshot, Stored};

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
    /// Empty until the search is needed. It then catches up with the ledger.
    engine: OnceLock<Engine>,
    /// Where it will start from.
    snapshot: Option<Snapshot>,
    folder: Option<Folder>,
    /// Pending candidates that are to be handed out again.
    reoffers: BTreeSet<u64>,
    /// How often the caller has enqueued each trial since the study was opened.
    enqueued: HashMap<TrialId, usize>,
    clock: Clock,
    stopped: bool,
    watch: Watch,
}

impl Optimizer {
    /// The most candidates in one batch. A batch also holds at most 2²⁷ indices in all.
    pub const MAX_BATCH_SIZE: usize = ledger::MAX_BATCH_SIZE;

    /// A study as it stands, with no run taken up.
    fn new(Stored { ledger, snapshot }: Stored, folder: Option<Folder>) -> Self {
        Self {
            engine: OnceLock::new(),
            snapshot,
            folder,
            reoffers: BTreeSet::new(),
            enqueued: HashMap::new(),
            clock: Clock::start(&ledger),
            stopped: false,
            watch: Watch::new(&ledger),
            ledger,
        }
    }

    pub(crate) fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    fn engine(&self) -> &Engine {
        self.engine
            .get_or_init(|| Engine::revive(&self.ledger, self.snapshot.as_ref()))
    }

    /// A batch of candidates: [`ask_for`](Self::ask_for) with the batch size.
    ///
    /// # Errors
    /// If the candidates cannot be stored.
    pub fn ask(&mut self) -> Result<Vec<Candidate>> {
        self.ask_for(self.batch_size())
    }

    /// Up to `count` candidates.
    ///
    /// There are fewer, or none, when the rest of the budget or of the space is already handed
    /// out, or when the run has stopped. After a resume, the candidates that were pending come
    /// first, in batches of their own.
    ///
    /// # Errors
    /// If `count` is more than a batch may hold, or the candidates cannot be stored.
    pub fn ask_for(&mut self, count: usize) -> Result<Vec<Candidate>> {
        self.ledger.setup.check_batch_size(count.max(1))?;
        if count == 0 {
            return Ok(Vec::new());
        }
        self.withdraw_doubted_failures()?;
        if self.stop_reason().is_some() {
            return Ok(Vec::new());
        }
        if !self.reoffers.is_empty() {
            return Ok(self.ask_again(count));
        }
        let (moment, first_id) = (self.ledger.log().len(), self.ledger.history.next_id());
        let batch = self.draft(count);
        // Each candidate depends on those before it, and the batch is stored in one write. So it
        // is drafted in the ledger, and kept only if the journal takes it.
        if let Some(folder) = &mut self.folder
            && let Err(error) = folder.append(&self.ledger.log()[moment..], first_id, &self.ledger)
        {
            self.ledger = self.ledger.at(moment);
            self.engine.take();
            return Err(error);
        }
        Ok(batch)
    }

    fn draft(&mut self, count: usize) -> Vec<Candidate> {
        let width = self.ledger.limits.batch_size.unwrap_or(count);
        if let Some(widening) = self.ledger.widening(width) {
            self.apply(widening);
        }
        self.wake();
        self.watch_clock();
        let closing = self.closing_reason().is_some();
        let mut batch = Vec::with_capacity(count);
        while batch.len() < count
            && let Some((point, origin)) = self.next_point(closing)
        {
            let history = &mut self.ledger.history;
            let (id, trial) = (history.next_id(), history.intern(&point));
            self.apply(Event::Ask(Request::new(trial, origin)));
            let point = self.space().trusted(point);
            batch.push(Candidate { id, point });
        }
        batch
    }

    fn ask_again(&mut self, count: usize) -> Vec<Candidate> {
        // The budget may have been lowered since they were first handed out.
        let room = self
            .budget()
            .map_or(u64::MAX, |budget| budget.saturating_sub(self.evaluations()));
        let out = (self.ledger.history.pending.len() - self.reoffers.len()) as u64;
        let ids = (0..room.saturating_sub(out).min(count as u64))
            .map_while(|_| self.reoffers.pop_first());
        ids.map(|id| self.ledger.history.candidate(id)).collect()
    }

    fn next_point(&mut self, closing: bool) -> Option<(RawPoint, Origin)> {
        let (ledger, engine) = (&self.ledger, self.engine.get_mut()?);
        let (history, queue) = (&ledger.history, &ledger.queue);
        if ledger.remaining() == Some(0) {
            return None;
        }
        if let Some(baseline) = history.baseline.filter(|&trial| !history.is_seen(trial)) {
            return Some((history.point(baseline), Origin::Baseline));
        }
        if let Some(&trial) = queue.retries.front() {
            return Some((history.point(trial), Origin::Retried));
        }
        let need = finals::need(ledger, closing, || engine.finalists(ledger));
        match (need, queue.enqueued.front()) {
            (Need::Wait, _) => None,
            (Need::Measure(point, origin), _) => Some((point, origin)),
            (Need::Search, Some(&trial)) => Some((history.point(trial), Origin::Enqueued)),
            (Need::Search, None) => Some((engine.propose(ledger)?, Origin::Search)),
        }
    }

    /// Writes events to the journal, if there is a folder, and then applies them.
    fn commit(&mut self, events: impl AsRef<[Event]> + IntoIterator<Item = Event>) -> Result<()> {
        if let Some(folder) = &mut self.folder {
            folder.append(events.as_ref(), self.ledger.history.next_id(), &self.ledger)?;
        }
        events.into_iter().for_each(|event| self.apply(event));
        self.snapshot_if_due();
        Ok(())
    }

    /// The same for one event, which is checked first.
    fn change(&mut self, event: Event) -> Result<()> {
        self.ledger.check(&event)?;
        self.commit([event])
    }

    /// Applies an event to the ledger, and keeps the run and the search in step with it.
    fn apply(&mut self, event: Event) {
        if let Event::Tell(id, _) | Event::Cancel(id) = &event {
            self.reoffers.remove(id);
        }
        self.ledger.apply(event);
        self.watch.follow(&self.ledger);
        if self.ledger.last_break() == self.ledger.log().len() {
            self.engine.take();
            self.snapshot = None;
        } else if let Some(engine) = self.engine.get_mut() {
            engine.follow(&self.ledger);
        }
    }

    /// Drops a candidate that will never be told. The budget gets it back, and its point may be
    /// proposed again.
    ///
    /// # Errors
    /// If the candidate is not pending, or the change cannot be stored.
    pub fn cancel(&mut self, id: u64) -> Result<()> {
        self.change(Event::Cancel(id))
    }

    /// Takes up a run that was interrupted, as a resume would: lifts a [`stop`](Self::stop) and a
    /// stop for failures, and makes the next requests hand out the pending candidates again.
    pub fn resume(&mut self) {
        self.stopped = false;
        self.offer_pending_again();
        self.forgive_failures();
    }

    fn offer_pending_again(&mut self) {
        self.reoffers = self.ledger.history.pending.iter().copied().collect();
    }

    /// The trial of a caller's point.
    fn trial_of(&mut self, point: &Point) -> Result<TrialId> {
        if point.space() != self.space() {
            return Err(Error::ForeignPoint);
        }
        Ok(self.ledger.history.intern(point.raw()))
    }
}
