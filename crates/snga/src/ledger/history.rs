//! Every trial of a study, its measurements, and what became of them.

use snga_space::{RawPoint, Space};

use super::pending::Pending;
use super::points::Points;
use super::{Estimate, Merit, Purpose, Request, Trial, TrialId, Verdict, count_changes};
use crate::error::{Error, Result};
use crate::results::Candidate;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Pending,
    Scored(Merit),
    Failed,
    /// Cancelled, or its result was withdrawn.
    Void,
}

impl Status {
    pub fn merit(self) -> Option<Merit> {
        match self {
            Self::Scored(merit) => Some(merit),
            _ => None,
        }
    }

    pub fn is_result(self) -> bool {
        matches!(self, Self::Scored(_) | Self::Failed)
    }
}

/// One call of the objective on a trial. Its place in the history is the id that users see.
#[derive(Debug)]
struct Measurement {
    request: Request,
    status: Status,
    /// The id of the first measurement in its block.
    block: u64,
    /// The id of the trial's measurement before this one, or its own if it is the first.
    previous: u64,
    /// Where its outcome is in the ledger's log, once it has been told.
    told_at: usize,
}

/// What follows from the results that stand.
#[derive(Debug, Default)]
pub(crate) struct Totals {
    /// Results that are charged to the budget.
    pub evaluations: u64,
    /// Those of them that are failures.
    pub failures: u64,
    /// The best result and its id. The measurements of a race do not compete.
    pub best: Option<(u64, Merit)>,
    /// The successes since then. Failures are left out, or an outage would use up the patience.
    pub since_best: u64,
    /// The failures since the last success. Retries are left out, being known to have failed.
    pub streak: u64,
}

#[derive(Debug)]
pub(crate) struct History {
    space: Space,
    pub(super) points: Points,
    trials: Vec<Trial>,
    measurements: Vec<Measurement>,
    /// The ids of the results that stand, in the order told.
    pub told: Vec<u64>,
    /// The candidates that were asked for and are still out. Outside points are not among them.
    pub pending: Pending,
    /// The outside points that are still out.
    pub pending_elsewhere: Pending,
    pub totals: Totals,
    /// The settings that the user has today. Of equal results, the nearest to it is the best.
    pub baseline: Option<TrialId>,
}

/// Trials.
impl History {
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The trial that has this point. Naming a point changes no fact: it is unseen until it is
    /// measured.
    pub fn intern(&mut self, point: &RawPoint) -> TrialId {
        let trial = self.points.intern(point);
        self.trials.resize_with(self.points.len(), Trial::default);
        trial
    }

    pub fn trial(&self, trial: TrialId) -> &Trial {
        &self.trials[trial.0 as usize]
    }

    /// Every trial that has succeeded, with its estimate. They come in the order of their first
    /// measurements, which is the same in a copy of the study.
    pub fn estimates(&self) -> impl DoubleEndedIterator<Item = (TrialId, &Estimate)> {
        let firsts = (0..self.next_id()).filter(|&id| self.measurement(id).previous == id);
        let trials = firsts.map(|id| self.request(id).trial);
        (trials.map(|trial| (trial, &self.trial(trial).estimate)))
            .filter(|(_, estimate)| estimate.score.count > 0)
    }

    /// Whether it has a result that stands, or awaits one.
    pub fn is_seen(&self, trial: TrialId) -> bool {
        self.trial(trial).measurements > 0
    }

    /// The trial that has this point, if it has been seen.
    pub fn find(&self, point: &RawPoint) -> Option<TrialId> {
        self.points.find(point).filter(|&trial| self.is_seen(trial))
    }

    pub fn has_seen(&self, point: &RawPoint) -> bool {
        self.find(point).is_some()
    }

    pub fn point(&self, trial: TrialId) -> RawPoint {
        let mut point = RawPoint::default();
        self.read_point(trial, &mut point);
        point
    }

    pub fn read_point(&self, trial: TrialId, point: &mut RawPoint) {
        self.points.read(trial, point);
    }

    /// The id of a trial's first measurement, whatever became of it.
    pub fn first_id(&self, trial: TrialId) -> Option<u64> {
        Some(self.trial(trial).ends?.0)
    }

    /// The ids of all of a trial's measurements, the latest first.
    pub fn ids_of(&self, trial: TrialId) -> impl Iterator<Item = u64> {
        let previous = |&id: &u64| Some(self.measurement(id).previous).filter(|&other| other != id);
        std::iter::successors(self.trial(trial).ends.map(|ends| ends.1), previous)
    }
}

/// Measurements.
impl History {
    pub fn next_id(&self) -> u64 {
        self.measurements.len() as u64
    }

    /// The evaluations that are charged to the budget, finished or not.
    pub fn charged(&self) -> u64 {
        self.totals.evaluations + self.pending.len() as u64
    }

    fn measurement(&self, id: u64) -> &Measurement {
        &self.measurements[id as usize]
    }

    pub fn request(&self, id: u64) -> Request {
        self.measurement(id).request
    }

    /// The point that a measurement is made at.
    pub fn point_of(&self, id: u64) -> RawPoint {
        self.point(self.request(id).trial)
    }

    pub fn candidate(&self, id: u64) -> Candidate {
        Candidate {
            id,
            point: self.space.trusted(self.point_of(id)),
        }
    }

    pub fn status(&self, id: u64) -> Status {
        self.measurement(id).status
    }

    /// Names the block of a measurement. Those of one block were made under like conditions.
    pub fn block(&self, id: u64) -> u64 {
        self.measurement(id).block
    }

    pub fn merit(&self, id: u64) -> Option<Merit> {
        self.status(id).merit()
    }

    /// Where the outcome of a measurement that has been told is in the ledger's log.
    pub fn told_at(&self, id: u64) -> usize {
        self.measurement(id).told_at
    }

    /// The ids of the failures that stand, in the order told.
    pub fn failed(&self) -> impl DoubleEndedIterator<Item = u64> {
        let told = self.told.iter().copied();
        told.filter(|&id| self.status(id) == Status::Failed)
    }

    fn checked_status(&self, id: u64) -> Result<Status> {
        (id < self.next_id())
            .then(|| self.status(id))
            .ok_or(Error::UnknownId(id))
    }

    pub fn check_pending(&self, id: u64) -> Result<()> {
        match self.checked_status(id)? {
            Status::Pending => Ok(()),
            _ => Err(Error::RepeatedId(id)),
        }
    }

    pub fn check_result(&self, id: u64) -> Result<()> {
        match self.checked_status(id)? {
            status if status.is_result() => Ok(()),
            _ => Err(Error::NoResult(id)),
        }
    }
}

/// Only the ledger changes its history, so that its log is whole.
impl History {
    pub(super) fn new(space: Space, points: Points) -> Self {
        Self {
            space,
            trials: vec![Trial::default(); points.len()],
            points,
            measurements: Vec::new(),
            told: Vec::new(),
            pending: Pending::default(),
            pending_elsewhere: Pending::default(),
            totals: Totals::default(),
            baseline: None,
        }
    }

    pub(super) fn begin(&mut self, request: Request) -> u64 {
        let id = self.next_id();
        let trial = &mut self.trials[request.trial.0 as usize];
        let (first, previous) = trial.ends.unwrap_or((id, id));
        trial.ends = Some((first, id));
        trial.measurements += 1;
        // In a race, a block is one turn of the arms. Any other measurement has a block to itself.
        let turn = self.measurements.last().filter(|last| {
            let is_first_turn = previous == id || previous < last.block;
            request.is_of_race() && last.request.purpose == request.purpose && is_first_turn
        });
        let block = turn.map_or(id, |last| last.block);
        self.measurements.push(Measurement {
            request,
            block,
            status: Status::Pending,
            previous,
            told_at: 0,
        });
        self.pending_like(id).push(id);
        id
    }

    fn pending_like(&mut self, id: u64) -> &mut Pending {
        match self.request(id).is_charged() {
            true => &mut self.pending,
            false => &mut self.pending_elsewhere,
        }
    }

    pub(super) fn record(&mut self, id: u64, verdict: Option<Verdict>, told_at: usize) {
        let measurement = &mut self.measurements[id as usize];
        let trial = &mut self.trials[measurement.request.trial.0 as usize];
        measurement.told_at = told_at;
        if let Some(verdict) = verdict {
            measurement.status = Status::Scored(verdict.merit);
            trial.estimate.add(&verdict);
        } else {
            measurement.status = Status::Failed;
            trial.failures += 1;
        }
        self.told.push(id);
        self.pending_like(id).remove(id);
        self.count(id);
    }

    /// If it had a result, the totals and its trial's estimate must be made again.
    pub(super) fn void(&mut self, id: u64) {
        let measurement = &mut self.measurements[id as usize];
        let trial = &mut self.trials[measurement.request.trial.0 as usize];
        trial.measurements -= 1;
        trial.failures -= u32::from(measurement.status == Status::Failed);
        measurement.status = Status::Void;
        self.pending_like(id).remove(id);
    }

    pub(super) fn set_estimate(&mut self, trial: TrialId, estimate: Estimate) {
        self.trials[trial.0 as usize].estimate = estimate;
    }

    pub(super) fn recount(&mut self) {
        let measurements = &self.measurements;
        (self.told).retain(|&id| measurements[id as usize].status.is_result());
        self.totals = Totals::default();
        (0..self.told.len()).for_each(|place| self.count(self.told[place]));
    }

    fn count(&mut self, id: u64) {
        let (request, merit) = (self.request(id), self.merit(id));
        self.totals.add(id, request, merit);
        if let Some((baseline, (best, bar))) = self.baseline.zip(self.totals.best)
            && merit == Some(bar)
            && !request.is_of_race()
        {
            let baseline = self.point(baseline);
            let changes = |id| count_changes(&self.space, &self.point_of(id), &baseline);
            if changes(id) < changes(best) {
                self.totals.best = Some((id, bar));
            }
        }
    }
}

impl Totals {
    fn add(&mut self, id: u64, request: Request, merit: Option<Merit>) {
        let charged = u64::from(request.is_charged());
        self.evaluations += charged;
        let Some(merit) = merit else {
            self.failures += charged;
            self.streak += charged * u64::from(request.purpose != Purpose::Retry);
            return;
        };
        self.streak *= 1 - charged;
        if request.is_of_race() {
            return;
        }
        if self.best.is_none_or(|(_, best)| merit > best) {
            (self.best, self.since_best) = (Some((id, merit)), 0);
        } else {
            self.since_best += charged;
        }
    }
}
