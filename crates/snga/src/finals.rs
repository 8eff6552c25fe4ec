//! When a noisy run measures its finalists again, and how much it spends on that.
//!
//! The best sample of a noisy run is mostly the luckiest. So the run holds finals: at the end of
//! its budget, before it stops for another reason, and now and then if it has no end in sight or
//! a sample has reached the target. [`race`] runs one of them.

mod race;
mod tally;

pub(crate) use self::race::{Finals, Plan};
use crate::Recommendation;
use crate::engine::Engine;
use crate::ledger::{Entry, Ledger};

/// Finals take one evaluation in this many.
const SHARE: u64 = 12;
/// The fewest measurements that can both choose and report.
const MIN_SIZE: u64 = 6;
const MAX_SIZE: u64 = 128;
/// The first interim finals come after this many evaluations, and the others at least twice as
/// far apart.
const FIRST_INTERIM: u64 = 32;
/// The results among which a provisional answer is sought.
const RECENT: usize = 128;

/// What a noisy run needs next.
pub(crate) enum Need {
    Search,
    Measure(Entry),
    /// The results that are out.
    Wait,
}

/// The size of the finals that end a run of this length.
fn closing_size(evaluations: u64) -> u64 {
    (evaluations / SHARE)
        .clamp(MIN_SIZE, MAX_SIZE)
        .min(evaluations / 3)
}

/// The evaluations that are kept back from the search.
fn reserve(ledger: &Ledger) -> u64 {
    let Some(budget) = ledger.limits.budget.filter(|_| ledger.setup.noisy) else {
        return 0;
    };
    let size = closing_size(budget);
    // Finals that nearly fit in the last round are made to, so that one more round informs them.
    let last_round = (budget - 1) % ledger.width() as u64 + 1;
    if last_round >= MIN_SIZE.max(size / 2) {
        size.min(last_round)
    } else {
        size
    }
}

pub(crate) fn left_for_search(ledger: &Ledger) -> Option<u64> {
    ledger
        .remaining()
        .map(|remaining| remaining.saturating_sub(reserve(ledger)))
}

/// `closing` says that the run will stop as soon as it has an answer.
pub(crate) fn need(ledger: &Ledger, engine: &Engine, closing: bool) -> Need {
    let history = &ledger.history;
    if history.best.is_none() {
        return Need::Search;
    }
    let budget_ends = left_for_search(ledger) == Some(0);
    if let Some(finals) = ledger.finals.last() {
        if finals.wants_more(history) || (budget_ends && !closing && finals.is_current()) {
            return Need::Measure(finals.next_measurement(history));
        }
        if closing && finals.is_current() {
            return Need::Wait;
        }
    }
    let size = match (budget_ends, closing) {
        (true, _) => Some(reserve(ledger)),
        (false, true) => Some(closing_size(history.charged()).max(2)),
        (false, false) => interim_size(ledger),
    };
    let Some(size) = size else {
        return Need::Search;
    };
    let plan = Plan::new(
        engine.finalists(ledger),
        size.min(ledger.remaining().unwrap_or(size)) as usize,
    );
    let first = Finals::new(history.next_id(), plan.clone()).next_measurement(history);
    Need::Measure(Entry {
        opens: Some(plan),
        ..first
    })
}

fn interim_size(ledger: &Ledger) -> Option<u64> {
    let history = &ledger.history;
    let hopeful = target_score(ledger)
        .zip(history.best)
        .is_some_and(|(target, (_, best))| best >= target);
    if ledger.limits.budget.is_some() && !hopeful {
        return None;
    }
    let last = ledger.finals.last();
    let since = history.next_id() - last.map_or(0, Finals::end);
    let due = match last {
        None => hopeful || since >= FIRST_INTERIM,
        Some(finals) => {
            since >= (2 * FIRST_INTERIM).max(finals.end() / 4) && finals.is_over(history)
        }
    };
    due.then(|| (since / SHARE).clamp(MIN_SIZE, MAX_SIZE))
}

fn target_score(ledger: &Ledger) -> Option<f64> {
    ledger
        .limits
        .target
        .map(|target| ledger.setup.direction.orient(target))
}

/// Whether the run has its answer, and nothing has been searched since.
pub(crate) fn are_settled(ledger: &Ledger) -> bool {
    ledger
        .finals
        .last()
        .is_some_and(|finals| finals.is_current() && finals.is_over(&ledger.history))
}

pub(crate) fn confirm_target(ledger: &Ledger) -> bool {
    let last = target_score(ledger).zip(ledger.finals.last());
    last.is_some_and(|(target, finals)| finals.confirm(target, &ledger.history))
}

/// The winner of the latest finals that have one, unless the search has long moved on.
pub(crate) fn recommend(ledger: &Ledger, engine: &Engine) -> Option<Recommendation> {
    let history = &ledger.history;
    let is_recent = |finals: &&Finals| {
        let slack = 4 * FIRST_INTERIM + 2 * ledger.width() as u64;
        finals.is_current() || history.next_id() - finals.end() <= slack.max(finals.end() / 2)
    };
    let winner = ledger
        .finals
        .iter()
        .rev()
        .take_while(is_recent)
        .find_map(|finals| finals.winner(history));
    let mut answer = winner.or_else(|| provisional(ledger, engine))?;
    answer.value = ledger.setup.direction.orient(answer.value);
    Some(answer)
}

/// The recent success nearest to the search's favourite, which luck has little say in.
fn provisional(ledger: &Ledger, engine: &Engine) -> Option<Recommendation> {
    let history = &ledger.history;
    let best = history.best?;
    let favourite = engine.finalists(ledger).swap_remove(0);
    let recent = history.told.iter().rev().take(RECENT);
    let mut scored: Vec<_> = recent
        .filter_map(|&id| Some((history.x(id), history.status(id).score()?)))
        .collect();
    if scored.is_empty() {
        scored.push((history.x(best.0), best.1));
    }
    let distance = |x: &[u16]| x.iter().zip(&favourite).filter(|(a, b)| a != b).count();
    let (nearest, _) = scored.iter().min_by_key(|(x, _)| distance(x))?;
    let scores = scored
        .iter()
        .filter(|(x, _)| x == nearest)
        .map(|&(_, score)| score);
    let tally = tally::Tally {
        scores: scores.collect(),
        ..tally::Tally::default()
    };
    Some(Recommendation {
        point: history.space().trusted_point(nearest.clone()),
        value: tally.mean()?,
        standard_error: None,
        count: tally.scores.len(),
    })
}
