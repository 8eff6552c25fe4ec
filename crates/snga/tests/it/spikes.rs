//! Noisy runs in which some evaluations are terrible, or fail, by chance.

use snga::{Algorithm, Direction, Optimizer, Origin, Point, Space};

use crate::support::*;

/// 90 one time in ten, and otherwise 0.
fn spike(seed: u64, id: u64) -> f64 {
    90.0 * f64::from(noise(500 + seed, id) > 1.28)
}

/// Odd seeds minimise `time` under some noise, and even ones maximise its negative.
fn tuned(
    space: Space,
    (algorithm, budget, width): (Algorithm, u64, usize),
    seed: u64,
    mut time: impl FnMut(u64, &Point) -> f64,
) -> Optimizer {
    let (direction, sign) = match seed % 2 {
        0 => (Direction::Maximize, -1.0),
        _ => (Direction::Minimize, 1.0),
    };
    let builder = Optimizer::builder(space, direction).algorithm(algorithm);
    let builder = builder.noisy(true).budget(budget).batch_size(width);
    let mut optimizer = builder.seed(seed).build().unwrap();
    run(&mut optimizer, |id, point| {
        sign * (time(id, point) + 0.3 * noise(seed, id))
    });
    optimizer
}

fn answer(optimizer: &Optimizer) -> Point {
    optimizer.recommend().unwrap().point
}

#[test]
fn spikes_that_hit_all_alike_do_not_hide_the_better_choice() {
    for (algorithm, width) in ALGORITHMS.into_iter().zip([8, 1, 8, 1]) {
        let ends_quick = |&seed: &u64| {
            let is_quick = |point: &Point| u64::from(point.x()[0]) == seed / 2 % 2;
            let time = |id, point: &Point| {
                let others = f64::from(point.x()[1..].iter().sum::<u16>());
                others - 2.0 * f64::from(is_quick(point)) + spike(seed, id)
            };
            let space = Space::bits(10).unwrap();
            is_quick(&answer(&tuned(space, (algorithm, 400, width), seed, time)))
        };
        let right = (0..12).filter(ends_quick).count();
        assert!(right >= 10, "{algorithm}: {right}");
    }
}

/// A run on five choices, where each rank takes 2 longer, and the rank of a point.
fn ranked_choices(
    algorithm: Algorithm,
    seed: u64,
    mut extra: impl FnMut(u64, u64) -> f64,
) -> (Optimizer, impl Fn(&Point) -> u64) {
    let rank = move |point: &Point| (u64::from(point.x()[0]) + seed) % 5;
    let time = |id, point: &Point| 2.0 * rank(point) as f64 + extra(id, rank(point));
    let space = Space::categorical(&[5]).unwrap();
    (tuned(space, (algorithm, 150, 1), seed, time), rank)
}

#[test]
fn the_best_mean_wins_over_a_choice_that_is_mostly_better() {
    for algorithm in ALGORITHMS {
        let is_right = |&seed: &u64| {
            let extra = |id, rank| spike(seed, id) * f64::from(rank == 0);
            let (optimizer, rank) = ranked_choices(algorithm, seed, extra);
            rank(&answer(&optimizer)) == 1
        };
        let right = (0..20).filter(is_right).count();
        assert!(right >= 18, "{algorithm}: {right}");
    }
}

#[test]
fn a_choice_whose_first_result_is_a_spike_is_measured_again() {
    for (seed, algorithm) in (0..20).zip(ALGORITHMS.into_iter().cycle()) {
        let mut is_first = true;
        let extra = |_, rank| 90.0 * f64::from(rank == 0 && std::mem::take(&mut is_first));
        let (optimizer, rank) = ranked_choices(algorithm, seed, extra);
        let count = optimizer.history().filter(|e| rank(&e.point) == 0).count();
        assert!(count >= 3, "{algorithm}, {seed}: {count}");
    }
}

#[test]
fn points_that_are_always_terrible_are_not_measured_for_whole_rounds() {
    let is_terrible = |point: &Point| point.x()[0] == 0;
    for (seed, algorithm) in (0..8).zip(ALGORITHMS.into_iter().cycle()) {
        let time = |_, point: &Point| 90.0 * f64::from(is_terrible(point)) - matches(point);
        let optimizer = tuned(Space::bits(10).unwrap(), (algorithm, 400, 8), seed, time);
        let again = (optimizer.history()).filter(|e| e.origin == Origin::Selection);
        let wasted = again.filter(|e| is_terrible(&e.point)).count();
        assert!(wasted <= 6, "{algorithm}, {seed}: {wasted}");
    }
}

#[test]
fn an_answer_that_fails_now_and_then_says_how_often() {
    let mut told = 0;
    for (seed, algorithm) in (0..8).zip(ALGORITHMS.into_iter().cycle()) {
        let time = |id, point: &Point| match point.x()[0] == 0 && noise(500 + seed, id) > 0.5 {
            true => f64::NAN,
            false => -5.0 * matches(point),
        };
        let optimizer = tuned(Space::bits(6).unwrap(), (algorithm, 300, 1), seed, time);
        let best = optimizer.recommend().unwrap();
        let own = optimizer.history().filter(|e| e.point == best.point);
        let failed = own.filter(|e| e.outcome.value().is_none()).count();
        assert_eq!(best.failures, failed as u64);
        told += failed;
    }
    assert!(told > 0);
}
