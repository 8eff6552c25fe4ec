use snga_core::{Error, Family, Record, Samples, Weighting, check_setting, vector};

use crate::signal::Signal;
use crate::{Fixed, Scheme};

/// The factor on η_w from one epoch to the next.
const RATE_DECAY: f64 = 0.9;
/// The memory that a record needs for each sample to know its rank and ties.
const RANK_BYTES: usize = 48;
/// The memory that a record needs whatever its size.
const RECORD_BYTES: usize = 256;

/// The settings of weight adaptation. The defaults are the paper's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Adaptation {
    rate: f64,
    epochs: usize,
    interval: Option<usize>,
    memory_limit: usize,
}

impl Default for Adaptation {
    fn default() -> Self {
        Self {
            rate: 1.0,
            epochs: 30,
            interval: None,
            memory_limit: 64 << 20,
        }
    }
}

impl Adaptation {
    /// η_w, the step of the first epoch (1).
    pub fn rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// E, the gradient steps in one adaptation (30).
    pub fn epochs(self, epochs: usize) -> Self {
        Self { epochs, ..self }
    }

    /// L, the generations between adaptations (⌊N^1.3/λ⌋, and at least 1).
    pub fn interval(self, generations: usize) -> Self {
        Self {
            interval: Some(generations),
            ..self
        }
    }

    /// The most bytes that the archive may take (64 MiB). L is shortened to fit, down to one
    /// generation. Unchecked, the archive would grow as N^2.3.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self {
            memory_limit: bytes,
            ..self
        }
    }
}

/// Weights that climb the signal ‖s‖² − γ of the last L generations, after every L-th.
///
/// They stay in descending order, with Σ|wᵢ| = 2⌈λ/4⌉. `S` is the family's type of samples.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Adaptive<S> {
    weights: Vec<f64>,
    settings: Adaptation,
    archive: Vec<Record<S>>,
    archive_bytes: usize,
    /// s′, where the last replay ended. It is apart from ASNG's own s.
    path: Vec<f64>,
    /// Used records, kept for their buffers.
    #[cfg_attr(feature = "serde", serde(skip, default = "Vec::new"))]
    spare: Vec<Record<S>>,
    #[cfg_attr(feature = "serde", serde(skip))]
    signal: Signal,
}

impl<S: Samples> Adaptive<S> {
    /// The paper's adaptation, starting from [`Scheme::Default`].
    ///
    /// # Errors
    /// If the population is below 2 or above [`snga_core::MAX_POPULATION`].
    pub fn new(population: usize) -> Result<Self, Error> {
        Self::with_settings(
            &Fixed::new(Scheme::Default, population)?,
            Adaptation::default(),
        )
    }

    /// Starts from `initial`, rescaled, so that its scale has no effect on the run.
    ///
    /// # Errors
    /// If the rate is negative or not finite, or the epochs or the interval are 0.
    pub fn with_settings(initial: &Fixed, settings: Adaptation) -> Result<Self, Error> {
        check_setting(
            "the weight rate",
            "0 or more",
            settings.rate,
            settings.rate >= 0.0,
        )?;
        check_setting(
            "the number of epochs",
            "at least 1",
            0.0,
            settings.epochs > 0,
        )?;
        check_setting(
            "the interval",
            "at least 1",
            0.0,
            settings.interval != Some(0),
        )?;
        let mut weights = initial.as_slice().to_vec();
        if !rescale(&mut weights) {
            return Err(Error::WeightsAllZero);
        }
        Ok(Self {
            weights,
            settings,
            archive: Vec::new(),
            archive_bytes: 0,
            path: Vec::new(),
            spare: Vec::new(),
            signal: Signal::default(),
        })
    }

    fn interval(&self, variables: usize) -> usize {
        let paper = || (libm::pow(variables as f64, 1.3) / self.weights.len() as f64) as usize;
        self.settings.interval.unwrap_or_else(paper)
    }

    fn climb<F: Family<Samples = S>>(&mut self, family: &F, beta: f64) {
        let mut rate = self.settings.rate;
        for _ in 0..self.settings.epochs {
            self.signal
                .evaluate(&self.archive, family, &self.path, beta, &self.weights);
            let next = &mut self.signal.gradient;
            vector::zip_with(next, &self.weights, move |slope, weight| {
                weight + rate * slope
            });
            next.sort_unstable_by(|a, b| b.total_cmp(a));
            if rescale(next) {
                self.weights.copy_from_slice(next);
            }
            rate *= RATE_DECAY;
        }
        self.path.clone_from(&self.signal.path);
    }
}

/// Scales to Σ|wᵢ| = 2⌈λ/4⌉, that of the default weights. Returns whether that was possible.
fn rescale(weights: &mut [f64]) -> bool {
    let unit = vector::largest_magnitude(weights);
    let size: f64 = weights.iter().map(|weight| (weight / unit).abs()).sum();
    let scale = (2 * weights.len().div_ceil(4)) as f64 / size;
    weights
        .iter_mut()
        .for_each(|weight| *weight = *weight / unit * scale);
    scale.is_finite()
}

impl<F: Family> Weighting<F> for Adaptive<F::Samples> {
    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn adapt(&mut self, record: &Record<F::Samples>, family: &F, beta: f64) {
        self.archive.push(match self.spare.pop() {
            Some(mut spare) => {
                spare.clone_from(record);
                spare
            }
            None => record.clone(),
        });
        // Beside its samples and ranks, a record costs two vectors: its centre, and its uⱼ.
        let samples = record.samples().len().max(self.weights.len());
        let bytes = samples * (family.sample_bytes() + RANK_BYTES)
            + 2 * size_of_val(family.theta())
            + RECORD_BYTES;
        self.archive_bytes = self.archive_bytes.saturating_add(bytes);
        let no_room = self.archive_bytes.saturating_add(bytes) > self.settings.memory_limit;
        if no_room || self.archive.len() >= self.interval(family.variables()) {
            self.climb(family, beta);
            self.spare.append(&mut self.archive);
            self.archive_bytes = 0;
        }
    }
}
