//! What a trial is asked to do.

use anyhow::Result;
use clap::ValueEnum;
use snga_weights::{Fixed, Scheme};

use super::Function;
use super::run::{Observer, Outcome};

pub struct Algorithm {
    pub name: &'static str,
    /// The fingerprint of the code that it runs on, from `build.rs`.
    pub source: &'static str,
    /// Whether it takes [`Weights`].
    pub is_weighted: bool,
    /// Builds the search for a setting and seed, and hands it to [`super::run::drive`].
    pub run: fn(Setting, u64, Observer) -> Result<Outcome>,
}

impl PartialEq for Algorithm {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Weights {
    #[default]
    Default,
    Linear,
    Cma,
    CmaNormalized,
}

impl Weights {
    pub fn fixed(self, population: usize) -> Result<Fixed> {
        let scheme = match self {
            Self::Default => Scheme::Default,
            Self::Linear => Scheme::Linear,
            Self::Cma => Scheme::Cma,
            Self::CmaNormalized => Scheme::CmaNormalized,
        };
        Ok(Fixed::new(scheme, population)?)
    }
}

/// How ASNG treats ties and the sum of the weights.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Settings {
    Paper,
    /// The library's own: both of the changes below.
    Default,
    AveragedTies,
    CentredWeights,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Method {
    pub algorithm: &'static Algorithm,
    /// Fixed, or the first ones if the algorithm adapts them.
    pub weights: Option<Weights>,
    pub settings: Settings,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Task {
    pub function: Function,
    pub dimension: usize,
    pub population: usize,
    pub noise_variance: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Setting {
    pub method: Method,
    pub task: Task,
}

impl Setting {
    /// Runs one trial.
    pub fn run(self, seed: u64, observer: Observer) -> Result<Outcome> {
        (self.method.algorithm.run)(self, seed, observer)
    }

    /// Every field as text, for tables and the cache's keys.
    pub fn words(self) -> [String; 7] {
        let Task {
            function,
            dimension,
            population,
            noise_variance,
        } = self.task;
        let Method {
            algorithm,
            weights,
            settings,
        } = self.method;
        [
            name(function),
            dimension.to_string(),
            population.to_string(),
            noise_variance.to_string(),
            algorithm.name.to_owned(),
            weights.map(name).unwrap_or_default(),
            name(settings),
        ]
    }
}

fn name(choice: impl ValueEnum) -> String {
    choice
        .to_possible_value()
        .map(|value| value.get_name().to_owned())
        .unwrap_or_default()
}
