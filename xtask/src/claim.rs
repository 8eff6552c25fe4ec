//! Turns a claim into a verdict.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::statistics::Estimate;
use crate::table::number;

/// The chance of a wrong verdict that is accepted.
const RISK: f64 = 0.05;

/// Where a claim says that a quantity lies.
#[derive(Clone, Copy)]
pub enum Bound {
    Below(f64),
    Above(f64),
    /// A ratio that differs from 1 by less than this factor.
    Within(f64),
}

impl Bound {
    fn limits(self) -> (f64, f64) {
        match self {
            Self::Below(limit) => (f64::NEG_INFINITY, limit),
            Self::Above(limit) => (limit, f64::INFINITY),
            Self::Within(factor) => (1.0 / factor, factor),
        }
    }

    fn contains(self, [lower, upper]: [f64; 2]) -> bool {
        match self {
            Self::Above(limit) => lower > limit,
            _ => lower > self.limits().0 && upper < self.limits().1,
        }
    }

    fn excludes(self, [lower, upper]: [f64; 2]) -> bool {
        upper < self.limits().0 || lower > self.limits().1
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Below(limit) => write!(f, "below {limit}"),
            Self::Above(limit) => write!(f, "above {limit}"),
            Self::Within(factor) => write!(f, "between {:.2} and {factor}", 1.0 / factor),
        }
    }
}

/// Ordered so that a claim's verdict is the greatest of its cases' verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Holds,
    Undecided,
    Fails,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Undecided => "undecided",
            Self::Fails => "fails",
        })
    }
}

/// One thing that a claim implies, such as a win in one setting. A row of `NAME-claims.csv`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Case {
    pub claim: String,
    pub test: String,
    pub case: String,
    pub estimate: String,
    pub lower: String,
    pub upper: String,
    pub verdict: Verdict,
}

/// A statement, judged case by case.
pub struct Claim(pub Vec<Case>);

impl Claim {
    /// Tests that `quantity` keeps to `bound` in each of the named `cases`.
    ///
    /// A claim needs all its cases to hold but only one to fail, so a case fails only on an interval
    /// widened for their number (Bonferroni's correction).
    pub fn new(
        statement: &str,
        quantity: &str,
        bound: Bound,
        cases: impl IntoIterator<Item = (String, Estimate)>,
    ) -> Self {
        let cases: Vec<_> = cases.into_iter().collect();
        let risk_of_each = RISK / cases.len() as f64;
        let judge = |(name, estimate): (String, Estimate)| {
            let interval = estimate.interval(RISK);
            let verdict = if bound.contains(interval) {
                Verdict::Holds
            } else if bound.excludes(estimate.interval(risk_of_each)) {
                Verdict::Fails
            } else {
                Verdict::Undecided
            };
            let [estimate, lower, upper] =
                [estimate.value, interval[0], interval[1]].map(|x| number(x, 3));
            let (claim, test) = (statement.to_owned(), format!("{quantity} is {bound}"));
            Case {
                claim,
                test,
                case: name,
                estimate,
                lower,
                upper,
                verdict,
            }
        };
        Self(cases.into_iter().map(judge).collect())
    }

    pub fn statement(&self) -> &str {
        self.0.first().map_or("", |case| &case.claim)
    }

    pub fn verdict(&self) -> Verdict {
        self.0
            .iter()
            .map(|case| case.verdict)
            .max()
            .unwrap_or(Verdict::Undecided)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::median;

    /// The verdict when each case has 31 trials spread evenly over 0.3 around its centre.
    fn verdict(bound: Bound, centres: &[f64]) -> Verdict {
        let cases = centres.iter().map(|centre| {
            let trials: Vec<f64> = (-15..=15)
                .map(|step| centre + f64::from(step) / 100.0)
                .collect();
            (String::new(), Estimate::of(&trials, median))
        });
        Claim::new("", "", bound, cases).verdict()
    }

    #[test]
    fn a_claim_holds_only_if_every_case_is_clear() {
        assert_eq!(verdict(Bound::Below(1.0), &[0.5, 0.8]), Verdict::Holds);
        assert_eq!(verdict(Bound::Below(1.0), &[0.5, 0.98]), Verdict::Undecided);
        assert_eq!(
            verdict(Bound::Below(1.0), &[0.5, 0.98, 1.3]),
            Verdict::Fails
        );
        assert_eq!(verdict(Bound::Below(1.0), &[]), Verdict::Undecided);
    }

    #[test]
    fn each_bound_has_its_own_sides() {
        assert_eq!(
            verdict(Bound::Above(1.0), &[1.3, f64::INFINITY]),
            Verdict::Holds
        );
        assert_eq!(verdict(Bound::Above(1.0), &[0.7]), Verdict::Fails);
        assert_eq!(verdict(Bound::Within(1.1), &[1.0]), Verdict::Holds);
        assert_eq!(verdict(Bound::Within(1.1), &[0.7]), Verdict::Fails);
        assert_eq!(verdict(Bound::Within(1.1), &[1.3]), Verdict::Fails);
    }

    #[test]
    fn one_narrow_loss_among_many_cases_does_not_fail_a_claim() {
        let mut centres = [0.5; 40];
        centres[0] = 1.065;
        assert_eq!(verdict(Bound::Below(1.0), &centres[..1]), Verdict::Fails);
        assert_eq!(verdict(Bound::Below(1.0), &centres), Verdict::Undecided);
    }
}
