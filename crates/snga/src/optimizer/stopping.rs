//! When a run stops, and the limits that decide it.

use std::time::Duration;

use crate::settings::Limits;
use crate::storage::Record;
use crate::{Optimizer, Result, StopReason, finals};

/// The share of its time after which a noisy run turns to its finalists.
const SEARCH_TIME: f64 = 0.9;

impl Optimizer {
    /// Why the run has stopped, or `None` while it goes on.
    ///
    /// A budget or a space is used up only when every candidate has been told. Results can still
    /// be told after a stop.
    pub fn stop_reason(&self) -> Option<StopReason> {
        let history = &self.ledger.history;
        match self.reached_limit() {
            Some(_) if history.best.is_none() && history.failures > 0 => {
                Some(StopReason::AllFailed)
            }
            None => self.stopped.then_some(StopReason::Callback),
            reason => reason,
        }
    }

    fn reached_limit(&self) -> Option<StopReason> {
        let ledger = &self.ledger;
        let (history, limits) = (&ledger.history, &ledger.limits);
        if self.reached_target() {
            Some(StopReason::Target)
        } else if let Err(reason) = ledger.spare
            && history.pending.is_empty()
        {
            Some(reason)
        } else if limits
            .budget
            .is_some_and(|budget| history.evaluations >= budget)
        {
            Some(StopReason::Budget)
        } else if self.gave_up() {
            Some(StopReason::AllFailed)
        } else if self.time_passed(1.0) {
            Some(StopReason::Time)
        } else {
            let has_answer =
                || !ledger.setup.noisy || history.best.is_none() || finals::are_settled(ledger);
            self.closing_reason().filter(|_| has_answer())
        }
    }

    fn reached_target(&self) -> bool {
        if self.is_noisy() {
            return finals::confirm_target(&self.ledger);
        }
        let reached = |(target, (_, best))| best >= self.direction().orient(target);
        self.target()
            .zip(self.ledger.history.best)
            .is_some_and(reached)
    }

    pub(super) fn gave_up(&self) -> bool {
        let history = &self.ledger.history;
        history.best.is_none()
            && history.failures - self.forgiven_failures >= self.ledger.limits.max_initial_failures
    }

    /// A reason to stop that waits for the finals of a noisy run.
    pub(super) fn closing_reason(&self) -> Option<StopReason> {
        // An interrupted round is finished first, as it would have been: it may hold a new best.
        let out_of_patience = self.reoffers.is_empty()
            && self
                .patience()
                .is_some_and(|patience| self.ledger.history.results_since_best >= patience);
        if out_of_patience {
            return Some(StopReason::Patience);
        }
        (self.is_noisy() && self.time_passed(SEARCH_TIME)).then_some(StopReason::Time)
    }

    fn time_passed(&self, share: f64) -> bool {
        self.time_limit().is_some_and(|limit| {
            self.started.elapsed().as_secs_f64() >= share * limit.as_secs_f64()
        })
    }

    /// Stops the run with [`StopReason::Callback`], until it is [resumed](Self::resume) or a limit
    /// is set. This is not stored.
    pub fn stop(&mut self) {
        self.stopped = true;
    }

    /// Replaces the budget, which counts the evaluations so far too. A run that had spent its
    /// budget goes on under a larger one.
    pub fn set_budget(&mut self, budget: Option<u64>) -> Result<()> {
        self.set_limits(Limits {
            budget,
            ..self.ledger.limits
        })
    }

    /// Replaces the [target](crate::OptimizerBuilder::target).
    pub fn set_target(&mut self, target: Option<f64>) -> Result<()> {
        self.set_limits(Limits {
            target,
            ..self.ledger.limits
        })
    }

    /// Replaces the [patience](crate::OptimizerBuilder::patience).
    pub fn set_patience(&mut self, patience: Option<u64>) -> Result<()> {
        self.set_limits(Limits {
            patience,
            ..self.ledger.limits
        })
    }

    /// Replaces the [time limit](crate::OptimizerBuilder::time_limit). The clock runs on.
    pub fn set_time_limit(&mut self, time_limit: Option<Duration>) -> Result<()> {
        self.set_limits(Limits {
            time_limit,
            ..self.ledger.limits
        })
    }

    pub(crate) fn set_limits(&mut self, limits: Limits) -> Result<()> {
        limits.check(&self.ledger.setup)?;
        if limits != self.ledger.limits {
            self.store(|_| [Record::limits(&limits)])?;
            self.ledger.limits = limits;
        }
        self.stopped = false;
        Ok(())
    }
}
