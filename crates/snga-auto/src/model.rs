//! The natural-gradient model: ASNG, with a step that suits the budget, and restarts.

use snga_core::{Error, Family, Ranking};

use crate::distribution::{MixedSamples, Temper};
use crate::source::{Author, Claim, Observation, Run, Source};
use crate::{Idea, RawDomain, RawPoint, Score};

/// Ranks among fewer samples say too little.
pub const MIN_POPULATION: usize = 12;
/// The generations without a better sample after which a settled model restarts,
const STALE_GENERATIONS: u64 = 6;
/// if this many are left.
const RESTART_GENERATIONS: f64 = 15.0;
const LEADERS: usize = 3;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Model<S> {
    /// Updates so far, over all restarts.
    generation: u64,
    /// The samples still out from this generation, and from the one before.
    out: [usize; 2],
    samples: MixedSamples,
    ids: Vec<u64>,
    scores: Vec<Option<S>>,
    importance: Vec<f64>,
    /// How many of the samples came from outside.
    outside: usize,
    /// The best score since the last restart, and the generation that brought it.
    record: (Option<S>, u64),
}

impl<S: Score> Source<S> for Model<S> {
    /// The generation that a sample was drawn in.
    type Ticket = u64;

    fn new(run: &Run<S>) -> Result<Option<Self>, Error> {
        Ok(Some(Self {
            generation: 0,
            out: [0; 2],
            samples: run.distribution.asng.family().no_samples(),
            ids: Vec::new(),
            scores: Vec::new(),
            importance: Vec::new(),
            outside: 0,
            record: (None, 0),
        }))
    }

    fn claim(&self, _: &Run<S>) -> Claim {
        Claim::Next
    }

    fn propose(
        &mut self,
        run: &mut Run<S>,
        domain: &mut impl RawDomain,
        point: &mut RawPoint,
    ) -> Result<Option<u64>, Error> {
        if self.is_due() {
            self.update(run)?;
        }
        run.distribution.draw(&run.axes, &mut run.random, point)?;
        domain.repair(point, |variable, choice| {
            run.distribution.probability(&run.axes, variable, choice)
        });
        self.out[0] += 1;
        Ok(Some(self.generation))
    }

    fn observe(
        &mut self,
        run: &mut Run<S>,
        result: &Observation<S>,
        author: Author<&u64>,
    ) -> Result<bool, Error> {
        // The surrogate ranges widely, and the model is to go on from where it has led.
        let author = if result.is_surrogates {
            Author::Outside
        } else {
            author
        };
        let importance = match author {
            Author::Me(&generation) => self.recall(generation),
            // The others search close to the best point, and would draw the model there. Under
            // noise there is no best point to speak of, and every measurement helps.
            Author::Sibling if !run.settings.noisy => return Ok(false),
            Author::Sibling | Author::Outside => 1.0,
        };
        let reals = run.distribution.asng.family().second().variables();
        self.samples.first.push(&result.point.x)?;
        self.samples.second.push(&result.units[..reals])?;
        if result.score > self.record.0.as_ref() {
            self.record = (result.score.cloned(), self.generation);
        }
        self.ids.push(result.id);
        self.scores.push(result.score.cloned());
        self.importance.push(importance);
        self.outside += usize::from(matches!(author, Author::Outside));
        if self.is_complete(run) {
            self.update(run)?;
        }
        Ok(true)
    }

    fn forget(&mut self, &generation: &u64) {
        self.recall(generation);
    }
}

impl<S: Score> Model<S> {
    /// Notes that a sample is no longer out, and returns how much its result counts: half for
    /// each update that it missed.
    fn recall(&mut self, generation: u64) -> f64 {
        let lag = (self.generation - generation).min(64) as usize;
        if let Some(out) = self.out.get_mut(lag) {
            *out = out.saturating_sub(1);
        }
        libm::scalbn(1.0, -(lag as i32))
    }

    /// Whether the results in hand are a generation's worth and none is awaited.
    fn is_complete(&self, run: &Run<S>) -> bool {
        // Results from outside do not show where their rounds ended.
        let least = if 2 * self.outside > self.scores.len() {
            run.distribution.asng.population()
        } else {
            MIN_POPULATION
        };
        self.scores.len() >= snga_core::MAX_POPULATION
            || self.out == [0; 2] && self.scores.len() >= least
    }

    /// Whether to go on without the results that are out. Waiting until they are the minority
    /// keeps most of them within one update of the θ that they came from.
    fn is_due(&self) -> bool {
        self.scores.len() >= MIN_POPULATION.max(self.out[0] + self.out[1])
    }

    /// Learns from the results in hand.
    fn update(&mut self, run: &mut Run<S>) -> Result<(), Error> {
        let remaining = run
            .remaining
            .map(|proposals| proposals as f64 * run.leftover);
        let floor = self.budget_delta(run, remaining);
        let asng = &mut run.distribution.asng;
        asng.raise_delta(floor);
        asng.update(&self.samples, &self.scores, Some(&self.importance))?;
        if run.settings.noisy {
            let mut ranking = Ranking::default();
            let successes = ranking
                .best(&self.scores, LEADERS)
                .iter()
                .filter(|&&sample| self.scores[sample].is_some());
            run.distribution.leaders = successes.map(|&sample| self.ids[sample]).collect();
        }
        self.samples.first.clear();
        self.samples.second.clear();
        self.ids.clear();
        self.scores.clear();
        self.importance.clear();
        self.outside = 0;
        self.generation += 1;
        self.out = [0, self.out[0]];
        self.restart_if_settled(run, remaining)
    }

    /// A step that lets the model settle within `remaining` more samples, if that is known.
    fn budget_delta(&self, run: &Run<S>, remaining: Option<f64>) -> f64 {
        let Some(remaining) = remaining.filter(|_| run.settings.uses(Idea::BudgetStep)) else {
            return 0.0;
        };
        let asng = &run.distribution.asng;
        let generations = (asng.generation() + 1) as f64 + remaining / self.scores.len() as f64;
        let root_n = (asng.family().theta().len() as f64).sqrt();
        Temper::of(&run.settings).pace * root_n / libm::pow(generations, 0.75)
    }

    /// Starts afresh if samples barely differ any more, have stopped improving, and there is
    /// time to settle again.
    fn restart_if_settled(
        &mut self,
        run: &mut Run<S>,
        remaining: Option<f64>,
    ) -> Result<(), Error> {
        let population = run.distribution.asng.population();
        let is_stale = self.generation - self.record.1 >= STALE_GENERATIONS;
        let has_time =
            remaining.is_none_or(|remaining| remaining >= RESTART_GENERATIONS * population as f64);
        // Under noise, a settled model goes on refining its answer.
        if run.settings.noisy || !is_stale || !has_time || !run.settings.uses(Idea::Restarts) {
            return Ok(());
        }
        let slots = &run.slots;
        let top = |v| {
            run.distribution
                .certainty(&run.axes, v, slots.choices(v).end)
        };
        let distance_from_mode: f64 = (0..slots.variables())
            .map(|variable| 1.0 - top(variable))
            .sum();
        // The margins alone keep it near 1.
        if distance_from_mode < 1.5 + 0.02 * slots.variables() as f64 {
            run.distribution.restart(&run.settings)?;
            self.record = (None, self.generation);
        }
        Ok(())
    }
}
