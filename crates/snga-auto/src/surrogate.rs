//! The surrogate: a Gaussian process of the scores, and the point that it expects to gain most.
//!
//! Taking in a result only stores it. All the thinking is done for a proposal, on a bounded
//! number of results.

mod acquisition;
mod ascent;
mod mutation;
mod opening;
mod trial;
mod trust_region;
mod window;

use snga_core::Error;
use snga_surrogate::{Encoding, Estimate};

use self::trial::Trial;
use self::window::Window;
use crate::source::{Author, Claim, Observation, Run, Source};
use crate::{Idea, RawDomain, RawPoint, Score, schedule};

/// The points that open a search, before a fit can say anything.
const OPENING: usize = 7;
/// The most points that are fitted for a proposal, which bounds its cost.
const WINDOW: usize = 112;
/// Without noise, one proposal in this many looks closer,
const TURNS: usize = 3;
/// at this many points and some more for each variable. Scores that differ little among all points
/// differ much among those, so it sees finer detail.
const NEAR: usize = 18;
const NEAR_EACH: usize = 3;
/// With more points than this out, predictions would rest mostly on other predictions.
const MAX_PENDING: usize = 64;
/// Nor are more out than this over the coordinates of all processes, so a round takes under a second.
const MAX_WORK: usize = 30_000;
/// A search has stalled after this many results
const PATIENCE: usize = 75;
/// that did not raise its best score by this part of its lead over the lower quartile.
const PROGRESS: f64 = 0.01;
/// The part of its share that it keeps on an excursion. The others go on from the best point.
const AWAY: f64 = 0.7;
/// The part of a budget, at its end, that goes to the best region found.
const HOMECOMING: f64 = 0.15;
/// Until some trial is safely within the limits, one proposal in this many seeks only to meet them.
const SEEKING_LIMITS: u64 = 3;
const FAVOURITES: usize = 4;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Surrogate<S> {
    encoding: Encoding,
    trials: Vec<Trial<S>>,
    /// How many results it has observed.
    results: usize,
    /// An excursion is a fresh search that sees only its own results. At 0, all are seen.
    excursion: u32,
    excursions: u32,
    /// A wide one and a close one, which take turns.
    windows: [Window; 2],
    turn: usize,
    /// The search's best score when it last made progress, and how many results it then had.
    record: Option<(f64, usize)>,
}

impl<S: Score> Source<S> for Surrogate<S> {
    /// The excursion that a proposal belongs to.
    type Ticket = u32;

    fn new(run: &Run<S>) -> Result<Option<Self>, Error> {
        let has_part = schedule::surrogate_limit(run) > 0;
        Ok((has_part && run.settings.uses(Idea::Surrogate)).then(|| {
            let counts = (0..run.slots.variables()).map(|v| run.slots.choices(v).end);
            let encoding = Encoding::new(&Vec::from_iter(counts), &run.axes);
            Self {
                windows: windows(&encoding, run),
                turn: 0,
                results: 0,
                encoding,
                trials: Vec::new(),
                excursion: 0,
                excursions: 0,
                record: None,
            }
        }))
    }

    fn claim(&self, run: &Run<S>) -> Claim {
        let part = if self.excursion == 0 { 1.0 } else { AWAY };
        Claim::Share(part * schedule::surrogate_share(run))
    }

    fn propose(
        &mut self,
        run: &mut Run<S>,
        domain: &mut impl RawDomain,
        point: &mut RawPoint,
    ) -> Result<Option<u32>, Error> {
        let dimension = self.encoding.dimension();
        let scored = self.trials.iter().find(|trial| trial.score().is_some());
        let work = dimension * (1 + scored.map_or(0, |trial| trial.estimate.margins.len()));
        let most = (MAX_WORK / work.max(1)).clamp(1, MAX_PENDING);
        if run.spent.saturating_sub(self.results as u64) >= most as u64 {
            return Ok(None);
        }
        self.review(run);
        let mut pending = Vec::new();
        for point in domain.pending().iter().rev().take(MAX_PENDING) {
            self.encoding.encode(point, &mut pending);
        }
        let seen = seen_by(self.excursion, &self.trials);
        let (results, is_flat) = (trial::measurements(&seen), trial::are_flat(&seen));
        let started = results + pending.len() / dimension;
        if is_flat && results >= OPENING && seen[0].score().is_none() {
            self.go(0, run);
            return Ok(None);
        }
        let found = if started < OPENING || results < 3 || is_flat {
            let latest = seen.iter().rev().take(OPENING);
            pending.extend(latest.flat_map(|trial| &trial.coordinates));
            let is_first = self.excursion == 0 && results < OPENING && started < 2 * OPENING;
            opening::spread(&self.encoding, &pending, is_first, run, domain)
        } else {
            let [wide, close] = self.windows.each_ref().map(|window| window.size);
            self.turn = (self.turn + 1) % TURNS;
            let is_close = self.turn == 0 && close < seen.len().min(wide) && !run.settings.noisy;
            let Some(mut acquisition) = self.windows[usize::from(is_close)].fit(seen) else {
                return Ok(None);
            };
            if run.spent.is_multiple_of(SEEKING_LIMITS) {
                acquisition.put_limits_first();
            }
            acquisition.avoid(&pending);
            ascent::maximise(&self.encoding, &acquisition, run, domain)
        };
        Ok(found.map(|found| {
            *point = found;
            self.excursion
        }))
    }

    fn observe(
        &mut self,
        run: &mut Run<S>,
        result: &Observation<S>,
        author: Author<&u32>,
    ) -> Result<bool, Error> {
        if self.results >= schedule::surrogate_limit(run) {
            return Ok(false);
        }
        let excursion = match author {
            Author::Me(&excursion) => excursion,
            Author::Sibling | Author::Outside => 0,
        };
        let known = self.find(result.point).filter(|_| result.is_cumulative);
        let trial = self.store(known, result.point, result.estimate);
        if trial.id.is_none() {
            (trial.id, trial.excursion) = (Some(result.id), excursion);
        }
        self.results += 1;
        Ok(false)
    }
}

impl<S: Score> Surrogate<S> {
    /// Replaces the estimate of a trial, or adds the trial, without counting it as a result.
    pub fn revise(&mut self, run: &Run<S>, point: &RawPoint, estimate: &Estimate<S>) {
        if self.results.max(self.trials.len()) < schedule::surrogate_limit(run) {
            self.store(self.find(point), point, estimate);
        }
    }

    fn find(&self, point: &RawPoint) -> Option<usize> {
        self.trials.iter().position(|trial| trial.point == *point)
    }

    /// Gives an estimate to the trial at the index `known`, or else to a new one.
    fn store(
        &mut self,
        known: Option<usize>,
        point: &RawPoint,
        estimate: &Estimate<S>,
    ) -> &mut Trial<S> {
        let mut estimate = estimate.clone();
        // A score of −∞ has no size to fit, so it counts as a failure.
        if (estimate.score.take_if(|score| is_unfit(score))).is_some() {
            estimate.failures += std::mem::take(&mut estimate.successes);
        }
        if let Some(index) = known {
            self.trials[index].estimate = estimate;
            return &mut self.trials[index];
        }
        let mut coordinates = Vec::with_capacity(self.encoding.dimension());
        self.encoding.encode(point, &mut coordinates);
        let index = self.trials.len();
        self.trials.push(Trial {
            id: None,
            point: point.clone(),
            coordinates,
            estimate,
            excursion: 0,
        });
        &mut self.trials[index]
    }

    /// Leaves on an excursion when the search has stalled, and comes home as the budget ends.
    fn review(&mut self, run: &Run<S>) {
        let seen = seen_by(self.excursion, &self.trials);
        let within = seen.iter().filter(|trial| trial.is_feasible());
        let scores = within.filter_map(|trial| trial.score());
        let mut values: Vec<f64> = scores.map(|score| score.to_f64().min(f64::MAX)).collect();
        if values.is_empty() || run.settings.noisy || !run.settings.uses(Idea::Excursions) {
            return;
        }
        values.sort_by(f64::total_cmp);
        let (best, low) = (values[values.len() - 1], values[values.len() / 4]);
        let (record, since) = *self.record.get_or_insert((best, seen.len()));
        let has_risen = best - record > PROGRESS * best - PROGRESS * low;
        if has_risen {
            self.record = Some((best, seen.len()));
        }
        let has_stalled = !has_risen && seen.len() - since >= PATIENCE;
        let spare = run
            .remaining
            .map(|remaining| remaining as f64 - HOMECOMING * (run.spent as f64 + remaining as f64));
        // With no end in sight, it comes home between excursions.
        let may_leave = spare.map_or(self.excursion == 0, |spare| spare >= PATIENCE as f64);
        if has_stalled && may_leave {
            self.excursions += 1;
            self.go(self.excursions, run);
        } else if self.excursion > 0 && (has_stalled || spare.is_some_and(|spare| spare <= 0.0)) {
            self.go(0, run);
        }
    }

    fn go(&mut self, excursion: u32, run: &Run<S>) {
        self.excursion = excursion;
        (self.windows, self.record) = (windows(&self.encoding, run), None);
    }

    /// The ids of the few results whose true scores it believes to be the best, the best first.
    pub fn favourites(&self) -> Vec<u64> {
        let mut window = self.windows[0].clone();
        window.size *= 4;
        let fitted = window.fit(seen_by(0, &self.trials));
        let ranked = fitted.into_iter().flat_map(|fitted| fitted.ranked);
        ranked.filter_map(|t| t.id).take(FAVOURITES).collect()
    }
}

fn is_unfit(score: &impl Score) -> bool {
    let value = score.breach().map_or(score.to_f64(), |(_, value)| value);
    value.is_nan() || value == f64::NEG_INFINITY
}

fn windows<S>(encoding: &Encoding, run: &Run<S>) -> [Window; 2] {
    let near = NEAR + NEAR_EACH * encoding.variables().len();
    [WINDOW, near].map(|size| Window::new(encoding, size, run.settings.noisy))
}

fn seen_by<S>(excursion: u32, trials: &[Trial<S>]) -> Vec<&Trial<S>> {
    let is_seen = |trial: &&Trial<S>| excursion == 0 || trial.excursion == excursion;
    trials.iter().filter(is_seen).collect()
}
