//! Feeds a learner that works in generations from results that arrive one at a time.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use snga_auto::Domain;
use snga_categorical::{Categorical, ChoiceMatrix};
use snga_core::{Family, Random, Ranking};
use snga_space::Space;

use super::learner::Learner;
use super::{FITS, Gate, as_sample};
use crate::Algorithm;
use crate::history::{History, Status};

/// Ranks among fewer samples say too little.
const MIN_POPULATION: usize = 12;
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
pub(crate) struct Classic {
    learner: Learner,
    population: usize,
    random: Random,
    draw: ChoiceMatrix,
    hasty_proposals: u32,
    /// The results since the last update, with NaN for a failure.
    generation: Generation,
    /// The ids proposed since the last update.
    fresh: Vec<u64>,
    /// For each id that was out during an update, its log-probability when it was drawn.
    late: BTreeMap<u64, f64>,
    runners_up: Vec<u64>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Generation {
    ids: Vec<u64>,
    samples: ChoiceMatrix,
    scores: Vec<f64>,
    /// How much likelier each sample is now than when it was drawn.
    ratios: Vec<f64>,
    /// How many of these were known before they were drawn.
    recalled: usize,
}

impl Generation {
    fn push(&mut self, id: u64, sample: &[u16], score: Option<f64>, ratio: f64) {
        self.ids.push(id);
        self.samples.push(sample).expect(FITS);
        self.scores.push(score.unwrap_or(f64::NAN));
        self.ratios.push(ratio);
    }

    /// Counts a draw whose result is known, at no cost. Repeats are mostly the likeliest and best
    /// points: a model that never saw them again would learn only from its mistakes, and stall.
    fn recall(&mut self, id: u64, x: &[u16], history: &History, population: usize) {
        let status = history.status(id);
        if matches!(status, Status::Scored(_) | Status::Failed)
            && self.recalled < DRAWS * population
        {
            self.push(id, &as_sample(x, history.space()), status.score(), 1.0);
            self.recalled += 1;
        }
    }
}

impl Classic {
    pub fn new(algorithm: Algorithm, space: &Space, width: usize, random: Random) -> Self {
        // Whole rounds make a generation, so that in rounds no result is late.
        let population = MIN_POPULATION.next_multiple_of(width);
        let learner = Learner::new(algorithm, space, population).expect(FITS);
        let draw = learner.family().no_samples();
        let generation = Generation {
            ids: Vec::new(),
            samples: draw.clone(),
            scores: Vec::new(),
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
            runners_up: Vec::new(),
        }
    }

    pub fn propose(&mut self, id: u64, gate: &mut Gate, x: &mut [u16]) -> bool {
        self.fresh.push(id);
        let family = self.learner.family();
        let draws = if self.hasty_proposals > 0 { 1 } else { DRAWS };
        let is_new = (0..draws).any(|_| {
            family.sample(&mut self.random, 1, &mut self.draw);
            self.draw.write(0, x).expect(FITS);
            gate.repair(x, |variable, choice| family.probability(variable, choice));
            let Some(earlier) = gate.earlier(x) else {
                return true;
            };
            self.generation
                .recall(earlier, x, gate.history(), self.population);
            false
        });
        self.hasty_proposals = match self.hasty_proposals {
            0 if !is_new => HASTY_PROPOSALS,
            left => left.saturating_sub(1),
        };
        is_new
    }

    pub fn observe(&mut self, id: u64, x: &[u16], score: Option<f64>, history: &History) {
        let sample = as_sample(x, history.space());
        let ratio = self.late.remove(&id).map_or(1.0, |then| {
            libm::exp(self.learner.family().log_probability(&sample) - then).min(MAX_RATIO)
        });
        self.generation.push(id, &sample, score, ratio);
        if self.generation.ids.len() - self.generation.recalled == self.population {
            self.note_late(history);
            self.update();
        }
    }

    pub fn forget(&mut self, id: u64) {
        self.late.remove(&id);
    }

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
                .log_probability(&as_sample(&history.x(id), history.space()));
            self.late.insert(id, then);
        }
    }

    fn update(&mut self) {
        let Generation {
            ids,
            samples,
            scores,
            ratios,
            recalled,
        } = &mut self.generation;
        let importance = ratios
            .iter()
            .any(|&ratio| ratio != 1.0)
            .then_some(&ratios[..]);
        self.learner
            .update(samples, scores, importance)
            .expect(FITS);
        let mut ranking = Ranking::default();
        let best = ranking
            .best(scores, RUNNERS_UP)
            .iter()
            .filter(|&&sample| !scores[sample].is_nan());
        self.runners_up = best.map(|&sample| ids[sample]).collect();
        ids.clear();
        samples.clear();
        scores.clear();
        ratios.clear();
        *recalled = 0;
    }

    pub fn family(&self) -> &Categorical {
        self.learner.family()
    }

    /// The ids of the best few samples of the last generation.
    pub fn runners_up(&self) -> &[u64] {
        &self.runners_up
    }

    /// δ and the weights by rank.
    pub fn step_and_weights(&self) -> (Option<f64>, Vec<f64>) {
        self.learner.step_and_weights(self.population)
    }
}
