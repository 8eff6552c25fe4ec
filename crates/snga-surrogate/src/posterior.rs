//! A process together with the data that it was conditioned on.

use crate::{Kernel, Process};

/// A pending point counts as measured this often. Under noise, once would not keep a whole round
/// from going to the same place.
const PENDING_COUNT: f64 = 8.0;

/// The points at which a quantity was measured, and the number of measurements at each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    pub coordinates: Vec<f64>,
    pub counts: Vec<f64>,
}

impl Inputs {
    pub fn push(&mut self, coordinates: &[f64], count: f64) {
        self.coordinates.extend(coordinates);
        self.counts.push(count);
    }

    pub fn condition(&self, kernel: &Kernel, values: &[f64]) -> Process {
        Process::of_means(kernel, &self.coordinates, values, &self.counts)
    }
}

/// What the trials say about one quantity, such as the score, on the scale that it was fitted on.
#[derive(Clone, Debug)]
pub struct Posterior {
    /// Predicts the quantity at any coordinates.
    pub process: Process,
    /// The value that each trial was fitted with.
    pub values: Vec<f64>,
    inputs: Inputs,
}

impl Posterior {
    pub(crate) fn new(kernel: &Kernel, inputs: &Inputs, values: Vec<f64>) -> Self {
        Self {
            process: inputs.condition(kernel, &values),
            inputs: inputs.clone(),
            values,
        }
    }

    /// The posterior mean at each trial.
    pub fn means(&self) -> Vec<f64> {
        self.process.means(&self.inputs.coordinates)
    }

    /// Assumes that the `pending` points will give the values that are predicted for them, but no
    /// more than `most`. This is the kriging believer: it leaves nothing to gain near those points.
    pub fn assume(&mut self, pending: &[f64], most: f64) {
        if pending.is_empty() {
            return;
        }
        let expected = self.process.means(pending).into_iter();
        self.values.extend(expected.map(|mean| mean.min(most)));
        self.inputs.coordinates.extend(pending);
        self.inputs.counts.resize(self.values.len(), PENDING_COUNT);
        self.process = self.inputs.condition(self.process.kernel(), &self.values);
    }
}
