//! Runs a closure over an optimiser's candidates, on several threads.

mod pool;

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::{fmt, thread};

pub use self::pool::Job;
use self::pool::Pool;
pub(crate) use self::pool::catching;
use crate::{Error, Evaluation, Optimizer, Outcome, Result, StopReason};

type Callback<'a> = Box<dyn FnMut(&Optimizer, &Evaluation) -> ControlFlow<()> + 'a>;

/// Evaluates candidates in parallel until the optimiser stops.
///
/// ```
/// use snga::{Direction, Driver, Optimizer, Space, StopReason};
///
/// let mut optimizer = Optimizer::builder(Space::bits(40)?, Direction::Maximize).budget(500).build()?;
/// let reason = Driver::asynchronous(4).run(&mut optimizer, |job| job.point().x().iter().sum::<u16>())?;
/// assert_eq!((reason, optimizer.evaluations()), (StopReason::Budget, 500));
/// # Ok::<(), snga::Error>(())
/// ```
#[must_use]
pub struct Driver<'a> {
    workers: usize,
    in_rounds: bool,
    callback: Callback<'a>,
}

impl<'a> Driver<'a> {
    /// The most workers that a driver may have.
    pub const MAX_WORKERS: usize = 4096;

    /// Evaluates a whole batch before it asks for the next, and records results in order of id.
    ///
    /// With a seed and a [`batch_size`](crate::OptimizerBuilder::batch_size), the run is the same
    /// for any number of workers.
    pub fn rounds(workers: usize) -> Self {
        Self {
            workers,
            in_rounds: true,
            callback: Box::new(|_, _| ControlFlow::Continue(())),
        }
    }

    /// Gives a worker its next candidate as soon as it is free. This is faster when evaluation
    /// times vary, but the run then depends on the order in which they finish.
    pub fn asynchronous(workers: usize) -> Self {
        Self {
            in_rounds: false,
            ..Self::rounds(workers)
        }
    }

    /// Is called on the calling thread after each result is recorded.
    ///
    /// Once it breaks, nothing new starts. Running evaluations are still recorded, unless they
    /// [`abandon`](Job::abandon) their job.
    pub fn callback(
        self,
        callback: impl FnMut(&Optimizer, &Evaluation) -> ControlFlow<()> + 'a,
    ) -> Self {
        Self {
            callback: Box::new(callback),
            ..self
        }
    }

    /// Runs `objective` until the optimiser stops, starting with any pending candidates. An
    /// evaluation that panics is a failed one.
    pub fn run<O: Into<Outcome>>(
        mut self,
        optimizer: &mut Optimizer,
        objective: impl Fn(&Job) -> O + Sync,
    ) -> Result<StopReason> {
        if !(1..=Self::MAX_WORKERS).contains(&self.workers) {
            let problem = format!(
                "must be between 1 and {}, but is {}",
                Self::MAX_WORKERS,
                self.workers
            );
            return Err(Error::setting("workers", problem));
        }
        optimizer.resume();
        let stopping = AtomicBool::new(false);
        let objective = |job: &Job| objective(job).into();
        thread::scope(|scope| {
            let mut pool = Pool::new(scope, self.workers, &objective, &stopping);
            if self.in_rounds {
                self.run_rounds(optimizer, &mut pool)
            } else {
                self.run_freely(optimizer, &mut pool)
            }
        })?;
        if optimizer.stop_reason().is_none() {
            optimizer.stop();
        }
        Ok(optimizer.stop_reason().unwrap_or(StopReason::Callback))
    }

    fn run_rounds(&mut self, optimizer: &mut Optimizer, pool: &mut Pool) -> Result<()> {
        while !pool.is_stopping() {
            let mut waiting =
                VecDeque::from(optimizer.ask_for(optimizer.round_size(self.workers))?);
            if waiting.is_empty() {
                break;
            }
            let mut order: VecDeque<u64> = waiting.iter().map(|candidate| candidate.id).collect();
            let mut finished = BTreeMap::new();
            loop {
                while pool.idle() > 0
                    && let Some(candidate) = waiting.pop_front()
                {
                    pool.start(candidate)?;
                }
                let Some((id, outcome)) = pool.wait() else {
                    break;
                };
                finished.insert(id, outcome);
                while let Some(id) = order.pop_front_if(|id| finished.contains_key(id)) {
                    self.record(optimizer, pool, id, finished.remove(&id).flatten())?;
                }
            }
        }
        Ok(())
    }

    fn run_freely(&mut self, optimizer: &mut Optimizer, pool: &mut Pool) -> Result<()> {
        loop {
            while pool.idle() > 0 {
                let batch = optimizer.ask_for(pool.idle().min(optimizer.max_batch_size()))?;
                if batch.is_empty() {
                    break;
                }
                batch
                    .into_iter()
                    .try_for_each(|candidate| pool.start(candidate))?;
            }
            let Some((id, outcome)) = pool.wait() else {
                return Ok(());
            };
            self.record(optimizer, pool, id, outcome)?;
        }
    }

    /// An abandoned job has no outcome, and stays pending.
    fn record(
        &mut self,
        optimizer: &mut Optimizer,
        pool: &Pool,
        id: u64,
        outcome: Option<Outcome>,
    ) -> Result<()> {
        let Some(outcome) = outcome else {
            return Ok(());
        };
        optimizer.tell(id, outcome)?;
        if optimizer
            .evaluation(id)
            .is_some_and(|evaluation| (self.callback)(optimizer, &evaluation).is_break())
        {
            pool.stop();
        }
        Ok(())
    }
}

impl fmt::Debug for Driver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Driver")
            .field("workers", &self.workers)
            .field("in_rounds", &self.in_rounds)
            .finish_non_exhaustive()
    }
}
