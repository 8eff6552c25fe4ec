//! How an answer compares with the settings that the user has today.

use std::borrow::Cow;
use std::fmt;

use snga_space::{Choice, Point};

use crate::digits::{rounded, to_precision, with_error};
use crate::variables::{chosen, name};

/// A gain is a difference of two floats, so digits below this share of their size are round-off.
const ROUND_OFF: f64 = 1e-13;

/// How the answer compares with the [baseline](crate::OptimizerBuilder::baseline). Its `Display`
/// says that in a line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Baseline {
    /// The baseline itself.
    pub point: Point,
    /// Its value, unless it has only failed.
    pub value: Option<f64>,
    /// How much better the answer is; positive is better, whatever the direction.
    pub gain: Option<f64>,
    /// The standard error of `gain`, which then comes from measurements of both that were
    /// interleaved. There is none without noise, nor while a noisy run has not made them.
    pub gain_error: Option<f64>,
    /// What the answer changes, in the order of the parameters.
    pub changes: Vec<Change>,
    /// The means of its named measurements, over the results behind `value`.
    #[doc(hidden)]
    pub metrics: Vec<(String, f64)>,
    pub(crate) is_exact: bool,
}

/// A setting in which the answer differs from the baseline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The parameter; `x0`, `x1` and so on in a space without names.
    pub name: String,
    /// Its value in the baseline, unless it is inactive there.
    pub from: Option<Choice>,
    /// Its value in the answer, unless it is inactive there.
    pub to: Option<Choice>,
}

impl Baseline {
    /// With nothing measured yet.
    pub(crate) fn new(point: Point, answer: &Point) -> Self {
        let change = |variable: usize| {
            let [from, to] = [&point, answer].map(|at| chosen(at, variable).map(Cow::into_owned));
            (from != to).then(|| Change {
                name: name(point.space(), variable).into_owned(),
                from,
                to,
            })
        };
        Self {
            changes: (0..point.x().len()).filter_map(change).collect(),
            point,
            value: None,
            gain: None,
            gain_error: None,
            metrics: Vec::new(),
            is_exact: true,
        }
    }

    /// Whether the gain is above 0, and with noise by more than two standard errors.
    pub fn shows_gain(&self) -> bool {
        let bar = if self.is_exact {
            Some(0.0)
        } else {
            self.gain_error
        };
        (self.gain.zip(bar)).is_some_and(|(gain, error)| gain > 2.0 * error)
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let changes = match self.changes.len() {
            0 => return f.write_str("No gain was shown: keep the baseline."),
            1 => "1 change".to_owned(),
            count => format!("{count} changes"),
        };
        let Some((value, gain)) = self.value.zip(self.gain) else {
            return write!(
                f,
                "The baseline has no score to compare with; the answer has {changes}."
            );
        };
        let own = to_precision(value, self.gain_error);
        let round_off = ROUND_OFF * (value.abs() + gain.abs());
        let mut amount = to_precision(gain, Some(round_off.max(self.gain_error.unwrap_or(0.0))));
        amount.extend(self.gain_error.map(|e| format!(" ± {}", rounded(e, 2))));
        if self.shows_gain() {
            let percent = 100.0 / value.abs();
            let share = match self.gain_error {
                _ if !(gain * percent).is_normal() => String::new(),
                Some(error) if error > round_off => {
                    format!(" ({}%)", with_error(gain * percent, Some(error * percent)))
                }
                _ => format!(" ({}%)", rounded(gain * percent, 3)),
            };
            write!(
                f,
                "Better than the baseline's {own} by {amount}{share}, with {changes}."
            )
        } else if self.is_exact {
            write!(
                f,
                "No gain over the baseline's {own}, but {changes} for the limits."
            )
        } else if self.gain_error.is_some() {
            write!(
                f,
                "No gain was shown: the difference from the baseline's {own} is {amount}."
            )
        } else {
            f.write_str("No gain was shown: the answer was not measured beside the baseline.")
        }
    }
}
