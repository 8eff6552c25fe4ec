//! Feeds a learner that works in generations from results that arrive one at a time.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use snga_auto::MIN_POPULATION;
use snga_core::{Random, Ranking};
use snga_space::{RawPoint, Space};

use super::distribution::Distribution;
use super::learner::Learner;
use super::{FITS, Gate, Strategy};
use crate::ledger::{History, Ledger, Setup, Status, TrialId};
use crate::results::Model;

/// Draws for one proposal, before a walk takes over.
const DRAWS: usize = 3;
/// When all of those were seen, the model has settled and more draws would be wasted. This many
/// proposals then make one each.
const HASTY_PROPOSALS: u32 = 32;
/// A late result counts at most as much as a fresh one. Higher caps let a few samples take most
/// of the ranks, and were slower.
const MAX_RATIO: f64 = 1.0;
/// The samples of the last generation that are named as finalists.
const RUNNERS_UP: usize = 3;

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Classic<F: Distribution> {
    learner: Learner<F>,
    population: usize,
    random: Random,
    draw: F::Samples,
    hasty_proposals: u32,
    /// The results since the last update.
    generation: Generation<F>,
    /// The ids proposed since the last update.
    fresh: Vec<u64>,
    /// For each id that was out during an update, its log-probability when it was drawn.
    late: BTreeMap<u64, f64>,
    /// Its ids. The first release kept only the best few, under another name.
    #[serde(alias = "runners_up")]
    last_generation: Vec<u64>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
struct Generation<F: Distribution> {
    ids: Vec<u64>,
    samples: F::Samples,
    /// How much likelier each sample is now than when it was drawn.
    ratios: Vec<f64>,
    /// How many of these were known before they were drawn.
    recalled: usize,
}

impl<F: Distribution> Generation<F> {
    fn push(&mut self, id: u64, point: &RawPoint, space: &Space, ratio: f64) {
        self.ids.push(id);
        F::push(&mut self.samples, space, point);
        self.ratios.push(ratio);
    }

    /// Counts a draw whose result is known, at no cost. Repeats are mostly the likeliest and best
    /// points: a model that never saw them again would learn only from its mistakes, and stall.
    fn recall(&mut self, trial: TrialId, point: &RawPoint, history: &History, population: usize) {
        if let Some(id) = history.first_id(trial)
            && history.status(id).is_result()
            && self.recalled < DRAWS * population
        {
            self.push(id, point, history.space(), 1.0);
            self.recalled += 1;
        }
    }
}

impl<F: Distribution> Strategy for Classic<F> {
    fn suits(setup: &Setup) -> bool {
        F::TAKES_RANGES || setup.space.ranges().is_empty()
    }

    fn new(setup: &Setup, width: usize, random: Random) -> Self {
        // Whole rounds make a generation, so that in rounds no result is late.
        let population = MIN_POPULATION.next_multiple_of(width);
        let learner = Learner::<F>::new(setup.algorithm, &setup.space, population).expect(FITS);
        let draw = learner.family().no_samples();
        let generation = Generation {
            ids: Vec::new(),
            samples: draw.clone(),
            ratios: Vec::new(),
            recalled: 0,
        };
        Self {
            learner,
            population,
            random,
            draw,
            hasty_proposals: 0,
            generation,
            fresh: Vec::new(),
            late: BTreeMap::new(),
            last_generation: Vec::new(),
        }
    }

    fn propose(&mut self, id: u64, gate: &mut Gate, point: &mut RawPoint) -> bool {
        self.fresh.push(id);
        let (family, space) = (self.learner.family(), gate.history().space());
        let draws = if self.hasty_proposals > 0 { 1 } else { DRAWS };
        let is_new = (0..draws).any(|_| {
            family.sample(&mut self.random, 1, &mut self.draw);
            F::write(&self.draw, space, point);
            gate.repair_point(point, |variable, choice| {
                family.probability_of(space, variable, choice)
            });
            let Some(earlier) = gate.earlier(point) else {
                return true;
            };
            self.generation
                .recall(earlier, point, gate.history(), self.population);
            false
        });
        self.hasty_proposals = match self.hasty_proposals {
            0 if !is_new => HASTY_PROPOSALS,
            left => left.saturating_sub(1),
        };
        is_new
    }

    /// The paper's methods rank each draw by its own measurement, even if its trial has others.
    fn observe(&mut self, id: u64, point: &RawPoint, ledger: &Ledger) {
        let history = &ledger.history;
        let (family, space) = (self.learner.family(), history.space());
        let ratio = self.late.remove(&id).map_or(1.0, |then| {
            libm::exp(family.log_probability_of(space, point) - then).min(MAX_RATIO)
        });
        self.generation.push(id, point, space, ratio);
        if self.generation.ids.len() - self.generation.recalled == self.population {
            self.note_late(history);
            self.update(history);
        }
    }

    fn forget(&mut self, id: u64) {
        self.late.remove(&id);
    }

    /// The model's mode, then the best few samples of the last generation.
    fn finalists(&self, gate: &mut Gate) -> Vec<RawPoint> {
        let (family, space) = (self.learner.family(), gate.history().space());
        let mut favourite = family.likeliest(space);
        gate.repair_to_likeliest(&mut favourite, |variable, choice| {
            family.probability_of(space, variable, choice)
        });
        let (history, ids) = (gate.history(), &self.last_generation);
        let scores: Vec<_> = ids.iter().map(|&id| history.merit(id)).collect();
        let mut ranking = Ranking::default();
        let best = ranking.best(&scores, RUNNERS_UP).iter();
        let others = (best.filter(|&&sample| scores[sample].is_some()))
            .map(|&sample| history.point_of(ids[sample]));
        [favourite].into_iter().chain(others).collect()
    }

    fn model(&self, space: &Space) -> Model {
        let (step_size, weights) = self.learner.step_and_weights(self.population);
        let family = self.learner.family();
        let probability = |variable, choice| family.probability_of(space, variable, choice);
        Model::new(space, probability, step_size, weights)
    }
}

impl<F: Distribution> Classic<F> {
    /// The model is about to change, so this is the last chance to ask it about what it drew.
    fn note_late(&mut self, history: &History) {
        for id in self
            .fresh
            .drain(..)
            .filter(|&id| history.status(id) == Status::Pending)
        {
            let then = self
                .learner
                .family()
                .log_probability_of(history.space(), &history.point_of(id));
            self.late.insert(id, then);
        }
    }

    fn update(&mut self, history: &History) {
        let Generation {
            ids,
            samples,
            ratios,
            recalled,
        } = &mut self.generation;
        let scores: &Vec<_> = &ids.iter().map(|&id| history.merit(id)).collect();
        let importance = ratios
            .iter()
            .any(|&ratio| ratio != 1.0)
            .then_some(&ratios[..]);
        self.learner
            .update(samples, scores, importance)
            .expect(FITS);
        std::mem::swap(&mut self.last_generation, ids);
        ids.clear();
        F::clear(samples);
        ratios.clear();
        *recalled = 0;
    }
}
