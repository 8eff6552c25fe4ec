//! The seam between the bookkeeping of a study and the strategies that search.
//!
//! A strategy is a pure state machine. It sees points as choice indices, with 0 for what is
//! inactive, and scores for which higher is better.

mod classic;
mod gate;
mod learner;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use snga_auto::{Auto, Domain, Settings};
use snga_categorical::{Categorical, INACTIVE};
use snga_core::Random;
use snga_space::Space;

use self::classic::Classic;
pub(crate) use self::gate::Gate;
use crate::history::History;
use crate::settings::Setup;
use crate::{Algorithm, Model};

const FITS: &str = "the limits of a space and a batch are within those of a family";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Search {
    Auto(Box<Auto<f64>>),
    Classic(Box<Classic>),
}

impl Search {
    /// `width` candidates are expected to be evaluated at once.
    pub fn new(setup: &Setup, width: usize, mut random: Random) -> Self {
        let (space, counts) = (&setup.space, setup.space.choice_counts());
        // A space of constants has nothing to search, and the classic loop copes with that.
        if setup.algorithm != Algorithm::Auto || counts.iter().all(|&count| count == 1) {
            return Self::Classic(Box::new(Classic::new(
                setup.algorithm,
                space,
                width,
                random,
            )));
        }
        let settings = Settings::default().batch_size(width).noisy(setup.noisy);
        let (start, seed) = (
            learner::family_of(space).expect(FITS),
            random.below(u32::MAX as usize) as u64,
        );
        Self::Auto(Box::new(
            Auto::new(counts, start, settings, seed).expect(FITS),
        ))
    }

    /// How many more proposals the budget allows, the next included. Called before each one.
    pub fn set_remaining(&mut self, proposals: Option<u64>) {
        if let Self::Auto(search) = self {
            search.set_remaining(proposals);
        }
    }

    /// Writes a point that `gate` has repaired into `x`, and returns whether `gate` found it new.
    /// If not, the candidate `id` will be a new point near it.
    pub fn propose(&mut self, id: u64, gate: &mut Gate, x: &mut [u16]) -> bool {
        match self {
            Self::Auto(search) => search.propose(id, gate, x).expect(FITS),
            Self::Classic(search) => search.propose(id, gate, x),
        }
    }

    /// Learns from a result; `None` is a failure. It may come in any order and however late, and
    /// for an id that this search did not propose.
    pub fn observe(&mut self, id: u64, x: &[u16], score: Option<f64>, history: &History) {
        match self {
            Self::Auto(search) => search
                .observe(id, &as_sample(x, history.space()), score)
                .expect(FITS),
            Self::Classic(search) => search.observe(id, x, score, history),
        }
    }

    /// The result of `id` will never come.
    pub fn forget(&mut self, id: u64) {
        match self {
            Self::Auto(search) => search.forget(id),
            Self::Classic(search) => search.forget(id),
        }
    }

    fn family(&self) -> &Categorical {
        match self {
            Self::Auto(search) => search.family(),
            Self::Classic(search) => search.family(),
        }
    }

    /// Valid points that may be the best under noise: the model's mode, then a few others.
    pub fn finalists(&self, gate: &mut Gate, history: &History) -> Vec<Vec<u16>> {
        let family = self.family();
        let mut mode = family.mode();
        // A high power makes the repair all but certain to take the likeliest choices.
        gate.repair(&mut mode, |variable, choice| {
            libm::pow(family.probability(variable, choice), 16.0)
        });
        let runners_up = match self {
            Self::Auto(search) => search.leaders(),
            Self::Classic(search) => search.runners_up(),
        };
        std::iter::once(mode)
            .chain(runners_up.iter().map(|&id| history.x(id)))
            .collect()
    }

    pub fn model(&self, space: &Space) -> Model {
        let family = self.family();
        let row = |(variable, &count)| {
            (0..count)
                .map(|choice| family.probability(variable, choice))
                .collect()
        };
        let (step_size, weights) = match self {
            Self::Auto(search) => (Some(search.delta()), search.weights().to_vec()),
            Self::Classic(search) => search.step_and_weights(),
        };
        Model {
            probabilities: space.choice_counts().iter().enumerate().map(row).collect(),
            step_size,
            weights,
        }
    }
}

/// A point as a family takes it, with its inactive variables marked.
fn as_sample<'a>(x: &'a [u16], space: &Space) -> Cow<'a, [u16]> {
    let mut sample = Cow::Borrowed(x);
    if space.has_conditions() {
        space.mark_inactive(sample.to_mut(), INACTIVE);
    }
    sample
}
