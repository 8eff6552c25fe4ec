//! Searches under limits on what is measured.

use snga::{Direction, Float, Optimizer, OptimizerBuilder, Outcome, Point, Recommendation, Space};
use snga_core::Random;

use super::mean;
use crate::support::noise;

fn cube(reals: usize) -> Space {
    let add = |space: snga::SpaceBuilder, k| space.range(format!("x{k}"), Float::new(0.1, 5.0));
    (0..reals).fold(Space::builder(), add).build().unwrap()
}

fn numbers(point: &Point) -> Vec<f64> {
    (point.params().map(|(_, value)| value.as_f64().unwrap())).collect()
}

/// Minimises the first measurement. The others are `m1`, `m2` and so on.
fn answer(
    builder: OptimizerBuilder,
    limits: &[String],
    mut measure: impl FnMut(&Point) -> Vec<f64>,
) -> Recommendation {
    let builder = limits.iter().fold(builder, OptimizerBuilder::subject_to);
    let mut optimizer = builder.metric("m0").build().unwrap();
    while optimizer.stop_reason().is_none() {
        for candidate in optimizer.ask().unwrap() {
            let measured = measure(&candidate.point).into_iter().enumerate();
            let named = measured.map(|(k, value)| (format!("m{k}"), value));
            (optimizer.tell(candidate.id, Outcome::Metrics(named.collect()))).unwrap();
        }
    }
    optimizer.recommend().unwrap()
}

fn study(space: Space, budget: u64, seed: u64) -> OptimizerBuilder {
    Optimizer::builder(space, Direction::Minimize)
        .budget(budget)
        .seed(seed)
}

#[test]
fn an_optimum_where_three_limits_of_any_scale_meet_is_found() {
    let limits = ["m1 <= 1e-6", "m2 >= 8e9", "m3 <= 1", "m0 < 1000"].map(String::from);
    let measure = |point: &Point| {
        let x = numbers(point);
        let stress = 1e-6 / (x[0] * x[0] * x[0]);
        vec![
            x.iter().sum(),
            stress,
            2e9 * x[1] * x[2],
            (4.0 / x[3]).sqrt(),
        ]
    };
    for workers in [1, 6] {
        let gap = mean(3, |seed| {
            let best = answer(
                study(cube(4), 60, seed).batch_size(workers),
                &limits,
                measure,
            );
            assert!(best.feasible);
            // At 1, 2, 2 and 4.
            best.value / 9.0 - 1.0
        });
        assert!(gap < 0.02, "{gap} with {workers} workers");
    }
}

#[test]
fn limits_with_no_size_and_more_limits_than_processes_are_kept() {
    let tangent = |k: usize| (k as f64 / 19.0 * std::f64::consts::FRAC_PI_2).sin_cos();
    let mut limits: Vec<String> = (1..=20).map(|k| format!("m{k} <= 3")).collect();
    limits.extend(["m21 == 1", "1 / m22 > 0"].map(String::from));
    let best = answer(study(cube(2), 40, 1), &limits, |point| {
        let x = numbers(point);
        let sides = (0..20).map(|k| tangent(k).0 * x[0] + tangent(k).1 * x[1]);
        let switches = [x[0] > 1.0, x[1] > 0.5].map(f64::from);
        ([-x[0] - x[1]].into_iter().chain(sides).chain(switches)).collect()
    });
    assert!(
        best.feasible && best.value < -0.98 * 18f64.sqrt(),
        "{best:?}"
    );
}

#[test]
fn where_nothing_is_within_the_limits_it_closes_in_on_the_nearest_miss() {
    let miss = mean(3, |seed| {
        let best = answer(study(cube(3), 50, seed), &["m1 <= 0".into()], |point| {
            let x = numbers(point);
            vec![x[0], 1.0 + x.iter().map(|x| (x - 3.3).powi(2)).sum::<f64>()]
        });
        assert!(!best.feasible);
        best.metrics[1].1 - 1.0
    });
    // The best of 50 random points is about 0.6 further out.
    assert!(miss < 0.06, "{miss}");
}

#[test]
fn a_fair_share_of_the_search_is_just_inside_a_noisy_limit() {
    for workers in [1, 8] {
        let share = mean(6, |seed| {
            let builder = study(cube(6), 100, seed).noisy(true).batch_size(workers);
            let mut efforts = Vec::new();
            // More effort always scores better, and 13 is the most that meets the limit on average.
            answer(builder, &["m1 <= 80".into()], |point| {
                let effort: f64 = numbers(point).iter().sum();
                efforts.push(effort);
                let luck = 1.0 + 0.15 * noise(seed, efforts.len() as u64);
                vec![-effort, (28.0 + 4.0 * effort) * luck]
            });
            let is_just_inside = |effort: &&f64| (9.0..=13.0).contains(*effort);
            efforts[..70].iter().filter(is_just_inside).count() as f64 / 70.0
        });
        assert!(share > 0.3, "{share} with {workers} workers");
    }
}

#[test]
fn a_knapsack_is_filled_almost_as_well_as_it_can_be() {
    const ITEMS: usize = 60;
    const ROOM: usize = 700;
    let gap = mean(3, |seed| {
        let mut random = Random::new(seed, 5);
        let items = [(); ITEMS].map(|()| [(); 2].map(|()| 1 + random.below(100)));
        let mut most = [0; ROOM + 1];
        for [worth, weight] in items {
            for room in (weight..=ROOM).rev() {
                most[room] = most[room].max(most[room - weight] + worth);
            }
        }
        let builder = study(Space::bits(ITEMS).unwrap(), 1000, seed).batch_size(50);
        let best = answer(builder, &[format!("m1 <= {ROOM}")], |point| {
            let taken = items.iter().zip(point.x()).filter(|(_, bit)| **bit == 1);
            let total = |k: usize| taken.clone().map(|(item, _)| item[k] as f64).sum::<f64>();
            vec![-total(0), total(1)]
        });
        assert!(best.feasible);
        1.0 + best.value / most[ROOM] as f64
    });
    assert!(gap < 0.01, "{gap}");
}
