//! Noisy studies that leave the plan: they are extended, corrected and added to.

use snga::{
    Algorithm, Direction, Float, Int, Optimizer, OptimizerBuilder, Origin, Point, Recommendation,
    Space,
};
use tempfile::tempdir;

use crate::support::*;

fn measure(id: u64, point: &Point) -> f64 {
    5.0 * matches(point) + noise(7, id)
}

/// A finished noisy study for each algorithm, and its answer.
fn finished_studies() -> impl Iterator<Item = (Optimizer, Recommendation)> {
    ALGORITHMS.into_iter().map(|algorithm| {
        let builder = bits(8).algorithm(algorithm).noisy(true).budget(48);
        let mut optimizer = builder.batch_size(8).build().unwrap();
        run(&mut optimizer, measure);
        let answer = optimizer.recommend().unwrap();
        (optimizer, answer)
    })
}

fn ranges(count: usize) -> Space {
    let add = |space: snga::SpaceBuilder, i| space.range(format!("x{i}"), Float::new(0.0, 1.0));
    (0..count).fold(Space::builder(), add).build().unwrap()
}

fn numbers(point: &Point) -> impl Iterator<Item = f64> {
    let number = |parameter: &snga::Parameter| point[parameter.name()].as_f64().unwrap();
    point.space().parameters().iter().map(number)
}

#[test]
fn later_replicates_join_the_value() {
    for (mut optimizer, before) in finished_studies() {
        for _ in 0..49 * before.count {
            (optimizer.add_result(&before.point, before.value + 1.0)).unwrap();
        }
        let after = optimizer.recommend().unwrap();
        assert_eq!(
            (&after.point, after.count),
            (&before.point, 50 * before.count)
        );
        assert!((after.value - before.value - 0.98).abs() < 1e-9);
        assert!(after.standard_error.is_some() && after.standard_error < before.standard_error);
    }
}

#[test]
fn candidates_that_are_out_or_cancelled_do_not_change_the_answer() {
    for (mut optimizer, before) in finished_studies() {
        optimizer.set_budget(Some(1000)).unwrap();
        let batch = optimizer.ask_for(300).unwrap();
        assert_eq!(optimizer.recommend().as_ref(), Some(&before));
        for candidate in batch {
            optimizer.cancel(candidate.id).unwrap();
        }
        assert_eq!(optimizer.recommend(), Some(before));
    }
}

#[test]
fn later_replicates_that_are_far_worse_move_the_answer() {
    for (mut optimizer, before) in finished_studies() {
        for step in 0..40 {
            (optimizer.add_result(&before.point, f64::from(step % 3))).unwrap();
        }
        let after = optimizer.recommend().unwrap();
        assert!(
            after.point != before.point && after.value > 25.0,
            "{after:?}"
        );
    }
}

#[test]
fn a_corrected_replicate_counts_in_place_of_the_wrong_one() {
    for (mut optimizer, before) in finished_studies() {
        let wrong = optimizer.history().next_back().unwrap();
        assert_eq!(wrong.origin, Origin::Estimation);
        optimizer.forget(wrong.id).unwrap();
        let corrected = wrong.outcome.value().unwrap() + 2.0;
        optimizer.add_result(&wrong.point, corrected).unwrap();
        let after = optimizer.recommend().unwrap();
        assert_eq!(after.count, before.count);
        assert!((after.value - before.value - 2.0 / before.count as f64).abs() < 1e-9);
    }
}

#[test]
fn a_later_trial_takes_over_if_it_is_plainly_better_and_not_if_it_is_lucky() {
    for (mut optimizer, before) in finished_studies() {
        let other = optimizer.space().point(&[1, 0].repeat(4)).unwrap();
        optimizer.add_result(&other, before.value + 1.0).unwrap();
        assert_eq!(optimizer.recommend().unwrap().point, before.point);
        for _ in 0..4 {
            optimizer.add_result(&other, before.value + 20.0).unwrap();
        }
        let after = optimizer.recommend().unwrap();
        assert_eq!((after.point, after.count), (other, 5));
    }
}

#[test]
fn a_late_result_within_the_limits_beats_a_winner_outside_them() {
    for algorithm in ALGORITHMS {
        let builder = bits(8).algorithm(algorithm).noisy(true).budget(40);
        let mut optimizer = builder.subject_to("memory <= 1").build().unwrap();
        while let Some(candidate) = optimizer.ask().unwrap().pop() {
            let value = measure(candidate.id, &candidate.point);
            (optimizer.tell(candidate.id, [("value", value), ("memory", 2.0)])).unwrap();
        }
        assert!(!optimizer.recommend().unwrap().feasible);
        let bits = |number: u16| [0, 1, 2, 3, 4, 5, 6, 7].map(|bit| number >> bit & 1);
        let mut points = (0..256).map(|number| optimizer.space().point(&bits(number)).unwrap());
        let is_new = |point: &Point| optimizer.history().all(|result| result.point != *point);
        let small = points.find(is_new).unwrap();
        (optimizer.add_result(&small, [("value", 0.0), ("memory", 0.5)])).unwrap();
        let answer = optimizer.recommend().unwrap();
        assert!(answer.feasible && answer.point == small, "{algorithm}");
    }
}

#[test]
fn a_point_that_is_enqueued_three_times_is_measured_three_times_across_resumes() {
    let (folder, space) = (tempdir().unwrap(), Space::bits(30).unwrap());
    let point = space.point(&[1, 0].repeat(15)).unwrap();
    for told in 1..=5 {
        let builder = maximizing(space.clone()).noisy(true).budget(50);
        let mut optimizer = builder.open(&folder).unwrap();
        (0..3).for_each(|_| optimizer.enqueue(&point).unwrap());
        let candidate = optimizer.ask().unwrap().remove(0);
        optimizer.tell(candidate.id, 1.0).unwrap();
        let enqueued = (optimizer.history()).filter(|result| result.origin == Origin::Enqueued);
        assert_eq!(enqueued.count(), told.min(3));
    }
}

#[test]
fn a_race_drops_an_arm_that_is_clearly_behind() {
    for algorithm in ALGORITHMS {
        let builder = maximizing(Space::categorical(&[3]).unwrap()).algorithm(algorithm);
        let mut optimizer = builder.noisy(true).budget(400).build().unwrap();
        let truth = |point: &Point| [0.0, -30.0, 0.0][usize::from(point.x()[0])];
        run(&mut optimizer, |id, point| truth(point) + noise(0, id));
        let raced = |choice: u16| {
            let selections = optimizer
                .history()
                .filter(|e| e.origin == Origin::Selection);
            selections.filter(|e| e.point.x() == [choice]).count()
        };
        assert!(raced(1) <= 2 && raced(0) > 2, "{algorithm}: {}", raced(1));
    }
}

#[test]
fn a_study_in_instalments_does_about_as_well_as_one_run() {
    let loss = |point: &Point| numbers(point).map(|x| (x - 0.3) * (x - 0.3)).sum::<f64>();
    for algorithm in [Algorithm::Auto, Algorithm::WaAsng] {
        let regret = |step: usize| {
            let of_seed = |seed: u64| {
                let builder = Optimizer::builder(ranges(4), Direction::Minimize).seed(seed);
                let mut optimizer = builder.algorithm(algorithm).noisy(true).build().unwrap();
                for budget in (0..=100).step_by(step).skip(1) {
                    optimizer.set_budget(Some(budget)).unwrap();
                    run(&mut optimizer, |id, x| loss(x) + 0.03 * noise(seed, id));
                }
                let answer = optimizer.recommend().unwrap();
                assert!(answer.standard_error.is_some());
                loss(&answer.point)
            };
            (0..30).map(of_seed).sum::<f64>()
        };
        let ratio = regret(5) / regret(100);
        assert!(ratio < 1.5, "{algorithm}: {ratio}");
    }
}

#[test]
fn most_of_a_raised_budget_goes_to_the_search() {
    let cases = [
        (48, 8, 3),
        (48, 8, 10),
        (100, 1, 10),
        (100, 8, 5),
        (200, 1, 20),
    ];
    for (algorithm, (budget, width, more)) in
        ALGORITHMS.into_iter().flat_map(|a| cases.map(|c| (a, c)))
    {
        let plain = bits(8).algorithm(algorithm).noisy(true);
        for (builder, most) in [
            (plain, more / 4),
            (from_a_baseline(algorithm), 2 * more / 5),
        ] {
            let mut optimizer = builder.budget(budget).batch_size(width).build().unwrap();
            run(&mut optimizer, measure);
            optimizer.set_budget(Some(budget + more)).unwrap();
            run(&mut optimizer, measure);
            let added = optimizer.history().skip(budget as usize);
            let raced =
                added.filter(|e| [Origin::Selection, Origin::Estimation].contains(&e.origin));
            assert!(
                raced.count() as u64 <= most,
                "{algorithm}: {budget} + {more}"
            );
        }
    }
}

#[test]
fn a_few_more_evaluations_do_not_make_the_same_answer_less_sure() {
    for algorithm in ALGORITHMS {
        let builder = maximizing(Space::categorical(&[3]).unwrap()).algorithm(algorithm);
        let mut optimizer = builder.noisy(true).budget(400).build().unwrap();
        let measure = |id, point: &Point| 10.0 * f64::from(point.x()[0]) + noise(0, id);
        run(&mut optimizer, measure);
        let before = optimizer.recommend().unwrap();
        optimizer.set_budget(Some(405)).unwrap();
        run(&mut optimizer, measure);
        let after = optimizer.recommend().unwrap();
        assert_eq!(after.point, before.point);
        assert!(after.count > before.count, "{algorithm}: {after:?}");
    }
}

#[test]
fn instalments_of_one_round_go_on_searching_beside_a_baseline() {
    let today = ranges(4).point_from_params((0..4).map(|i| (format!("x{i}"), 0.9.into())));
    let builder = maximizing(ranges(4)).baseline(today.unwrap()).batch_size(5);
    for algorithm in [Algorithm::Auto, Algorithm::WaAsng] {
        let mut optimizer = builder.clone().algorithm(algorithm).build().unwrap();
        for budget in (5..=100).step_by(5) {
            optimizer.set_budget(Some(budget)).unwrap();
            run(&mut optimizer, |_, x| {
                -numbers(x).map(|x| (x - 0.3).abs()).sum::<f64>()
            });
        }
        let searched = optimizer.history().filter(|e| e.origin == Origin::Search);
        let searched = searched.count();
        assert!(searched >= 50, "{algorithm}: {searched}");
    }
}

/// Today's settings are the worst.
fn from_a_baseline(algorithm: Algorithm) -> OptimizerBuilder {
    let today = Space::bits(8).unwrap().point(&[1, 0].repeat(4)).unwrap();
    bits(8).algorithm(algorithm).noisy(true).baseline(today)
}

#[test]
fn a_busy_start_does_not_blur_a_later_gain() {
    for algorithm in ALGORITHMS {
        let mut optimizer = from_a_baseline(algorithm).build().unwrap();
        for (budget, jitter) in [(24, 100.0), (120, 1.0)] {
            optimizer.set_budget(Some(budget)).unwrap();
            run(&mut optimizer, |id, x| {
                50.0 * matches(x) + jitter * noise(3, id)
            });
        }
        let baseline = optimizer.recommend().unwrap().baseline.unwrap();
        assert!(
            baseline.shows_gain() && baseline.gain_error < Some(2.0),
            "{baseline}"
        );
    }
}

#[test]
fn wins_and_losses_never_get_an_error_of_zero() {
    let mut unbeaten = 0;
    for (seed, algorithm) in (0..20).zip(ALGORITHMS.into_iter().cycle()) {
        let builder = bits(6).algorithm(algorithm).seed(seed).noisy(true);
        let mut optimizer = builder.budget(60).build().unwrap();
        run(&mut optimizer, |id, x| {
            f64::from(0.4 * matches(x) - 1.0 > noise(seed, id))
        });
        let answer = optimizer.recommend().unwrap();
        assert!(answer.standard_error > Some(0.1), "{answer:?}");
        unbeaten += usize::from(answer.value == 1.0);
    }
    assert!(unbeaten >= 5);
}

#[test]
fn an_exact_limit_holds_for_the_answer_even_in_two_rounds() {
    for (seed, algorithm) in (0..60).zip([Algorithm::Auto, Algorithm::WaAsng].into_iter().cycle()) {
        let builder = maximizing(ranges(2))
            .algorithm(algorithm)
            .seed(seed)
            .noisy(true);
        let builder = builder
            .subject_to("memory <= 0.4")
            .budget(32)
            .batch_size(16);
        let mut optimizer = builder.build().unwrap();
        while optimizer.stop_reason().is_none() {
            for candidate in optimizer.ask().unwrap() {
                let memory: f64 = numbers(&candidate.point).sum();
                let value = memory + 0.1 * noise(seed, candidate.id);
                (optimizer.tell(candidate.id, [("value", value), ("memory", memory)])).unwrap();
            }
        }
        let was_met = optimizer.history().any(|result| result.metrics[1].1 <= 0.4);
        assert_eq!(optimizer.recommend().unwrap().feasible, was_met, "{seed}");
    }
}

#[test]
fn a_noisy_limit_does_not_send_the_answer_back_to_the_baseline() {
    let add = |space: snga::SpaceBuilder, name| space.range(name, Int::new(0, 8));
    let names = ["a", "b", "c", "d"];
    let space = names
        .into_iter()
        .fold(Space::builder(), add)
        .build()
        .unwrap();
    let today = space
        .point_from_params(names.map(|name| (name, 0.into())))
        .unwrap();
    for algorithm in [Algorithm::Auto, Algorithm::WaAsng] {
        let keeps_gain = |&seed: &u64| {
            let builder = maximizing(space.clone()).algorithm(algorithm).seed(seed);
            let builder = builder.noisy(true).baseline(today.clone()).budget(100);
            let mut optimizer = builder.subject_to("time <= 16").build().unwrap();
            while let Some(candidate) = optimizer.ask().unwrap().pop() {
                let effort: f64 = numbers(&candidate.point).sum();
                let time = effort + 3.0 * noise(seed, candidate.id);
                (optimizer.tell(candidate.id, [("value", effort), ("time", time)])).unwrap();
            }
            (8.0..=16.0).contains(&optimizer.recommend().unwrap().value)
        };
        let right = (0..20).filter(keeps_gain).count();
        assert!(right >= 16, "{algorithm}: {right}");
    }
}
