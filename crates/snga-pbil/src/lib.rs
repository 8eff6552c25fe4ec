//! Population-based incremental learning (PBIL), behind the same [`AskTell`] trait as ASNG.
//!
//! Each generation, θ ← θ + rate · (mean of the best few − θ).
//!
//! ```
//! use snga_core::AskTell;
//! use snga_pbil::Pbil;
//!
//! let mut search = Pbil::new(20, 30, 1)?;
//! for _ in 0..200 {
//!     let scores: Vec<usize> = search.ask().iter().map(|x| x.count_ones()).collect();
//!     search.tell(&scores)?;
//! }
//! assert!(search.theta().iter().all(|&probability| probability > 0.9));
//! # Ok::<(), snga_core::Error>(())
//! ```

use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{AskTell, Error, Family, Random, Ranking, Record, check_generation, check_setting};

/// The settings of PBIL. The defaults are those of the paper's baseline.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Settings {
    rate: Option<f64>,
    selected: usize,
    margin: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rate: None,
            selected: 2,
            margin: 0.0,
        }
    }
}

impl Settings {
    /// The learning rate, in (0, 1] (1/N).
    pub fn rate(self, rate: f64) -> Self {
        Self {
            rate: Some(rate),
            ..self
        }
    }

    /// How many of the best samples θ moves towards (2). Ties keep the order drawn.
    pub fn selected(self, selected: usize) -> Self {
        Self { selected, ..self }
    }

    /// How near to 0 or 1 a probability may come (0).
    pub fn margin(self, margin: f64) -> Self {
        Self { margin, ..self }
    }
}

/// PBIL on bits.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pbil {
    family: Bernoulli,
    population: usize,
    rate: f64,
    selected: usize,
    random: Random,
    samples: BitMatrix,
    /// Whether the samples are waiting for their scores.
    asked: bool,
    #[cfg_attr(feature = "serde", serde(skip))]
    scratch: Scratch,
}

#[derive(Clone, Debug, Default)]
struct Scratch {
    ranking: Ranking,
    best: Option<BitMatrix>,
    weights: Vec<f64>,
    direction: Vec<f64>,
}

impl Pbil {
    /// Starts from the uniform distribution, with the default [`Settings`].
    ///
    /// # Errors
    /// If the number of variables or the population is out of range.
    pub fn new(variables: usize, population: usize, seed: u64) -> Result<Self, Error> {
        Self::with_settings(variables, population, Settings::default(), seed)
    }

    /// Starts from the uniform distribution, with the given settings.
    ///
    /// # Errors
    /// As [`new`](Self::new), and if a setting is out of range.
    pub fn with_settings(
        variables: usize,
        population: usize,
        settings: Settings,
        seed: u64,
    ) -> Result<Self, Error> {
        let family = Bernoulli::from_theta(Bernoulli::new(variables)?.theta(), settings.margin)?;
        check_generation(&family, population)?;
        let (rate, selected) = (
            settings.rate.unwrap_or(1.0 / variables as f64),
            settings.selected,
        );
        check_setting(
            "the rate",
            "above 0 and at most 1",
            rate,
            rate > 0.0 && rate <= 1.0,
        )?;
        let fits = (1..=population).contains(&selected);
        check_setting(
            "the number selected",
            "between 1 and the population",
            selected as f64,
            fits,
        )?;
        Ok(Self {
            samples: family.no_samples(),
            family,
            population,
            rate,
            selected,
            random: Random::new(seed, 0),
            asked: false,
            scratch: Scratch::default(),
        })
    }

    /// Learns from samples that the caller holds, and drops a generation that was asked for.
    ///
    /// # Errors
    /// If there are fewer than two samples, or they or the scores do not fit.
    pub fn update<S: PartialOrd>(
        &mut self,
        samples: &BitMatrix,
        scores: &[S],
    ) -> Result<(), Error> {
        Record::check(&self.family, samples, scores.len(), None)?;
        self.samples.clone_from(samples);
        self.learn(scores)
    }

    fn learn<S: PartialOrd>(&mut self, scores: &[S]) -> Result<(), Error> {
        let Scratch {
            ranking,
            best,
            weights,
            direction,
        } = &mut self.scratch;
        let best = best.get_or_insert_with(|| self.family.no_samples());
        best.clear();
        for row in ranking
            .best(scores, self.selected)
            .iter()
            .filter_map(|&index| self.samples.get(index))
        {
            best.push_words(row.words())?;
        }
        weights.clear();
        weights.resize(best.len(), 1.0 / best.len() as f64);
        direction.resize(self.family.variables(), 0.0);
        self.family
            .combine(best, self.family.theta(), weights, direction);
        self.family.shift(direction, self.rate);
        self.asked = false;
        Ok(())
    }

    /// The distribution that samples are drawn from.
    pub fn family(&self) -> &Bernoulli {
        &self.family
    }

    /// λ, the number of samples in a generation.
    pub fn population(&self) -> usize {
        self.population
    }
}

impl AskTell for Pbil {
    type Samples = BitMatrix;

    fn ask(&mut self) -> &BitMatrix {
        if !self.asked {
            self.family
                .sample(&mut self.random, self.population, &mut self.samples);
            self.asked = true;
        }
        &self.samples
    }

    fn tell<S: PartialOrd>(&mut self, scores: &[S]) -> Result<(), Error> {
        if !self.asked {
            return Err(Error::NothingAsked);
        }
        Error::check_length("scores", self.samples.len(), scores.len())?;
        self.learn(scores)
    }

    fn theta(&self) -> &[f64] {
        self.family.theta()
    }
}
