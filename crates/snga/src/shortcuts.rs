//! A whole run in one call.

use snga_space::{Point, Space};

use crate::driver::catching;
use crate::{Direction, Error, Optimizer, Outcome, Recommendation, Result};

/// The point with the highest value that `budget` evaluations find, on the calling thread.
///
/// For workers, noise, a seed or storage, use an [`Optimizer`] and a [`Driver`](crate::Driver).
pub fn maximize<O: Into<Outcome>>(
    space: Space,
    budget: u64,
    objective: impl FnMut(&Point) -> O,
) -> Result<Recommendation> {
    optimize(space, Direction::Maximize, budget, objective)
}

/// Like [`maximize`], for the lowest value.
pub fn minimize<O: Into<Outcome>>(
    space: Space,
    budget: u64,
    objective: impl FnMut(&Point) -> O,
) -> Result<Recommendation> {
    optimize(space, Direction::Minimize, budget, objective)
}

fn optimize<O: Into<Outcome>>(
    space: Space,
    direction: Direction,
    budget: u64,
    mut objective: impl FnMut(&Point) -> O,
) -> Result<Recommendation> {
    let mut optimizer = Optimizer::builder(space, direction)
        .budget(budget)
        .build()?;
    while let Some(candidate) = optimizer.ask()?.pop() {
        optimizer.tell(
            candidate.id,
            catching(|| objective(&candidate.point).into()),
        )?;
    }
    optimizer.recommend().ok_or_else(|| {
        let last = optimizer.history().next_back();
        let reason = last
            .as_ref()
            .and_then(|last| last.outcome.failure())
            .unwrap_or_default();
        Error::AllFailed {
            count: optimizer.failures(),
            reason: reason.to_owned(),
        }
    })
}
