//! The records of a journal. These types are the format, and change only with its version.

use std::ops::Range;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use snga_space::{Point, Space};

use super::VERSION;
use super::values::{Problem, Real, StoredSpace, read_point, write_point};
use crate::Outcome;
use crate::finals::Plan;
use crate::ledger::{Entry, Ledger};
use crate::settings::{Limits, Setup};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Record {
    Study(Box<StoredStudy>),
    Limits(StoredLimits),
    Ask {
        width: usize,
        candidates: Vec<StoredCandidate>,
    },
    Tell {
        id: u64,
        outcome: StoredOutcome,
    },
    Add {
        id: u64,
        point: Value,
        #[serde(skip_serializing_if = "Option::is_none")]
        outcome: Option<StoredOutcome>,
    },
    Enqueue {
        point: Value,
    },
    Cancel {
        id: u64,
    },
}

impl Record {
    pub fn study(ledger: &Ledger) -> Self {
        let setup = &ledger.setup;
        Self::Study(Box::new(StoredStudy {
            version: VERSION,
            direction: setup.direction.to_string(),
            algorithm: setup.algorithm.to_string(),
            noisy: setup.noisy,
            seed: setup.seed,
            fingerprint: setup.fingerprint.clone(),
            limits: StoredLimits::new(&ledger.limits),
            space: StoredSpace::new(&setup.space),
        }))
    }

    pub fn limits(limits: &Limits) -> Self {
        Self::Limits(StoredLimits::new(limits))
    }

    pub fn ask(ledger: &Ledger, ids: Range<u64>) -> Self {
        let candidates = ids.map(|id| StoredCandidate::new(ledger, id)).collect();
        Self::Ask {
            width: ledger.width(),
            candidates,
        }
    }

    pub fn tell(id: u64, outcome: &Outcome) -> Self {
        Self::Tell {
            id,
            outcome: outcome.into(),
        }
    }

    pub fn add(id: u64, point: &Point, outcome: Option<&Outcome>) -> Self {
        Self::Add {
            id,
            point: write_point(point),
            outcome: outcome.map(Into::into),
        }
    }

    pub fn enqueue(point: &Point) -> Self {
        Self::Enqueue {
            point: write_point(point),
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct StoredStudy {
    version: u64,
    direction: String,
    algorithm: String,
    noisy: bool,
    seed: u64,
    fingerprint: String,
    limits: StoredLimits,
    space: StoredSpace,
}

impl StoredStudy {
    pub(super) fn read(self) -> Result<Ledger, Problem> {
        let setup = Setup {
            space: self.space.read()?,
            direction: self.direction.parse()?,
            algorithm: self.algorithm.parse()?,
            noisy: self.noisy,
            seed: self.seed,
            fingerprint: self.fingerprint,
        };
        let limits = self.limits.read(&setup)?;
        Ok(Ledger::new(setup, limits))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct StoredLimits {
    batch_size: Option<usize>,
    budget: Option<u64>,
    target: Option<Real>,
    patience: Option<u64>,
    /// In seconds.
    time_limit: Option<f64>,
    max_initial_failures: u64,
}

impl StoredLimits {
    fn new(limits: &Limits) -> Self {
        Self {
            batch_size: limits.batch_size,
            budget: limits.budget,
            target: limits.target.map(Real),
            patience: limits.patience,
            time_limit: limits.time_limit.map(|limit| limit.as_secs_f64()),
            max_initial_failures: limits.max_initial_failures,
        }
    }

    pub(super) fn read(self, setup: &Setup) -> Result<Limits, Problem> {
        let limits = Limits {
            batch_size: self.batch_size,
            budget: self.budget,
            target: self.target.map(|target| target.0),
            patience: self.patience,
            // The longest duration rounds up to a float that is just too long to be one.
            time_limit: self
                .time_limit
                .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
            max_initial_failures: self.max_initial_failures,
        };
        limits.check(setup)?;
        Ok(limits)
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct StoredCandidate {
    pub id: u64,
    origin: String,
    point: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    finals: Option<StoredFinals>,
}

#[derive(Debug, Serialize, Deserialize)]
struct StoredFinals {
    finalists: Vec<Value>,
    selections: usize,
    estimations: usize,
}

impl StoredCandidate {
    fn new(ledger: &Ledger, id: u64) -> Self {
        let write = |x| write_point(&ledger.setup.space.trusted_point(x));
        let opened = ledger
            .finals
            .binary_search_by_key(&id, |finals| finals.start)
            .ok();
        let finals = opened
            .map(|index| &ledger.finals[index].plan)
            .map(|plan| StoredFinals {
                finalists: plan.finalists.iter().cloned().map(write).collect(),
                selections: plan.selections,
                estimations: plan.estimations,
            });
        Self {
            id,
            origin: ledger.history.origin(id).to_string(),
            point: write(ledger.history.x(id)),
            finals,
        }
    }

    pub(super) fn read(self, space: &Space) -> Result<Entry, Problem> {
        let opens = self.finals.map(|finals| finals.read(space)).transpose()?;
        Ok(Entry {
            x: read_point(space, self.point)?,
            origin: self.origin.parse()?,
            opens,
        })
    }
}

impl StoredFinals {
    fn read(self, space: &Space) -> Result<Plan, Problem> {
        if self.finalists.is_empty() {
            return Err("the finals have no finalist".into());
        }
        let finalists = self
            .finalists
            .into_iter()
            .map(|point| read_point(space, point));
        Ok(Plan {
            finalists: finalists.collect::<Result<_, _>>()?,
            selections: self.selections,
            estimations: self.estimations,
        })
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum StoredOutcome {
    Value(Real),
    Failure(String),
}

impl From<&Outcome> for StoredOutcome {
    fn from(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Value(value) => Self::Value(Real(*value)),
            Outcome::Failure(reason) => Self::Failure(reason.clone()),
        }
    }
}

impl From<StoredOutcome> for Outcome {
    fn from(outcome: StoredOutcome) -> Self {
        match outcome {
            StoredOutcome::Value(Real(value)) => Self::Value(value),
            StoredOutcome::Failure(reason) => Self::Failure(reason),
        }
    }
}
