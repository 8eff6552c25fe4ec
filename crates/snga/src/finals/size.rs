//! How many evaluations the end of a run takes.

use crate::ledger::{Ledger, Purpose, RaceRecord};

/// A race takes one evaluation in this many,
const SHARE: u64 = 12;
/// and at most this many, or half as many again with a baseline.
const MAX_SIZE: u64 = 128;
/// Past this many evaluations for each variable the search gains little, and a longer race more.
const SATURATION: u64 = 15;
/// The race then takes one in this many of the further evaluations, up to this many.
const LONG_RACE: (u64, u64) = (7, 96);
/// Fewer measurements say too little about their own spread.
pub(super) const MIN_ESTIMATIONS: u64 = 5;
/// Two measurements each of two arms: the least that tells noise from a difference.
const MIN_SELECTIONS: u64 = 4;
/// With a baseline there is a selection at smaller budgets too, to see which changes are needed.
const BASELINE_SELECTIONS: u64 = 12;
/// An arm enters for every this many selection measurements, up to this many arms.
const PLACES: (u64, u64) = (3, 4);
/// Without noise, putting changes back may take one evaluation in this many, up to this many.
const TRIMS: (u64, u64) = (6, 64);
/// How many of its last evaluations a search may lend to a point with fewer changes.
const SCREENING: u64 = 12;
/// The first interim race comes after this many evaluations, and the others at least twice as far
/// apart.
const FIRST_INTERIM: u64 = 32;
/// The winner of a race stays the answer while the search makes at least this many more evaluations.
pub(super) const STALE: u64 = 4 * FIRST_INTERIM;

#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    /// The most measurements that go to choosing the winner. The rest give its value.
    pub selections: usize,
    /// How many arms enter at the start, besides the baseline.
    pub places: usize,
}

/// A value is needed for the winner, and for the baseline if there is one.
fn valued(ledger: &Ledger) -> u64 {
    1 + u64::from(ledger.history.baseline.is_some())
}

/// The measurements that give one value, at the end of a run of this length.
fn estimations_for(length: u64) -> u64 {
    MIN_ESTIMATIONS.max((length / SHARE).min(MAX_SIZE) / 2)
}

/// The evaluations that end a run of this `length`. They take a bounded part of the `stretch` since
/// the last race, so that a study which grows in instalments goes on searching.
fn size_for(ledger: &Ledger, length: u64, stretch: u64) -> u64 {
    let (variables, valued) = (ledger.setup.space.dimension() as u64, valued(ledger));
    if !ledger.setup.noisy {
        // Halving finds each change that matters in log₂ of them, and takes a few rounds.
        let tests = (3 * u64::from(variables.ilog2()) + 5).max(3 * ledger.width as u64);
        // A longer run finds more that matter.
        let tests = tests.max((length / TRIMS.0).min(TRIMS.1).min(variables));
        return (valued - 1) * tests.min(2 * variables).min(length / 4);
    }
    let estimations = estimations_for(length);
    let surplus = length.saturating_sub(SATURATION * variables);
    let selections = ((length / SHARE).min(MAX_SIZE).saturating_sub(estimations))
        .max((surplus / LONG_RACE.0).min(LONG_RACE.1))
        .max((valued - 1) * BASELINE_SELECTIONS.min(length / 8));
    let size = selections * u64::from(selections >= MIN_SELECTIONS) + valued * estimations;
    let part = |of: u64| {
        if valued > 1 {
            of / 5 * 2 + of % 5 / 3
        } else {
            of / 4
        }
    };
    // A first measurement alone has no spread, and is better spent on the search.
    let is_useful = part(length) >= 2 * valued && part(stretch) >= valued;
    size.min(part(stretch)) * u64::from(is_useful)
}

/// The evaluations that have gone to searching since the last race that gave a value, and then to
/// the race that is under way.
pub(super) fn stretch(ledger: &Ledger) -> (u64, u64) {
    let gave_value = |race: &&RaceRecord| {
        let last = race
            .ids
            .last()
            .map(|&id| ledger.history.request(id).purpose);
        race.explored < ledger.explored && last == Some(Purpose::Estimate)
    };
    let start = ledger.races.iter().rfind(gave_value);
    let raced = ledger.current_race().map_or(0, |race| race.ids.len());
    (
        ledger.explored - start.map_or(0, |race| race.explored),
        raced as u64,
    )
}

/// The evaluations that would end the run if it stopped searching now.
pub(crate) fn closing_size(ledger: &Ledger) -> u64 {
    let (searched, raced) = stretch(ledger);
    size_for(ledger, ledger.history.charged() - raced, searched)
}

/// The evaluations that are kept back from the search.
pub(super) fn reserve(ledger: &Ledger) -> u64 {
    let Some(remaining) = ledger.remaining().filter(|_| super::has_an_ending(ledger)) else {
        return 0;
    };
    let (length, (searched, raced)) = (ledger.history.charged() + remaining, stretch(ledger));
    let size = fitted(ledger, length, (searched + raced).saturating_add(remaining));
    match raced < size {
        true => size,
        // That race is over, and the budget has been raised since.
        false => fitted(ledger, length, remaining),
    }
}

/// The same as [`size_for`], fitted to a small space and to the rounds.
fn fitted(ledger: &Ledger, length: u64, stretch: u64) -> u64 {
    let mut size = size_for(ledger, length, stretch);
    if !ledger.setup.noisy {
        return size;
    }
    // A small space is measured whole. That may cost the standard error only if it has one variable,
    // where no result says anything of another point.
    if let Some(spare) = (ledger.small_size()).and_then(|points| length.checked_sub(points))
        && (spare >= 3 * valued(ledger) || ledger.setup.space.dimension() == 1)
    {
        size = size.min(spare);
    }
    // A race that nearly fits in the last round is made to, so that one more round informs it.
    let last_round = (length - 1) % ledger.width as u64 + 1;
    if last_round >= (4 * valued(ledger)).max(size / 2) {
        size = size.min(last_round);
    }
    size
}

pub(crate) fn left_for_search(ledger: &Ledger) -> Option<u64> {
    Some(ledger.remaining()?.saturating_sub(reserve(ledger)))
}

/// How many of its last evaluations the search lends to telling which changes matter. Without
/// noise, one worker learns as much while it puts the changes back.
pub(super) fn screening(ledger: &Ledger) -> u64 {
    let (done, width) = (stretch(ledger).0, ledger.width as u64);
    let is_needed = valued(ledger) > 1 && (ledger.setup.noisy || width > 1);
    // Some are still out when the search ends.
    let late = width.min(SCREENING).min(done / 4 + 1) - 1;
    u64::from(is_needed) * ((done / 5).min(SCREENING) + late)
}

pub(super) fn is_screening(ledger: &Ledger) -> bool {
    valued(ledger) > 1 && left_for_search(ledger).is_some_and(|left| left < screening(ledger))
}

/// The size of the race that is due, unless it has all its measurements.
pub(super) fn unfinished(ledger: &Ledger, closing: bool) -> Option<Size> {
    let ((searched, raced), valued) = (stretch(ledger), valued(ledger));
    let (before, is_hopeful) = (
        ledger.history.charged() - raced,
        ledger.best_reaches_target(),
    );
    let pause = match searched == ledger.explored {
        true => FIRST_INTERIM * u64::from(!is_hopeful),
        false => (2 * FIRST_INTERIM).max(before.saturating_sub(searched) / 4),
    };
    let has_interims = is_hopeful || ledger.limits.budget.is_none();
    let wanted = if left_for_search(ledger) == Some(0) {
        u64::MAX
    } else if closing {
        closing_size(ledger).max(2)
    } else if has_interims && searched >= pause {
        valued * (searched / SHARE).clamp(MIN_SELECTIONS + 2, MAX_SIZE)
    } else {
        return None;
    };
    let total = ledger
        .remaining()
        .map_or(wanted, |left| wanted.min(raced + left));
    let each = estimations_for(before + total).min(MIN_ESTIMATIONS.max(total / (valued + 1)));
    let selections = match total.saturating_sub(valued * each) {
        rest @ MIN_SELECTIONS.. => rest,
        // An interim race always selects, since nothing else can confirm a target.
        _ if has_interims && !closing && total >= MIN_SELECTIONS + 2 * valued => MIN_SELECTIONS,
        _ => 0,
    };
    let places = match selections {
        0 => 1,
        _ => (selections / PLACES.0 + 1 - valued).clamp(2, PLACES.1 + 1 - valued) as usize,
    };
    let selections = selections as usize;
    (raced < total).then_some(Size { selections, places })
}
