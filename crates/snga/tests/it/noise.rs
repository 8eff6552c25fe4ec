//! The answers of noisy runs, against the truth.

use std::time::Duration;

use snga::{
    Algorithm, Optimizer, OptimizerBuilder, Origin, Point, Recommendation, Space, StopReason,
};

use crate::support::*;

const SIGMA: f64 = 3.0;

/// The bookkeeping under test is the same for every algorithm, and this one is quick.
fn noisy() -> OptimizerBuilder {
    bits(20).algorithm(Algorithm::Asng).noisy(true)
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
    let claimed = mean(
        answers
            .iter()
            .map(|answer| answer.standard_error.unwrap().powi(2)),
    );
    assert!(
        (0.7..1.4).contains(&(claimed / variance)),
        "claimed {claimed}, found {variance}"
    );
}

fn stopped_by(reason: StopReason, builder: OptimizerBuilder) -> impl Fn(u64) -> Optimizer {
    move |seed| {
        let mut optimizer = builder.clone().seed(seed).build().unwrap();
        run(&mut optimizer, measure(seed));
        assert_eq!(optimizer.stop_reason(), Some(reason));
        optimizer
    }
}

#[test]
fn the_value_is_unbiased_at_the_end_of_a_budget() {
    assert_honest(stopped_by(StopReason::Budget, noisy().budget(200)));
}

#[test]
fn the_value_is_unbiased_when_the_last_round_is_asked_whole() {
    assert_honest(stopped_by(
        StopReason::Budget,
        noisy().budget(300).batch_size(50),
    ));
}

#[test]
fn the_value_is_unbiased_when_patience_runs_out() {
    assert_honest(stopped_by(
        StopReason::Patience,
        noisy().patience(40).batch_size(4),
    ));
}

#[test]
fn the_value_is_unbiased_when_the_target_is_confirmed() {
    assert_honest(stopped_by(
        StopReason::Target,
        noisy().target(16.0).budget(5000),
    ));
}

#[test]
fn the_value_is_unbiased_when_results_come_out_of_order() {
    assert_honest(|seed| {
        let mut optimizer = noisy().seed(seed).budget(200).build().unwrap();
        run_out_of_order(&mut optimizer, 8, measure(seed));
        optimizer
    });
}

#[test]
fn the_value_is_unbiased_when_a_run_without_a_budget_is_left() {
    assert_honest(|seed| {
        let mut optimizer = noisy().seed(seed).batch_size(10).build().unwrap();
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
        let run_with_seed = stopped_by(
            StopReason::Budget,
            noisy().algorithm(algorithm).budget(240).batch_size(4),
        );
        let gains = (0..30_u32).map(|seed| {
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
        let gain = mean(gains);
        assert!(gain > 0.0, "{algorithm}: {gain}");
    }
}

#[test]
fn a_point_that_is_clearly_best_beats_the_model() {
    let mut optimizer = noisy().budget(120).build().unwrap();
    let needle = optimizer.space().point(&[1, 0].repeat(10)).unwrap();
    optimizer.enqueue(&needle).unwrap();
    run(&mut optimizer, |id, point| if *point == needle { 100.0 } else { matches(point) } + noise(0, id));
    assert_eq!(optimizer.recommend().unwrap().point, needle);
}

#[test]
fn a_lucky_sample_does_not_reach_the_target() {
    let mut optimizer = noisy().target(50.0).budget(200).build().unwrap();
    run(
        &mut optimizer,
        |id, point| if id == 30 { 60.0 } else { matches(point) },
    );
    assert_eq!(optimizer.stop_reason(), Some(StopReason::Budget));
    assert!(optimizer.recommend().unwrap().value <= 20.0);
}

#[test]
fn an_answer_is_provisional_until_it_is_measured_again() {
    let mut optimizer = noisy().budget(300).batch_size(50).build().unwrap();
    let batch = optimizer.ask().unwrap();
    assert_eq!(optimizer.recommend(), None);
    optimizer
        .tell_all(batch.iter().map(|c| (c.id, matches(&c.point))))
        .unwrap();
    assert_eq!(optimizer.recommend().unwrap().standard_error, None);
}

#[test]
fn the_end_of_the_time_is_spent_on_the_finalists() {
    let started = std::time::Instant::now();
    let mut optimizer = noisy().budget(100_000).batch_size(120).build().unwrap();
    let batch = optimizer.ask().unwrap();
    optimizer
        .tell_all(batch.iter().map(|c| (c.id, measure(0)(c.id, &c.point))))
        .unwrap();
    // A busy machine can overshoot the last tenth of a limit, so the limit moves until it has not.
    let finals = (0..1000).find_map(|_| {
        std::thread::sleep(Duration::from_millis(20));
        optimizer
            .set_time_limit(Some(started.elapsed().mul_f64(1.08)))
            .unwrap();
        Some(optimizer.ask().unwrap()).filter(|batch| (1..120).contains(&batch.len()))
    });
    optimizer
        .tell_all(
            finals
                .unwrap()
                .iter()
                .map(|c| (c.id, measure(0)(c.id, &c.point))),
        )
        .unwrap();
    assert_eq!(optimizer.stop_reason(), Some(StopReason::Time));
    assert!(optimizer.recommend().unwrap().standard_error.is_some());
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
