//! The one judgement of an outcome: whether it is a failure, and if not, how good it is.

use std::borrow::Cow;

use snga_space::{Choice, Expression, RawPoint, Space};

use super::Merit;
use crate::error::{Error, Result};
use crate::keywords::Direction;
use crate::results::{DEFAULT_METRIC, Outcome, Raw};

/// What a study seeks.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Goal {
    pub direction: Direction,
    /// The name of the measurement that is the score.
    pub metric: String,
    pub subject_to: Vec<Expression>,
}

/// What a success comes to.
#[derive(Debug)]
pub(crate) struct Verdict {
    pub merit: Merit,
    /// How far it is inside each limit, and below 0 outside. A margin that has no size is infinite.
    pub margins: Vec<f64>,
}

/// Why an outcome is a failure.
pub(crate) type Reason<'a> = Cow<'a, str>;

impl Goal {
    /// The best plain value, without limits.
    pub fn plain(direction: Direction) -> Self {
        Self {
            direction,
            metric: DEFAULT_METRIC.to_owned(),
            subject_to: Vec::new(),
        }
    }

    pub fn new(direction: Direction, metric: String, subject_to: &[String]) -> Result<Self> {
        if metric.is_empty() {
            return Err(Error::setting("metric", "must not be empty"));
        }
        let subject_to = subject_to.iter().map(|text| Expression::parse(text));
        Ok(Self {
            direction,
            metric,
            subject_to: subject_to.collect::<Result<_, _>>()?,
        })
    }

    pub fn limit_texts(&self) -> Vec<String> {
        self.subject_to.iter().map(Expression::to_string).collect()
    }

    /// The measurements that a result must have. In a limit, a parameter's name is the parameter.
    fn needed<'a>(&'a self, space: &'a Space) -> impl Iterator<Item = &'a str> + Clone {
        let names = self.subject_to.iter().flat_map(Expression::names);
        let measured = names.filter(|name| space.position(name).is_none());
        [&self.metric]
            .into_iter()
            .chain(measured)
            .map(|name| &**name)
    }

    /// One of an outcome's measurements. A plain number is the metric.
    fn measured(&self, raw: &Raw, name: &str) -> Option<f64> {
        (raw.outcome.value().filter(|_| name == self.metric)).or_else(|| raw.metric(name))
    }

    /// The value of an outcome, unless it has failed or lacks a measurement that the goal needs.
    #[inline]
    pub fn value<'a>(&self, raw: &'a Raw, space: &Space) -> Result<f64, Reason<'a>> {
        if let Some(reason) = raw.outcome.failure() {
            return Err(reason.into());
        }
        if let Some(value) = raw.outcome.value().filter(|_| self.subject_to.is_empty()) {
            return Ok(value);
        }
        let number = |name: &str| match self.measured(raw, name) {
            Some(value) if !value.is_nan() => Ok(value),
            Some(_) => Err(format!("the measurement `{name}` is no number")),
            None => Err(missing(name, raw)),
        };
        (self.needed(space)).try_for_each(|name| number(name).map(drop))?;
        Ok(number(&self.metric)?)
    }

    /// The verdict on an outcome at a point, or `None` for a failure.
    #[inline]
    pub fn judge(
        &self,
        raw: &Raw,
        space: &Space,
        point: impl FnOnce() -> RawPoint,
    ) -> Option<Verdict> {
        let score = self.direction.orient(self.value(raw, space).ok()?);
        let (mut breach, mut margins) = (0.0, Vec::new());
        if !self.subject_to.is_empty() {
            let point = space.trusted(point());
            let lookup = |name: &str| match space.position(name) {
                Some(_) => point.get(name).cloned(),
                None => self.measured(raw, name).map(Choice::Float),
            };
            for limit in &self.subject_to {
                // Limits come in any units. The logarithm keeps the largest from hiding the others.
                breach += libm::log1p(limit.breach(lookup));
                margins.push(match limit.margin(lookup) {
                    Some(margin) => margin,
                    None if limit.holds(lookup) => f64::INFINITY,
                    None => f64::NEG_INFINITY,
                });
            }
        }
        let merit = Merit { breach, score };
        Some(Verdict { merit, margins })
    }

    /// An outcome as users see it and as a journal holds it: a value or a failure.
    pub fn settle(&self, raw: &Raw, space: &Space) -> Outcome {
        self.value(raw, space).into()
    }

    /// The error for measurements that lack a needed one by a slip in the settings, rather than by
    /// a fault of this evaluation.
    pub fn misspelling(&self, raw: &Raw, space: &Space) -> Option<Error> {
        let Outcome::Metrics(metrics) = &raw.outcome else {
            return None;
        };
        let needed = self.needed(space);
        let names = metrics.iter().map(|(name, _)| &**name);
        let unused = names.filter(|name| needed.clone().all(|other| other != *name));
        let mut absent = needed.clone().filter(|name| raw.metric(name).is_none());
        absent.find_map(|name| {
            let is_metric = name == self.metric;
            if is_metric && name == DEFAULT_METRIC {
                return None;
            }
            let meant = snga_space::closest(name, unused.clone())
                .or_else(|| unused.clone().find(|other| share_a_stem(name, other)))?;
            let problem = format!("is wrong: {}; did you mean `{meant}`?", missing(name, raw));
            let setting = if is_metric { "metric" } else { "subject_to" };
            Some(Error::setting(setting, problem))
        })
    }

    /// The error for a result that failed for want of the metric, though it measured something else.
    pub fn absent_metric(&self, raw: &Raw, space: &Space) -> Option<Error> {
        let reason = missing(&self.metric, raw);
        let has_a_number = raw.metrics().iter().any(|(_, value)| !value.is_nan());
        (has_a_number && self.value(raw, space).is_err_and(|own| own == reason)).then(|| {
            let fault = match &*self.metric {
                DEFAULT_METRIC => "is needed",
                _ => "names nothing that was measured",
            };
            let remedy = "set `metric` to the one that is the score";
            Error::setting("metric", format!("{fault}: {reason}; {remedy}"))
        })
    }
}

fn missing(name: &str, raw: &Raw) -> String {
    let found: Vec<&str> = raw.metrics().iter().map(|(name, _)| &**name).collect();
    match found[..] {
        _ if raw.outcome.value().is_some() => {
            format!("the measurement `{name}` is missing: the result is a single number")
        }
        [] => format!("the measurement `{name}` is missing, and there is no other"),
        _ => format!(
            "the measurement `{name}` is missing; the result has `{}`",
            found[..found.len().min(12)].join("`, `")
        ),
    }
}

/// As `secs` and `seconds` do, or `loss` and `val_loss`.
fn share_a_stem(a: &str, b: &str) -> bool {
    let (a, b) = (a.to_lowercase(), b.to_lowercase());
    let common = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    common >= 3 || (a.len().min(b.len()) >= 3 && (a.contains(&b) || b.contains(&a)))
}
