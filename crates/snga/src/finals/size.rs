//! How many evaluations the end of a run takes.

use crate::ledger::{Ledger, Purpose};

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
/// To find which changes from a baseline are needed, up to this many evaluations screen them, and
/// as many select among points that have more and fewer.
const FOR_CHANGES: u64 = 12;
/// Without noise, putting changes back takes a quarter of a run up to this many evaluations, or
/// else three rounds.
const MAX_TRIMS: u64 = 64;
/// The first interim race comes after this many evaluations, and the others at least twice as far
/// apart.
const FIRST_INTERIM: u64 = 32;

/// A value is needed for the winner, and for the baseline if there is one.
fn valued(ledger: &Ledger) -> u64 {
    1 + u64::from(ledger.history.baseline.is_some())
}

/// The most of some evaluations that may be kept from the search: a quarter, or two fifths with a
/// baseline.
fn part(ledger: &Ledger, whole: u64) -> u64 {
    whole.saturating_mul(valued(ledger)) / (3 + valued(ledger))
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
        let wanted = MAX_TRIMS.min(length / 4).max(3 * ledger.width as u64);
        return (valued - 1) * wanted.min(2 * variables).min(part(ledger, length));
    }
    let estimations = estimations_for(length);
    let surplus = length.saturating_sub(SATURATION * variables);
    let selections = ((length / SHARE).min(MAX_SIZE).saturating_sub(estimations))
        .max((surplus / LONG_RACE.0).min(LONG_RACE.1))
        .max((valued - 1) * FOR_CHANGES.min(length / 8));
    let size = selections * u64::from(selections >= MIN_SELECTIONS) + valued * estimations;
    let [of_length, of_stretch] = [length, stretch].map(|whole| part(ledger, whole));
    // A first measurement alone has no spread, and is better spent on the search.
    let is_useful = of_length >= 2 * valued && of_stretch >= valued;
    size.min(of_stretch) * u64::from(is_useful)
}

/// The evaluations that have gone to searching since the last race that gave a value, and then to
/// the race that is under way.
pub(super) fn stretch(ledger: &Ledger) -> (u64, u64) {
    let current = ledger.current_race();
    let earlier = ledger.races.iter().rev().skip(current.iter().len());
    let estimates = |&id: &u64| ledger.history.request(id).purpose == Purpose::Estimate;
    let mut with_value = earlier.filter(|race| race.ids.last().is_some_and(estimates));
    let searched = ledger.explored - with_value.next().map_or(0, |race| race.explored);
    (searched, current.map_or(0, |race| race.ids.len() as u64))
}

/// The evaluations that would end the run if it stopped searching now.
pub(crate) fn closing_size(ledger: &Ledger) -> u64 {
    let (searched, raced) = stretch(ledger);
    size_for(ledger, ledger.history.charged() - raced, searched)
}

/// The evaluations that are kept back from the search, at the end of the budget.
pub(super) fn reserve(ledger: &Ledger) -> u64 {
    let Some(remaining) = ledger.remaining().filter(|_| super::has_an_ending(ledger)) else {
        return 0;
    };
    let (length, (searched, raced)) = (ledger.history.charged() + remaining, stretch(ledger));
    let mut size = size_for(ledger, length, (searched + raced).saturating_add(remaining));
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

/// Whether a noisy search lends its last evaluations to telling which changes matter.
pub(super) fn is_screening(ledger: &Ledger) -> bool {
    // The results of the last round may come too late for the race.
    let lent = || (FOR_CHANGES + ledger.width as u64 - 1).min(stretch(ledger).0 / 3);
    valued(ledger) > 1 && left_for_search(ledger).is_some_and(|left| left < lent())
}

/// Whether a run without noise keeps close to its best point. A better point from the search could
/// bring idle changes, and the last two rounds are too few to put them back.
pub(super) fn is_probing(ledger: &Ledger) -> bool {
    // A study in small instalments is always in its last rounds, and must still search.
    let has_searched = ledger.trims.len() as u64 <= part(ledger, ledger.explored);
    has_searched && ledger.remaining() <= Some(2 * ledger.width as u64)
}

/// If a race is due and still lacks measurements, how many of them may go to selection.
pub(super) fn unfinished(ledger: &Ledger, closing: bool) -> Option<usize> {
    let ((searched, raced), valued) = (stretch(ledger), valued(ledger));
    let before = ledger.history.charged() - raced;
    let is_hopeful = ledger.best_reaches_target();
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
    let total = wanted.min(ledger.remaining().map_or(u64::MAX, |left| raced + left));
    let each = estimations_for(before + total).min(MIN_ESTIMATIONS.max(total / (valued + 1)));
    let selections = match total.saturating_sub(valued * each) {
        rest @ MIN_SELECTIONS.. => rest,
        // An interim race always selects, since nothing else can confirm a target.
        _ if has_interims && !closing && total >= MIN_SELECTIONS + 2 * valued => MIN_SELECTIONS,
        _ => 0,
    };
    (raced < total).then_some(selections as usize)
}
