//! The run policy: how many candidates to hand out, when to stop, what a failure or an
//! interruption means, and what to tell the user. Every front drives it, and only evaluates:
//!
//! ```
//! use snga::run::{Ending, Front, Pace, Run};
//! use snga::{Details, Direction, Optimizer, Space};
//!
//! let mut optimizer = Optimizer::builder(Space::bits(9)?, Direction::Maximize).budget(20).build()?;
//! let mut run = Run::start(&mut optimizer, Pace::Free, 1, 1);
//! while let Some(job) = run.next_jobs(&mut optimizer)?.pop() {
//!     let value = job[0].point.x().iter().sum::<u16>();
//!     let ending = Ending::Finished(vec![(value.into(), Details::default())]);
//!     run.report(&mut optimizer, job[0].id, ending)?;
//! }
//! assert_eq!(run.end(&mut optimizer, Front::Rust).error, None);
//! # Ok::<(), snga::Error>(())
//! ```
//!
//! A *job* is what one worker evaluates in one call: one candidate, or several if the objective is
//! vectorised. It is known by the id of its first.

mod doubt;
mod hosted;
mod summary;

use std::collections::{BTreeMap, VecDeque};

pub use self::doubt::Doubt;
pub use self::hosted::ask_hosted;
pub(crate) use self::summary::failure;
pub use self::summary::{Front, Summary};
use crate::error::{Error, Result};
use crate::keywords::StopReason;
use crate::ledger::{Attempts, Status};
use crate::optimizer::Optimizer;
use crate::results::{Candidate, Details, Outcome};

/// How often a job is handed to an executor that loses it.
const DELIVERIES: u32 = 3;

/// When new candidates are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Whenever a worker is free.
    Free,
    /// When the last batch is done. A batch is seen through whatever limit it reaches, and is
    /// recorded in order of id, so the number of workers makes no difference.
    Rounds,
    /// When the last batch is done, but no job starts once the run has stopped.
    Batches,
}

/// What became of a job.
#[derive(Debug)]
pub enum Ending {
    /// It gave a result for each of its candidates.
    Finished(Vec<(Outcome, Details)>),
    /// It was cut short from outside. It stays pending, and the run ends.
    Interrupted,
    /// Its worker died, with this message. The cause may be this job, or one beside it.
    Lost(String),
    /// The executor gave this error instead of running it, or instead of its result.
    Undelivered(String),
    /// The objective gave something that is no score, as this message says. Until something has
    /// succeeded, that is a mistake in it, which ends the run.
    Mistaken(String),
}

#[derive(Debug)]
struct Job {
    candidates: Vec<Candidate>,
    /// Whether no other candidate runs beside it.
    is_alone: bool,
    /// Each candidate's attempts before this one, if this one is in the journal.
    counted_from: Option<Vec<(u64, Attempts)>>,
    deliveries: u32,
}

type Results = Vec<(u64, Outcome, Details)>;

/// One run of a study, from its start or its resumption until it stops.
#[derive(Debug)]
pub struct Run {
    pace: Pace,
    workers: usize,
    job_size: usize,
    /// Candidates below this id were pending when the run began.
    first_id: u64,
    waiting: VecDeque<Job>,
    running: BTreeMap<u64, Job>,
    /// Candidates that were out when a worker or a run died. Each runs alone, to find the guilty.
    suspects: VecDeque<Candidate>,
    /// The message of the latest death that was seen.
    death: Option<String>,
    /// In rounds, the jobs that are not yet recorded, with their results once they have ended.
    unrecorded: BTreeMap<u64, Option<Results>>,
    recorded: Vec<u64>,
    is_interrupted: bool,
    has_been_answered: bool,
}

impl Run {
    /// Takes up a study, with `workers` that each evaluate `job_size` candidates in one call.
    pub fn start(optimizer: &mut Optimizer, pace: Pace, workers: usize, job_size: usize) -> Self {
        optimizer.resume();
        Self {
            pace,
            workers: workers.max(1),
            job_size: job_size.max(1),
            first_id: optimizer.ledger().history.next_id(),
            waiting: VecDeque::new(),
            running: BTreeMap::new(),
            suspects: VecDeque::new(),
            death: None,
            unrecorded: BTreeMap::new(),
            recorded: Vec::new(),
            is_interrupted: false,
            has_been_answered: false,
        }
    }

    /// Follows a cluster. One that grows only while jobs wait for it is given some to wait.
    pub fn set_workers(&mut self, workers: usize, grows_on_demand: bool) {
        let surplus = usize::from(grows_on_demand) * (workers / 2).max(2);
        self.workers = workers.saturating_add(surplus).max(1);
    }

    /// The jobs to start now. The run is over when there are none and it is not
    /// [busy](Self::is_busy).
    ///
    /// # Errors
    /// If the study cannot be stored.
    pub fn next_jobs(&mut self, optimizer: &mut Optimizer) -> Result<Vec<Vec<Candidate>>> {
        let mut jobs = Vec::new();
        while self.has_room(optimizer) {
            if !self.suspects.is_empty() {
                if !self.running.is_empty() {
                    break;
                }
                jobs.extend(self.try_suspect(optimizer)?);
            } else if let Some(mut job) = self.waiting.pop_front() {
                job.is_alone = self.workers == 1 && job.candidates.len() == 1;
                jobs.push(self.begin(optimizer, job)?);
            } else if !self.ask(optimizer)? {
                break;
            }
        }
        Ok(jobs)
    }

    fn has_room(&self, optimizer: &Optimizer) -> bool {
        let has_stopped = || match self.pace {
            Pace::Rounds => optimizer.was_stopped(),
            Pace::Free | Pace::Batches => optimizer.stop_reason().is_some(),
        };
        let is_trying_suspect = self.running.values().next().is_some_and(|job| job.is_alone);
        self.running.len() < self.workers
            && !(self.is_interrupted || is_trying_suspect || has_stopped())
    }

    /// Fills the queues. False if there is nothing to fill them with just now.
    fn ask(&mut self, optimizer: &mut Optimizer) -> Result<bool> {
        let ledger = optimizer.ledger();
        let free = (self.workers - self.running.len()).saturating_mul(self.job_size);
        let wanted = match self.pace {
            Pace::Free => free,
            _ if self.running.is_empty() => ledger.limits.batch_size.unwrap_or(free),
            _ => return Ok(false),
        };
        let most = ledger.setup.max_batch_size();
        let whole_jobs = (most - most % self.job_size).max(most.min(self.job_size));
        let mut batch = optimizer.ask_for(wanted.min(whole_jobs))?;
        let has_any = !batch.is_empty();
        let is_suspect = |c: &mut Candidate| optimizer.ledger().attempts_of(c.id).count > 0;
        self.suspects.extend(batch.extract_if(.., is_suspect));
        let mut batch = batch.into_iter();
        while batch.len() > 0 {
            let job = Job::new(batch.by_ref().take(self.job_size).collect());
            if self.pace == Pace::Rounds {
                self.unrecorded.insert(job.id(), None);
            }
            self.waiting.push_back(job);
        }
        Ok(has_any)
    }

    /// Starts the next suspect, or records it as failed if its guilt is proved.
    fn try_suspect(&mut self, optimizer: &mut Optimizer) -> Result<Option<Vec<Candidate>>> {
        let Some(suspect) = self.suspects.pop_front() else {
            return Ok(None);
        };
        if !optimizer.ledger().attempts_of(suspect.id).prove_guilt() {
            let job = Job {
                is_alone: true,
                ..Job::new(vec![suspect])
            };
            return self.begin(optimizer, job).map(Some);
        }
        let mut reason = "it killed its worker, or the run, twice while it ran alone".to_owned();
        reason.extend(self.death.iter().map(|death| format!("\n{death}")));
        let failure = (suspect.id, Outcome::Failure(reason), Details::NONE);
        self.record(optimizer, vec![failure]).map(|()| None)
    }

    /// A run that is killed cannot say so afterwards. So an attempt at a candidate that may have
    /// killed one is counted in advance, and taken back if it ends in any other way.
    fn begin(&mut self, optimizer: &mut Optimizer, mut job: Job) -> Result<Vec<Candidate>> {
        if job.id() < self.first_id || optimizer.ledger().attempts_of(job.id()).count > 0 {
            job.counted_from = Some(job.count_attempt(optimizer)?);
        }
        let candidates = job.candidates.clone();
        self.running.insert(job.id(), job);
        Ok(candidates)
    }

    /// Takes in how a job ended. Once the run is [interrupted](Self::interrupt), only values are
    /// recorded, since whatever else befell a job may be the interruption's doing.
    ///
    /// # Errors
    /// If the job is not running, or the study cannot be stored. [`Error::Executor`] if the
    /// executor keeps losing it and has never answered, [`Error::Objective`] for a mistake, and
    /// [`Error::Setting`] for a misspelt measurement. After any error, [`abandon`](Self::abandon).
    pub fn report(&mut self, optimizer: &mut Optimizer, id: u64, ending: Ending) -> Result<()> {
        let mut job = self.running.remove(&id).ok_or(Error::UnknownId(id))?;
        self.is_interrupted |= matches!(ending, Ending::Interrupted);
        let results = match ending {
            Ending::Lost(death) if !self.is_interrupted => {
                if job.counted_from.is_none() {
                    job.count_attempt(optimizer)?;
                }
                self.death = Some(death);
                self.suspects.extend(job.candidates);
                return self.close(optimizer, id, Vec::new());
            }
            Ending::Undelivered(error) if !self.is_interrupted => {
                job.take_back_attempt(optimizer)?;
                job.deliveries += 1;
                if job.deliveries < DELIVERIES {
                    self.waiting.push_front(job);
                    return Ok(());
                }
                if !self.has_been_answered {
                    self.interrupt();
                    return Err(Error::Executor(error));
                }
                vec![(Outcome::Failure(error), Details::NONE); job.candidates.len()]
            }
            Ending::Mistaken(mistake) if !self.is_interrupted => {
                self.has_been_answered = true;
                if optimizer.ledger().history.totals.best.is_none() {
                    job.take_back_attempt(optimizer)?;
                    self.interrupt();
                    return Err(Error::Objective(mistake));
                }
                vec![(Outcome::Failure(mistake), Details::NONE); job.candidates.len()]
            }
            Ending::Finished(results) => {
                self.has_been_answered = true;
                results
            }
            _ => Vec::new(),
        };
        let history = &optimizer.ledger().history;
        let results: Results = (job.candidates.iter().zip(results))
            .filter(|(_, (outcome, _))| !(self.is_interrupted && optimizer.is_failure(outcome)))
            // A callback may have told or cancelled it meanwhile.
            .filter(|(candidate, _)| history.status(candidate.id) == Status::Pending)
            .map(|(candidate, (outcome, details))| (candidate.id, outcome, details))
            .collect();
        job.take_back_attempt(optimizer)?;
        self.close(optimizer, id, results)
    }

    /// Records a job's results, in rounds once those of the jobs before it are.
    fn close(&mut self, optimizer: &mut Optimizer, id: u64, results: Results) -> Result<()> {
        let Some(place) = self.unrecorded.get_mut(&id) else {
            return self.record(optimizer, results);
        };
        *place = Some(results);
        while let Some(mut first) = self.unrecorded.first_entry()
            && let Some(results) = first.get_mut().take()
        {
            first.remove();
            self.record(optimizer, results)?;
        }
        Ok(())
    }

    fn record(&mut self, optimizer: &mut Optimizer, results: Results) -> Result<()> {
        let ids: Vec<u64> = results.iter().map(|result| result.0).collect();
        optimizer.tell_in_full(results.into_iter())?;
        self.recorded.extend(ids);
        Ok(())
    }

    /// The ids of the results that were recorded since the last call, for a callback.
    pub fn take_recorded(&mut self) -> Vec<u64> {
        std::mem::take(&mut self.recorded)
    }

    /// Whether a job is running.
    pub fn is_busy(&self) -> bool {
        !self.running.is_empty()
    }

    /// Whether a running job has an attempt counted in advance. A signal that is not the job's
    /// doing must then not end the process before [`abandon`](Self::abandon).
    pub fn is_counting(&self) -> bool {
        self.running.values().any(|job| job.counted_from.is_some())
    }

    /// Starts nothing more, as after a signal.
    pub fn interrupt(&mut self) {
        self.is_interrupted = true;
    }

    /// Leaves the jobs that are running, which stay pending and are held blameless.
    ///
    /// # Errors
    /// If the study cannot be stored.
    pub fn abandon(&mut self, optimizer: &mut Optimizer) -> Result<()> {
        self.interrupt();
        while let Some((&id, _)) = self.running.first_key_value() {
            self.report(optimizer, id, Ending::Interrupted)?;
        }
        Ok(())
    }

    /// Why the run is over, and what to tell the user.
    pub fn end(self, optimizer: &mut Optimizer, front: Front) -> Summary {
        if self.is_interrupted && optimizer.stop_reason().is_none() {
            optimizer.stop();
        }
        let reason = optimizer.stop_reason().unwrap_or(StopReason::Stalled);
        Summary::new(optimizer, Some(reason), front)
    }
}

impl Job {
    fn new(candidates: Vec<Candidate>) -> Self {
        Self {
            candidates,
            is_alone: false,
            counted_from: None,
            deliveries: 0,
        }
    }

    fn id(&self) -> u64 {
        self.candidates[0].id
    }

    /// Returns the attempts as they were.
    fn count_attempt(&self, optimizer: &mut Optimizer) -> Result<Vec<(u64, Attempts)>> {
        let ids = self.candidates.iter().map(|candidate| candidate.id);
        let before: Vec<_> = (ids.map(|id| (id, optimizer.ledger().attempts_of(id)))).collect();
        let one_more = |&(id, Attempts { count, alone }): &(u64, Attempts)| {
            let (count, alone) = (count + 1, alone + u32::from(self.is_alone));
            (id, Attempts { count, alone })
        };
        optimizer.set_attempts(&before.iter().map(one_more).collect::<Vec<_>>())?;
        Ok(before)
    }

    fn take_back_attempt(&mut self, optimizer: &mut Optimizer) -> Result<()> {
        let before = self.counted_from.take();
        before.map_or(Ok(()), |before| optimizer.set_attempts(&before))
    }
}
