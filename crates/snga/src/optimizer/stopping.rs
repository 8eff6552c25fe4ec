//! When a run stops.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::{Duration, Instant};

use super::Optimizer;
use crate::finals;
use crate::keywords::StopReason;
use crate::ledger::Ledger;

/// How much longer than the evaluations so far suggest the end of a run is allowed to take,
const CAUTION: f64 = 1.25;
/// and the least and the most of the time limit that is kept back for it.
const KEPT_BACK: (f64, f64) = (0.02, 0.5);
/// The most of it that is for a slow baseline, whose one evaluation may only have been a cold start.
const MAX_DELAY: f64 = 0.3;

pub(super) struct Clock {
    /// Gives the time that the run has taken.
    elapsed: Box<dyn Fn() -> Duration + Send + Sync + UnwindSafe + RefUnwindSafe>,
    /// The evaluations from before it started.
    earlier: u64,
    /// The evaluations and the seconds at two recent moments, the earlier first.
    marks: [(u64, f64); 2],
    /// Whether the time has been found short. Quick finals must not set the search going again.
    pub is_closing: bool,
}

impl Clock {
    pub fn start(ledger: &Ledger) -> Self {
        let started = Instant::now();
        Self {
            elapsed: Box::new(move || started.elapsed()),
            earlier: ledger.history.totals.evaluations,
            marks: [(ledger.history.totals.evaluations, 0.0); 2],
            is_closing: false,
        }
    }
}

impl Optimizer {
    /// Why the run has stopped, or `None` while it goes on.
    ///
    /// A budget or a space is used up only when every candidate has been told. Results can still
    /// be told after a stop.
    pub fn stop_reason(&self) -> Option<StopReason> {
        let history = &self.ledger.history;
        let all_failed = history.totals.best.is_none() && !history.told.is_empty();
        match self.reached_limit() {
            Some(_) if all_failed => Some(StopReason::AllFailed),
            None => self.stopped.then_some(StopReason::Callback),
            reason => reason,
        }
    }

    fn reached_limit(&self) -> Option<StopReason> {
        let ledger = &self.ledger;
        let hard_limit = (self.watch.verdict(ledger))
            .or_else(|| self.used_up().filter(|_| !self.watch.has_doubts()))
            .or_else(|| self.time_is_up().then_some(StopReason::Time));
        let reason = hard_limit
            .or_else(|| (self.closing_reason()).filter(|_| finals::are_settled(ledger)))?;
        Some(match finals::reached_target(ledger) {
            true => StopReason::Target,
            false => reason,
        })
    }

    /// Whether the space or the budget is.
    fn used_up(&self) -> Option<StopReason> {
        let ledger = &self.ledger;
        let is_spent = |budget| self.evaluations() >= budget;
        (ledger.spare().err())
            .filter(|_| ledger.history.pending.is_empty())
            .or(self
                .budget()
                .is_some_and(is_spent)
                .then_some(StopReason::Budget))
    }

    /// A reason to stop that waits for the run to end in good order.
    pub(super) fn closing_reason(&self) -> Option<StopReason> {
        let ledger = &self.ledger;
        if finals::reached_target(ledger) {
            return Some(StopReason::Target);
        }
        let is_spent = |patience| ledger.history.totals.since_best >= patience;
        // An interrupted round and the retries are finished first: they may hold a new best.
        if self.patience().is_some_and(is_spent)
            && self.reoffers.is_empty()
            && ledger.queue.retries.is_empty()
        {
            return Some(StopReason::Patience);
        }
        self.time_is_short().then_some(StopReason::Time)
    }

    fn time_is_up(&self) -> bool {
        (self.time_limit()).is_some_and(|limit| (self.clock.elapsed)() >= limit)
    }

    /// Notes the pace, before candidates are handed out.
    pub(super) fn watch_clock(&mut self) {
        let (evaluations, [_, latest]) = (self.evaluations(), self.clock.marks);
        // As long as the end of the run, so that one stall is not multiplied.
        let stretch = || finals::closing_size(&self.ledger).max(2 * self.ledger.width as u64);
        if self.time_limit().is_some() && evaluations >= latest.0 + stretch() {
            self.clock.marks = [latest, (evaluations, (self.clock.elapsed)().as_secs_f64())];
        }
        self.clock.is_closing = self.time_is_short();
    }

    /// Whether the time that is left is only enough for the end of the run, at the pace so far.
    #[inline]
    fn time_is_short(&self) -> bool {
        (self.time_limit()).is_some_and(|limit| self.is_short_within(limit))
    }

    fn is_short_within(&self, limit: Duration) -> bool {
        let ledger = &self.ledger;
        if !finals::has_an_ending(ledger) || ledger.history.totals.best.is_none() {
            return false;
        }
        let (limit, elapsed) = (limit.as_secs_f64(), (self.clock.elapsed)().as_secs_f64());
        let width = ledger.width as u64;
        let round_since = |(evaluations, seconds): (u64, f64)| {
            let done = self.evaluations().saturating_sub(evaluations);
            (elapsed - seconds) * width as f64 / done.max(width) as f64
        };
        // The finalists are like the latest points.
        let round = round_since((self.clock.earlier, 0.0)).max(round_since(self.clock.marks[0]));
        // The candidates that are out come first, and this is asked only once a round.
        let size = finals::closing_size(ledger);
        let rounds = size.div_ceil(width) + 1 + u64::from(width > 1);
        // The baseline may be far slower. It has up to half of the measurements.
        let history = &ledger.history;
        let baseline = history
            .baseline
            .filter(|_| self.is_noisy())
            .and_then(|trial| {
                let latest = history
                    .ids_of(trial)
                    .find(|&id| history.status(id).is_result())?;
                ledger.raw(latest).details().seconds
            });
        let delay = baseline.map_or(0.0, |own| (own - round).max(0.0));
        let delay = (delay * rounds.min(size.div_ceil(2)) as f64).min(MAX_DELAY * limit);
        let needed = (CAUTION * round * rounds as f64 + delay)
            .clamp(KEPT_BACK.0 * limit, KEPT_BACK.1 * limit);
        self.clock.is_closing || elapsed + needed >= limit
    }

    /// Replaces the clock that the time limit is judged by: `elapsed` gives the time that the run
    /// has taken. A test sets the time with it, and a front leaves out pauses.
    #[doc(hidden)]
    pub fn set_clock(
        &mut self,
        elapsed: impl Fn() -> Duration + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) {
        self.clock.elapsed = Box::new(elapsed);
    }

    pub(crate) fn was_stopped(&self) -> bool {
        self.stopped
    }

    /// Stops the run with [`StopReason::Callback`], until it is [resumed](Self::resume) or a limit
    /// is set. This is not stored.
    pub fn stop(&mut self) {
        self.stopped = true;
    }
}
