//! The settings that may change while a study runs: how each is given, read and replaced.

use std::time::Duration;

use super::{Optimizer, OptimizerBuilder};
use crate::error::Result;
use crate::ledger::{Event, Limits};

impl OptimizerBuilder {
    /// How many candidates are evaluated at once, and so how many [`Optimizer::ask`] gives.
    ///
    /// Without it, `ask` gives one, a [`Driver`](crate::Driver) asks for as many as it has
    /// workers, and the search sizes itself by the first request.
    pub fn batch_size(mut self, size: usize) -> Self {
        self.limits.batch_size = Some(size);
        self
    }

    /// The most evaluations to ask for. Failures and repeated measurements count.
    pub fn budget(mut self, evaluations: u64) -> Self {
        self.limits.budget = Some(evaluations);
        self
    }

    /// Stops at a value this good. With noise, repeated measurements must confirm it.
    pub fn target(mut self, value: f64) -> Self {
        self.limits.target = Some(value);
        self
    }

    /// Stops after this many results in a row without a new best. Failures do not count.
    pub fn patience(mut self, results: u64) -> Self {
        self.limits.patience = Some(results);
        self
    }

    /// Asks for nothing more once this long has passed since the optimiser was built, opened or
    /// loaded. A noisy run starts its race early enough to finish it.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.limits.time_limit = Some(limit);
        self
    }

    /// Stops once this many evaluations have failed and none has succeeded; 20 by default.
    /// Running the study again allows as many again. A later streak of failures must be this long
    /// too, and at least 20, to stop the run, and most of it must lie nearer to an earlier success
    /// than to an earlier failure: an outage, not a bad region.
    pub fn max_initial_failures(mut self, failures: u64) -> Self {
        self.limits.max_initial_failures = failures;
        self
    }
}

impl Optimizer {
    /// How many candidates [`ask`](Self::ask) gives.
    pub fn batch_size(&self) -> usize {
        self.ledger.limits.batch_size.unwrap_or(1)
    }

    /// The most evaluations that the run asks for.
    pub fn budget(&self) -> Option<u64> {
        self.ledger.limits.budget
    }

    /// The value at which the run stops.
    pub fn target(&self) -> Option<f64> {
        self.ledger.limits.target
    }

    /// How many results in a row without a new best stop the run.
    pub fn patience(&self) -> Option<u64> {
        self.ledger.limits.patience
    }

    /// How long the run may take.
    pub fn time_limit(&self) -> Option<Duration> {
        self.ledger.limits.time_limit
    }

    /// Replaces the budget, which counts the evaluations so far too. A run that had spent its
    /// budget goes on under a larger one.
    ///
    /// # Errors
    /// If it is 0, or cannot be stored.
    pub fn set_budget(&mut self, budget: Option<u64>) -> Result<()> {
        self.set_limits(|limits| limits.budget = budget)
    }

    /// Replaces the [target](crate::OptimizerBuilder::target).
    ///
    /// # Errors
    /// If it is NaN, or cannot be stored.
    pub fn set_target(&mut self, target: Option<f64>) -> Result<()> {
        self.set_limits(|limits| limits.target = target)
    }

    /// Replaces the [patience](crate::OptimizerBuilder::patience).
    ///
    /// # Errors
    /// If it is 0, or cannot be stored.
    pub fn set_patience(&mut self, patience: Option<u64>) -> Result<()> {
        self.set_limits(|limits| limits.patience = patience)
    }

    /// Replaces the [time limit](crate::OptimizerBuilder::time_limit). The clock runs on.
    ///
    /// # Errors
    /// If it is zero, or cannot be stored.
    pub fn set_time_limit(&mut self, time_limit: Option<Duration>) -> Result<()> {
        self.set_limits(|limits| limits.time_limit = time_limit)
    }

    pub(crate) fn set_limits(&mut self, change: impl FnOnce(&mut Limits)) -> Result<()> {
        let mut limits = self.ledger.limits;
        change(&mut limits);
        if limits != self.ledger.limits {
            self.change(Event::Limits(limits.into()))?;
            self.clock.is_closing = false;
        }
        self.stopped = false;
        Ok(())
    }
}
