//! A point beside the baseline: what it changes, and how to put that back.

use snga_core::Random;
use snga_space::{RawPoint, Space};

use crate::ledger::{Ledger, agree, count_changes};

/// Where a range's value lies, from 0 to 1. `None` for a list of choices.
pub(super) fn unit(space: &Space, point: &RawPoint, variable: usize) -> Option<f64> {
    let place = space.ranges().binary_search(&variable).ok()?;
    Some(
        space.parameters()[variable]
            .range()?
            .unit(point.numbers[place]),
    )
}

/// The inverse of [`unit`], which leaves a list of choices as it is.
pub(super) fn set_unit(space: &Space, point: &mut RawPoint, variable: usize, unit: f64) {
    if let Ok(place) = space.ranges().binary_search(&variable)
        && let Some(range) = space.parameters()[variable].range()
    {
        point.numbers[place] = range.code_at(unit);
        point.x[variable] = range.cell(point.numbers[place]);
    }
}

/// The draws for the next candidate. The search has the streams on either side.
pub(super) fn random(ledger: &Ledger) -> Random {
    Random::new(ledger.setup.seed, 3 * ledger.history.next_id() + 2)
}

fn copy_variable(space: &Space, from: &RawPoint, to: &mut RawPoint, variable: usize) {
    to.x[variable] = from.x[variable];
    if let Ok(place) = space.ranges().binary_search(&variable) {
        to.numbers[place] = from.numbers[place];
    }
}

/// The variables that count in both points, and differ.
pub(super) fn changed(space: &Space, point: &RawPoint, baseline: &RawPoint) -> Vec<usize> {
    let [own, other] = [point, baseline].map(|raw| space.trusted(raw.clone()));
    (0..space.dimension())
        .filter(|&v| own.is_active(v) && other.is_active(v) && !agree(space, point, baseline, v))
        .collect()
}

/// `point` with these variables as the baseline has them, and whatever else the rules then demand.
/// `None` if that is no nearer to the baseline.
pub(super) fn put_back(ledger: &Ledger, point: &RawPoint, variables: &[usize]) -> Option<RawPoint> {
    let (space, baseline) = (&ledger.setup.space, &ledger.baseline()?);
    let (own, mut nearer) = (space.trusted(point.clone()), point.clone());
    let inactive = (0..space.dimension()).filter(|&variable| !own.is_active(variable));
    for variable in variables.iter().copied().chain(inactive) {
        copy_variable(space, baseline, &mut nearer, variable);
    }
    // Asking twice must give the same point, so the repair has a stream of its own.
    let liking = |variable: usize, choice| {
        if baseline.x[variable] == choice {
            1.0
        } else {
            1e-9
        }
    };
    space.repair_point(&mut nearer, &mut Random::new(ledger.setup.seed, 2), liking);
    let changes = |x: &RawPoint| count_changes(space, x, baseline);
    (changes(&nearer) < changes(point)).then_some(nearer)
}
