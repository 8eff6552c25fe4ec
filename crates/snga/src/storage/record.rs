//! The records of a journal. These types are the format: they may gain a member or a kind that is
//! written only when it is used, and change in no other way. An unknown one is refused, so that
//! no release misreads a later one's study.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::VERSION;
use super::outcomes::{StoredDetails, StoredOutcome};
use super::spaces::StoredSpace;
use super::values::{Problem, Real};
use crate::keywords::Direction;
use crate::ledger::{Goal, Ledger, Limits, Setup};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Record {
    Study(Box<StoredStudy>),
    Limits(StoredLimits),
    Goal(StoredGoal),
    Baseline {
        point: Option<Value>,
    },
    Ask {
        width: usize,
        candidates: Vec<StoredCandidate>,
    },
    Tell {
        id: u64,
        outcome: StoredOutcome,
        #[serde(default, skip_serializing_if = "StoredDetails::is_empty")]
        details: StoredDetails,
    },
    Add {
        id: u64,
        point: Value,
        #[serde(skip_serializing_if = "Option::is_none")]
        outcome: Option<StoredOutcome>,
        #[serde(default, skip_serializing_if = "StoredDetails::is_empty")]
        details: StoredDetails,
    },
    Enqueue {
        point: Value,
    },
    Cancel {
        id: u64,
    },
    Withdraw {
        ids: Vec<u64>,
        retry: bool,
    },
    Attempts {
        id: u64,
        count: u32,
        alone: u32,
    },
}

impl Record {
    /// The study as it began.
    pub(super) fn study(ledger: &Ledger) -> Self {
        let (setup, goal) = (&ledger.setup, &ledger.setup.goal);
        Self::Study(Box::new(StoredStudy {
            version: VERSION,
            direction: goal.direction.to_string(),
            goal: (*goal != Goal::plain(goal.direction)).then(|| StoredGoal::new(goal)),
            algorithm: setup.algorithm.to_string(),
            noisy: setup.noisy,
            seed: setup.seed,
            fingerprint: setup.fingerprint.clone(),
            limits: StoredLimits::new(&ledger.first_limits),
            space: StoredSpace::new(&setup.space),
        }))
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredStudy {
    pub version: u64,
    direction: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    goal: Option<StoredGoal>,
    algorithm: String,
    noisy: bool,
    seed: u64,
    fingerprint: String,
    limits: StoredLimits,
    space: StoredSpace,
}

impl StoredStudy {
    pub(super) fn read(self) -> Result<Ledger, Problem> {
        let direction = self.direction.parse()?;
        let setup = Setup {
            space: self.space.read()?,
            goal: match self.goal {
                Some(goal) => goal.read(direction)?,
                None => Goal::plain(direction),
            },
            algorithm: self.algorithm.parse()?,
            noisy: self.noisy,
            seed: self.seed,
            fingerprint: self.fingerprint,
            without: None,
        };
        let limits = self.limits.read();
        limits.check(&setup)?;
        Ok(Ledger::new(setup, limits))
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredGoal {
    metric: String,
    subject_to: Vec<String>,
}

impl StoredGoal {
    pub(super) fn new(goal: &Goal) -> Self {
        Self {
            metric: goal.metric.clone(),
            subject_to: goal.limit_texts(),
        }
    }

    pub(super) fn read(self, direction: Direction) -> Result<Goal, Problem> {
        Ok(Goal::new(direction, self.metric, &self.subject_to)?)
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            batch_size: limits.batch_size,
            budget: limits.budget,
            target: limits.target.map(Real),
            patience: limits.patience,
            time_limit: limits.time_limit.map(|limit| limit.as_secs_f64()),
            max_initial_failures: limits.max_initial_failures,
        }
    }

    pub(super) fn read(self) -> Limits {
        Limits {
            batch_size: self.batch_size,
            budget: self.budget,
            target: self.target.map(|target| target.0),
            patience: self.patience,
            // The longest duration rounds up to a float that is just too long to be one.
            time_limit: self
                .time_limit
                .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
            max_initial_failures: self.max_initial_failures,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredCandidate {
    pub id: u64,
    pub origin: String,
    pub point: Value,
    /// The plan of a race. Only earlier releases read it, since the measurements say all that counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finals: Option<Value>,
}
