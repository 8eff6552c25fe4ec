//! The changes that a study can undergo. A journal's records are only their encoding.

use super::{Goal, Limits, TrialId};
use crate::keywords::Origin;
use crate::results::Raw;

#[derive(Clone, Debug)]
pub(crate) enum Event {
    Limits(Box<Limits>),
    Goal(Box<Goal>),
    Baseline(Option<TrialId>),
    /// The first request was for this many candidates, and the search is sized by that.
    Widen(usize),
    /// A measurement begins, and takes the next id.
    Ask(Request),
    Tell(u64, Raw),
    Cancel(u64),
    Enqueue(TrialId),
    /// These results no longer stand. With `retry`, their trials are measured again.
    Withdraw {
        ids: Vec<u64>,
        retry: bool,
    },
    Attempts(u64, Attempts),
}

/// Which trial to measure, who named it, and what for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub trial: TrialId,
    pub source: Source,
    pub purpose: Purpose,
}

/// Who named a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Strategy,
    /// The user enqueued it, or asked for its failure to be tried again.
    User,
    /// Someone else measures it, so the budget is not charged.
    Outside,
    Baseline,
    /// The finals: it is a finalist, or a good point with some of its changes put back.
    Finals,
}

/// Why a trial is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To learn what it scores.
    Explore,
    /// To replace a failure.
    Retry,
    /// To choose among the arms of a race.
    Select,
    /// To give the winner of a race a value that had no say in the choice.
    Estimate,
}

impl Request {
    /// Users and journals have one word for the source and the purpose together.
    pub fn new(trial: TrialId, origin: Origin) -> Self {
        let (source, purpose) = match origin {
            Origin::Search => (Source::Strategy, Purpose::Explore),
            Origin::Enqueued => (Source::User, Purpose::Explore),
            Origin::Outside => (Source::Outside, Purpose::Explore),
            Origin::Baseline => (Source::Baseline, Purpose::Explore),
            Origin::Trimmed => (Source::Finals, Purpose::Explore),
            Origin::Retried => (Source::User, Purpose::Retry),
            Origin::Selection => (Source::Finals, Purpose::Select),
            Origin::Estimation => (Source::Finals, Purpose::Estimate),
        };
        Self {
            trial,
            source,
            purpose,
        }
    }

    pub fn origin(self) -> Origin {
        match (self.purpose, self.source) {
            (Purpose::Retry, _) => Origin::Retried,
            (Purpose::Select, _) => Origin::Selection,
            (Purpose::Estimate, _) => Origin::Estimation,
            (Purpose::Explore, Source::Strategy) => Origin::Search,
            (Purpose::Explore, Source::User) => Origin::Enqueued,
            (Purpose::Explore, Source::Outside) => Origin::Outside,
            (Purpose::Explore, Source::Baseline) => Origin::Baseline,
            (Purpose::Explore, Source::Finals) => Origin::Trimmed,
        }
    }

    pub fn is_charged(self) -> bool {
        self.source != Source::Outside
    }

    /// Whether it spends a part of the budget on learning what a trial scores.
    pub fn explores(self) -> bool {
        self.purpose == Purpose::Explore && self.is_charged()
    }

    pub fn is_of_race(self) -> bool {
        matches!(self.purpose, Purpose::Select | Purpose::Estimate)
    }
}

/// How often a candidate was started, and ended with neither a result nor an interruption.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Attempts {
    pub count: u32,
    /// Those with no other candidate running.
    pub alone: u32,
}

impl Attempts {
    /// Once could be bad luck, such as a kill from outside.
    pub fn prove_guilt(self) -> bool {
        self.alone >= 2
    }
}
