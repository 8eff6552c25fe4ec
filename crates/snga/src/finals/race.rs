//! A race among a few trials: which is measured next, which are dropped, and which leads.
//!
//! The arms are measured in turn, and each turn is a block. Selection measurements choose the
//! winner, and estimation measurements give its value, so that the value carries none of the luck
//! that made it win.

use std::cmp::Ordering;

use snga_core::compare_scores;
use snga_space::RawPoint;

use super::sample::Sample;
use super::size::Size;
use super::spread::Spread;
use crate::keywords::Origin;
use crate::ledger::{Ledger, Merit, Purpose, RaceRecord, Status, TrialId, count_changes};

/// The order of the arms rests on the whole run. So an arm must beat an earlier one by this many
/// standard errors for each doubling of its place,
const PLACE: f64 = 0.5;
/// and by this many more if that is the search's own estimate of the optimum, which no luck has chosen.
const ESTIMATE: f64 = 1.5;
/// With more variables, the favourite is such an estimate even if the search has come upon it.
const WIDE: usize = 32;
/// An arm that is this many standard errors behind another is clearly worse.
const CLEARLY: f64 = 2.0;
/// An arm is probably within a limit, or outside it, from this many standard errors on.
const PROBABLY: f64 = 1.0;
/// The selection measurements that an arm gets before it can be dropped.
const FIRST: usize = 2;

pub(super) struct Arm {
    pub trial: TrialId,
    /// How many arms entered before it.
    place: usize,
    /// This race's measurements for each purpose, including those that failed or are still out.
    selections: Vec<u64>,
    estimations: Vec<u64>,
    /// The results that have a say in the choice.
    pub evidence: Sample,
    /// The results that have none: its estimations, and whatever else has come since the race began.
    pub held_out: Sample,
    /// How far the means of both are outside the limits. It is infinite if the arm only fails.
    breach: f64,
    /// How many standard errors they are inside the limits.
    safety: f64,
    /// In how many settings it differs from the baseline, if there is one.
    changes: Option<usize>,
    /// Whether it had no result before the race.
    is_new: bool,
}

impl Arm {
    fn new(ledger: &Ledger, record: &RaceRecord, trial: TrialId, place: usize) -> Self {
        let history = &ledger.history;
        let selects = |&id: &u64| history.request(id).purpose == Purpose::Select;
        let own = (record.ids.iter().copied()).filter(|&id| history.request(id).trial == trial);
        let (selections, estimations): (Vec<u64>, Vec<u64>) = own.clone().partition(selects);
        let (mut earlier, mut later): (Vec<u64>, Vec<u64>) = (history.ids_of(trial))
            .filter(|&id| history.merit(id).is_some())
            .partition(|&id| history.told_at(id) < record.moment);
        later.retain(|id| !selects(id));
        let is_new = earlier.is_empty();
        // Its best result is what made it a finalist.
        earlier.sort_by(|&a, &b| compare_scores(&history.merit(a), &history.merit(b)));
        earlier.pop();
        // Beside a baseline, only what was measured in turn is compared.
        earlier.retain(|_| history.baseline.is_none());
        let evidence = Sample::of(ledger, [&*earlier, &*selections].concat());
        let all = Sample::of(ledger, [&*evidence.ids, &*later].concat());
        let only_fails = own.clone().any(|id| history.status(id) == Status::Failed)
            && own.clone().all(|id| history.merit(id).is_none());
        let changes = |from| count_changes(history.space(), &history.point(trial), &from);
        Self {
            trial,
            place,
            selections,
            estimations,
            evidence,
            held_out: Sample::of(ledger, later),
            breach: match all.estimate.merit() {
                _ if only_fails => f64::INFINITY,
                merit => merit.map_or(0.0, |merit| merit.breach),
            },
            safety: all.safety(ledger.setup.goal.subject_to.len()),
            changes: history.baseline.map(|from| changes(history.point(from))),
            is_new,
        }
    }

    fn is_baseline(&self) -> bool {
        self.changes == Some(0)
    }
}

pub(super) struct Race<'a> {
    ledger: &'a Ledger,
    /// In the order in which they entered, so the likeliest to be best come first.
    arms: Vec<Arm>,
    /// The spread of one measurement, pooled over the evidence of all arms.
    noise: Option<Spread>,
}

impl<'a> Race<'a> {
    pub fn of(ledger: &'a Ledger, record: &RaceRecord) -> Self {
        let mut arms: Vec<Arm> = Vec::new();
        for &id in &record.ids {
            let trial = ledger.history.request(id).trial;
            if arms.iter().all(|arm| arm.trial != trial) {
                arms.push(Arm::new(ledger, record, trial, arms.len()));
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
        Self::of(
            ledger,
            ledger.current_race().unwrap_or(&RaceRecord::default()),
        )
    }

    pub fn arm(&self, trial: TrialId) -> Option<&Arm> {
        self.arms.iter().find(|arm| arm.trial == trial)
    }

    pub fn challengers(&self) -> impl Iterator<Item = &Arm> + Clone {
        self.arms.iter().filter(|arm| !arm.is_baseline())
    }

    /// The next measurement. `entrants` are the points that may enter, the most promising first.
    pub fn next(
        &self,
        size: Size,
        mut entrants: impl Iterator<Item = RawPoint>,
    ) -> (RawPoint, Origin) {
        let selections: usize = self.arms.iter().map(|arm| arm.selections.len()).sum();
        let estimations: usize = self.arms.iter().map(|arm| arm.estimations.len()).sum();
        let may_select = |more| estimations == 0 && selections + more <= size.selections;
        let origin = |selects| match selects {
            true => Origin::Selection,
            false => Origin::Estimation,
        };
        let leader = self.leader(self.arms.iter());
        let is_in = |arm: &&Arm| leader.is_none_or(|leader| !self.is_dropped(arm, leader));
        let contenders: Vec<&Arm> = self.arms.iter().filter(is_in).collect();

        // Arms enter in the first block, and later in place of those that are dropped.
        let is_first_block = selections + estimations == self.arms.len();
        let has_room = (is_first_block && self.challengers().count() < size.places)
            || (contenders.len() == 1 && may_select(FIRST))
            || self.challengers().all(|arm| self.is_unusable(arm));
        let entrant = has_room.then(|| entrants.find(|point| !self.has(point)));
        let baseline = self.ledger.baseline().filter(|point| !self.has(point));
        if let Some(point) = entrant.flatten().or(baseline) {
            return (point, origin(may_select(1)));
        }

        let selects = may_select(1) && (contenders.len() > 1 || selections < FIRST * 2);
        let arm = match selects {
            true => (contenders.into_iter()).min_by_key(|arm| arm.selections.len()),
            false => self.next_to_estimate(),
        };
        let trial = arm.unwrap_or(&self.arms[0]).trial;
        (self.ledger.history.point(trial), origin(selects))
    }

    fn has(&self, point: &RawPoint) -> bool {
        (self.ledger.history.find(point)).is_some_and(|trial| self.arm(trial).is_some())
    }

    /// Whether an arm only fails, or is probably outside limits that some result has met.
    fn is_unusable(&self, arm: &Arm) -> bool {
        let best = self.ledger.history.totals.best;
        let can_be_met = best.is_some_and(|(_, merit)| merit.breach == 0.0);
        arm.breach == f64::INFINITY || (can_be_met && arm.safety < -PROBABLY)
    }

    fn is_dropped(&self, arm: &Arm, leader: &Arm) -> bool {
        let is_behind = arm.selections.len() >= FIRST && self.beats(leader, arm, CLEARLY);
        arm.trial != leader.trial && (self.is_unusable(arm) || is_behind)
    }

    /// A value is needed for the best challenger, the baseline, and any arm that may yet win because
    /// most of its selection measurements are still out. Every other block goes backwards (ABBA),
    /// so that a steady drift adds the same to all.
    fn next_to_estimate(&self) -> Option<&Arm> {
        let is_out = |&&id: &&u64| self.ledger.history.status(id) == Status::Pending;
        let best = self.leader(self.challengers()).map(|arm| arm.trial);
        let needs_value = |arm: &&Arm| {
            let is_open = 2 * arm.selections.iter().filter(is_out).count() > arm.selections.len();
            Some(arm.trial) == best
                || (arm.breach < f64::INFINITY && (arm.is_baseline() || is_open))
        };
        let arms = self.arms.iter().filter(needs_value);
        let least = arms.clone().map(|arm| arm.estimations.len()).min()?;
        let mut due = arms.filter(|arm| arm.estimations.len() == least);
        match least % 2 {
            0 => due.next(),
            _ => due.next_back(),
        }
    }

    fn beats(&self, arm: &Arm, other: &Arm, z: f64) -> bool {
        (arm.evidence).beats(&other.evidence, z, self.noise.map(|noise| [noise; 2]))
    }

    /// The best of some arms. The limits come first: a challenger that is probably within them is
    /// preferred to one that only just is.
    fn leader<'r>(&self, arms: impl Iterator<Item = &'r Arm> + Clone) -> Option<&'r Arm> {
        let least = arms.clone().map(|arm| arm.breach).reduce(f64::min)?;
        let nearest = arms.filter(|arm| arm.breach == least);
        let is_safe = |arm: &Arm| arm.safety >= PROBABLY;
        let any_is_safe = nearest
            .clone()
            .any(|arm| is_safe(arm) && !arm.is_baseline());
        let eligible = nearest.filter(|arm| is_safe(arm) || arm.is_baseline() || !any_is_safe);
        eligible.reduce(
            |holder, arm| match self.beats(arm, holder, self.bar(arm, holder)) {
                true => arm,
                false => holder,
            },
        )
    }

    /// The standard errors by which an arm must be ahead to take the lead from an earlier one.
    fn bar(&self, arm: &Arm, holder: &Arm) -> f64 {
        let is_estimate = holder.is_new || self.ledger.setup.space.dimension() > WIDE;
        let places = libm::log2((arm.place + 1) as f64 / (holder.place + 1) as f64);
        // Each is judged by its mean less a standard error, so a few lucky results are not enough.
        let [own, other] = [arm, holder].map(|arm| (arm.evidence.ids.len() as f64).sqrt());
        let bar = PLACE * places + (other - own) / libm::hypot(own, other);
        match arm.changes.cmp(&holder.changes) {
            // Fewer changes win unless they are clearly worse. But a race is too short to keep the
            // baseline against changes that the whole run has shown to help.
            Ordering::Greater => CLEARLY,
            Ordering::Less if !arm.is_baseline() => -CLEARLY,
            _ if arm.changes.is_some() => PLACE,
            _ if holder.place == 0 && is_estimate => ESTIMATE + bar,
            _ => bar,
        }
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
