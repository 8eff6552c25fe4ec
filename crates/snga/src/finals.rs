//! How a run ends, and what its answer is.
//!
//! The best sample of a noisy run is mostly the luckiest. So the run holds finals: at the end of
//! its budget, before it stops for another reason, and now and then if it has no end in sight or
//! a sample has reached the target. A run without noise that has a baseline ends instead by
//! putting back the changes that make no difference.

mod baseline;
mod hazard;
mod lineup;
mod outlook;
mod race;
mod ranking;
mod relevance;
mod selection;
mod size;
mod spikes;
mod tally;
mod trim;

use snga_space::RawPoint;

use self::race::Race;
pub(crate) use self::size::{closing_size, left_for_search};
use crate::keywords::Origin;
use crate::ledger::{Entry, Ledger, Round};
use crate::results::Recommendation;

/// What a run needs next.
pub(crate) enum Need {
    Search,
    Measure(Entry),
    /// The results that are out.
    Wait,
}

fn races(ledger: &Ledger) -> impl DoubleEndedIterator<Item = Race<'_>> {
    ledger.rounds.iter().map(|round| Race { round, ledger })
}

/// `closing` says that the run will stop as soon as it has an answer. `finalists` is called if a
/// new round begins, and names the search's favourite first.
pub(crate) fn need(
    ledger: &Ledger,
    closing: bool,
    finalists: impl FnOnce() -> Vec<RawPoint>,
) -> Need {
    let history = &ledger.history;
    if history.totals.best.is_none() || !has_an_ending(ledger) {
        return Need::Search;
    }
    let budget_ends = left_for_search(ledger) == Some(0);
    if !ledger.setup.noisy {
        let is_nearly_over =
            budget_ends && !closing && ledger.remaining() <= Some(2 * ledger.width() as u64);
        let trial = (budget_ends || closing)
            .then(|| trim::next(ledger))
            .flatten();
        return match trial.or_else(|| is_nearly_over.then(|| trim::probe(ledger))?) {
            Some(point) => Need::Measure(Entry::new(point, Origin::Trimmed)),
            None if closing => Need::Wait,
            None => preparation(ledger).map_or(Need::Search, Need::Measure),
        };
    }
    if let Some(race) = races(ledger).next_back() {
        let is_current = race.round.is_current();
        if race.wants_more() || (budget_ends && !closing && is_current) {
            return Need::Measure(race.next_measurement());
        }
        if closing && is_current {
            return Need::Wait;
        }
    }
    let size = match (budget_ends, closing) {
        (true, _) => ledger.remaining().map(|left| size::closing(ledger, left)),
        (false, true) => Some(size::closing(ledger, closing_size(ledger).max(2))),
        (false, false) => size::interim(ledger, races(ledger).next_back()),
    };
    let Some(size) = size else {
        return preparation(ledger).map_or(Need::Search, Need::Measure);
    };
    let round = &Round::new(
        history.next_id(),
        lineup::plan(ledger, finalists(), size),
        history,
    );
    Need::Measure(Entry {
        opens: Some(round.plan.clone()),
        ..Race { round, ledger }.next_measurement()
    })
}

/// Near the end of the search, a measurement that the end will need and the search would not make.
fn preparation(ledger: &Ledger) -> Option<Entry> {
    let typical = || ranking::typical_point(&ledger.history);
    let is_late = left_for_search(ledger).is_some_and(|left| left < size::screening(ledger));
    let trial = is_late.then(|| relevance::screened(ledger, &typical()?));
    if let Some(point) = trial.flatten() {
        return Some(Entry::new(point, Origin::Trimmed));
    }
    let doubted = size::finals_are_near(ledger).then(|| hazard::in_doubt(ledger, &typical()?));
    Some(Entry::new(doubted??, Origin::Selection))
}

/// Whether the run does more than search.
pub(crate) fn has_an_ending(ledger: &Ledger) -> bool {
    ledger.setup.noisy || ledger.baseline().is_some()
}

/// Whether the run has its answer, and nothing has been searched since.
pub(crate) fn are_settled(ledger: &Ledger) -> bool {
    if ledger.history.totals.best.is_none() || !has_an_ending(ledger) {
        return true;
    }
    if !ledger.setup.noisy {
        return trim::is_over(ledger);
    }
    let last = races(ledger).next_back();
    last.is_some_and(|race| race.round.is_current() && race.is_over())
}

pub(crate) fn confirm_target(ledger: &Ledger) -> bool {
    let last = ledger.target().zip(races(ledger).next_back());
    last.is_some_and(|(target, race)| race.confirm(target))
}

/// Without noise, the best result. With it, the winner of the latest finals that have one, unless
/// the search has long moved on.
pub(crate) fn recommend(ledger: &Ledger) -> Option<Recommendation> {
    let history = &ledger.history;
    let (best, _) = history.totals.best?;
    if !ledger.setup.noisy {
        return baseline::answer_from(ledger, &[best]);
    }
    let is_recent = |&Race { round, .. }: &Race| {
        let slack = 4 * size::FIRST_INTERIM + 2 * ledger.width() as u64;
        round.is_current() || history.next_id() - round.end() <= slack.max(round.end() / 2)
    };
    let mut recent = races(ledger).rev().take_while(is_recent);
    (recent.find_map(Race::answer))
        .or_else(|| baseline::answer_from(ledger, &ranking::provisional(ledger)))
}
