//! The lanes against nalgebra's dense algebra, and the derivatives against differences.

use approx::assert_relative_eq;
use fearless_simd::{Level, dispatch};
use nalgebra::{DMatrix, DVector};
use snga_core::{Random, vector};

use crate::data::Points;
use crate::kernel::{JITTER, LEVEL};
use crate::lanes::Lanes;
use crate::likelihood::Likelihood;
use crate::scale::Scale;
use crate::{Axis, Kernel, Prediction, Process, prior};

const AXES: [Axis; 4] = [Axis::Number, Axis::Choice, Axis::Number, Axis::Rank];
const ORDERED: [usize; 3] = [0, 2, 3];
/// Around the edges of a panel.
const SIZES: [usize; 7] = [1, 2, 15, 16, 17, 33, 50];

/// Points of which the last coordinate does not matter, and their standardised scores.
fn sample(count: usize, seed: u64) -> (Vec<f64>, Vec<f64>) {
    let mut random = Random::new(seed, 0);
    let axes = AXES.iter().cycle().take(count * AXES.len());
    let points: Vec<f64> = axes
        .map(|axis| match axis {
            Axis::Number | Axis::Rank => random.uniform(),
            Axis::Choice | Axis::Label => random.below(4) as f64,
        })
        .collect();
    let scores: Vec<f64> = points.chunks(AXES.len()).map(truth).collect();
    let scores = Scale::of(&scores).standardise(&scores);
    (points, scores)
}

fn truth(x: &[f64]) -> f64 {
    libm::sin(5.0 * x[0]) + f64::from(x[1] == 2.0) + x[2] * x[0]
}

fn some_kernel(seed: u64) -> Kernel {
    let (mut kernel, mut random) = (Kernel::new(&AXES), Random::new(seed, 1));
    if seed.is_multiple_of(2) {
        kernel = kernel.pessimistic();
    }
    for log in &mut kernel.logs {
        *log += 2.0 * random.uniform() - 1.0;
    }
    let entries = 0..seed % 3 * ORDERED.len() as u64;
    kernel.ridges = entries.map(|_| 4.0 * random.uniform() - 2.0).collect();
    kernel
}

fn parameters(kernel: &Kernel) -> DVector<f64> {
    DVector::from_vec([&kernel.logs[..], &kernel.ridges].concat())
}

fn dense(kernel: &Kernel, left: &[f64], right: &[f64]) -> DMatrix<f64> {
    let d = AXES.len();
    let bowls = [left, right].map(|points| Points::new(kernel, points).bowl);
    DMatrix::from_fn(left.len() / d, right.len() / d, |i, j| {
        let squares = kernel.lengths().enumerate().map(|(k, length)| {
            let (a, b) = (left[i * d + k], right[j * d + k]);
            let apart = match AXES[k] {
                Axis::Number | Axis::Rank => a - b,
                Axis::Choice | Axis::Label => f64::from(a != b),
            };
            (apart / length).powi(2)
        });
        let rises = kernel.ridges.chunks(ORDERED.len()).map(|ridge| {
            let apart = |k: usize| (left[i * d + k] - right[j * d + k]) / kernel.logs[k].exp();
            let rise: f64 = ridge.iter().zip(ORDERED).map(|(v, k)| v * apart(k)).sum();
            rise * rise
        });
        let r = (5.0 * squares.chain(rises).sum::<f64>()).sqrt();
        let [rough, smooth] = [1.0 + r, 1.0 + r + r * r / 3.0];
        let matern = if kernel.prior == prior::RUGGED {
            rough.midpoint(smooth)
        } else {
            smooth
        };
        kernel.logs[d].exp() * matern * (-r).exp() + LEVEL + bowls[0][i] * bowls[1][j]
    })
}

fn dense_with_noise(kernel: &Kernel, points: &[f64]) -> DMatrix<f64> {
    let signal = dense(kernel, points, points);
    let noise = kernel.logs[AXES.len() + 1].exp() + JITTER;
    DMatrix::identity(signal.nrows(), signal.nrows()) * noise + signal
}

#[test]
fn the_exponential_is_libms() {
    for step in 0..7000 {
        let x = f64::from(step) * 0.1;
        let found =
            dispatch!(Level::new(), simd => Lanes([x; _]).load(simd).exp_of_negative().store());
        let tolerance = 1e-15 * (1.0 + x);
        assert_relative_eq!(found.0[9] / libm::exp(-x), 1.0, epsilon = tolerance);
    }
}

#[test]
fn the_likelihood_is_the_dense_one() {
    for (seed, count) in (0..).zip(SIZES) {
        let ((points, scores), kernel) = (sample(count, seed), some_kernel(seed));
        let factor = dense_with_noise(&kernel, &points).cholesky().unwrap();
        let y = DVector::from_column_slice(&scores);
        let expected = 0.5 * (y.dot(&factor.solve(&y)) + factor.ln_determinant());
        let data = Points::new(&kernel, &points);
        let found = Likelihood::new(Level::new(), &data, &scores, AXES.len())
            .surprise(&kernel.shape(), parameters(&kernel).as_mut_slice());
        assert_relative_eq!(found, expected, max_relative = 1e-9);
    }
}

#[test]
fn the_gradient_is_the_numerical_one() {
    for (seed, count) in (0..).zip(SIZES) {
        let ((points, scores), kernel) = (sample(count, seed), some_kernel(seed));
        let data = Points::new(&kernel, &points).counted(&[4.0, 1.0, 30.0]);
        let mut likelihood = Likelihood::new(Level::new(), &data, &scores, AXES.len());
        let logs = parameters(&kernel);
        let (_, gradient) = kernel.surprise(&mut likelihood, &logs);
        for (index, &slope) in gradient.iter().enumerate() {
            let mut at = |shift: f64| {
                let mut logs = logs.clone();
                logs[index] += shift;
                kernel.surprise(&mut likelihood, &logs).0
            };
            let expected = (at(1e-4) - at(-1e-4)) / 2e-4;
            assert_relative_eq!(slope, expected, epsilon = 1e-5, max_relative = 1e-5);
        }
    }
}

#[test]
fn predictions_are_the_dense_ones() {
    for (seed, count) in (0..).zip(SIZES) {
        let ((points, scores), kernel) = (sample(count, seed), some_kernel(seed));
        let (others, _) = sample(37, 99);
        let inverse = dense_with_noise(&kernel, &points).try_inverse().unwrap();
        let cross = dense(&kernel, &others, &points);
        let trend = |points| DVector::from_vec(Points::new(&kernel, points).trend);
        let residuals = DVector::from_column_slice(&scores) - trend(&points);
        let means = &cross * &inverse * residuals + trend(&others);
        let left = dense(&kernel, &others, &others) - &cross * inverse * cross.transpose();
        let process = Process::new(&kernel, &points, &scores);
        let (found, found_means) = (process.predict(&others), process.means(&others));
        assert_eq!(found.len(), 37);
        for (index, found) in found.iter().enumerate() {
            assert_relative_eq!(found.mean, means[index], epsilon = 1e-8);
            assert_relative_eq!(found.deviation, left[(index, index)].sqrt(), epsilon = 1e-8);
            assert_eq!(found.mean, found_means[index]);
        }
    }
}

#[test]
fn a_mean_of_several_measurements_says_what_they_do() {
    let ((points, _), kernel) = (sample(2, 1), some_kernel(1));
    let (others, _) = sample(9, 2);
    // Both lists have mean 0 and variance 1, so they are standardised alike.
    let apart = Process::new(&kernel, &points.repeat(3), &[1.0, -1.0].repeat(3));
    let merged = Process::of_means(&kernel, &points, &[1.0, -1.0], &[3.0, 3.0]);
    for (apart, merged) in apart.predict(&others).iter().zip(merged.predict(&others)) {
        assert_relative_eq!(apart.mean, merged.mean, epsilon = 1e-7);
        assert_relative_eq!(apart.deviation, merged.deviation, epsilon = 1e-7);
    }
}

#[test]
fn the_fitted_values_are_the_means_at_the_points_also_after_the_scores_are_replaced() {
    let ((points, scores), (_, others)) = (sample(20, 1), sample(20, 2));
    let condition = |scores| Process::of_means(&some_kernel(2), &points, scores, &[3.0, 2.0]);
    let mut process = condition(&others);
    process.replace_scores(scores.clone());
    let means = condition(&scores).means(&points);
    assert_relative_eq!(process.fitted()[..], means[..], epsilon = 1e-9);
}

#[test]
fn a_pessimistic_kernel_expects_less_of_the_unknown() {
    let kernel = Kernel::new(&[Axis::Number; 12]).exact(true);
    let points: Vec<f64> = (0..36).map(|i| 0.5 + 0.01 * f64::from(i % 5)).collect();
    let means = |kernel| {
        Process::new(&kernel, &points, &[1.0, 2.0, 1.5])
            .means(&[&points[..12], &[1.0; 12]].concat())
    };
    // The lengths and the noise are left alike.
    let gloomy = means(Kernel {
        logs: kernel.logs.clone(),
        ..kernel.clone().pessimistic()
    });
    let plain = means(kernel);
    assert_relative_eq!(gloomy[0], plain[0], epsilon = 0.02);
    assert!(gloomy[1] < plain[1] - 0.1, "{gloomy:?} {plain:?}");
}

#[test]
fn smooth_scores_surprise_less_than_shuffled_ones() {
    let (points, scores) = sample(40, 7);
    let process = Process::new(&Kernel::new(&AXES), &points, &scores);
    let (mut shuffled, doubled) = (scores.clone(), scores.iter().map(|s| 2.0 * s + 1.0));
    Random::new(7, 3).shuffle(&mut shuffled);
    let plain = process.surprise(&scores);
    assert!(process.surprise(&shuffled) > plain + 20.0);
    let doubled = process.surprise(&doubled.collect::<Vec<_>>());
    assert_relative_eq!(doubled - plain, 40.0 * 2f64.ln(), epsilon = 1e-6);
}

#[test]
fn the_chance_above_a_level_is_the_slope_of_the_improvement() {
    let (mean, deviation) = (1.0, 2.0);
    let belief = Prediction { mean, deviation };
    for level in [-5.0, 1.0, 4.0, 40.0, 42.0, 200.0] {
        let log_gain = |shift| belief.log_expected_improvement(level + shift);
        let expected = log_gain(0.0) + ((log_gain(-1e-4) - log_gain(1e-4)) / 2e-4).ln();
        assert_relative_eq!(belief.log_chance_above(level), expected, epsilon = 1e-5);
    }
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    let ((points, scores), kernel) = (sample(50, 1), some_kernel(2));
    let run = |level| {
        let logs = parameters(&kernel);
        let data = Points::new(&kernel, &points);
        let mut likelihood = Likelihood::new(level, &data, &scores, AXES.len());
        let process = Process::on(level, &kernel, &points, &scores, &[3.0, 2.0]);
        let found = process.predict(&sample(20, 2).0);
        (kernel.surprise(&mut likelihood, &logs), found)
    };
    for level in vector::levels() {
        assert_eq!(run(level), run(Level::baseline()), "{level:?}");
    }
}

#[test]
fn a_fit_finds_what_matters_and_how_noisy_it_is() {
    let (points, _) = sample(120, 3);
    let mut random = Random::new(3, 2);
    let measure = |x| truth(x) + 0.1 * 12f64.sqrt() * (random.uniform() - 0.5);
    let scores: Vec<f64> = points.chunks(AXES.len()).map(measure).collect();
    let mut kernel = Kernel::new(&AXES);
    kernel.fit(&points, &scores, 30);
    let lengths: Vec<f64> = kernel.lengths().collect();
    assert!(lengths[0] < lengths[2], "a wave bends more than a line");
    assert!(lengths[2] < lengths[3], "{lengths:?}");
    let process = Process::new(&kernel, &points, &scores);
    assert_relative_eq!(process.noise(), 0.1, max_relative = 0.25);
    let (others, _) = sample(50, 4);
    for (x, found) in others.chunks(AXES.len()).zip(process.predict(&others)) {
        assert!((found.mean - truth(x)).abs() < 4.0 * found.deviation);
        assert!(found.deviation < 0.25);
    }
}

#[test]
fn a_steep_ridge_grows_across_a_slanting_valley_and_not_in_a_bowl() {
    let mut random = Random::new(8, 0);
    let points: Vec<f64> = (0..3 * 40).map(|_| random.uniform()).collect();
    let ridges = |score: fn(&[f64]) -> f64| {
        let scores: Vec<f64> = points.chunks(3).map(score).collect();
        let mut kernel = Kernel::new(&[Axis::Number; 3]).exact(true);
        (0..3).for_each(|_| kernel.fit(&points, &scores, 20));
        let steepest = kernel.ridges.iter().fold(0.0, |most, v| v.abs().max(most));
        (kernel.shape().slants, steepest)
    };
    let (slants, steepest) = ridges(|x| libm::cos(5.0 * (x[0] - x[1])) + 0.1 * x[2]);
    assert!(steepest > 5.0, "{steepest}");
    assert_relative_eq!(slants[0][0] / slants[0][1], -1.0, epsilon = 0.05);
    assert!(slants[0][2].abs() < 0.05 * slants[0][0].abs(), "{slants:?}");
    let (_, steepest) = ridges(|x| x.iter().map(|x| (x - 0.4) * (x - 0.4)).sum());
    // Below 1, a ridge adds less to a distance than the axis itself does.
    assert!(steepest < 1.0, "{steepest}");
}

fn fitted(points: &[f64], scores: &[f64]) -> Vec<Prediction> {
    let mut kernel = Kernel::new(&AXES);
    kernel.fit(points, scores, 30);
    Process::new(&kernel, points, scores).predict(&sample(5, 9).0)
}

#[test]
fn the_scale_of_the_scores_changes_only_the_unit() {
    let (points, scores) = sample(30, 5);
    let plain = fitted(&points, &scores);
    for unit in [1e300, 1e-300] {
        let scaled: Vec<f64> = scores.iter().map(|score| score * unit).collect();
        for (found, plain) in fitted(&points, &scaled).iter().zip(&plain) {
            assert_relative_eq!(found.mean / unit, plain.mean, epsilon = 1e-6);
            assert_relative_eq!(found.deviation / unit, plain.deviation, epsilon = 1e-6);
        }
    }
}

#[test]
fn awkward_data_never_breaks_a_fit() {
    let (points, scores) = sample(40, 6);
    let with = |odd: &[f64]| [odd, &scores[odd.len()..]].concat();
    let inactive = [&[f64::NAN; 10], &points[10..]].concat();
    let point_sets = [points[..4].repeat(40), points[..80].repeat(2), inactive];
    let score_sets = [
        scores.clone(),
        scores[..20].repeat(2),
        vec![0.0; 40],
        vec![0.1; 40],
        vec![f64::NAN; 40],
        vec![f64::INFINITY; 40],
        with(&[f64::INFINITY, f64::NEG_INFINITY, f64::NAN]),
        with(&[f64::MAX, f64::MIN, 5e-324]),
    ];
    let cases = point_sets.iter().flat_map(|points| {
        let scores = score_sets.iter();
        scores.map(move |scores| (&points[..], &scores[..]))
    });
    for (points, scores) in cases.chain([(&[][..], &[][..])]) {
        for found in fitted(points, scores) {
            assert!(found.mean.is_finite(), "{scores:?}");
            assert!(found.deviation.is_finite() && found.deviation > 0.0);
            assert!(!found.log_expected_improvement(0.0).is_nan());
        }
    }
}

#[test]
fn log_expected_improvement_is_the_integral() {
    for z in [6.0, 1.0, 0.0, -1.0, -5.0, -19.9, -20.1, -40.0, -1000.0f64] {
        // ∫ t φ(t − z) dt over t > 0, by the midpoint rule, with φ(z) taken out.
        let step = (z.max(0.0) + 30.0 / (1.0 - z.min(0.0))) / 100_000.0;
        let middles = (0..100_000).map(|i| (f64::from(i) + 0.5) * step);
        let integral: f64 = middles.map(|t| t * (t * z - 0.5 * t * t).exp()).sum();
        let expected = (3.0 * integral * step / std::f64::consts::TAU.sqrt()).ln() - 0.5 * z * z;
        let (mean, deviation) = (2.0 + 3.0 * z, 3.0);
        let found = Prediction { mean, deviation }.log_expected_improvement(2.0);
        assert_relative_eq!(found, expected, epsilon = 1e-6);
    }
    let (mean, deviation) = (1.0, 0.0);
    let certain = |best| Prediction { mean, deviation }.log_expected_improvement(best);
    let never = f64::NEG_INFINITY;
    assert_eq!([0.0, 1.0, 2.0].map(certain), [0.0, never, never]);
}
