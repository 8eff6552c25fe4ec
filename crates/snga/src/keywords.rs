//! The enums that are written as a word, which is the same in Rust, Python, the shell and storage.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

macro_rules! keywords {
    ($(#[$meta:meta])* $name:ident as $what:literal { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$doc])* $variant,)+
        }

        impl $name {
            /// Its name, in lower case.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }

        /// Reads the name in any letter case, with `_` for `-` and `-ise` for `-ize`.
        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                match text.trim().to_lowercase().replace('_', "-").replace("ise", "ize").as_str() {
                    $($word => Ok(Self::$variant),)+
                    _ => {
                        let words = [$($word),+].join(", ");
                        Err(Error::setting($what, format!("must be one of {words}, but is {text:?}")))
                    }
                }
            }
        }
    };
}

keywords! {
    /// Which values are better.
    Direction as "direction" {
        /// Higher ones.
        Maximize = "maximize",
        /// Lower ones.
        Minimize = "minimize",
    }
}

impl Direction {
    /// Turns a value into a score, for which higher is better, and a score back into a value.
    pub(crate) fn orient(self, value: f64) -> f64 {
        match self {
            Self::Maximize => value,
            Self::Minimize => -value,
        }
    }
}

keywords! {
    /// The search strategy.
    ///
    /// All but `Auto` update once a generation, which is the fewest whole batches that hold 12
    /// results. A draw that was evaluated before joins the generation with its known result, and
    /// costs nothing; when all draws are such, the search walks outwards from them, and at last
    /// lists what is left. A result that was out during an update is weighted by its probability
    /// now over its probability when drawn, capped at 1. `WaAsng` adapts its weights over at least
    /// 10 generations, and `Pbil` keeps the same margin as the others.
    #[derive(Default)]
    #[non_exhaustive]
    Algorithm as "algorithm" {
        /// The best that this release has. Its run for a seed may change in the next one.
        #[default]
        Auto = "auto",
        /// The adaptive stochastic natural gradient method, with fixed weights.
        Asng = "asng",
        /// ASNG with adaptive weights.
        WaAsng = "wa-asng",
        /// Population-based incremental learning, a baseline.
        Pbil = "pbil",
    }
}

keywords! {
    /// Why a run has stopped.
    #[non_exhaustive]
    StopReason as "stop reason" {
        /// The budget is spent.
        Budget = "budget",
        /// The target is reached.
        Target = "target",
        /// The time is up.
        Time = "time",
        /// Too many results in a row brought no new best.
        Patience = "patience",
        /// Every valid point has been evaluated.
        Exhausted = "exhausted",
        /// The caller stopped it.
        Callback = "callback",
        /// No evaluation has succeeded.
        AllFailed = "all-failed",
        /// The rules are so tight that a bounded search found no further valid point.
        Stalled = "stalled",
        /// After some successes, so many evaluations in a row have failed that the cause must lie
        /// outside their points.
        Outage = "outage",
    }
}

keywords! {
    /// Why a point was evaluated.
    #[non_exhaustive]
    Origin as "origin" {
        /// The search proposed it.
        Search = "search",
        /// The caller asked for it to be tried.
        Enqueued = "enqueued",
        /// The caller added it. It is not charged to the budget.
        Outside = "outside",
        /// It measures a finalist of a noisy run again, to choose among them.
        Selection = "selection",
        /// It measures a finalist again, to report its value.
        Estimation = "estimation",
        /// It had failed, and the caller asked for failures to be tried again.
        Retried = "retried",
        /// It is the baseline, which is evaluated first.
        Baseline = "baseline",
        /// It is near the best point, and tests which changes from the baseline matter.
        Trimmed = "trimmed",
    }
}
