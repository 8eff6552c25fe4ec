//! A search inside another program's study, such as Optuna's. The host decides when it ends.

mod trial;

use snga_space::{Choice, RawPoint};

use self::trial::{Fit, Trial};
use crate::error::Result;
use crate::optimizer::Optimizer;
use crate::results::Candidate;

/// The length that is planned for when the host names none.
const FIRST_HORIZON: u64 = 300;
/// How many candidates one trial may pass over.
const DRAFTS: usize = 16;

/// A candidate for one of the host's trials, unless the space is used up. No failure and no budget
/// stops the search.
///
/// `planned` is the length of the host's study, and `started` how many trials it has begun, with
/// those that this optimiser did not propose. The plan is doubled whenever it is reached.
///
/// The candidate has the `fixed` values, apart from any that the space lacks. If it can be, it is
/// new even so, and is not what other workers' [pending](Optimizer::add_pending) points are
/// already busy with.
///
/// # Errors
/// If the study cannot be stored.
pub fn ask_hosted(
    optimizer: &mut Optimizer,
    planned: Option<u64>,
    started: u64,
    fixed: &[(String, Choice)],
) -> Result<Option<Candidate>> {
    plan(optimizer, planned, started)?;
    let mut trial = Trial::new(optimizer.ledger(), fixed);
    // Those that are passed over stay pending meanwhile, so that the next ones differ.
    let mut drafts = Vec::new();
    let mut best: Option<(Fit, RawPoint)> = None;
    while drafts.len() < DRAFTS
        && best.as_ref().is_none_or(|(fit, _)| *fit < Fit::Good)
        && let Some(draft) = ask_new(optimizer)?
    {
        let (fit, point) = trial.adapt(optimizer.ledger(), &draft);
        if best.as_ref().is_none_or(|(bar, _)| fit > *bar) {
            best = Some((fit, point));
        }
        drafts.push(draft);
    }
    let Some((fit, point)) = best else {
        return Ok(None);
    };
    let point = trial.improve(optimizer.ledger(), fit, point);
    let kept = drafts.iter().position(|draft| *draft.point.raw() == point);
    let kept = kept.map(|place| drafts.remove(place));
    for draft in drafts {
        optimizer.cancel(draft.id)?;
    }
    if kept.is_some() {
        return Ok(kept);
    }
    // No source of the search proposed it, so none may take its result for its own.
    let point = optimizer.space().trusted(point);
    let id = optimizer.add_pending(&point)?;
    Ok(Some(Candidate { id, point }))
}

fn plan(optimizer: &mut Optimizer, planned: Option<u64>, started: u64) -> Result<()> {
    let mut horizon = planned.unwrap_or(FIRST_HORIZON).max(1);
    while horizon <= started && horizon < u64::MAX {
        horizon = horizon.saturating_mul(2);
    }
    let charged = optimizer.ledger().history.charged();
    optimizer.set_limits(|limits| {
        limits.budget = Some(charged.saturating_add(horizon - started));
        limits.max_initial_failures = u64::MAX;
    })
}

/// A copy of an optimiser first offers again what the host's trials already have.
fn ask_new(optimizer: &mut Optimizer) -> Result<Option<Candidate>> {
    let first_new = optimizer.ledger().history.next_id();
    while let Some(candidate) = optimizer.ask_for(1)?.pop() {
        if candidate.id >= first_new {
            return Ok(Some(candidate));
        }
    }
    Ok(None)
}
