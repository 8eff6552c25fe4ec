//! What the user is told when a run ends.

use std::collections::HashMap;

use crate::cause::cause_of;
use crate::error::Error;
use crate::keywords::StopReason;
use crate::ledger::Ledger;
use crate::optimizer::Optimizer;

/// Who is told, which decides only how a remedy is spelt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Front {
    Rust,
    Python,
    Shell,
}

impl Front {
    fn retry(self) -> &'static str {
        match self {
            Self::Rust => "`retry_failed`",
            Self::Python => "retry_failed=True",
            Self::Shell => "--retry-failed",
        }
    }
}

/// How a study stands.
#[derive(Clone, Debug)]
pub struct Summary {
    /// Why it has stopped, if it has.
    pub reason: Option<StopReason>,
    /// That in a sentence.
    pub explanation: String,
    /// If the run is no success: the cause, and the way on.
    pub error: Option<String>,
    /// If it is, but some evaluations failed or none met the limits: what the user should know.
    pub warning: Option<String>,
}

impl Summary {
    /// For a study that is only read.
    pub fn of(optimizer: &Optimizer, front: Front) -> Self {
        Self::new(optimizer, optimizer.stop_reason(), front)
    }

    pub(super) fn new(optimizer: &Optimizer, reason: Option<StopReason>, front: Front) -> Self {
        let retry = front.retry();
        let error = match failure(optimizer) {
            Some(Error::AllFailed { count: 0, .. }) => Some(match reason {
                Some(reason) => format!("the run stopped before any evaluation, for its {reason}"),
                None => "no evaluation has finished yet".to_owned(),
            }),
            Some(error @ Error::AllFailed { .. }) => Some(format!(
                "{error}\nMend the cause and run it again: failures are not held against a study \
                 in which none succeeded. If most points are expected to fail, running it again \
                 tries others{}.",
                match front {
                    Front::Shell => "",
                    _ => ", and so does a higher max_initial_failures",
                }
            )),
            Some(error) => Some(format!(
                "{error}\nThe earlier results are kept. Mend the cause and run it again with \
                 {retry}, which evaluates the failed points once more."
            )),
            None => None,
        };
        let failed = failures(optimizer.ledger())
            .map(|told| format!("{told}\nIf that is mended, {retry} evaluates them again."));
        let missed = optimizer
            .recommend()
            .filter(|best| !best.feasible)
            .map(|_| {
                let limits = optimizer.subject_to().join("`, `");
                if optimizer.is_noisy() {
                    format!("On average, the answer's measurements miss the limits (`{limits}`).")
                } else {
                    format!(
                        "No result met the limits (`{limits}`), so the answer is the nearest miss."
                    )
                }
            });
        let warning = (failed.into_iter().chain(missed))
            .reduce(|first, second| format!("{first}\n{second}"))
            .filter(|_| error.is_none());
        Self {
            reason,
            explanation: explain(optimizer, reason),
            error,
            warning,
        }
    }
}

/// What keeps a study from being a success, if anything.
pub(crate) fn failure(optimizer: &Optimizer) -> Option<Error> {
    let history = &optimizer.ledger().history;
    let last = || history.failed().next_back();
    let reason = || last().map_or_else(String::new, |id| optimizer.ledger().reason(id));
    if history.totals.best.is_none() {
        return Some(Error::AllFailed {
            count: history.failed().count() as u64,
            reason: reason(),
        });
    }
    (optimizer.stop_reason() == Some(StopReason::Outage)).then(|| Error::Outage {
        count: history.totals.streak,
        reason: reason(),
    })
}

/// "3 of 50 evaluations failed", and the commonest cause.
fn failures(ledger: &Ledger) -> Option<String> {
    let history = &ledger.history;
    let mut causes: HashMap<String, (u64, u64)> = HashMap::new();
    for id in (history.failed()).filter(|&id| history.request(id).is_charged()) {
        let cause = cause_of(&ledger.reason(id)).to_owned();
        let (count, latest) = causes.entry(cause).or_default();
        (*count, *latest) = (*count + 1, id);
    }
    let (cause, (count, _)) = causes.into_iter().max_by_key(|&(_, rank)| rank)?;
    let (failures, evaluations) = (history.totals.failures, history.totals.evaluations);
    let share = match count {
        _ if count == failures => String::new(),
        1 => ", the last".to_owned(),
        _ => format!(", {count} of them"),
    };
    Some(format!(
        "{failures} of {evaluations} evaluations failed{share} with: {cause}"
    ))
}

fn explain(optimizer: &Optimizer, reason: Option<StopReason>) -> String {
    match reason {
        None => "The run is not over.",
        Some(StopReason::Budget) => "The budget is spent. Raise it to go on.",
        Some(StopReason::Target) => "The target is reached.",
        Some(StopReason::Time) => "The time limit is reached. Run it again to go on.",
        Some(StopReason::Patience) => "The patience is spent: the best has stopped improving.",
        Some(StopReason::Exhausted) => "Every valid combination has been tried.",
        Some(StopReason::Callback) => "The run was stopped. Run it again to go on.",
        Some(StopReason::AllFailed) => "No evaluation has succeeded.",
        Some(StopReason::Outage) => "The evaluations have begun to fail.",
        Some(StopReason::Stalled) => match optimizer.space().tightest_requirement() {
            Some(rule) => return format!("No untried combination was found that meets `{rule}`."),
            None => "No untried combination could be found.",
        },
    }
    .to_owned()
}
