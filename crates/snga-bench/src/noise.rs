use rand_distr::{Distribution, StandardNormal};
use snga_bernoulli::Bits;
use snga_core::{Error, Random, check_setting};

use crate::{Function, Score};

/// Apart from the algorithms' streams, so that a trial can use one seed for both.
const STREAM: u64 = 101;

#[derive(Clone, Copy, Debug)]
enum Shape {
    Gaussian,
    Cauchy,
}

/// A function with new, centred noise added to every evaluation.
#[derive(Clone, Debug)]
pub struct Noisy<F> {
    inner: F,
    shape: Shape,
    scale: f64,
    random: Random,
}

impl<F: Function> Noisy<F> {
    /// Gaussian noise of variance σ².
    ///
    /// # Errors
    /// If the variance is negative or not finite.
    pub fn gaussian(inner: F, variance: f64, seed: u64) -> Result<Self, Error> {
        check_setting("the noise variance", "0 or more", variance, variance >= 0.0)?;
        Ok(Self {
            inner,
            shape: Shape::Gaussian,
            scale: variance.sqrt(),
            random: Random::new(seed, STREAM),
        })
    }

    /// Cauchy noise, half of which lies within ±`scale`.
    ///
    /// # Errors
    /// If the scale is negative or not finite.
    pub fn cauchy(inner: F, scale: f64, seed: u64) -> Result<Self, Error> {
        check_setting("the noise scale", "0 or more", scale, scale >= 0.0)?;
        Ok(Self {
            inner,
            shape: Shape::Cauchy,
            scale,
            random: Random::new(seed, STREAM),
        })
    }

    /// The function without its noise.
    pub fn noiseless(&mut self) -> &mut F {
        &mut self.inner
    }
}

impl<F: Function> Function for Noisy<F> {
    type Score = f64;

    fn dimension(&self) -> usize {
        self.inner.dimension()
    }

    fn evaluate(&mut self, x: Bits<'_>) -> f64 {
        let noise: f64 = match self.shape {
            Shape::Gaussian => StandardNormal.sample(&mut self.random),
            Shape::Cauchy => libm::tan(std::f64::consts::PI * (self.random.uniform() - 0.5)),
        };
        self.inner.evaluate(x).to_f64() + self.scale * noise
    }

    fn is_optimal(&mut self, x: Bits<'_>) -> bool {
        self.inner.is_optimal(x)
    }
}
