//! ASNG on a continuous family, which shows that the traits do not assume discrete samples.

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand_distr::{Distribution, StandardNormal};
use snga_core::{AskTell, Asng, Error, Family, Random, Ranking, Settings, Weighting};

const SIGMA: f64 = 0.25;

/// A Gaussian of unknown mean and known spread: T(x) = x, and F = I/σ².
#[derive(Clone, Debug)]
struct Gaussian(Vec<f64>);

impl Family for Gaussian {
    type Samples = Vec<Vec<f64>>;

    fn variables(&self) -> usize {
        self.0.len()
    }
    fn theta(&self) -> &[f64] {
        &self.0
    }
    fn sample_bytes(&self) -> usize {
        8 * self.0.len()
    }
    fn no_samples(&self) -> Self::Samples {
        Vec::new()
    }
    fn accepts(&self, samples: &Self::Samples) -> bool {
        samples.iter().all(|x| x.len() == self.0.len())
    }

    fn sample(&self, random: &mut Random, count: usize, samples: &mut Self::Samples) {
        let mut normal = || -> f64 { StandardNormal.sample(random) };
        *samples = (0..count)
            .map(|_| self.0.iter().map(|mean| mean + SIGMA * normal()).collect())
            .collect();
    }

    fn combine(&self, samples: &Self::Samples, centre: &[f64], weights: &[f64], out: &mut [f64]) {
        for (k, out) in out.iter_mut().enumerate() {
            *out = samples
                .iter()
                .zip(weights)
                .map(|(x, w)| w * (x[k] - centre[k]))
                .sum();
        }
    }

    fn project(&self, samples: &Self::Samples, centre: &[f64], vector: &[f64], out: &mut [f64]) {
        for (x, out) in samples.iter().zip(out) {
            *out = (0..x.len()).map(|k| (x[k] - centre[k]) * vector[k]).sum();
        }
    }

    fn whiten(&self, vector: &mut [f64]) {
        vector.iter_mut().for_each(|value| *value /= SIGMA);
    }

    fn shift(&mut self, direction: &[f64], scale: f64) {
        self.0
            .iter_mut()
            .zip(direction)
            .for_each(|(mean, step)| *mean += scale * step);
    }
}

struct Weights(Vec<f64>);

impl Weighting<Gaussian> for Weights {
    fn weights(&self) -> &[f64] {
        &self.0
    }
}

fn search(dimension: usize, weights: &[f64]) -> Asng<Gaussian, Weights> {
    Asng::new(Gaussian(vec![0.0; dimension]), Weights(weights.to_vec()), 1).unwrap()
}

fn after_update(samples: &[[f64; 2]], scores: &[f64], importance: Option<&[f64]>) -> Vec<f64> {
    let mut search = search(2, &[3.0, 1.0, 0.0, -2.0]);
    search
        .update(
            &samples.iter().map(|x| x.to_vec()).collect(),
            scores,
            importance,
        )
        .unwrap();
    search.theta().to_vec()
}

#[test]
fn a_gaussian_finds_the_centre_of_a_bowl() {
    let mut search = search(5, &[1.0, 1.0, 1.0, 0.0, 0.0, 0.0, -1.0, -1.0, -1.0]);
    for _ in 0..300 {
        let scores: Vec<f64> = search
            .ask()
            .iter()
            .map(|x| -x.iter().map(|v| (v - 3.0).powi(2)).sum::<f64>())
            .collect();
        search.tell(&scores).unwrap();
    }
    assert_abs_diff_eq!(search.theta(), [3.0; 5].as_slice(), epsilon = 0.1);
}

#[test]
fn an_importance_counts_like_that_many_copies() {
    let (a, b, c, d) = ([1.0, 0.0], [0.0, 1.0], [-1.0, 0.5], [9.0, 9.0]);
    let weighted = after_update(
        &[a, b, c, d],
        &[3.0, 2.0, 1.0, 4.0],
        Some(&[0.2, 0.6, 0.2, 0.0]),
    );
    let copied = after_update(&[a, b, b, b, c], &[3.0, 2.0, 2.0, 2.0, 1.0], None);
    assert_abs_diff_eq!(weighted.as_slice(), copied.as_slice(), epsilon = 1e-12);
    assert_ne!(weighted, after_update(&[a, b, c], &[3.0, 2.0, 1.0], None));
}

#[test]
fn samples_of_no_importance_teach_nothing() {
    assert_eq!(
        after_update(&[[1.0, 0.0], [0.0, 1.0]], &[1.0, 2.0], Some(&[0.0, 0.0])),
        [0.0, 0.0]
    );
}

#[test]
fn nan_ranks_below_everything() {
    let scores = [f64::NAN, 1.0, f64::NEG_INFINITY, f64::NAN, f64::INFINITY];
    assert_eq!(Ranking::default().best(&scores, 5), [4, 1, 2, 0, 3]);
}

#[test]
fn a_family_with_no_variables_is_refused() {
    let result = Asng::new(Gaussian(Vec::new()), Weights(vec![1.0, -1.0]), 1);
    assert_eq!(result.err(), Some(Error::Variables(0)));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn ranking_equals_a_stable_sort(scores in prop::collection::vec(0..9u8, 0..70), count in 0..80usize) {
        let mut expected: Vec<usize> = (0..scores.len()).collect();
        expected.sort_by_key(|&index| std::cmp::Reverse(scores[index]));
        expected.truncate(count);
        prop_assert_eq!(Ranking::default().best(&scores, count).to_vec(), expected);
    }

    #[test]
    fn a_continuous_step_has_fisher_length_delta(seed: u64, delta in 0.1..3.0) {
        let settings = Settings::default().initial_delta(delta);
        let mut search = Asng::with_settings(Gaussian(vec![0.0; 4]), Weights(vec![1.0, 0.0, -1.0]), settings, seed).unwrap();
        search.ask();
        search.tell(&[2, 3, 1]).unwrap();
        assert_abs_diff_eq!(search.theta().iter().map(|v| v * v).sum::<f64>().sqrt() / SIGMA, delta, epsilon = 1e-12);
    }
}
