//! The answers of noisy runs, against the truth.

use std::time::Duration;

use snga::run::{Ending, Pace, Run};
use snga::{
    Algorithm, Details, Float, Optimizer, OptimizerBuilder, Origin, Point, Recommendation, Space,
    StopReason,
};

use crate::support::*;

const SIGMA: f64 = 3.0;

fn noisy(algorithm: Algorithm) -> OptimizerBuilder {
    bits(20).algorithm(algorithm).noisy(true)
}

/// The algorithms take turns over the seeds.
fn seeded(seed: u64) -> OptimizerBuilder {
    noisy(ALGORITHMS[seed as usize % ALGORITHMS.len()]).seed(seed)
}

fn measure(seed: u64) -> impl Fn(u64, &Point) -> f64 {
    move |id, point| matches(point) + SIGMA * noise(1000 + seed, id)
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// Over many seeds, the reported values centre on the truth and scatter as their errors say.
#[track_caller]
fn assert_honest(run_with_seed: impl Fn(u64) -> Optimizer) {
    let answers: Vec<Recommendation> = (0..300)
        .map(|seed| run_with_seed(seed).recommend().unwrap())
        .collect();
    let errors = || {
        answers
            .iter()
            .map(|answer| answer.value - matches(&answer.point))
    };
    let variance = mean(errors().map(|error| error * error));
    let bias = mean(errors());
    assert!(bias.abs() < 3.5 * (variance / 300.0).sqrt(), "bias {bias}");
    let claimed = || answers.iter().map(|answer| answer.standard_error.unwrap());
    let within = |reach: f64| {
        mean((errors().zip(claimed())).map(|(e, claim)| f64::from(e.abs() <= reach * claim)))
    };
    let (one, two) = (within(1.0), within(2.0));
    assert!(
        (0.9..=0.98).contains(&two) && (0.6..0.82).contains(&one),
        "{one} and {two}"
    );
}

fn stopped_by(
    reason: StopReason,
    settings: impl Fn(OptimizerBuilder) -> OptimizerBuilder,
) -> impl Fn(u64) -> Optimizer {
    move |seed| {
        let mut optimizer = settings(seeded(seed)).build().unwrap();
        run(&mut optimizer, measure(seed));
        assert_eq!(optimizer.stop_reason(), Some(reason));
        optimizer
    }
}

#[test]
fn the_value_is_unbiased_at_the_end_of_a_budget() {
    assert_honest(stopped_by(StopReason::Budget, |run| run.budget(200)));
}

#[test]
fn the_value_is_unbiased_when_the_last_round_is_asked_whole() {
    assert_honest(stopped_by(StopReason::Budget, |run| {
        run.budget(300).batch_size(50)
    }));
}

#[test]
fn the_value_is_unbiased_when_patience_runs_out() {
    assert_honest(stopped_by(StopReason::Patience, |run| {
        run.patience(40).batch_size(4)
    }));
}

#[test]
fn the_value_is_unbiased_when_the_target_is_confirmed() {
    assert_honest(stopped_by(StopReason::Target, |run| {
        run.target(16.0).budget(5000)
    }));
}

#[test]
fn the_value_is_unbiased_when_results_come_out_of_order() {
    assert_honest(|seed| {
        let mut optimizer = seeded(seed).budget(200).build().unwrap();
        run_out_of_order(&mut optimizer, 8, measure(seed));
        optimizer
    });
}

#[test]
fn the_value_is_unbiased_when_a_run_without_a_budget_is_left() {
    assert_honest(|seed| {
        let mut optimizer = seeded(seed).batch_size(10).build().unwrap();
        for _ in 0..15 + seed % 10 {
            let batch = optimizer.ask().unwrap();
            optimizer
                .tell_all(batch.iter().map(|c| (c.id, measure(seed)(c.id, &c.point))))
                .unwrap();
        }
        optimizer
    });
}

#[test]
fn the_answer_is_truly_better_than_the_luckiest_sample() {
    for algorithm in ALGORITHMS {
        let run_with_seed = stopped_by(StopReason::Budget, |run| {
            run.algorithm(algorithm).budget(240).batch_size(4)
        });
        let gains = (0..60_u32).map(|seed| {
            let optimizer = run_with_seed(seed.into());
            let remeasured = optimizer
                .history()
                .filter(|e| e.origin != Origin::Search)
                .count();
            assert!((12..=24).contains(&remeasured), "{remeasured}");
            let value = |evaluation: &snga::Evaluation| evaluation.outcome.value().unwrap();
            let samples = optimizer.history().filter(|e| e.origin == Origin::Search);
            let luckiest = samples
                .max_by(|a, b| value(a).total_cmp(&value(b)))
                .unwrap();
            matches(&optimizer.recommend().unwrap().point) - matches(&luckiest.point)
        });
        let gains: Vec<f64> = gains.collect();
        let gain = mean(gains.iter().copied());
        let error = (mean(gains.iter().map(|g| (g - gain).powi(2))) / 59.0).sqrt();
        assert!(gain > 2.0 * error, "{algorithm}: {gain} ± {error}");
    }
}

#[test]
fn a_point_that_is_clearly_best_beats_the_model() {
    for algorithm in ALGORITHMS {
        let mut optimizer = noisy(algorithm).budget(120).build().unwrap();
        let needle = optimizer.space().point(&[1, 0].repeat(10)).unwrap();
        optimizer.enqueue(&needle).unwrap();
        let truth = |point: &Point| {
            if *point == needle {
                100.0
            } else {
                matches(point)
            }
        };
        run(&mut optimizer, |id, point| truth(point) + noise(0, id));
        assert_eq!(optimizer.recommend().unwrap().point, needle);
    }
}

#[test]
fn a_lucky_sample_does_not_reach_the_target() {
    for algorithm in ALGORITHMS {
        let mut optimizer = noisy(algorithm).target(50.0).budget(200).build().unwrap();
        run(
            &mut optimizer,
            |id, point| if id == 30 { 60.0 } else { matches(point) },
        );
        assert_eq!(optimizer.stop_reason(), Some(StopReason::Budget));
        assert!(optimizer.recommend().unwrap().value <= 20.0);
    }
}

#[test]
fn an_answer_is_provisional_until_it_is_measured_again() {
    for algorithm in ALGORITHMS {
        let mut optimizer = noisy(algorithm).budget(300).batch_size(50).build().unwrap();
        let batch = optimizer.ask().unwrap();
        assert_eq!(optimizer.recommend(), None);
        optimizer
            .tell_all(batch.iter().map(|c| (c.id, matches(&c.point))))
            .unwrap();
        assert_eq!(optimizer.recommend().unwrap().standard_error, None);
    }
}

#[test]
fn a_time_limit_keeps_back_enough_to_finish_measuring() {
    for algorithm in ALGORITHMS {
        for (width, seconds) in [(1, 0.15), (1, 0.01), (8, 0.4), (120, 0.5)] {
            let builder = noisy(algorithm).budget(100_000).batch_size(width);
            let mut optimizer = builder.time_limit(Duration::from_secs(4)).build().unwrap();
            let tick = set_clock(&mut optimizer);
            run(&mut optimizer, |id, point| {
                tick(seconds / width as f64);
                measure(0)(id, point)
            });
            assert_eq!(optimizer.stop_reason(), Some(StopReason::Time));
            assert!(optimizer.recommend().unwrap().count >= 3, "{width}");
            assert!((2.4..4.0).contains(&tick(0.0)), "{width}: {}", tick(0.0));
        }
    }
}

/// The answer of one worker that has 100 seconds, and reports how long each evaluation took.
fn timed(builder: OptimizerBuilder, seconds: impl Fn(f64, &Point) -> f64) -> Recommendation {
    let mut optimizer = builder
        .time_limit(Duration::from_secs(100))
        .build()
        .unwrap();
    let tick = set_clock(&mut optimizer);
    let mut run = Run::start(&mut optimizer, Pace::Rounds, 1, 1);
    while let Some(job) = run.next_jobs(&mut optimizer).unwrap().concat().pop() {
        let seconds = seconds(tick(0.0), &job.point);
        tick(seconds);
        let details = Details {
            seconds: Some(seconds),
            ..Details::default()
        };
        let ending = Ending::Finished(vec![(measure(0)(job.id, &job.point).into(), details)]);
        run.report(&mut optimizer, job.id, ending).unwrap();
    }
    assert!((60.0..100.0).contains(&tick(0.0)), "{}", tick(0.0));
    optimizer.recommend().unwrap()
}

#[test]
fn a_time_limit_allows_for_evaluations_that_have_become_slower() {
    for algorithm in ALGORITHMS {
        let seconds = |now: f64, _: &Point| if now < 5.0 { 0.02 } else { 0.5 };
        let best = timed(noisy(algorithm).budget(100_000), seconds);
        assert!(best.count >= 5 && best.standard_error.is_some(), "{best:?}");
    }
}

#[test]
fn a_time_limit_allows_for_a_slow_baseline() {
    for algorithm in ALGORITHMS {
        let today = Space::bits(20).unwrap().point(&[1, 0].repeat(10)).unwrap();
        let seconds = |_, point: &Point| if *point == today { 2.0 } else { 0.4 };
        let best = timed(
            noisy(algorithm).budget(100_000).baseline(today.clone()),
            seconds,
        );
        assert!(best.count >= 5 && best.baseline.unwrap().shows_gain());
    }
}

#[test]
fn at_small_budgets_the_truth_is_within_two_errors_about_19_times_in_20() {
    let settings = [
        (Algorithm::Auto, 20, 1),
        (Algorithm::Auto, 20, 8),
        (Algorithm::WaAsng, 50, 8),
    ];
    for (algorithm, budget, width) in settings {
        let builder = bits(10).noisy(true).algorithm(algorithm).budget(budget);
        let covered = mean((0..300_u32).map(|seed| {
            let mut optimizer = builder.clone().seed(seed.into()).build().unwrap();
            run_out_of_order(&mut optimizer, width, measure(seed.into()));
            let answer = optimizer.recommend().unwrap();
            let miss = (answer.value - matches(&answer.point)).abs();
            f64::from(miss <= 2.0 * answer.standard_error.unwrap())
        }));
        assert!(
            (0.9..0.98).contains(&covered),
            "{algorithm}, {budget}: {covered}"
        );
    }
}

#[test]
fn at_any_budget_and_batch_size_the_answer_is_among_the_best_that_were_measured() {
    for algorithm in [Algorithm::Auto, Algorithm::WaAsng] {
        for (budget, width) in [
            (1, 1),
            (2, 2),
            (5, 1),
            (9, 1),
            (12, 12),
            (16, 5),
            (20, 16),
            (30, 20),
        ] {
            let shortfall = mean((0..10_u32).map(|seed| {
                let builder = bits(20).noisy(true).algorithm(algorithm).seed(seed.into());
                let mut optimizer = builder.budget(budget).batch_size(width).build().unwrap();
                run(&mut optimizer, |id, x| {
                    matches(x) + 0.05 * noise(seed.into(), id)
                });
                let answer = optimizer.recommend().unwrap().point;
                assert!(optimizer.history().any(|result| result.point == answer));
                let seen = optimizer.history().map(|result| matches(&result.point));
                seen.fold(0.0, f64::max) - matches(&answer)
            }));
            assert!(
                shortfall <= 0.3,
                "{algorithm}, {budget}, {width}: {shortfall}"
            );
        }
    }
}

#[test]
fn a_small_space_is_measured_whole_before_any_point_twice() {
    for (budget, width) in [(30, 1), (30, 6), (22, 1), (20, 1)] {
        let builder = maximizing(Space::categorical(&[20]).unwrap()).noisy(true);
        let mut optimizer = builder.budget(budget).batch_size(width).build().unwrap();
        run(&mut optimizer, |id, point| {
            f64::from(point.x()[0]) + noise(0, id)
        });
        let first: std::collections::HashSet<_> = optimizer
            .history()
            .take(20)
            .map(|e| e.point.x()[0])
            .collect();
        assert_eq!(first.len(), 20);
    }
}

#[test]
fn a_budget_that_a_small_space_would_fill_still_gives_an_error_and_tries_no_point_twice() {
    for (counts, budget) in [(&[4, 5][..], 20), (&[30], 25)] {
        let builder = maximizing(Space::categorical(counts).unwrap()).noisy(true);
        let mut optimizer = builder.budget(budget).build().unwrap();
        run(&mut optimizer, measure(0));
        assert_eq!(distinct_points(&optimizer) as u64, budget - 5);
        assert!(optimizer.recommend().unwrap().standard_error.is_some());
    }
}

#[test]
fn a_wide_space_or_a_huge_batch_still_ends_on_one_of_its_best_results() {
    for (dimension, budget) in [(300, 60), (20, 600)] {
        for seed in 0..4 {
            let builder = bits(dimension).noisy(true).seed(seed).budget(budget);
            let mut optimizer = builder.batch_size(budget as usize).build().unwrap();
            run(&mut optimizer, |id, x| matches(x) + 0.05 * noise(seed, id));
            let seen = optimizer.history().map(|result| matches(&result.point));
            let answer = matches(&optimizer.recommend().unwrap().point);
            assert_eq!(answer, seen.fold(0.0, f64::max), "{dimension}, {seed}");
        }
    }
}

/// The answer of a run whose `memory` must be at most 10, and is measured with noise of deviation 1.
fn under_a_limit(space: Space, seed: u64, truth: impl Fn(&Point) -> [f64; 2]) -> Recommendation {
    let builder = maximizing(space).noisy(true).seed(seed).budget(60);
    let builder = builder.metric("speed").subject_to("memory <= 10");
    let mut optimizer = builder.build().unwrap();
    while let Some(candidate) = optimizer.ask_for(1).unwrap().pop() {
        let (id, [speed, memory]) = (candidate.id, truth(&candidate.point));
        let speed = ("speed", speed + 0.1 * noise(seed, id));
        let memory = ("memory", memory + noise(500 + seed, id));
        optimizer.tell(id, [speed, memory]).unwrap();
    }
    optimizer.recommend().unwrap()
}

#[test]
fn a_limit_is_judged_by_the_mean_and_not_by_a_lucky_measurement() {
    // The fastest is within the limit one time in four, and the next is outside one in fifteen.
    let truth = |point: &Point| [[1.0, 2.0], [3.0, 10.7], [2.0, 8.5]][usize::from(point.x()[0])];
    let answers = (0..20).map(|seed| under_a_limit(Space::categorical(&[3]).unwrap(), seed, truth));
    let right = answers
        .filter(|best| best.point.x() == [2] && best.feasible)
        .count();
    assert!(right >= 17, "{right}");
    for seed in 0..5 {
        let best = under_a_limit(Space::bits(1).unwrap(), seed, |_| [1.0, 11.5]);
        assert!(!best.feasible && best.metrics[1].1 > 10.0, "{best:?}");
    }
}

#[test]
fn an_answer_at_a_noisy_limit_is_near_it_and_truly_within_it() {
    let size = |point: &Point| point.get("size").unwrap().as_f64().unwrap();
    let is_right = |&seed: &u64| {
        let space = Space::builder().range("size", Float::new(0.0, 20.0));
        let best = under_a_limit(space.build().unwrap(), seed, |point| [size(point); 2]);
        (7.5..=10.0).contains(&size(&best.point))
    };
    let right = (0..20).filter(is_right).count();
    assert!(right >= 17, "{right}");
}

#[test]
fn a_limit_that_only_early_results_broke_still_holds_for_the_answer() {
    let space = Space::builder()
        .range("x", Float::new(0.0, 1.0))
        .build()
        .unwrap();
    for seed in 0..4 {
        let builder = maximizing(space.clone())
            .algorithm(Algorithm::WaAsng)
            .seed(seed);
        let builder = builder.metric("speed").subject_to("gap >= 0.2");
        let mut optimizer = builder.noisy(true).budget(200).build().unwrap();
        // After six points in the middle, it is closed in on from both sides.
        for step in 0..200 {
            let share = f64::from(step) / 200.0;
            let gap = if step < 6 {
                4.0 * share
            } else {
                0.5 - 0.29 * share
            };
            let x = if step % 2 == 0 { 0.5 + gap } else { 0.5 - gap };
            let point = space.point_from_params([("x", x.into())]).unwrap();
            optimizer.enqueue(&point).unwrap();
        }
        while let Some(candidate) = optimizer.ask_for(1).unwrap().pop() {
            let gap = (candidate.point.get("x").unwrap().as_f64().unwrap() - 0.5).abs();
            let speed = 0.01 * noise(seed, candidate.id) - gap;
            optimizer
                .tell(candidate.id, [("speed", speed), ("gap", gap)])
                .unwrap();
        }
        let best = optimizer.recommend().unwrap();
        assert!(best.feasible && best.value > -0.3, "{best:?}");
    }
}

#[test]
fn a_penalty_in_the_mean_shows_in_the_error() {
    for algorithm in ALGORITHMS {
        for penalty in [1e6, 1e300, f64::INFINITY] {
            let mut optimizer = noisy(algorithm).budget(200).build().unwrap();
            run(&mut optimizer, |id, point| {
                if id == 198 {
                    -penalty
                } else {
                    measure(0)(id, point)
                }
            });
            let answer = optimizer.recommend().unwrap();
            assert!(answer.value < -1e4);
            assert!(
                answer
                    .standard_error
                    .is_none_or(|error| error.is_finite() && error > -answer.value / 2.0)
            );
        }
    }
}

#[test]
fn noise_never_exhausts_a_space() {
    let mut optimizer = maximizing(Space::categorical(&[3]).unwrap())
        .noisy(true)
        .budget(300)
        .build()
        .unwrap();
    run(&mut optimizer, |id, point| {
        f64::from(point.x()[0] % 2) + noise(0, id)
    });
    assert_eq!(
        (
            optimizer.evaluations(),
            optimizer.recommend().unwrap().point.x()
        ),
        (300, &[1][..])
    );
}
