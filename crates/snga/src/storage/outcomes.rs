//! How a result is written in JSON.

use serde::{Deserialize, Serialize};

use super::values::Real;
use crate::results::{Details, Outcome, Raw};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum StoredOutcome {
    Value(Real),
    Failure(String),
}

impl From<Outcome> for StoredOutcome {
    fn from(outcome: Outcome) -> Self {
        match outcome.value() {
            Some(value) => Self::Value(Real(value)),
            None => Self::Failure(outcome.failure().unwrap_or_default().to_owned()),
        }
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredDetails {
    /// A list of pairs, since an object would lose their order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    metrics: Vec<(String, Real)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<Box<str>>,
}

impl StoredDetails {
    pub(super) fn is_empty(&self) -> bool {
        self.metrics.is_empty() && self.seconds.is_none() && self.note.is_none()
    }
}

impl From<&Raw> for StoredDetails {
    fn from(raw: &Raw) -> Self {
        let metrics = raw.metrics().iter();
        Self {
            metrics: metrics.map(|(name, x)| (name.clone(), Real(*x))).collect(),
            seconds: raw.details().seconds,
            note: raw.details().note.clone(),
        }
    }
}

pub(super) fn read_raw(outcome: StoredOutcome, details: StoredDetails) -> Raw {
    let outcome = match outcome {
        StoredOutcome::Value(Real(value)) => Outcome::Value(value),
        StoredOutcome::Failure(reason) => Outcome::Failure(reason),
    };
    let metrics = details.metrics.into_iter();
    let details = Details {
        metrics: metrics.map(|(name, Real(x))| (name, x)).collect(),
        seconds: details.seconds,
        note: details.note,
    };
    Raw::new(outcome, details)
}
