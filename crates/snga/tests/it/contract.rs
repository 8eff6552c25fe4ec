//! What every algorithm promises. Nothing here depends on which points one proposes.

use snga::{Algorithm, Direction, Error, Optimizer, Origin, Outcome, Space, StopReason};

use crate::support::*;

/// Makes each function a test, for each algorithm.
macro_rules! for_every_algorithm {
    ($($test:ident,)+) => {
        for_every_algorithm!(auto = Auto: $($test)+);
        for_every_algorithm!(asng = Asng: $($test)+);
        for_every_algorithm!(wa_asng = WaAsng: $($test)+);
        for_every_algorithm!(pbil = Pbil: $($test)+);
    };
    ($module:ident = $algorithm:ident: $($test:ident)+) => {
        mod $module {
            $(#[test] fn $test() { super::$test(snga::Algorithm::$algorithm) })+
        }
    };
}

for_every_algorithm! {
    it_solves_an_easy_problem_in_batches_of_any_size,
    it_learns_from_results_that_are_late_and_out_of_order,
    no_candidate_breaks_ten_of_two_thousand,
    minimising_mirrors_maximising,
    the_seed_decides_the_run,
    a_small_space_is_used_up_exactly_once,
    pending_points_are_not_offered_twice,
    no_point_repeats_long_after_convergence,
    never_repeating_does_not_stall_the_last_steps,
    the_budget_is_never_exceeded_and_can_be_raised,
    failures_are_avoided_and_never_recommended,
    infinities_rank_as_what_they_are,
    a_bad_id_changes_nothing,
    reading_changes_nothing,
    enqueued_points_come_first_and_once,
    known_results_teach_the_search_for_free,
    a_cancelled_candidate_is_refunded,
    the_model_is_a_distribution_that_follows_the_results,
}

fn it_solves_an_easy_problem_in_batches_of_any_size(algorithm: Algorithm) {
    for space in [
        Space::bits(24).unwrap(),
        Space::categorical(&[2, 3, 5, 4, 2, 7, 3, 2]).unwrap(),
    ] {
        for size in [1, 5, 40] {
            let builder = maximizing(space.clone())
                .algorithm(algorithm)
                .batch_size(size);
            let optimizer = finished(builder.budget(4000).target(space.dimension() as f64));
            assert_eq!(
                optimizer.stop_reason(),
                Some(StopReason::Target),
                "in batches of {size}"
            );
        }
    }
}

fn it_learns_from_results_that_are_late_and_out_of_order(algorithm: Algorithm) {
    let mut optimizer = bits(30)
        .algorithm(algorithm)
        .budget(6000)
        .target(30.0)
        .build()
        .unwrap();
    let straggler = optimizer.ask_for(16).unwrap().remove(0);
    (1..16).for_each(|id| optimizer.cancel(id).unwrap());
    run_out_of_order(&mut optimizer, 16, |_, point| matches(point));
    assert_eq!(optimizer.stop_reason(), Some(StopReason::Target));
    optimizer.tell(straggler.id, 31.0).unwrap();
    assert_eq!(optimizer.recommend().unwrap().point, straggler.point);
}

fn no_candidate_breaks_ten_of_two_thousand(algorithm: Algorithm) {
    let space = Space::bits_with_ones(2000, 10..=10).unwrap();
    let mut optimizer = maximizing(space)
        .algorithm(algorithm)
        .batch_size(20)
        .budget(400)
        .build()
        .unwrap();
    run(&mut optimizer, |_, point| {
        assert_eq!(point.x().iter().sum::<u16>(), 10);
        point.x()[..200].iter().sum::<u16>().into()
    });
    assert_eq!(distinct_points(&optimizer), 400);
}

fn minimising_mirrors_maximising(algorithm: Algorithm) {
    let up = finished(bits(20).algorithm(algorithm).budget(100));
    let builder = Optimizer::builder(up.space().clone(), Direction::Minimize);
    let mut down = builder
        .algorithm(algorithm)
        .seed(up.seed())
        .budget(100)
        .build()
        .unwrap();
    run(&mut down, |_, point| -matches(point));
    assert!(
        up.history()
            .map(|e| e.point)
            .eq(down.history().map(|e| e.point))
    );
    assert_eq!(
        up.recommend().unwrap().value,
        -down.recommend().unwrap().value
    );
}

fn the_seed_decides_the_run(algorithm: Algorithm) {
    let with_seed = |seed| {
        history(&finished(
            bits(40).algorithm(algorithm).seed(seed).budget(60),
        ))
    };
    assert_eq!(with_seed(0), with_seed(0));
    assert_ne!(with_seed(0), with_seed(1));
}

fn a_small_space_is_used_up_exactly_once(algorithm: Algorithm) {
    let spaces = [
        (compiler_space(), COMPILER_POINTS),
        (Space::categorical(&[1, 1]).unwrap(), 1),
        (Space::bits(1).unwrap(), 2),
        (Space::bits(9).unwrap(), 512),
        (Space::bits_with_ones(12, 2..=3).unwrap(), 66 + 220),
        (Space::bits_with_ones(5, 5..=5).unwrap(), 1),
        (Space::categorical(&[300]).unwrap(), 300),
    ];
    for (space, size) in spaces {
        let optimizer = finished(maximizing(space.clone()).algorithm(algorithm).batch_size(5));
        assert_eq!(optimizer.stop_reason(), Some(StopReason::Exhausted));
        assert_eq!(
            (optimizer.history().len(), distinct_points(&optimizer)),
            (size, size)
        );
        assert!(
            optimizer
                .history()
                .all(|evaluation| space.point(evaluation.point.x()) == Ok(evaluation.point))
        );
    }
}

fn pending_points_are_not_offered_twice(algorithm: Algorithm) {
    let mut optimizer = maximizing(compiler_space())
        .algorithm(algorithm)
        .build()
        .unwrap();
    let elsewhere = optimizer.space().point(&[0, 0, 0, 1, 0, 0, 0]).unwrap();
    optimizer.add_pending(&elsewhere).unwrap();
    let batch = optimizer.ask_for(100).unwrap();
    assert_eq!(batch.len(), COMPILER_POINTS - 1);
    assert!(batch.iter().all(|candidate| candidate.point != elsewhere));
    assert_eq!(
        (optimizer.ask().unwrap(), optimizer.stop_reason()),
        (vec![], None)
    );
    assert_eq!(optimizer.pending(), batch);
}

fn no_point_repeats_long_after_convergence(algorithm: Algorithm) {
    let optimizer = finished(bits(16).algorithm(algorithm).batch_size(20).budget(6000));
    assert_eq!(distinct_points(&optimizer), 6000);
}

fn the_budget_is_never_exceeded_and_can_be_raised(algorithm: Algorithm) {
    for noisy in [false, true] {
        for budget in [1, 2, 7, 50] {
            let mut optimizer = finished(
                bits(20)
                    .algorithm(algorithm)
                    .noisy(noisy)
                    .batch_size(8)
                    .budget(budget),
            );
            assert_eq!(
                (optimizer.stop_reason(), optimizer.evaluations()),
                (Some(StopReason::Budget), budget)
            );
            assert!(optimizer.ask().unwrap().is_empty() && optimizer.recommend().is_some());
            optimizer.set_budget(Some(budget + 33)).unwrap();
            run(&mut optimizer, |_, point| matches(point));
            assert_eq!(optimizer.evaluations(), budget + 33);
        }
    }
}

fn failures_are_avoided_and_never_recommended(algorithm: Algorithm) {
    for noisy in [false, true] {
        let mut optimizer = bits(20)
            .algorithm(algorithm)
            .noisy(noisy)
            .budget(600)
            .build()
            .unwrap();
        run(&mut optimizer, |_, point| {
            if point.x()[0] == 0 {
                f64::NAN
            } else {
                matches(point) - 100.0
            }
        });
        assert_eq!(optimizer.recommend().unwrap().point.x()[0], 1);
        assert!(
            (1..250).contains(&optimizer.failures()),
            "{}",
            optimizer.failures()
        );
    }
}

fn infinities_rank_as_what_they_are(algorithm: Algorithm) {
    let mut optimizer = bits(20).algorithm(algorithm).budget(100).build().unwrap();
    optimizer.ask_for(2).unwrap();
    optimizer
        .tell_all([(0, f64::NAN), (1, f64::NEG_INFINITY)])
        .unwrap();
    assert_eq!(optimizer.recommend().unwrap().value, f64::NEG_INFINITY);
    run(&mut optimizer, |id, _| {
        [f64::MAX, f64::INFINITY, f64::MIN][id as usize % 3]
    });
    assert_eq!(optimizer.recommend().unwrap().value, f64::INFINITY);
    assert!(
        optimizer
            .model()
            .probabilities
            .iter()
            .flatten()
            .all(|p| p.is_finite())
    );
}

fn a_bad_id_changes_nothing(algorithm: Algorithm) {
    let mut optimizer = bits(20).algorithm(algorithm).build().unwrap();
    optimizer.ask_for(3).unwrap();
    optimizer.tell(0, 1.0).unwrap();
    let before = optimizer.to_bytes().unwrap();
    assert!(matches!(optimizer.tell(0, 2.0), Err(Error::RepeatedId(0))));
    assert!(matches!(
        optimizer.cancel(u64::MAX),
        Err(Error::UnknownId(u64::MAX))
    ));
    assert!(matches!(
        optimizer.tell_all([(1, 1.0), (3, 1.0)]),
        Err(Error::UnknownId(3))
    ));
    assert!(matches!(
        optimizer.tell_all([(1, 1.0), (2, 1.0), (1, 1.0)]),
        Err(Error::RepeatedId(1))
    ));
    let foreign = Space::bits(3).unwrap().point(&[0, 0, 0]).unwrap();
    assert!(matches!(
        optimizer.add_result(&foreign, 1.0),
        Err(Error::ForeignPoint)
    ));
    assert_eq!(optimizer.to_bytes().unwrap(), before);
}

fn reading_changes_nothing(algorithm: Algorithm) {
    let builder = maximizing(Space::bits_with_ones(20, 4..=4).unwrap())
        .algorithm(algorithm)
        .noisy(true)
        .budget(80);
    let mut watched = builder.clone().build().unwrap();
    while let Some(candidate) = watched.ask().unwrap().pop() {
        let _ = (watched.recommend(), watched.model());
        watched
            .tell(candidate.id, matches(&candidate.point))
            .unwrap();
    }
    assert_eq!(history(&watched), history(&finished(builder)));
}

fn enqueued_points_come_first_and_once(algorithm: Algorithm) {
    let mut optimizer = bits(4).algorithm(algorithm).build().unwrap();
    let points = [[1, 1, 0, 0], [0, 1, 1, 0]].map(|x| optimizer.space().point(&x).unwrap());
    [0, 1, 0]
        .into_iter()
        .for_each(|index| optimizer.enqueue(&points[index]).unwrap());
    run(&mut optimizer, |_, point| matches(point));
    let enqueued = optimizer
        .history()
        .filter(|evaluation| evaluation.origin == Origin::Enqueued);
    assert!(
        enqueued
            .map(|evaluation| (evaluation.id, evaluation.point))
            .eq((0..).zip(points))
    );
    assert_eq!(optimizer.evaluations(), 16);
}

fn known_results_teach_the_search_for_free(algorithm: Algorithm) {
    let earlier = finished(bits(30).seed(7).algorithm(Algorithm::Asng).budget(400));
    let mut optimizer = bits(30)
        .algorithm(algorithm)
        .batch_size(12)
        .budget(12)
        .build()
        .unwrap();
    for evaluation in earlier.history() {
        optimizer
            .add_result(&evaluation.point, evaluation.outcome)
            .unwrap();
    }
    assert_eq!(
        (optimizer.evaluations(), optimizer.recommend()),
        (0, earlier.recommend())
    );
    let mean = optimizer
        .ask()
        .unwrap()
        .iter()
        .map(|candidate| matches(&candidate.point))
        .sum::<f64>()
        / 12.0;
    assert!(mean > 19.0, "{mean}");
}

fn a_cancelled_candidate_is_refunded(algorithm: Algorithm) {
    let mut optimizer = bits(2).algorithm(algorithm).budget(4).build().unwrap();
    let batch = optimizer.ask_for(4).unwrap();
    optimizer.cancel(2).unwrap();
    let again = optimizer.ask_for(4).unwrap();
    assert_eq!((again.len(), &again[0].point), (1, &batch[2].point));
    assert!(matches!(
        optimizer.tell(2, Outcome::Value(0.0)),
        Err(Error::RepeatedId(2))
    ));
}

fn the_model_is_a_distribution_that_follows_the_results(algorithm: Algorithm) {
    let space = Space::categorical(&[3, 2, 1, 4, 2, 2, 5, 3, 3, 3, 4, 4, 2, 2, 3, 3]).unwrap();
    let model = finished(maximizing(space.clone()).algorithm(algorithm).budget(400)).model();
    let mut liked = 0.0;
    for (variable, row) in model.probabilities.iter().enumerate() {
        assert_eq!(row.len(), usize::from(space.choice_counts()[variable]));
        assert!((row.iter().sum::<f64>() - 1.0).abs() < 1e-9);
        liked += row[variable % 2] / 16.0;
    }
    assert!(liked > 0.55, "{liked}");
    assert!(model.weights.is_sorted_by(|a, b| a >= b));
}

fn never_repeating_does_not_stall_the_last_steps(algorithm: Algorithm) {
    // PBIL is slow here, with repeats or without.
    let bits = if algorithm == Algorithm::Pbil { 20 } else { 70 };
    for seed in 0..4 {
        let builder = maximizing(Space::bits(bits).unwrap())
            .algorithm(algorithm)
            .seed(seed);
        let mut optimizer = builder
            .batch_size(16)
            .target(bits as f64)
            .budget(25_000)
            .build()
            .unwrap();
        while optimizer.stop_reason().is_none() {
            for candidate in optimizer.ask().unwrap() {
                let right = candidate
                    .point
                    .x()
                    .iter()
                    .zip(0..)
                    .take_while(|&(&bit, k)| bit == k % 2);
                optimizer.tell(candidate.id, right.count() as f64).unwrap();
            }
        }
        assert_eq!(
            optimizer.stop_reason(),
            Some(StopReason::Target),
            "seed {seed}"
        );
    }
}
