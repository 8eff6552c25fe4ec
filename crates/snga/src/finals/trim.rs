//! Puts back the changes that make no difference to a score without noise.
//!
//! A trial puts back a group of the best point's changes. If it scores as well, it is the new
//! best, having fewer changes. If not, the group holds one that matters, and each of them is that
//! much likelier to. The next group is the one that is expected to put back most.

use snga_space::RawPoint;
use snga_surrogate::{Encoding, Feature};

use super::changes::{self, Help};
use super::size;
use crate::ledger::{Ledger, Status, agree};

/// What is left of the chance that a change matters, if a result without it was as good.
const SPARED: f64 = 0.02;
/// The latest results that are as good as the best, and are looked at.
const TIES: usize = 64;
/// A change is kept without a further trial from this chance on.
const SETTLED: f64 = 0.999;
/// A probe is drawn this often at most, and from this part of a range.
const PROBES: usize = 32;
const STEP: f64 = 0.2;

/// The trial that is due, once the budget is nearly spent or the run is `closing`.
pub(super) fn due(ledger: &Ledger, closing: bool) -> Option<RawPoint> {
    let budget_ends = size::left_for_search(ledger) == Some(0);
    let trial = (budget_ends || closing).then(|| next(ledger))?;
    trial.or_else(|| (!closing && size::is_probing(ledger)).then(|| probe(ledger))?)
}

pub(super) fn is_over(ledger: &Ledger) -> bool {
    let is_out = |&id: &u64| ledger.history.status(id) == Status::Pending;
    !ledger.trims.iter().any(is_out) && next(ledger).is_none()
}

/// The next trial that puts some changes back, if there is one to make.
fn next(ledger: &Ledger) -> Option<RawPoint> {
    let (history, space, baseline) = (&ledger.history, &ledger.setup.space, &ledger.baseline()?);
    let allowed = size::reserve(ledger).max(size::closing_size(ledger));
    let latest = (0..history.next_id()).rev().zip(ledger.trims.iter().rev());
    if latest.take_while(|&(id, &trim)| id == trim).count() as u64 >= allowed {
        return None;
    }
    let (best, merit) = history.totals.best?;
    let point = history.point_of(best);
    let (variables, mut chances) = doubts(ledger, best);
    for id in (ledger.trims.iter().copied()).chain(history.ids_of(history.baseline?)) {
        let trial = history.point_of(id);
        let is_as = |other, place: usize| agree(space, &trial, other, variables[place]);
        let group = Vec::from_iter((0..variables.len()).filter(|&place| !is_as(&point, place)));
        // A trial from another best point says nothing about this one.
        let is_related = group.iter().all(|&place| is_as(baseline, place));
        // Other workers go on as if the trials that are out had done worse.
        if is_related && history.status(id) != Status::Void && history.merit(id) < Some(merit) {
            blame(&mut chances, &group);
        }
    }
    loop {
        let group = best_group(&chances)?;
        let trial = changes::put_back(ledger, &point, group.iter().map(|&i| variables[i]));
        match trial.filter(|trial| !history.has_seen(trial)) {
            Some(trial) => return Some(trial),
            None => blame(&mut chances, &group),
        }
    }
}

/// The variables that the `best` result changes, and the chance that each change matters.
fn doubts(ledger: &Ledger, best: u64) -> (Vec<usize>, Vec<f64>) {
    let (history, point) = (&ledger.history, ledger.history.point_of(best));
    let is_tie = |&&id: &&u64| history.merit(id) >= history.merit(best);
    let ties = history.told.iter().rev().filter(is_tie).take(TIES);
    let ties: Vec<RawPoint> = ties.map(|&id| history.point_of(id)).collect();
    let doubt = |(variable, help)| {
        let chance = match help {
            Help::NoSign => 0.02,
            Help::Perhaps => 0.06,
            Help::Clear => 0.6,
            Help::Certain => 0.9,
        };
        let has_it = |tie| agree(history.space(), tie, &point, variable);
        let share = if ties.iter().all(has_it) { 1.0 } else { SPARED };
        (variable, chance * share)
    };
    changes::of(ledger, &point).into_iter().map(doubt).unzip()
}

/// Bayes's rule, for a group that holds a change that matters. It names them by their places.
fn blame(chances: &mut [f64], group: &[usize]) {
    let harmless: f64 = group.iter().map(|&place| 1.0 - chances[place]).product();
    for &place in group {
        chances[place] = (chances[place] / (1.0 - harmless)).min(1.0);
    }
}

/// The least likely changes, as many as make their number times the chance of success largest.
fn best_group(chances: &[f64]) -> Option<Vec<usize>> {
    let mut group = Vec::from_iter((0..chances.len()).filter(|&place| chances[place] < SETTLED));
    group.sort_by(|&a, &b| chances[a].total_cmp(&chances[b]));
    let pays = |&size: &usize| (size + 1) as f64 * chances[group[size]] <= 1.0;
    group.truncate((0..group.len()).take_while(pays).count());
    Some(group).filter(|group| !group.is_empty())
}

/// The best point with one variable moved.
fn probe(ledger: &Ledger) -> Option<RawPoint> {
    let (history, space) = (&ledger.history, &ledger.setup.space);
    let (encoding, mut random) = (Encoding::of(space), changes::random(ledger));
    let moved = |_| {
        let mut point = history.point_of(history.totals.best?.0);
        let feature = (encoding.features()).get(random.below(encoding.dimension().max(1)))?;
        let share = match feature {
            Feature::Ordered(axis) => axis.unit(&point) + STEP * (random.uniform() - 0.5),
            Feature::Choice { .. } => random.uniform(),
        };
        feature.set(&mut point, share);
        space.canonicalise(&mut point);
        (space.is_valid(&point) && !history.has_seen(&point)).then_some(point)
    };
    (0..PROBES).find_map(moved)
}
