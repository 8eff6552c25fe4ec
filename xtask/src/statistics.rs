//! Quantiles, and bootstrap estimates that can be combined.

use std::ops::Div;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RESAMPLES: usize = 4000;

/// The value below which `share` of the `sorted` values lie, interpolated between neighbours.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let (below, above) = (
        sorted[position.floor() as usize],
        sorted[position.ceil() as usize],
    );
    if below == above {
        below
    } else {
        below + (above - below) * position.fract()
    }
}

fn quantiles<const N: usize>(values: &[f64], shares: [f64; N]) -> [f64; N] {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    shares.map(|share| quantile(&sorted, share))
}

/// The lower quartile, the median and the upper quartile.
pub fn quartiles(values: &[f64]) -> [f64; 3] {
    quantiles(values, [0.25, 0.5, 0.75])
}

pub fn median(values: &[f64]) -> f64 {
    quartiles(values)[1]
}

/// A statistic, with the values that it takes when the trials are drawn again with replacement.
///
/// Every estimate draws the same positions. Settings share their seeds, so this resamples seeds,
/// and a ratio of two estimates keeps whatever correlation the shared seeds bring.
#[derive(Clone)]
pub struct Estimate {
    pub value: f64,
    resamples: Vec<f64>,
}

impl Estimate {
    pub fn of<T: Copy>(trials: &[T], statistic: impl Fn(&[T]) -> f64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut drawn = trials.to_vec();
        let resamples = (0..RESAMPLES)
            .map(|_| {
                drawn.fill_with(|| trials[rng.random_range(0..trials.len())]);
                statistic(&drawn)
            })
            .collect();
        Self {
            value: statistic(trials),
            resamples,
        }
    }

    /// The percentile interval that leaves out the share `risk` of the resamples.
    pub fn interval(&self, risk: f64) -> [f64; 2] {
        quantiles(&self.resamples, [risk / 2.0, 1.0 - risk / 2.0])
    }

    pub fn least(estimates: impl IntoIterator<Item = Self>) -> Self {
        Self::fold(estimates, f64::INFINITY, f64::min)
    }

    pub fn geometric_mean(estimates: Vec<Self>) -> Self {
        let power = 1.0 / estimates.len() as f64;
        Self::fold(estimates, 1.0, |product, factor| {
            product * libm::pow(factor, power)
        })
    }

    pub fn greatest(estimates: impl IntoIterator<Item = Self>) -> Self {
        Self::fold(estimates, f64::NEG_INFINITY, f64::max)
    }

    fn fold(
        estimates: impl IntoIterator<Item = Self>,
        start: f64,
        pick: impl Fn(f64, f64) -> f64 + Copy,
    ) -> Self {
        let start = Self {
            value: start,
            resamples: vec![start; RESAMPLES],
        };
        estimates
            .into_iter()
            .fold(start, |so_far, next| so_far.combine(next, pick))
    }

    fn combine(self, other: Self, rule: impl Fn(f64, f64) -> f64) -> Self {
        let pairs = self.resamples.into_iter().zip(other.resamples);
        Self {
            value: rule(self.value, other.value),
            resamples: pairs.map(|(a, b)| rule(a, b)).collect(),
        }
    }
}

impl Div for Estimate {
    type Output = Self;

    /// Two zeros or two infinities (as when neither method ever succeeds) are a tie.
    fn div(self, divisor: Self) -> Self {
        self.combine(divisor, |a, b| if a == b { 1.0 } else { a / b })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quartiles_interpolate_and_survive_infinities() {
        assert_eq!(quartiles(&[4.0, 1.0, 3.0, 2.0]), [1.75, 2.5, 3.25]);
        assert_eq!(quartiles(&[7.0]), [7.0; 3]);
        assert_eq!(
            quartiles(&[1.0, f64::INFINITY, f64::INFINITY]),
            [f64::INFINITY; 3]
        );
    }

    #[test]
    fn the_interval_of_a_mean_spans_two_standard_errors_each_way() {
        let values: Vec<f64> = (0..100).map(f64::from).collect();
        let mean = Estimate::of(&values, |drawn| drawn.iter().sum::<f64>() / 100.0);
        let reach = 1.96 * (9999.0_f64 / 12.0).sqrt() / 10.0;
        let [lower, upper] = mean.interval(0.05);
        assert!((49.5 - reach - lower).abs() < 0.4, "{lower}");
        assert!((49.5 + reach - upper).abs() < 0.4, "{upper}");
    }

    #[test]
    fn a_ratio_pairs_the_trials_of_one_seed() {
        let ratio =
            Estimate::of(&[2.0, 20.0, 200.0], median) / Estimate::of(&[1.0, 10.0, 100.0], median);
        assert_eq!(ratio.interval(0.05), [2.0, 2.0]);
    }

    #[test]
    fn methods_that_never_succeed_tie() {
        let never = Estimate::of(&[f64::INFINITY], median);
        assert_eq!((never.clone() / never).value, 1.0);
    }
}
