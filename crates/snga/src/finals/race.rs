//! A race among a few trials: which is measured next, which are dropped, and which leads.
//!
//! The arms are measured in turn, and each turn is a block. Selection measurements choose the
//! winner, and estimation measurements give its value, so that the value carries none of the luck
//! that made it win.

use std::cmp::Ordering;

use snga_space::RawPoint;

use super::sample::Sample;
use super::spread::Spread;
use crate::keywords::Origin;
use crate::ledger::{Ledger, Merit, Purpose, RaceRecord, Status, TrialId, count_changes};

/// The most arms that enter at the start. The baseline is one of them.
const PLACES: usize = 3;
/// The selection measurements that an arm gets before it can be dropped.
const FIRST: usize = 2;
/// The standard errors by which an arm is slightly ahead of another, and clearly ahead.
const SLIGHTLY: f64 = 0.5;
const CLEARLY: f64 = 2.0;
/// With more variables, the whole run says far more about the order of the arms than a race can.
const WIDE: usize = 32;

pub(super) struct Arm {
    pub trial: TrialId,
    /// This race's measurements for each purpose, including those that failed or are still out.
    pub selections: Vec<u64>,
    pub estimations: Vec<u64>,
    /// The results that have a say in the choice.
    evidence: Sample,
    /// The results that have none: its estimations, and whatever else has come since the race began.
    pub held_out: Vec<u64>,
    /// How far the means of both are outside the limits. It is infinite if the arm only fails.
    breach: f64,
    /// In how many settings it differs from the baseline, if there is one.
    changes: Option<usize>,
}

impl Arm {
    fn new(ledger: &Ledger, record: &RaceRecord, trial: TrialId) -> Self {
        let history = &ledger.history;
        let selects = |&id: &u64| history.request(id).purpose == Purpose::Select;
        let own = (record.ids.iter().copied()).filter(|&id| history.request(id).trial == trial);
        let (selections, estimations): (Vec<u64>, Vec<u64>) = own.clone().partition(selects);
        let (mut earlier, mut held_out): (Vec<u64>, Vec<u64>) = (history.ids_of(trial))
            .filter(|&id| history.merit(id).is_some())
            .partition(|&id| history.told_at(id) < record.moment);
        held_out.retain(|id| !selects(id));
        // Beside a baseline, only what was measured in turn is compared.
        earlier.retain(|_| history.baseline.is_none());
        let evidence = Sample::of(ledger, [&*earlier, &*selections].concat());
        let only_fails = own.clone().any(|id| history.status(id) == Status::Failed)
            && own.clone().all(|id| history.merit(id).is_none());
        let breach = match ledger
            .estimate([&*evidence.ids, &*held_out].concat())
            .merit()
        {
            _ if only_fails => f64::INFINITY,
            merit => merit.map_or(0.0, |merit| merit.breach),
        };
        let changes = |from| count_changes(history.space(), &history.point(trial), &from);
        Self {
            trial,
            selections,
            estimations,
            evidence,
            held_out,
            breach,
            changes: ledger.baseline().map(changes),
        }
    }

    pub fn is_baseline(&self) -> bool {
        self.changes == Some(0)
    }
}

pub(super) struct Race<'a> {
    ledger: &'a Ledger,
    /// In the order in which they entered, so the likeliest to be best come first.
    pub arms: Vec<Arm>,
    /// The spread of one measurement, pooled over the evidence of all arms.
    noise: Option<Spread>,
}

impl<'a> Race<'a> {
    pub fn of(ledger: &'a Ledger, record: &RaceRecord) -> Self {
        let mut arms: Vec<Arm> = Vec::new();
        for &id in &record.ids {
            let trial = ledger.history.request(id).trial;
            if arms.iter().all(|arm| arm.trial != trial) {
                arms.push(Arm::new(ledger, record, trial));
            }
        }
        Self {
            ledger,
            noise: Spread::pooled(arms.iter().map(|arm| arm.evidence.estimate.score)),
            arms,
        }
    }

    /// The race that is under way, or else an empty one.
    pub fn current(ledger: &'a Ledger) -> Self {
        let empty = RaceRecord::default();
        Self::of(ledger, ledger.current_race().unwrap_or(&empty))
    }

    fn challengers(&self) -> impl Iterator<Item = &Arm> + Clone {
        self.arms.iter().filter(|arm| !arm.is_baseline())
    }

    /// The next measurement of a race that may make `most` selections. `entrants` gives the points
    /// that may enter after a number of challengers, the most promising first.
    pub fn next(
        &self,
        most: usize,
        entrants: impl Fn(usize) -> Vec<RawPoint>,
    ) -> (RawPoint, Origin) {
        let history = &self.ledger.history;
        let selections: usize = self.arms.iter().map(|arm| arm.selections.len()).sum();
        let is_estimating = self.arms.iter().any(|arm| !arm.estimations.is_empty());
        let may_select = |more| !is_estimating && selections + more <= most;
        let origin = |selects| match selects {
            true => Origin::Selection,
            false => Origin::Estimation,
        };
        let contenders = Vec::from_iter(self.arms.iter().filter(|arm| !self.is_dropped(arm)));

        // Arms enter at the start, and later in place of those that are dropped.
        let entered = self.challengers().count();
        let places = (most / FIRST).clamp(2, PLACES - history.baseline.iter().len());
        let has_place = entered < places || contenders.len() == 1;
        let has_room =
            has_place && may_select(FIRST) || self.challengers().all(|arm| self.is_unusable(arm));
        let is_in = |point: &RawPoint| {
            self.arms
                .iter()
                .any(|arm| history.find(point) == Some(arm.trial))
        };
        let entrants = has_room.then(|| entrants(entered)).into_iter().flatten();
        if let Some(point) = entrants
            .chain(self.ledger.baseline())
            .find(|point| !is_in(point))
        {
            return (point, origin(may_select(1)));
        }

        let selects = may_select(1) && (contenders.len() > 1 || selections < FIRST * 2);
        let arm = match selects {
            true => self.in_turn(contenders, |arm| arm.selections.len()),
            false => self.next_to_estimate(),
        };
        let trial = arm.unwrap_or(&self.arms[0]).trial;
        (history.point(trial), origin(selects))
    }

    /// Whether an arm only fails, or stays outside limits that some result has met.
    fn is_unusable(&self, arm: &Arm) -> bool {
        let best = self.ledger.history.totals.best;
        let can_be_met = best.is_some_and(|(_, merit)| merit.breach == 0.0);
        let is_outside = arm.breach > 0.0 && arm.evidence.ids.len() + arm.held_out.len() >= FIRST;
        arm.breach == f64::INFINITY || (can_be_met && is_outside)
    }

    fn is_dropped(&self, arm: &Arm) -> bool {
        self.leader(self.arms.iter()).is_some_and(|leader| {
            let is_behind = arm.selections.len() >= FIRST && self.beats(leader, arm, CLEARLY);
            arm.trial != leader.trial && (self.is_unusable(arm) || is_behind)
        })
    }

    /// A value is needed for the best challenger, the baseline, and any arm that may yet win because
    /// most of its selection measurements are still out.
    fn next_to_estimate(&self) -> Option<&Arm> {
        let is_out = |&&id: &&u64| self.ledger.history.status(id) == Status::Pending;
        let best = self.leader(self.challengers()).map(|arm| arm.trial);
        let needs_value = |arm: &&Arm| {
            let is_open = 2 * arm.selections.iter().filter(is_out).count() > arm.selections.len();
            Some(arm.trial) == best
                || (arm.breach < f64::INFINITY && (arm.is_baseline() || is_open))
        };
        let arms = self.arms.iter().filter(needs_value).collect();
        self.in_turn(arms, |arm| arm.estimations.len())
    }

    /// The arm whose turn it is, given how many `turns` each has had. Beside a baseline every other
    /// block goes backwards (ABBA), so that a steady drift adds the same to all.
    fn in_turn<'r>(&self, arms: Vec<&'r Arm>, turns: impl Fn(&Arm) -> usize) -> Option<&'r Arm> {
        let least = arms.iter().map(|arm| turns(arm)).min()?;
        let mut due = arms.into_iter().filter(|arm| turns(arm) == least);
        match least % 2 == 1 && self.ledger.history.baseline.is_some() {
            true => due.next_back(),
            false => due.next(),
        }
    }

    fn beats(&self, arm: &Arm, other: &Arm, z: f64) -> bool {
        (arm.evidence).beats(&other.evidence, z, self.noise.map(|noise| [noise; 2]))
    }

    /// The best of some arms. The limits come first, and then each arm may take the lead from an
    /// earlier one.
    fn leader<'r>(&self, arms: impl Iterator<Item = &'r Arm> + Clone) -> Option<&'r Arm> {
        let least = arms.clone().map(|arm| arm.breach).reduce(f64::min)?;
        let is_wide = self.ledger.setup.space.dimension() > WIDE;
        let better = |holder: &'r Arm, arm: &'r Arm| {
            // Fewer changes win unless they are clearly worse. But a race is too short to keep the
            // baseline against changes that the whole run has shown to help.
            let z = match arm.changes.cmp(&holder.changes) {
                Ordering::Less if !arm.is_baseline() => -CLEARLY,
                Ordering::Greater => CLEARLY,
                Ordering::Equal if is_wide => CLEARLY,
                _ => SLIGHTLY,
            };
            if self.beats(arm, holder, z) {
                arm
            } else {
                holder
            }
        };
        arms.filter(|arm| arm.breach == least).reduce(better)
    }

    /// The best of the arms that have a value.
    pub fn winner(&self) -> Option<&Arm> {
        let has_value = |id: &u64| self.ledger.history.merit(*id).is_some();
        self.leader((self.arms.iter()).filter(|arm| arm.estimations.iter().any(has_value)))
    }

    /// Whether the winner's selection measurements are a standard error past `target`. Its value
    /// has no say, or runs that stop here would report too well.
    pub fn confirms(&self, target: Merit) -> bool {
        let assured = self.winner().and_then(|winner| {
            let sample = Sample::of(self.ledger, winner.selections.iter().copied());
            let score = sample.mean()? - sample.spread(self.noise?).deviation;
            let breach = winner.breach;
            Some(Merit { breach, score })
        });
        assured >= Some(target)
    }
}
