use snga_core::{Error, Family, Weighting, check_population, check_weights};

/// The fixed weightings that the paper compares. Rank i runs from 1, the best, to λ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// +1 for the best ⌈λ/4⌉, −1 for the worst ⌈λ/4⌉, and 0 between.
    #[default]
    Default,
    /// wᵢ = 1 − 2(i − 1)/(λ − 1).
    Linear,
    /// wᵢ ∝ max(0, ln(⌊λ/2⌋ + 1) − ln i), summing to 1, as in CMA-ES.
    Cma,
    /// [`Cma`](Self::Cma) less 1/λ, summing to 0.
    CmaNormalized,
}

/// Weights that never change.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Fixed {
    weights: Vec<f64>,
}

impl Fixed {
    /// The weights of a scheme for a population of λ.
    ///
    /// # Errors
    /// If the population is below 2 or above [`snga_core::MAX_POPULATION`].
    pub fn new(scheme: Scheme, population: usize) -> Result<Self, Error> {
        check_population(population)?;
        let ranks = 0..population;
        let weights = match scheme {
            Scheme::Default => {
                let quarter = population.div_ceil(4);
                ranks
                    .map(|i| f64::from(i8::from(i < quarter) - i8::from(i >= population - quarter)))
                    .collect()
            }
            Scheme::Linear => ranks
                .map(|i| 1.0 - 2.0 * i as f64 / (population - 1) as f64)
                .collect(),
            Scheme::Cma => logarithmic(population, 0.0),
            Scheme::CmaNormalized => logarithmic(population, 1.0 / population as f64),
        };
        Ok(Self { weights })
    }

    /// Your own weights, best rank first. Their scale does not matter.
    ///
    /// # Errors
    /// If there are not `population` of them, or they are all zero, or one is not finite.
    pub fn custom(weights: &[f64], population: usize) -> Result<Self, Error> {
        Error::check_length("weights", population, weights.len())?;
        check_weights(weights)?;
        Ok(Self {
            weights: weights.to_vec(),
        })
    }

    /// The weights, best rank first.
    pub fn as_slice(&self) -> &[f64] {
        &self.weights
    }
}

fn logarithmic(population: usize, offset: f64) -> Vec<f64> {
    let top = libm::log((population / 2 + 1) as f64);
    let raw = (1..=population).map(|rank| (top - libm::log(rank as f64)).max(0.0));
    let total: f64 = raw.clone().sum();
    raw.map(|weight| weight / total - offset).collect()
}

impl<F: Family> Weighting<F> for Fixed {
    fn weights(&self) -> &[f64] {
        &self.weights
    }
}
