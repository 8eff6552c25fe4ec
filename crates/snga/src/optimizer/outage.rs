//! Tells points that fail from an objective that has stopped working, and lets a study go on once
//! it works again.

use snga_space::RawPoint;

use super::Optimizer;
use crate::error::Result;
use crate::keywords::StopReason;
use crate::ledger::{Event, Ledger, Status, distance};

/// The shortest streak that can stop a run in which something has succeeded. It is judged again
/// each time it has grown by as much, and by that many of its latest points.
const STREAK: u64 = 20;
/// A streak this many times the shortest, and longer than all before it, needs no other evidence.
const PROOF: u64 = 10;
/// The earlier successes, and the earlier failures, that its points are compared with.
const COMPARED: usize = 2000;

/// What a run knows about its failures beyond the facts. None of it is stored.
#[derive(Debug, Default)]
pub(super) struct Watch {
    /// The part of the streak that had already stopped an earlier run.
    forgiven: u64,
    is_outage: bool,
    /// The failures of earlier runs in which nothing succeeded, as after a typo. They stand until
    /// something succeeds or they are in the way, so that untried points come first.
    doubted: Vec<u64>,
}

impl Watch {
    pub fn new(ledger: &Ledger) -> Self {
        let streak = ledger.history.totals.streak;
        Self {
            is_outage: is_outage(ledger, streak),
            ..Self::default()
        }
    }

    /// Takes in the event that the ledger has just applied.
    pub fn follow(&mut self, ledger: &Ledger) {
        match ledger.log().last() {
            Some(Event::Tell(..)) => self.after_result(ledger),
            Some(Event::Withdraw { .. }) => self.after_withdrawal(ledger),
            _ => {}
        }
    }

    fn after_result(&mut self, ledger: &Ledger) {
        if ledger.history.totals.streak == 0 {
            (self.forgiven, self.is_outage) = (0, false);
        } else if !self.is_outage && self.streak(ledger).is_multiple_of(STREAK) {
            self.is_outage = is_outage(ledger, self.streak(ledger));
        }
    }

    fn after_withdrawal(&mut self, ledger: &Ledger) {
        let history = &ledger.history;
        self.doubted
            .retain(|&id| history.status(id) == Status::Failed);
        self.forgiven = self.forgiven.min(history.totals.streak);
        self.is_outage = is_outage(ledger, self.streak(ledger));
    }

    fn streak(&self, ledger: &Ledger) -> u64 {
        ledger.history.totals.streak - self.forgiven
    }

    /// Whether failures have stopped the run.
    pub fn verdict(&self, ledger: &Ledger) -> Option<StopReason> {
        if ledger.history.totals.best.is_some() {
            return self.is_outage.then_some(StopReason::Outage);
        }
        (self.streak(ledger) >= ledger.limits.max_initial_failures).then_some(StopReason::AllFailed)
    }

    /// Whether the next request may free some of the budget and the space.
    pub fn has_doubts(&self) -> bool {
        !self.doubted.is_empty()
    }
}

/// Whether a streak is too long, and lies where evaluations used to succeed. A search that has
/// only a failing region left to try is in no outage.
fn is_outage(ledger: &Ledger, streak: u64) -> bool {
    let history = &ledger.history;
    let shortest = STREAK.max(ledger.limits.max_initial_failures);
    if streak < shortest {
        return false;
    }
    let (mut before, mut failures) = (&history.told[..], 0);
    while let [earlier @ .., id] = before
        && (history.merit(*id).is_none() || failures < streak)
    {
        failures += u64::from(history.merit(*id).is_none());
        before = earlier;
    }
    if streak >= shortest.saturating_mul(PROOF).max(before.len() as u64) {
        return true;
    }
    let latest = history.failed().rev().take(STREAK as usize);
    let latest: Vec<RawPoint> = latest.map(|id| history.point_of(id)).collect();
    // For each of them, the distance to the nearest of `ids`, and which of its choices they share.
    let compare = |ids: &mut dyn Iterator<Item = &u64>| {
        let mut found = vec![(usize::MAX, vec![false; history.space().dimension()]); latest.len()];
        for &id in ids.take(COMPARED) {
            let other = history.point_of(id);
            for ((least, shared), point) in found.iter_mut().zip(&latest) {
                *least = distance(point, &other).min(*least);
                for (shared, (a, b)) in shared.iter_mut().zip(point.x.iter().zip(&other.x)) {
                    *shared |= a == b;
                }
            }
        }
        found
    };
    let succeeded = |id: &&u64| history.merit(**id).is_some();
    let successes = compare(&mut history.told.iter().rev().filter(succeeded));
    let failures = compare(&mut before.iter().rev().filter(|id| !succeeded(id)));
    let unexplained = successes.iter().zip(failures).filter(|(good, bad)| {
        // A search may shun a choice after one failure, which then lies far from the later ones.
        let mut choices = good.1.iter().zip(&bad.1);
        good.0 < bad.0 && !choices.any(|(&has_worked, &has_failed)| has_failed && !has_worked)
    });
    2 * unexplained.count() >= latest.len()
}

impl Optimizer {
    /// Lets a study that failures have stopped go on.
    pub(super) fn forgive_failures(&mut self) {
        let history = &self.ledger.history;
        match self.stop_reason() {
            Some(StopReason::AllFailed) => self.watch.doubted = history.failed().collect(),
            Some(StopReason::Outage) => {}
            _ => return,
        }
        (self.watch.forgiven, self.watch.is_outage) = (history.totals.streak, false);
    }

    pub(super) fn withdraw_doubted_failures(&mut self) -> Result<()> {
        if !self.watch.has_doubts() {
            return Ok(());
        }
        let ledger = &self.ledger;
        let is_full = ledger.remaining() == Some(0) || ledger.spare().is_err();
        if !is_full && ledger.history.totals.best.is_none() {
            return Ok(());
        }
        let own = self.watch.streak(ledger);
        let ids = self.watch.doubted.clone();
        self.withdraw(ids, false)?;
        self.watch.forgiven = self.ledger.history.totals.streak.saturating_sub(own);
        Ok(())
    }
}
