//! Puts back the changes that make no difference to a score without noise.
//!
//! A trial puts back a group of the best point's changes. If it scores as well, it is the new
//! best, having fewer changes. If not, the group holds one that matters, and each of them is that
//! much likelier to. The next group is the one that is expected to put back most.

use snga_space::RawPoint;

use super::baseline::{put_back, random, set_unit, unit};
use super::relevance::{self, Help};
use super::size;
use crate::ledger::{Ledger, Status, agree};

/// For each change that clearly helps, this many that matter are expected among the others.
const HIDDEN: f64 = 0.3;
/// What is left of the chance that a change matters, if a result without it was as good.
const SPARED: f64 = 0.02;
/// The latest results that are as good as the best, and are looked at.
const TIES: usize = 64;
/// A change is kept without a further trial from this chance on.
const SETTLED: f64 = 0.999;
/// A probe is drawn this often at most, and from this part of a range.
const PROBES: usize = 32;
const STEP: f64 = 0.2;

/// The chance that each change of the best point matters. A group names them by their places.
struct Doubts {
    variables: Vec<usize>,
    chances: Vec<f64>,
}

impl Doubts {
    /// From the results at large.
    fn new(ledger: &Ledger, best: u64, point: &RawPoint) -> Self {
        let (history, changes) = (&ledger.history, relevance::of_changes(ledger, point));
        let is_tie = |&&id: &&u64| history.merit(id) >= history.merit(best);
        let ties = history.told.iter().rev().filter(is_tie).take(TIES);
        let ties: Vec<RawPoint> = ties.map(|&id| history.point_of(id)).collect();
        let unclear = changes.partition_point(|change| change.help < Help::Clear);
        let hidden = HIDDEN * (changes.len() - unclear).max(1) as f64 / unclear.max(1) as f64;
        let chance = |change: &relevance::Change| {
            let chance = match change.help {
                Help::NoSign => hidden.min(0.2),
                Help::Perhaps => (2.0 * hidden).min(0.4),
                Help::Clear => 0.6,
                Help::Certain => 0.9,
            };
            let has_it = |tie| agree(history.space(), tie, point, change.variable);
            chance * if ties.iter().all(has_it) { 1.0 } else { SPARED }
        };
        Self {
            chances: changes.iter().map(chance).collect(),
            variables: changes.iter().map(|change| change.variable).collect(),
        }
    }

    /// Bayes's rule, for a group that holds a change that matters.
    fn blame(&mut self, group: &[usize]) {
        let harmless: f64 = group.iter().map(|&i| 1.0 - self.chances[i]).product();
        for &place in group {
            self.chances[place] = (self.chances[place] / (1.0 - harmless)).min(1.0);
        }
    }

    /// The least likely changes, as many as make their number times the chance of success largest.
    fn best_group(&self, is_free: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let is_open = |&place: &usize| self.chances[place] < SETTLED && is_free(place);
        let mut group: Vec<usize> = (0..self.chances.len()).filter(is_open).collect();
        group.sort_by(|&a, &b| self.chances[a].total_cmp(&self.chances[b]));
        let pays = |&size: &usize| (size + 1) as f64 * self.chances[group[size]] <= 1.0;
        group.truncate((0..group.len()).take_while(pays).count());
        Some(group).filter(|group| !group.is_empty())
    }
}

/// The trial that is due, once the budget is nearly spent or the run is `closing`.
pub(super) fn due(ledger: &Ledger, closing: bool) -> Option<RawPoint> {
    let budget_ends = size::left_for_search(ledger) == Some(0);
    let is_nearly_over = budget_ends && ledger.remaining() <= Some(2 * ledger.width as u64);
    let trial = (budget_ends || closing).then(|| next(ledger))?;
    trial.or_else(|| (is_nearly_over && !closing).then(|| probe(ledger))?)
}

/// The next trial that puts some changes back, if there is one to make.
fn next(ledger: &Ledger) -> Option<RawPoint> {
    let (history, space, baseline) = (&ledger.history, &ledger.setup.space, &ledger.baseline()?);
    let allowed = size::reserve(ledger).max(size::closing_size(ledger)) + size::screening(ledger);
    let latest = (0..history.next_id()).rev().zip(ledger.trims.iter().rev());
    if latest.take_while(|&(id, &trim)| id == trim).count() as u64 >= allowed {
        return None;
    }
    let (best, _) = history.totals.best?;
    let point = history.point_of(best);
    let mut doubts = Doubts::new(ledger, best, &point);

    let (mut worse, mut out) = (Vec::new(), Vec::new());
    for id in (ledger.trims.iter().copied()).chain(history.ids_of(history.baseline?)) {
        let trial = history.point_of(id);
        let is_as = |other, place: usize| agree(space, &trial, other, doubts.variables[place]);
        let places = 0..doubts.variables.len();
        let group: Vec<usize> = places.filter(|&place| !is_as(&point, place)).collect();
        // A trial from another best point says nothing about this one.
        let is_related = group.iter().all(|&place| is_as(baseline, place));
        match history.status(id) {
            _ if !is_related => {}
            Status::Pending => out.push(group),
            Status::Void => {}
            status if status.merit() < history.merit(best) => worse.push(group),
            _ => {}
        }
    }
    // A small group that explains a larger one clears the others in it.
    worse.sort_by_key(Vec::len);
    worse.iter().for_each(|group| doubts.blame(group));

    // Other workers take other changes, and then go on as if the trials that are out had failed.
    let mut is_out = vec![false; doubts.variables.len()];
    out.iter().flatten().for_each(|&place| is_out[place] = true);
    out.iter().for_each(|group| doubts.blame(group));
    loop {
        let group = doubts.best_group(|place| !is_out[place]);
        let group = group.or_else(|| doubts.best_group(|_| true))?;
        let variables: Vec<usize> = group.iter().map(|&i| doubts.variables[i]).collect();
        match put_back(ledger, &point, &variables).filter(|trial| !history.has_seen(trial)) {
            Some(trial) => return Some(trial),
            None => doubts.blame(&group),
        }
    }
}

/// The best point with one variable moved, for the last two rounds. A better point from the search
/// could bring idle changes, and too few rounds would be left to put them back.
fn probe(ledger: &Ledger) -> Option<RawPoint> {
    let (history, space) = (&ledger.history, &ledger.setup.space);
    let (best, mut random) = (history.point_of(history.totals.best?.0), random(ledger));
    let moved = |_| {
        let (mut point, variable) = (best.clone(), random.below(space.dimension()));
        match unit(space, &best, variable) {
            Some(own) => set_unit(
                space,
                &mut point,
                variable,
                own + STEP * (random.uniform() - 0.5),
            ),
            None => point.x[variable] = random.below(space.choice_counts()[variable].into()) as u16,
        }
        space.canonicalise(&mut point);
        point
    };
    (0..PROBES)
        .map(moved)
        .find(|point| space.is_valid(point) && !history.has_seen(point))
}

pub(super) fn is_over(ledger: &Ledger) -> bool {
    let is_out = |&id: &u64| ledger.history.status(id) == Status::Pending;
    !ledger.trims.iter().any(is_out) && next(ledger).is_none()
}
