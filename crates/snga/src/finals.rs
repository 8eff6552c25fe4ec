//! How a run ends, and what its answer is.
//!
//! The best result of a noisy run is mostly the luckiest. So the run holds a race among its best
//! trials: at the end of its budget, before it stops for another reason, and now and then if it
//! has no budget or a result has reached the target. A run without noise that has a baseline ends
//! instead by putting back the changes that make no difference.
//!
//! No plan is kept. Each step and the answer follow from the results and from what is left to spend.

mod answer;
mod changes;
mod lineup;
mod race;
mod sample;
mod size;
mod spread;
mod trim;

use snga_space::RawPoint;

pub(crate) use self::answer::recommend;
use self::race::Race;
pub(crate) use self::size::{closing_size, left_for_search};
use crate::keywords::Origin;
use crate::ledger::Ledger;

/// What a run needs next.
pub(crate) enum Need {
    Search,
    Measure(RawPoint, Origin),
    /// The results that are out.
    Wait,
}

/// `closing` says that the run will stop as soon as it has an answer. `finalists` gives the
/// search's best points, its favourite first.
pub(crate) fn need(ledger: &Ledger, closing: bool, finalists: impl Fn() -> Vec<RawPoint>) -> Need {
    let next = if ledger.history.totals.best.is_none() || !has_an_ending(ledger) {
        None
    } else if !ledger.setup.noisy {
        trim::due(ledger, closing).map(|point| (point, Origin::Trimmed))
    } else if let Some(selections) = wanted_race(ledger, closing) {
        let entrants = |place| lineup::entrants(ledger, finalists(), place, selections > 0);
        Some(Race::current(ledger).next(selections, entrants))
    } else if !closing && size::is_screening(ledger) {
        let favourite = lineup::ranked(ledger, finalists(), true).remove(0);
        changes::screened(ledger, &favourite).map(|point| (point, Origin::Trimmed))
    } else {
        None
    };
    match next {
        Some((point, origin)) => Need::Measure(point, origin),
        None if closing => Need::Wait,
        None => Need::Search,
    }
}

/// If a race is due and still lacks measurements, how many of them may go to selection.
fn wanted_race(ledger: &Ledger, closing: bool) -> Option<usize> {
    size::unfinished(ledger, closing).filter(|_| !reached_target(ledger))
}

/// Whether the run does more than search.
pub(crate) fn has_an_ending(ledger: &Ledger) -> bool {
    ledger.setup.noisy || ledger.history.baseline.is_some()
}

/// Whether a run that is closing has its answer.
pub(crate) fn are_settled(ledger: &Ledger) -> bool {
    match ledger.setup.noisy {
        _ if ledger.history.totals.best.is_none() || !has_an_ending(ledger) => true,
        true => wanted_race(ledger, true).is_none() && !ledger.awaits_race(),
        false => trim::is_over(ledger),
    }
}

/// Under noise, a result at the target may be luck, and the latest race must confirm it.
pub(crate) fn reached_target(ledger: &Ledger) -> bool {
    if !ledger.setup.noisy {
        return ledger.best_reaches_target();
    }
    let (Some(target), Some(record)) = (ledger.target(), ledger.races.last()) else {
        return false;
    };
    let goes_on = ledger.current_race().is_some() && size::unfinished(ledger, false).is_some();
    !goes_on && !ledger.awaits_race() && Race::of(ledger, record).confirms(target)
}
