//! One round of finals: who is measured next, who wins, and with what value.
//!
//! Selection measurements choose the winner, and estimation measurements give its value. Neither
//! does the other's job, so the value carries none of the luck that made it win.

use super::tally::{Tally, deviation};
use crate::history::{History, Status};
use crate::ledger::Entry;
use crate::{Origin, Recommendation};

/// By how many standard errors another finalist must beat the search's favourite. The favourite
/// rests on the whole run, and a short race mostly measures noise.
const LEAD: f64 = 1.5;
const MAX_FINALISTS: usize = 4;
/// Two measurements each of two finalists: the least that tells noise from a difference.
const MIN_SELECTIONS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// At least one, and the favourite first.
    pub finalists: Vec<Vec<u16>>,
    pub selections: usize,
    pub estimations: usize,
}

impl Plan {
    pub fn new(mut finalists: Vec<Vec<u16>>, size: usize) -> Self {
        let selections = if size >= MIN_SELECTIONS + 2 {
            MIN_SELECTIONS.max(size / 2)
        } else {
            0
        };
        // Even without a race there is a second finalist, in case the favourite fails.
        finalists.truncate((selections / 3).clamp(2, MAX_FINALISTS));
        Self {
            finalists,
            selections,
            estimations: size - selections,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Finals {
    /// The id of the first measurement.
    pub start: u64,
    pub plan: Plan,
    /// Each id, and the finalist that it measures.
    measurements: Vec<(u64, usize)>,
    searched_since: bool,
}

#[derive(Clone, Default)]
struct Standing {
    selection: Tally,
    estimation: Tally,
}

impl Standing {
    fn only_fails(&self) -> bool {
        let tallies = [&self.selection, &self.estimation];
        tallies.iter().all(|tally| tally.scores.is_empty())
            && tallies.iter().any(|tally| tally.failed > 0)
    }
}

impl Finals {
    pub fn new(start: u64, plan: Plan) -> Self {
        Self {
            start,
            plan,
            measurements: Vec::new(),
            searched_since: false,
        }
    }

    /// Sees every candidate that gets an id while these are the latest finals.
    pub fn note(&mut self, id: u64, entry: &Entry) {
        if entry.origin.is_remeasurement() {
            let finalist = self.plan.finalists.iter().position(|x| *x == entry.x);
            self.measurements
                .extend(finalist.map(|finalist| (id, finalist)));
        } else if entry.origin != Origin::Outside {
            self.searched_since = true;
        }
    }

    /// The id after that of the last measurement.
    pub fn end(&self) -> u64 {
        self.measurements
            .last()
            .map_or(self.start, |&(id, _)| id + 1)
    }

    pub fn is_current(&self) -> bool {
        !self.searched_since
    }

    pub fn wants_more(&self, history: &History) -> bool {
        let asked = self
            .measurements
            .iter()
            .filter(|&&(id, _)| history.status(id) != Status::Cancelled);
        self.is_current()
            && asked.count() < self.plan.selections.saturating_add(self.plan.estimations)
    }

    pub fn is_over(&self, history: &History) -> bool {
        !self.wants_more(history)
            && self
                .measurements
                .iter()
                .all(|&(id, _)| history.status(id) != Status::Pending)
    }

    pub fn next_measurement(&self, history: &History) -> Entry {
        let standings = self.standings(history);
        let viable = || (0..standings.len()).filter(|&finalist| !standings[finalist].only_fails());
        let selections: usize = standings.iter().map(|s| s.selection.asked()).sum();
        let awaited: usize = standings.iter().map(|s| s.selection.pending).sum();
        let (finalist, origin) = if selections < self.plan.selections {
            (
                viable().min_by_key(|&f| standings[f].selection.asked()),
                Origin::Selection,
            )
        } else if 2 * awaited > selections {
            // The race is not in yet, so whoever wins it must have a value. The favourite gets half.
            let others = standings.len() - 1;
            let load =
                |&f: &usize| standings[f].estimation.asked() * if f == 0 { 1 } else { others };
            (viable().min_by_key(load), Origin::Estimation)
        } else {
            let begun = viable().filter(|&f| standings[f].estimation.asked() > 0);
            (
                leader(&standings, begun).or_else(|| leader(&standings, viable())),
                Origin::Estimation,
            )
        };
        Entry::new(self.plan.finalists[finalist.unwrap_or(0)].clone(), origin)
    }

    /// The winner so far, with its mean score as the value.
    pub fn winner(&self, history: &History) -> Option<Recommendation> {
        let standings = self.standings(history);
        let winner = winner(&standings)?;
        let estimation = &standings[winner].estimation;
        let count = estimation.scores.len();
        let noise =
            deviation([estimation]).or_else(|| deviation(standings.iter().map(|s| &s.selection)));
        Some(Recommendation {
            point: history
                .space()
                .trusted_point(self.plan.finalists[winner].clone()),
            value: estimation.mean()?,
            standard_error: noise.map(|noise| noise / (count as f64).sqrt()),
            count,
        })
    }

    /// Whether the winner's selection mean is a standard error past `target`. The estimate has no
    /// say, or runs that stop here would report too well.
    pub fn confirm(&self, target: f64, history: &History) -> bool {
        if !self.is_over(history) {
            return false;
        }
        let standings = self.standings(history);
        let noise = deviation(standings.iter().map(|s| &s.selection)).unwrap_or(0.0);
        winner(&standings).is_some_and(|winner| {
            let selection = &standings[winner].selection;
            selection
                .mean()
                .is_some_and(|mean| mean - noise / (selection.scores.len() as f64).sqrt() >= target)
        })
    }

    fn standings(&self, history: &History) -> Vec<Standing> {
        let mut standings = vec![Standing::default(); self.plan.finalists.len()];
        for &(id, finalist) in &self.measurements {
            let Standing {
                selection,
                estimation,
            } = &mut standings[finalist];
            let tally = if history.origin(id) == Origin::Selection {
                selection
            } else {
                estimation
            };
            tally.add(history.status(id));
        }
        standings
    }
}

fn winner(standings: &[Standing]) -> Option<usize> {
    leader(
        standings,
        (0..standings.len()).filter(|&f| !standings[f].estimation.scores.is_empty()),
    )
}

/// The first of `contenders`, unless another is clearly better.
fn leader(standings: &[Standing], mut contenders: impl Iterator<Item = usize>) -> Option<usize> {
    let favourite = contenders.next()?;
    let noise = deviation(standings.iter().map(|s| &s.selection)).unwrap_or(0.0);
    let share = |finalist: usize| 1.0 / standings[finalist].selection.scores.len() as f64;
    let clear_lead = |other: usize| {
        let lead = standings[other].selection.mean()? - standings[favourite].selection.mean()?;
        (lead > LEAD * noise * (share(other) + share(favourite)).sqrt()).then_some((other, lead))
    };
    let best = contenders
        .filter_map(clear_lead)
        .max_by(|a, b| a.1.total_cmp(&b.1));
    Some(best.map_or(favourite, |(other, _)| other))
}
