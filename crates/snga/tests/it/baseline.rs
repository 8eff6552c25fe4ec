//! Runs that start from the settings in use today.

use snga::{
    Algorithm, Choice, Direction, Error, Float, Optimizer, OptimizerBuilder, Origin, Point, Space,
    StopReason,
};
use tempfile::tempdir;

use crate::support::*;

const MATTER: [usize; 3] = [7, 30, 52];

/// A baseline of 60 flags, half of them on.
fn flags() -> OptimizerBuilder {
    let space = Space::bits(60).unwrap();
    let baseline = space.point(&[1, 0].repeat(30)).unwrap();
    maximizing(space)
        .algorithm(Algorithm::WaAsng)
        .baseline(baseline)
}

/// The baseline scores 0, and the best 6.
fn three_matter(point: &Point) -> f64 {
    let is_changed = |&(&flag, _): &(&usize, f64)| usize::from(point.x()[flag]) == flag % 2;
    MATTER
        .iter()
        .zip([1.0, 2.0, 3.0])
        .filter(is_changed)
        .map(|pair| pair.1)
        .sum()
}

fn changed(optimizer: &Optimizer) -> Vec<String> {
    let baseline = optimizer.recommend().unwrap().baseline.unwrap();
    baseline
        .changes
        .into_iter()
        .map(|change| change.name)
        .collect()
}

#[test]
fn of_sixty_flags_of_which_three_matter_three_change() {
    for (seed, width) in (0..6).flat_map(|seed| [(seed, 1), (seed, 8)]) {
        let mut optimizer = flags().seed(seed).budget(100).build().unwrap();
        run_out_of_order(&mut optimizer, width, |_, point| three_matter(point));
        assert_eq!(changed(&optimizer), ["x7", "x30", "x52"], "{seed}, {width}");
        assert_eq!(optimizer.evaluation(0).unwrap().origin, Origin::Baseline);
        let baseline = optimizer.recommend().unwrap().baseline.unwrap();
        assert_eq!(
            baseline.to_string(),
            "Better than the baseline's 0 by 6, with 3 changes."
        );
    }
}

#[test]
fn eight_workers_find_the_three_in_a_few_rounds() {
    for seed in 0..6 {
        let builder = flags().algorithm(Algorithm::Auto).seed(seed);
        let mut optimizer = builder.budget(60).batch_size(8).build().unwrap();
        run(&mut optimizer, |_, point| three_matter(point));
        assert_eq!(changed(&optimizer), ["x7", "x30", "x52"], "{seed}");
    }
}

#[test]
fn of_many_changes_that_help_each_other_none_is_lost_and_none_is_idle() {
    let is_changed = |x: &Point, flag: usize| f64::from(usize::from(x.x()[flag]) == flag % 2);
    let expected: Vec<String> = (0..12).map(|i| format!("x{}", 5 * i)).collect();
    for (seed, width) in (0..3).flat_map(|seed| [(seed, 1), (seed, 4)]) {
        let mut optimizer = flags().seed(seed).budget(400).build().unwrap();
        run_out_of_order(&mut optimizer, width, |_, x| {
            let on = |i: usize| is_changed(x, 5 * (i % 12));
            (0..12)
                .map(|i| on(i) * (1.0 + on(i + 1)) * (3 + i * i) as f64)
                .sum()
        });
        assert_eq!(changed(&optimizer), expected, "{seed}, {width}");
    }
}

#[test]
fn a_search_that_improves_to_the_end_leaves_idle_ranges_alone() {
    let names = ["a", "b", "c", "d", "e"];
    let add = |space: snga::SpaceBuilder, name| space.range(name, Float::new(0.0, 1.0));
    let space = names
        .into_iter()
        .fold(Space::builder(), add)
        .build()
        .unwrap();
    let today = space.point_from_params(names.map(|name| (name, 0.1.into())));
    let builder = maximizing(space).baseline(today.unwrap()).budget(60);
    for (seed, width) in (0..6).flat_map(|seed| [(seed, 1), (seed, 4)]) {
        let mut optimizer = builder
            .clone()
            .seed(seed)
            .batch_size(width)
            .build()
            .unwrap();
        run(&mut optimizer, |_, point| {
            let gap = |name| point.get(name).unwrap().as_f64().unwrap() - 0.7;
            -gap("b").hypot(gap("d"))
        });
        assert_eq!(changed(&optimizer), ["b", "d"], "{seed}, {width}");
    }
}

#[test]
fn changes_that_matter_only_together_are_kept_and_a_spare_one_is_not() {
    for seed in 0..6 {
        let mut optimizer = flags().seed(seed).patience(60).build().unwrap();
        run(&mut optimizer, |_, point| {
            let x = point.x();
            f64::from(x[1] & x[3]) + f64::from(x[5] | x[9])
        });
        assert_eq!(optimizer.stop_reason(), Some(StopReason::Patience));
        assert_eq!(
            (
                optimizer.recommend().unwrap().value,
                changed(&optimizer).len()
            ),
            (2.0, 3),
            "{seed}"
        );
    }
}

#[test]
fn a_run_that_reaches_its_target_still_puts_idle_changes_back() {
    for (seed, algorithm) in (0..8).zip(ALGORITHMS.into_iter().cycle()) {
        let builder = flags().algorithm(algorithm).seed(seed).target(6.0);
        let mut optimizer = builder.budget(200).build().unwrap();
        run(&mut optimizer, |_, point| three_matter(point));
        assert_eq!(optimizer.stop_reason(), Some(StopReason::Target));
        assert_eq!(changed(&optimizer), ["x7", "x30", "x52"], "{algorithm}");
        assert!(optimizer.evaluations() < 100);
    }
}

#[test]
fn under_noise_the_changes_are_still_those_that_matter() {
    for (algorithm, budget, width) in [(Algorithm::WaAsng, 300, 1), (Algorithm::Auto, 100, 8)] {
        let is_right = |&seed: &u64| {
            let builder = flags().algorithm(algorithm).seed(seed).noisy(true);
            let mut optimizer = builder.budget(budget).batch_size(width).build().unwrap();
            run(&mut optimizer, |id, point| {
                three_matter(point) + 0.5 * noise(seed, id)
            });
            changed(&optimizer) == ["x7", "x30", "x52"]
        };
        let right = (0..20).filter(is_right).count();
        assert!(right >= 16, "{algorithm}: {right}");
    }
}

#[test]
fn under_noise_many_small_gains_are_not_given_up_for_fewer_changes() {
    let is_changed = |x: &Point, flag: usize| f64::from(usize::from(x.x()[flag]) == flag % 2);
    let gain = |x: &Point| (0..10).map(|i| is_changed(x, 5 * i)).sum::<f64>();
    for (algorithm, budget, width) in [
        (Algorithm::Auto, 60, 4),
        (Algorithm::Auto, 100, 1),
        (Algorithm::WaAsng, 80, 4),
    ] {
        let given_up = |seed: u64| {
            let builder = flags().algorithm(algorithm).seed(seed).noisy(true);
            let mut optimizer = builder.budget(budget).batch_size(width).build().unwrap();
            run(&mut optimizer, |id, x| gain(x) + 0.6 * noise(seed, id));
            let found = optimizer.history().map(|result| gain(&result.point));
            found.fold(0.0, f64::max) - gain(&optimizer.recommend().unwrap().point)
        };
        let mean = (0..12).map(given_up).sum::<f64>() / 12.0;
        assert!(mean < 1.0, "{algorithm}, {budget}: {mean}");
    }
}

#[test]
fn a_few_more_evaluations_do_not_bring_idle_changes_back() {
    let stays_short = |&seed: &u64| {
        let builder = flags().algorithm(Algorithm::Auto).seed(seed).noisy(true);
        let mut optimizer = builder.batch_size(4).build().unwrap();
        for budget in [100, 105] {
            optimizer.set_budget(Some(budget)).unwrap();
            run(&mut optimizer, |id, x| {
                three_matter(x) + 0.3 * noise(seed, id)
            });
        }
        changed(&optimizer).len() <= 6
    };
    let short = (0..20).filter(stays_short).count();
    assert!(short >= 13, "{short}");
}

#[test]
fn a_drift_adds_nothing_to_a_true_gain() {
    for (width, drift) in [(1, 0.2), (8, -0.2)] {
        let miss = |seed| {
            let builder = flags().seed(seed).noisy(true).budget(300).batch_size(width);
            let mut optimizer = builder.build().unwrap();
            run(&mut optimizer, |id, x| {
                10.0 * three_matter(x) + drift * id as f64 + 0.1 * noise(seed, id)
            });
            let answer = optimizer.recommend().unwrap();
            assert!(three_matter(&answer.point) > 0.0);
            (answer.baseline.unwrap().gain.unwrap() - 10.0 * three_matter(&answer.point)).abs()
        };
        // Measured one after the other, the two would be 2.4 apart.
        let worst = (0..6).map(miss).fold(0.0, f64::max);
        assert!(worst < 0.5, "{width}: {worst}");
    }
}

#[test]
fn where_nothing_matters_a_drift_yields_no_gain() {
    for (width, drift) in [(1, 0.0), (1, 0.3), (8, 0.3), (8, -0.3)] {
        let claims = |&seed: &u64| {
            let builder = flags().seed(seed).noisy(true).budget(30).batch_size(width);
            let mut optimizer = builder.build().unwrap();
            run(&mut optimizer, |id, _| drift * id as f64 + noise(seed, id));
            optimizer
                .recommend()
                .unwrap()
                .baseline
                .unwrap()
                .shows_gain()
        };
        let claimed = (0..200).filter(claims).count();
        assert!(claimed <= 10, "{width}, {drift}: {claimed}");
    }
}

#[test]
fn the_true_gain_is_within_two_errors_about_19_times_in_20() {
    for (budget, width) in [(20, 1), (50, 8)] {
        let (mut covered, mut shown) = (0, 0);
        for seed in 0..300 {
            let builder = flags().seed(seed).noisy(true).budget(budget);
            let mut optimizer = builder.build().unwrap();
            run_out_of_order(&mut optimizer, width, |id, x| {
                three_matter(x) + noise(seed, id)
            });
            let answer = optimizer.recommend().unwrap();
            let baseline = answer.baseline.unwrap();
            let miss = (baseline.gain.unwrap() - three_matter(&answer.point)).abs();
            covered += usize::from(miss <= 2.0 * baseline.gain_error.unwrap());
            shown += usize::from(baseline.shows_gain());
        }
        assert!(
            (270..=294).contains(&covered) && shown > 240,
            "{budget}: {covered}, {shown}"
        );
    }
}

#[test]
fn a_baseline_that_cannot_be_beaten_is_the_answer_at_any_budget() {
    let space = Space::bits(30).unwrap();
    let best = space.point(&[0, 1].repeat(15)).unwrap();
    for (noisy, budget, width) in [
        (false, 1, 1),
        (false, 9, 9),
        (true, 1, 1),
        (true, 5, 5),
        (true, 14, 1),
        (true, 60, 4),
    ] {
        let builder = maximizing(space.clone())
            .baseline(best.clone())
            .noisy(noisy);
        let mut optimizer = builder.budget(budget).batch_size(width).build().unwrap();
        run(&mut optimizer, |id, point| {
            matches(point) + 0.1 * noise(0, id)
        });
        let answer = optimizer.recommend().unwrap();
        let baseline = answer.baseline.unwrap();
        assert_eq!(
            (&answer.point, baseline.gain),
            (&best, Some(0.0)),
            "{budget}"
        );
        assert_eq!(
            baseline.to_string(),
            "No gain was shown: keep the baseline."
        );
    }
}

#[test]
fn changes_name_exact_values_and_inactive_parameters_and_are_stored() {
    let space = Space::builder()
        .parameter("solver", ["plain", "momentum"])
        .parameter("decay", [0.9])
        .range("idle", Float::new(0.0, 1.0))
        .condition("decay", "solver", ["momentum"])
        .build()
        .unwrap();
    let today = space.point_from_params([("solver", "plain".into()), ("idle", 0.123.into())]);
    let builder = Optimizer::builder(space, Direction::Minimize)
        .seed(0)
        .budget(20);
    let folder = tempdir().unwrap();
    let mut optimizer = builder
        .clone()
        .baseline(today.unwrap())
        .open(&folder)
        .unwrap();
    run(&mut optimizer, |_, point| {
        if point.get("decay").is_some() {
            6.0
        } else {
            8.0
        }
    });
    let baseline = optimizer.recommend().unwrap().baseline.unwrap();
    let changes = baseline
        .changes
        .iter()
        .map(|c| (&*c.name, c.from.clone(), c.to.clone()));
    let some = |choice: Choice| Some(choice);
    assert_eq!(
        changes.collect::<Vec<_>>(),
        [
            ("solver", some("plain".into()), some("momentum".into())),
            ("decay", None, some(0.9.into()))
        ]
    );
    assert_eq!(
        baseline.to_string(),
        "Better than the baseline's 8 by 2 (25%), with 2 changes."
    );
    assert_eq!(
        Optimizer::load(&folder).unwrap().recommend(),
        optimizer.recommend()
    );
    let foreign = Space::bits(1).unwrap().point(&[0]).unwrap();
    assert!(matches!(
        builder.baseline(foreign).build(),
        Err(Error::ForeignPoint)
    ));
}

#[test]
fn a_baseline_that_fails_leaves_no_gain_to_tell() {
    for noisy in [false, true] {
        let mut optimizer = flags().noisy(noisy).budget(60).build().unwrap();
        let baseline = optimizer.baseline().unwrap();
        run(&mut optimizer, |_, x| {
            if *x == baseline {
                f64::NAN
            } else {
                three_matter(x)
            }
        });
        let baseline = optimizer.recommend().unwrap().baseline.unwrap();
        assert_eq!((baseline.value, baseline.gain), (None, None));
    }
}
