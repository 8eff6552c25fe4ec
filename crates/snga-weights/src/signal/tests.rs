//! The packed gradient against the formulas, written plainly with dense matrices.

use approx::assert_abs_diff_eq;
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{Random, Ranking, Settings};

use super::*;

struct Case {
    family: Bernoulli,
    archive: Vec<Record<BitMatrix>>,
    matrices: Vec<DMatrix<f64>>,
    start: DVector<f64>,
    weights: DVector<f64>,
    beta: f64,
}

fn any_family(random: &mut Random, n: usize) -> Bernoulli {
    Bernoulli::from_theta(&(0..n).map(|_| random.uniform()).collect::<Vec<_>>(), 0.1).unwrap()
}

fn case(seed: u64, n: usize, population: usize, beta: f64, ties: bool, centre: bool) -> Case {
    let random = &mut Random::new(seed, 0);
    let family = any_family(random, n);
    let settings = Settings::default()
        .average_ties(ties)
        .centre_weights(centre);
    let (mut archive, mut matrices) = (Vec::new(), Vec::new());
    for _ in 0..4 {
        let past = any_family(random, n);
        let mut record = Record::new(past.no_samples());
        past.sample(random, population, record.samples_mut());
        let scores: Vec<usize> = (0..population).map(|_| random.below(4)).collect();
        record.rank(
            past.theta(),
            &scores,
            None,
            population,
            &settings,
            &mut Ranking::default(),
        );

        let mut order: Vec<usize> = (0..population).collect();
        order.sort_by_key(|&i| std::cmp::Reverse(scores[i]));
        let rows = DMatrix::from_fn(population, n, |rank, k| {
            let (bit, now) = (
                record.samples().get(order[rank]).unwrap().get(k),
                family.theta()[k],
            );
            (f64::from(bit) - past.theta()[k]) / (now * (1.0 - now)).sqrt()
        });
        let pooled = |a: usize, b: usize| a == b || ties && scores[order[a]] == scores[order[b]];
        let shaping = DMatrix::from_fn(population, population, |a, b| {
            let group = (0..population).filter(|&other| pooled(a, other)).count();
            f64::from(pooled(a, b)) / group as f64 - f64::from(centre) / population as f64
        });
        matrices.push(shaping * rows);
        archive.push(record);
    }
    let start = DVector::from_fn(n, |_, _| random.uniform() - 0.5);
    let weights = DVector::from_fn(population, |_, _| 4.0 * random.uniform() - 1.0);
    Case {
        family,
        archive,
        matrices,
        start,
        weights,
        beta,
    }
}

impl Case {
    fn packed(&self, weights: &DVector<f64>) -> (DVector<f64>, DVector<f64>) {
        let mut signal = Signal::default();
        signal.evaluate(
            &self.archive,
            &self.family,
            self.start.as_slice(),
            self.beta,
            weights.as_slice(),
        );
        (signal.path.into(), signal.gradient.into())
    }

    fn dense(&self) -> (DVector<f64>, DVector<f64>) {
        let (a, b) = (1.0 - self.beta, (self.beta * (2.0 - self.beta)).sqrt());
        let terms: Vec<_> = (self.matrices.iter().rev().zip(0..))
            .map(|(m, age)| (m, m.transpose() * &self.weights, b * a.powi(age)))
            .filter(|(_, u, _)| u.norm() > 1e-9)
            .collect();
        let path = terms.iter().fold(&self.start * a.powi(4), |s, (_, u, c)| {
            s + u.normalize() * *c
        });
        let gradient = terms.iter().fold(&self.weights * 0.0, |sum, (m, u, c)| {
            let d = u.normalize();
            sum + *m * (&path - &d * d.dot(&path)) * (2.0 * c / u.norm())
        });
        (path, gradient)
    }
}

prop_compose! {
    fn cases()(seed: u64, n in 8..140usize, population in 4..40usize, beta in 0.01..1.9, ties: bool, centre: bool)
        -> (u64, usize, usize, f64, bool, bool) { (seed, n, population, beta, ties, centre) }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_gradient_agrees_with_the_dense_formula((seed, n, population, beta, ties, centre) in cases()) {
        let case = case(seed, n, population, beta, ties, centre);
        let (packed, dense) = (case.packed(&case.weights), case.dense());
        assert_abs_diff_eq!(packed.0, dense.0, epsilon = 1e-10);
        assert_abs_diff_eq!(packed.1, dense.1, epsilon = 1e-10);
    }

    #[test]
    fn the_gradient_agrees_with_central_differences((seed, n, population, beta, ties, centre) in cases()) {
        let case = case(seed, n, population, beta, ties, centre);
        let signal_at = |rank: usize, step: f64| {
            let mut weights = case.weights.clone();
            weights[rank] += step;
            case.packed(&weights).0.norm_squared()
        };
        let differences = DVector::from_fn(population, |rank, _| (signal_at(rank, 1e-6) - signal_at(rank, -1e-6)) / 2e-6);
        assert_abs_diff_eq!(case.packed(&case.weights).1, differences, epsilon = 1e-6);
    }

    #[test]
    fn the_gradient_is_orthogonal_to_the_weights((seed, n, population, beta, ties, centre) in cases()) {
        let case = case(seed, n, population, beta, ties, centre);
        let gradient = case.packed(&case.weights).1;
        prop_assert!(gradient.norm() > 1e-6);
        assert_abs_diff_eq!(gradient.dot(&case.weights), 0.0, epsilon = 1e-10);
    }
}
