//! What is known about one trial.

/// A summary of all the measurements of one trial, which is a distinct point.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Estimate<S = f64> {
    /// The mean score of the successes, where higher is better. It is `None` if there are none.
    pub score: Option<S>,
    /// The number of measurements that gave a score.
    pub successes: u32,
    /// The number of measurements that failed.
    pub failures: u32,
    /// How far the successes are inside each limit on average. A margin is negative outside its
    /// limit. It may be infinite, but not NaN.
    pub margins: Vec<f64>,
}

impl<S> Estimate<S> {
    /// The estimate from a single measurement, which failed if it has no `score`.
    pub fn single(score: Option<S>, margins: Vec<f64>) -> Self {
        Self {
            successes: score.is_some().into(),
            failures: score.is_none().into(),
            score,
            margins,
        }
    }

    /// The number of successes and failures together.
    pub fn measurements(&self) -> usize {
        self.successes as usize + self.failures as usize
    }
}
