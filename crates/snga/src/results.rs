//! What passes between an optimiser and its caller.

mod baseline;

use std::fmt::Display;

use snga_space::{Point, Space};

pub use self::baseline::{Baseline, Change};
use crate::keywords::Origin;

/// The measurement that is the score, unless a study names another.
pub(crate) const DEFAULT_METRIC: &str = "value";

/// A point to evaluate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// What to [`tell`](crate::Optimizer::tell) its result by. Ids count up from 0.
    pub id: u64,
    /// The choices.
    pub point: Point,
}

/// How an evaluation ended. Numbers, `Option`s, `Result`s and arrays of named numbers convert into it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// It gave a value. An infinity ranks as what it is; NaN is recorded as a failure.
    Value(f64),
    /// It failed for this reason, of which the last 16 KiB are kept. It ranks below every value.
    Failure(String),
    /// It gave named measurements. They are recorded as the value of the study's
    /// [`metric`](crate::OptimizerBuilder::metric), or as a failure if one that it needs is
    /// missing or NaN; [`Evaluation::metrics`] has them all.
    Metrics(Vec<(String, f64)>),
}

impl Outcome {
    const MAX_REASON_BYTES: usize = 16 << 10;

    /// The value, unless it failed or is still a list of measurements.
    pub fn value(&self) -> Option<f64> {
        match *self {
            Self::Value(value) if !value.is_nan() => Some(value),
            _ => None,
        }
    }

    /// The reason, if it failed.
    pub fn failure(&self) -> Option<&str> {
        match self {
            Self::Value(value) => value.is_nan().then_some("the value is NaN"),
            Self::Failure(reason) => Some(reason),
            Self::Metrics(_) => None,
        }
    }
}

fn end_of(text: &str, bytes: usize) -> &str {
    &text[text.ceil_char_boundary(text.len().saturating_sub(bytes))..]
}

/// What a front saw of an evaluation, beside its outcome.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Details {
    /// How long it took.
    pub seconds: Option<f64>,
    /// What it said that may cast doubt on its value, such as the end of its standard error.
    pub note: Option<Box<str>>,
    /// What it measured. An [`Outcome::Metrics`] replaces these.
    pub metrics: Vec<(String, f64)>,
}

impl Details {
    const MAX_NOTE_BYTES: usize = 2 << 10;

    pub(crate) const NONE: Self = Self {
        seconds: None,
        note: None,
        metrics: Vec::new(),
    };
}

/// What a front handed in for one measurement, before any judgement.
#[derive(Clone, Debug)]
pub(crate) struct Raw {
    pub outcome: Outcome,
    /// Boxed, because a long run of plain numbers should take little memory.
    details: Option<Box<Details>>,
}

impl Raw {
    /// Of a long text, only the end is kept.
    #[inline]
    pub fn new(mut outcome: Outcome, mut details: Details) -> Self {
        if let Outcome::Failure(reason) = &mut outcome {
            *reason = end_of(reason, Outcome::MAX_REASON_BYTES).to_owned();
        }
        let note = details.note.filter(|note| !note.trim().is_empty());
        details.note = note.map(|note| end_of(&note, Details::MAX_NOTE_BYTES).into());
        details.seconds = details.seconds.filter(|s| s.is_finite() && *s >= 0.0);
        let details = (details != Details::NONE).then(|| Box::new(details));
        Self { outcome, details }
    }

    pub fn details(&self) -> &Details {
        static NONE: Details = Details::NONE;
        self.details.as_deref().unwrap_or(&NONE)
    }

    pub fn metrics(&self) -> &[(String, f64)] {
        match &self.outcome {
            Outcome::Metrics(metrics) => metrics,
            _ => &self.details().metrics,
        }
    }

    /// Of two measurements with one name, the last counts.
    pub fn metric(&self, name: &str) -> Option<f64> {
        let found = self.metrics().iter().rfind(|(own, _)| own == name);
        found.map(|&(_, value)| value)
    }
}

macro_rules! outcome_from {
    ($($number:ty),+) => {$(
        impl From<$number> for Outcome {
            fn from(value: $number) -> Self {
                Self::Value(value as f64)
            }
        }
    )+};
}

outcome_from!(f32, f64, i16, i32, i64, isize, u16, u32, u64, usize);

impl<const N: usize> From<[(&str, f64); N]> for Outcome {
    fn from(metrics: [(&str, f64); N]) -> Self {
        Self::Metrics(metrics.map(|(name, value)| (name.to_owned(), value)).into())
    }
}

impl<T: Into<Outcome>> From<Option<T>> for Outcome {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(|| Self::Failure("there is no value".to_owned()), Into::into)
    }
}

impl<T: Into<Outcome>, E: Display> From<Result<T, E>> for Outcome {
    fn from(result: Result<T, E>) -> Self {
        result.map_or_else(|error| Self::Failure(error.to_string()), Into::into)
    }
}

/// A point with its result. Two are equal if their ids, points, outcomes and origins are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The id that it had as a candidate.
    pub id: u64,
    /// The choices.
    pub point: Point,
    /// The value, or why there is none.
    pub outcome: Outcome,
    /// Why it was evaluated.
    pub origin: Origin,
    /// Its named measurements, in the order given; none if it gave a plain number.
    pub metrics: Vec<(String, f64)>,
    /// How long it took, if snga ran it.
    pub seconds: Option<f64>,
    #[doc(hidden)]
    pub note: Option<String>,
}

impl PartialEq for Evaluation {
    fn eq(&self, other: &Self) -> bool {
        (self.id, self.origin) == (other.id, other.origin)
            && (&self.point, &self.outcome) == (&other.point, &other.outcome)
    }
}

/// The answer of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recommendation {
    /// The point to use.
    pub point: Point,
    /// Its value. With noise, the mean of measurements that played no part in choosing it. If
    /// other results have overturned the winner of a race, it is the mean of all the point's results.
    pub value: f64,
    /// The standard error of `value`, widened where it rests on few measurements. There is none
    /// without noise, for an infinite value, nor while a noisy run has not yet measured its
    /// finalists again: `value` is then provisional.
    pub standard_error: Option<f64>,
    /// The number of measurements behind `value`.
    pub count: usize,
    /// Its named measurements. With noise, the means of those behind `value`.
    pub metrics: Vec<(String, f64)>,
    /// Whether it is within the limits of [`subject_to`](crate::OptimizerBuilder::subject_to). If
    /// not, nothing was, and this is the nearest miss. With noise, it goes by the means in `metrics`.
    pub feasible: bool,
    /// How many evaluations of this very point have failed.
    pub failures: u64,
    /// How it compares with the baseline, if the study has one.
    pub baseline: Option<Baseline>,
}

/// What the search has learnt.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// For each variable, the probability of each choice, or of each stretch of a range.
    pub probabilities: Vec<Vec<f64>>,
    /// δ, the Fisher length of the next step, if the algorithm has one.
    pub step_size: Option<f64>,
    /// The weight of each rank in a generation, best first.
    pub weights: Vec<f64>,
}

impl Model {
    pub(crate) fn new(
        space: &Space,
        probability: impl Fn(usize, u16) -> f64,
        step_size: Option<f64>,
        weights: Vec<f64>,
    ) -> Self {
        let row = |(variable, &count)| {
            (0..count)
                .map(|choice| probability(variable, choice))
                .collect()
        };
        Self {
            probabilities: space.choice_counts().iter().enumerate().map(row).collect(),
            step_size,
            weights,
        }
    }
}
