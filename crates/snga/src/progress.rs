//! The words of the progress line. A front decides only when and where to print it.

use std::time::Duration;

use crate::digits;
use crate::optimizer::Optimizer;

/// Follows one run, to estimate the time that it has left.
#[derive(Debug)]
pub struct Progress {
    /// The study's count of evaluations at the last line. It falls when failures are withdrawn.
    counted: u64,
    /// The evaluations that this run has finished.
    finished: u64,
}

impl Progress {
    /// Starts to follow a run that is about to begin.
    pub fn new(study: &Optimizer) -> Self {
        Self {
            counted: study.evaluations(),
            finished: 0,
        }
    }

    /// The counts and the time left or, if the run has no known end, the time that it has taken.
    pub fn line(&mut self, study: &Optimizer, elapsed: Duration) -> String {
        self.finished += study.evaluations().saturating_sub(self.counted);
        self.counted = study.evaluations();
        let by_budget = study.budget().and_then(|budget| {
            let share_left = budget.saturating_sub(self.counted) as f64 / self.finished as f64;
            Duration::try_from_secs_f64(elapsed.as_secs_f64() * share_left).ok()
        });
        let by_limit = (study.time_limit()).map(|limit| limit.saturating_sub(elapsed));
        match by_budget.into_iter().chain(by_limit).min() {
            Some(left) => format!("{}, {} left", counts(study), duration(left)),
            None if self.finished == 0 => counts(study),
            None => last_line(study, elapsed),
        }
    }
}

/// The counts, and the time that the run has taken.
pub fn last_line(study: &Optimizer, elapsed: Duration) -> String {
    format!("{}, in {}", counts(study), duration(elapsed))
}

/// How far a study has come, as in "12/50 evaluated, best 3.5, 1 failed".
pub fn counts(study: &Optimizer) -> String {
    let done = study.evaluations();
    let budget = (study.budget()).map_or_else(String::new, |budget| format!("/{budget}"));
    let imported = match study.history().len() as u64 - done {
        0 => String::new(),
        count => format!(", {count} imported"),
    };
    // The line is read at a glance, so six digits are enough.
    let best = match study.recommend() {
        Some(best) if best.feasible => digits::rounded(best.value, 6),
        Some(best) => digits::rounded(best.value, 6) + " (outside the limits)",
        None => "none".to_owned(),
    };
    let failed = study.failures();
    format!("{done}{budget} evaluated{imported}, best {best}, {failed} failed")
}

/// Shows a duration in its two largest units.
fn duration(duration: Duration) -> String {
    match duration.as_secs() {
        seconds @ ..60 => format!("{seconds}s"),
        seconds @ ..3600 => format!("{}m {:02}s", seconds / 60, seconds % 60),
        seconds => format!("{}h {:02}m", seconds / 3600, seconds / 60 % 60),
    }
}
