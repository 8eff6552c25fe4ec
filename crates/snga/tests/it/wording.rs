//! The numbers and lines that every front shows.

use std::time::Duration;

use snga::digits::{rounded, with_error};
use snga::progress::{Progress, last_line};
use snga::{Direction, Driver, Optimizer, OptimizerBuilder, Space};

#[test]
fn rounding_keeps_whole_parts_and_shortens_the_rest() {
    let shown = [
        0.1 + 0.2,
        1234567.8,
        -0.000_000_123_456,
        1e300,
        f64::INFINITY,
    ]
    .map(|x| rounded(x, 3));
    assert_eq!(shown, ["0.3", "1234568", "-1.23e-7", "1e300", "inf"]);
}

#[test]
fn a_value_is_shown_to_the_precision_that_its_error_allows() {
    for (value, error, shown) in [
        (1084701.25, None, "1084701.25"),
        (1084701.25, Some(0.0), "1084701.25 ± 0"),
        (1084701.2468, Some(0.123), "1084701.25 ± 0.12"),
        (1084701.2468, Some(456.7), "1084701 ± 457"),
        (-1.23456e-9, Some(2.34e-11), "-1.235e-9 ± 2.3e-11"),
        (0.0, Some(1.56), "0 ± 1.6"),
        (f64::INFINITY, Some(1.0), "inf ± 1"),
    ] {
        assert_eq!(with_error(value, error), shown);
    }
}

#[test]
fn an_exact_baseline_and_its_gain_are_quoted_in_full() {
    for (values, noisy, start) in [
        ([1084701.0, 1060102.0], false, "1084701 by 24599 (2.27%)"),
        ([1084701.0, 1060102.0], true, "1084701 by 24599 "),
        ([1.0000003, 1.0000001], false, "1.0000003 by 2e-7 "),
        ([1000.3, 1000.1], false, "1000.3 by 0.2 "),
    ] {
        let space = Space::bits(1).unwrap();
        let baseline = space.point(&[0]).unwrap();
        let builder = Optimizer::builder(space, Direction::Minimize).baseline(baseline);
        let mut study = builder.noisy(noisy).budget(40).seed(1).build().unwrap();
        let driver = Driver::rounds(1);
        (driver.run(&mut study, |job| values[usize::from(job.point().x()[0])])).unwrap();
        let line = study.recommend().unwrap().baseline.unwrap().to_string();
        let expected = format!("Better than the baseline's {start}");
        assert!(line.starts_with(&expected), "{line}");
    }
}

fn bits() -> OptimizerBuilder {
    Optimizer::builder(Space::bits(20).unwrap(), Direction::Minimize).seed(1)
}

fn tell(study: &mut Optimizer, value: f64) {
    let id = study.ask().unwrap()[0].id;
    study.tell(id, value).unwrap();
}

#[test]
fn the_time_left_goes_by_this_run_and_by_the_nearer_limit() {
    let minute = Duration::from_secs(60);
    for (builder, expected) in [
        (bits(), "2 evaluated, best 7, 1 failed, in 1m 00s"),
        (
            bits().budget(100),
            "2/100 evaluated, best 7, 1 failed, 1h 38m left",
        ),
        (
            bits().budget(100).time_limit(10 * minute),
            "2/100 evaluated, best 7, 1 failed, 9m 00s left",
        ),
    ] {
        let mut study = builder.build().unwrap();
        tell(&mut study, 7.0);
        let mut progress = Progress::new(&study);
        tell(&mut study, f64::NAN);
        assert_eq!(progress.line(&study, minute), expected);
    }
}

#[test]
fn the_progress_line_marks_a_best_that_is_outside_the_limits() {
    let mut study = bits().subject_to("value < 5").build().unwrap();
    tell(&mut study, 1084701.0);
    assert_eq!(
        last_line(&study, Duration::ZERO),
        "1 evaluated, best 1084701 (outside the limits), 0 failed, in 0s"
    );
}
