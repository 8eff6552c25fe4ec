//! The seam between the bookkeeping of a study and the strategies that search.
//!
//! A strategy is a pure state machine. It sees points as choice indices, with 0 for what is
//! inactive, and scores for which higher is better.

mod classic;
mod gate;
mod learner;

use serde::{Deserialize, Serialize};
use snga_core::Random;
use snga_space::Space;

use self::classic::Classic;
pub(crate) use self::gate::Gate;
use crate::Model;
use crate::history::History;
use crate::settings::Setup;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Search {
    Classic(Classic),
}

impl Search {
    /// `width` candidates are expected to be evaluated at once.
    pub fn new(setup: &Setup, width: usize, random: Random) -> Self {
        Self::Classic(Classic::new(setup.algorithm, &setup.space, width, random))
    }

    /// How many more proposals the budget allows, the next included. Called before each one.
    pub fn set_remaining(&mut self, _proposals: Option<u64>) {
        match self {
            Self::Classic(_) => {}
        }
    }

    /// Writes a point that `gate` has repaired into `x`, and returns whether `gate` found it new.
    /// If not, the candidate `id` will be a new point near it.
    pub fn propose(&mut self, id: u64, gate: &mut Gate, x: &mut [u16]) -> bool {
        match self {
            Self::Classic(search) => search.propose(id, gate, x),
        }
    }

    /// Learns from a result; `None` is a failure. It may come in any order and however late, and
    /// for an id that this search did not propose.
    pub fn observe(&mut self, id: u64, x: &[u16], score: Option<f64>, history: &History) {
        match self {
            Self::Classic(search) => search.observe(id, x, score, history),
        }
    }

    /// The result of `id` will never come.
    pub fn forget(&mut self, id: u64) {
        match self {
            Self::Classic(search) => search.forget(id),
        }
    }

    /// Valid points that may be the best under noise: the model's mode, then a few others.
    pub fn finalists(&self, gate: &mut Gate, history: &History) -> Vec<Vec<u16>> {
        match self {
            Self::Classic(search) => search.finalists(gate, history),
        }
    }

    pub fn model(&self, space: &Space) -> Model {
        match self {
            Self::Classic(search) => search.model(space),
        }
    }
}
