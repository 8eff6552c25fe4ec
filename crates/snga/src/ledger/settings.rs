//! What a study is, which never changes, and its limits, which may.

use std::time::Duration;

use snga_space::Space;

use super::Goal;
use crate::error::{Error, Result};
use crate::keywords::Algorithm;

pub(crate) const MAX_BATCH_SIZE: usize = 65_536;
/// The most indices that one batch may hold: 256 MiB of them.
const MAX_BATCH_INDICES: usize = 1 << 27;

#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub space: Space,
    pub goal: Goal,
    pub algorithm: Algorithm,
    pub noisy: bool,
    pub seed: u64,
    pub fingerprint: String,
    /// What `auto` leaves out, to measure its worth. It is not stored.
    pub without: Option<snga_auto::Idea>,
}

impl Setup {
    pub fn check(&self) -> Result<()> {
        match self.space.ranges().first() {
            Some(&range) if self.algorithm == Algorithm::Pbil => Err(Error::setting(
                "algorithm",
                format!(
                    "pbil cannot search a range, and `{}` is one; use auto, asng or wa-asng",
                    self.space.parameters()[range].name()
                ),
            )),
            _ => Ok(()),
        }
    }

    pub fn max_batch_size(&self) -> usize {
        MAX_BATCH_SIZE.min(MAX_BATCH_INDICES / self.space.dimension())
    }

    pub fn check_batch_size(&self, size: usize) -> Result<()> {
        let max = self.max_batch_size();
        if (1..=max).contains(&size) {
            return Ok(());
        }
        Err(Error::setting(
            "batch_size",
            format!("must be between 1 and {max} in this space, but is {size}"),
        ))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub batch_size: Option<usize>,
    pub budget: Option<u64>,
    pub target: Option<f64>,
    pub patience: Option<u64>,
    pub time_limit: Option<Duration>,
    pub max_initial_failures: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            batch_size: None,
            budget: None,
            target: None,
            patience: None,
            time_limit: None,
            max_initial_failures: 20,
        }
    }
}

impl Limits {
    pub fn check(&self, setup: &Setup) -> Result<()> {
        let counts = [
            ("budget", self.budget),
            ("patience", self.patience),
            ("max_initial_failures", Some(self.max_initial_failures)),
        ];
        if let Some((name, _)) = counts.into_iter().find(|&(_, count)| count == Some(0)) {
            return Err(Error::setting(name, "must be at least 1"));
        }
        if self.target.is_some_and(f64::is_nan) {
            return Err(Error::setting("target", "must be a number, but is NaN"));
        }
        if self.time_limit == Some(Duration::ZERO) {
            return Err(Error::setting("time_limit", "must be above 0"));
        }
        self.batch_size
            .map_or(Ok(()), |size| setup.check_batch_size(size))
    }
}
