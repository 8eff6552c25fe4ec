//! Every candidate of a study, and what became of it.

use std::collections::{BTreeMap, BTreeSet};

use snga_space::Space;

use crate::points::Points;
use crate::{Candidate, Direction, Error, Evaluation, Origin, Outcome, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Pending,
    /// Higher is better, whatever the direction.
    Scored(f64),
    Failed,
    Cancelled,
}

impl Status {
    pub fn score(self) -> Option<f64> {
        match self {
            Self::Scored(score) => Some(score),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct History {
    space: Space,
    direction: Direction,
    points: Points,
    origins: Vec<Origin>,
    statuses: Vec<Status>,
    reasons: BTreeMap<u64, String>,
    /// Ids in the order of their results.
    pub told: Vec<u64>,
    /// The candidates that were asked for and are still out. Outside points are not among them.
    pub pending: BTreeSet<u64>,
    /// Results that are charged to the budget.
    pub evaluations: u64,
    /// Those of them that are failures.
    pub failures: u64,
    /// The id and score of the best result. A finalist's repeated measurements do not compete.
    pub best: Option<(u64, f64)>,
    pub results_since_best: u64,
}

impl History {
    pub fn new(space: Space, direction: Direction) -> Self {
        Self {
            points: Points::new(space.choice_counts()),
            space,
            direction,
            origins: Vec::new(),
            statuses: Vec::new(),
            reasons: BTreeMap::new(),
            told: Vec::new(),
            pending: BTreeSet::new(),
            evaluations: 0,
            failures: 0,
            best: None,
            results_since_best: 0,
        }
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    pub fn next_id(&self) -> u64 {
        self.statuses.len() as u64
    }

    /// The evaluations that are charged to the budget, finished or not.
    pub fn charged(&self) -> u64 {
        self.evaluations + self.pending.len() as u64
    }

    pub fn has_seen(&self, x: &[u16]) -> bool {
        self.find(x).is_some()
    }

    /// The first id that had this point, if it has been seen.
    pub fn find(&self, x: &[u16]) -> Option<u64> {
        self.points.find(x)
    }

    pub fn x(&self, id: u64) -> Vec<u16> {
        let mut x = Vec::new();
        self.read_x(id, &mut x);
        x
    }

    pub fn read_x(&self, id: u64, x: &mut Vec<u16>) {
        self.points.read(id, x);
    }

    pub fn origin(&self, id: u64) -> Origin {
        self.origins[id as usize]
    }

    pub fn status(&self, id: u64) -> Status {
        self.statuses[id as usize]
    }

    pub fn check_pending(&self, id: u64) -> Result<()> {
        if id >= self.next_id() {
            return Err(Error::UnknownId(id));
        }
        if self.status(id) == Status::Pending {
            Ok(())
        } else {
            Err(Error::RepeatedId(id))
        }
    }

    pub fn push(&mut self, x: &[u16], origin: Origin) -> u64 {
        let id = self.next_id();
        self.points.push(x);
        self.origins.push(origin);
        self.statuses.push(Status::Pending);
        if origin != Origin::Outside {
            self.pending.insert(id);
        }
        id
    }

    pub fn record(&mut self, id: u64, outcome: Outcome) {
        let score = outcome.value().map(|value| self.direction.orient(value));
        self.statuses[id as usize] = score.map_or(Status::Failed, Status::Scored);
        self.told.push(id);
        if let Outcome::Failure(reason) = outcome {
            self.reasons.insert(id, reason);
        }
        let charged = self.pending.remove(&id);
        self.evaluations += u64::from(charged);
        self.failures += u64::from(charged && score.is_none());
        if self.origin(id).is_remeasurement() {
            return;
        }
        match score.filter(|&score| self.best.is_none_or(|(_, best)| score > best)) {
            Some(score) => (self.best, self.results_since_best) = (Some((id, score)), 0),
            None => self.results_since_best += u64::from(charged),
        }
    }

    pub fn cancel(&mut self, id: u64) {
        self.statuses[id as usize] = Status::Cancelled;
        self.pending.remove(&id);
        self.points.release(id);
    }

    pub fn outcome(&self, id: u64) -> Option<Outcome> {
        match *self.statuses.get(usize::try_from(id).ok()?)? {
            Status::Scored(score) => Some(Outcome::Value(self.direction.orient(score))),
            Status::Failed => self.reasons.get(&id).cloned().map(Outcome::Failure),
            Status::Pending | Status::Cancelled => None,
        }
    }

    pub fn candidate(&self, id: u64) -> Candidate {
        Candidate {
            id,
            point: self.space.trusted_point(self.x(id)),
        }
    }

    pub fn evaluation(&self, id: u64) -> Option<Evaluation> {
        let outcome = self.outcome(id)?;
        Some(Evaluation {
            id,
            point: self.candidate(id).point,
            outcome,
            origin: self.origin(id),
        })
    }

    pub fn iter(&self) -> Evaluations<'_> {
        Evaluations {
            history: self,
            ids: self.told.iter(),
        }
    }
}

/// Unlike a `map`, it skips without unpacking what it skips.
pub(crate) struct Evaluations<'a> {
    history: &'a History,
    ids: std::slice::Iter<'a, u64>,
}

impl Iterator for Evaluations<'_> {
    type Item = Evaluation;

    fn next(&mut self) -> Option<Evaluation> {
        self.nth(0)
    }

    fn nth(&mut self, n: usize) -> Option<Evaluation> {
        self.history.evaluation(*self.ids.nth(n)?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }
}

impl DoubleEndedIterator for Evaluations<'_> {
    fn next_back(&mut self) -> Option<Evaluation> {
        self.history.evaluation(*self.ids.next_back()?)
    }
}

impl ExactSizeIterator for Evaluations<'_> {}
