//! The facts of a study. They follow from its events alone, whichever release reads them.

mod difference;
mod event;
mod goal;
mod history;
mod merit;
mod outcomes;
mod pending;
mod points;
mod queue;
mod settings;
mod supply;
mod tally;
mod trial;

use std::collections::{BTreeMap, BTreeSet};

use snga_space::RawPoint;

pub(crate) use self::difference::{agree, count_changes, distance};
pub(crate) use self::event::{Attempts, Event, Purpose, Request, Source};
pub(crate) use self::goal::{Goal, Verdict};
pub(crate) use self::history::{History, Status};
pub(crate) use self::merit::Merit;
use self::points::Points;
use self::queue::Queue;
pub(crate) use self::settings::{Limits, MAX_BATCH_SIZE, Setup};
use self::supply::Supply;
pub(crate) use self::tally::Tally;
pub(crate) use self::trial::{Estimate, Trial, TrialId};
use crate::error::{Error, Result};
use crate::keywords::{Algorithm, Origin, StopReason};

/// A space of this many points is small at any budget, and without one.
const SMALL_SPACE: u64 = 32;

#[derive(Debug)]
pub(crate) struct Ledger {
    pub setup: Setup,
    /// The limits that the study began with, and those in force.
    pub first_limits: Limits,
    pub limits: Limits,
    /// How many candidates are evaluated at once, as of the first request.
    pub width: usize,
    pub history: History,
    pub queue: Queue,
    /// How many charged measurements explore, whether they are pending or have a result.
    pub explored: u64,
    /// Whether any candidate has been handed out, even if it was cancelled since.
    has_asked: bool,
    pub races: Vec<RaceRecord>,
    /// The measurements that put some changes back to the baseline.
    pub trims: Vec<u64>,
    attempts: BTreeMap<u64, Attempts>,
    supply: Supply,
    /// Every event, in order. A length of it is a *moment*.
    log: Vec<Event>,
    /// The moment after the last event that no search can carry on through.
    last_break: usize,
}

/// A race is a series of repeated measurements, with no exploring between them.
#[derive(Debug, Default)]
pub(crate) struct RaceRecord {
    /// Those that are pending or have a result that stands; at least one.
    pub ids: Vec<u64>,
    /// The moment at which it began.
    pub moment: usize,
    /// How many of [`Ledger::explored`] came before it.
    pub explored: u64,
    /// Whether it took the last of a budget. A larger budget then goes to the search first.
    pub is_over: bool,
}

/// Reading.
impl Ledger {
    pub fn log(&self) -> &[Event] {
        &self.log
    }

    pub fn last_break(&self) -> usize {
        self.last_break
    }

    /// The part of the budget that is not yet handed out.
    pub fn remaining(&self) -> Option<u64> {
        Some(self.limits.budget?.saturating_sub(self.history.charged()))
    }

    /// What a result must match to reach the target.
    pub fn target(&self) -> Option<Merit> {
        let score = self.setup.goal.direction.orient(self.limits.target?);
        Some(Merit::of_score(score))
    }

    pub fn best_reaches_target(&self) -> bool {
        let pair = self.target().zip(self.history.totals.best);
        pair.is_some_and(|(target, (_, best))| best >= target)
    }

    pub fn baseline(&self) -> Option<RawPoint> {
        Some(self.history.point(self.history.baseline?))
    }

    /// The latest race, if it may still go on.
    pub fn current_race(&self) -> Option<&RaceRecord> {
        (self.races.last()).filter(|race| race.explored == self.explored && !race.is_over)
    }

    /// Whether a measurement of the latest race is still out.
    pub fn awaits_race(&self) -> bool {
        let mut ids = self.races.last().into_iter().flat_map(|race| &race.ids);
        ids.any(|&id| self.history.status(id) == Status::Pending)
    }

    /// A valid point that is worth evaluating, or why there is none.
    pub fn spare(&self) -> Result<TrialId, StopReason> {
        match self.supply.unseen() {
            // Noise never uses a space up.
            Err(_) if self.setup.noisy => Ok(self.supply.first),
            unseen => unseen,
        }
    }

    pub fn attempts_of(&self, id: u64) -> Attempts {
        self.attempts.get(&id).copied().unwrap_or_default()
    }

    /// Whether a point that was seen may be proposed again. Under noise it may, but the default
    /// strategy first measures every point of a space that is small enough for that.
    pub fn allows_repeats(&self) -> bool {
        self.setup.noisy && !(self.small_size().is_some() && self.supply.unseen().is_ok())
    }

    /// The most points that the space can have, if all are to be measured before any is repeated.
    pub fn small_size(&self) -> Option<u64> {
        let is_small = self.supply.size <= self.limits.budget.unwrap_or(0).max(SMALL_SPACE);
        (self.setup.algorithm == Algorithm::Auto && is_small).then_some(self.supply.size)
    }

    /// The event that settles the width, if this is the first request and it changes the width.
    pub fn widening(&self, width: usize) -> Option<Event> {
        (!self.has_asked && width != self.width).then_some(Event::Widen(width))
    }

    /// Whether an event can be applied.
    pub fn check(&self, event: &Event) -> Result<()> {
        match event {
            Event::Limits(limits) => limits.check(&self.setup),
            Event::Tell(id, _) | Event::Cancel(id) => self.history.check_pending(*id),
            Event::Withdraw { ids, .. } => {
                let mut listed = BTreeSet::new();
                ids.iter().try_for_each(|&id| match listed.insert(id) {
                    true => self.history.check_result(id),
                    false => Err(Error::NoResult(id)),
                })
            }
            _ => Ok(()),
        }
    }
}

/// Changing.
impl Ledger {
    pub fn new(setup: Setup, limits: Limits) -> Self {
        let points = Points::new(&setup.space);
        Self::with_points(setup, limits, points)
    }

    fn with_points(setup: Setup, limits: Limits, points: Points) -> Self {
        let mut history = History::new(setup.space.clone(), points);
        Self {
            setup,
            first_limits: limits,
            limits,
            width: 1,
            supply: Supply::new(&mut history),
            history,
            queue: Queue::default(),
            explored: 0,
            has_asked: false,
            races: Vec::new(),
            trims: Vec::new(),
            attempts: BTreeMap::new(),
            log: Vec::new(),
            last_break: 0,
        }
    }

    /// The ledger as it was at a moment. This one's later events can be applied to it.
    pub fn at(&self, moment: usize) -> Self {
        let points = self.history.points.clone();
        let mut past = Self::with_points(self.setup.clone(), self.first_limits, points);
        for event in &self.log[..moment] {
            past.apply(event.clone());
        }
        past
    }

    /// The only way in which the facts change. The event has passed [`check`](Self::check).
    pub fn apply(&mut self, event: Event) {
        match &event {
            Event::Limits(limits) => self.limits = **limits,
            // Nothing has succeeded yet, so no verdict depends on the old goal.
            Event::Goal(goal) => self.setup.goal.clone_from(goal),
            &Event::Baseline(baseline) => {
                self.history.baseline = baseline;
                self.history.recount();
            }
            &Event::Widen(width) => (self.width, self.last_break) = (width, self.log.len() + 1),
            &Event::Ask(request) => self.begin(request),
            Event::Tell(id, raw) => {
                let verdict = self.judge(*id, raw);
                if verdict.is_some() {
                    self.attempts.remove(id);
                }
                self.history.record(*id, verdict, self.log.len());
            }
            &Event::Cancel(id) => self.void(&[id]),
            &Event::Enqueue(trial) => self.queue.enqueue(trial),
            Event::Withdraw { ids, retry } => self.withdraw(ids, *retry),
            &Event::Attempts(id, attempts) => _ = self.attempts.insert(id, attempts),
        }
        if !self.setup.noisy {
            self.queue.skip_seen(&self.history);
        }
        self.log.push(event);
    }

    fn begin(&mut self, request: Request) {
        let id = self.history.begin(request);
        self.supply.skip_seen(&mut self.history);
        if request.source == Source::User {
            self.queue.serve(request);
        }
        if request.origin() == Origin::Trimmed {
            self.trims.push(id);
        }
        self.has_asked |= request.is_charged();
        self.explored += u64::from(request.explores());
        if request.is_of_race() {
            let goes_on = self.current_race().is_some();
            let mut race = self.races.pop_if(|_| goes_on).unwrap_or(RaceRecord {
                moment: self.log.len(),
                explored: self.explored,
                ..RaceRecord::default()
            });
            race.ids.push(id);
            race.is_over = self.remaining() == Some(0);
            self.races.push(race);
        }
    }

    fn void(&mut self, ids: &[u64]) {
        for &id in ids {
            self.attempts.remove(&id);
            self.history.void(id);
            let request = self.history.request(id);
            if !self.history.is_seen(request.trial) {
                self.supply.give_back(request.trial);
            }
            if request.explores() {
                self.explored -= 1;
                let later = self.races.iter_mut().filter(|race| race.ids[0] > id);
                later.for_each(|race| race.explored -= 1);
            }
        }
        self.races.retain_mut(|race| {
            let length = race.ids.len();
            (race.ids).retain(|&id| self.history.status(id) != Status::Void);
            race.is_over &= race.ids.len() == length;
            !race.ids.is_empty()
        });
    }

    fn withdraw(&mut self, ids: &[u64], retry: bool) {
        self.void(ids);
        self.history.recount();
        let (mut changed, mut retried) = (BTreeSet::new(), BTreeSet::new());
        for request in ids.iter().map(|&id| self.history.request(id)) {
            changed.insert(request.trial);
            // A race asks again by itself for a measurement that it lacks.
            if retry && !request.is_of_race() && retried.insert(request.trial) {
                self.queue.retries.push_back(request.trial);
            }
        }
        for trial in changed {
            let estimate = self.estimate(self.history.ids_of(trial));
            self.history.set_estimate(trial, estimate);
        }
        self.last_break = self.log.len() + 1;
    }
}
