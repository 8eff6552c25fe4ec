//! Bad settings, misuse, and the corners of the method.

use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{AskTell, Asng, Error, Settings};
use snga_weights::{Adaptation, Adaptive, Fixed, Scheme, WaAsng};

use crate::{run, score, wa_asng};

fn small(variables: usize, settings: Settings) -> WaAsng<Bernoulli> {
    wa_asng(
        variables,
        &Fixed::new(Scheme::Default, 6).unwrap(),
        settings,
        1,
    )
}

fn assert_finite(search: &WaAsng<Bernoulli>) {
    let state = [
        search.theta(),
        search.weights(),
        search.accumulator().path(),
        &[search.accumulator().gamma()],
    ]
    .concat();
    assert!(state.iter().all(|value| value.is_finite()), "{state:?}");
    assert!(search.delta().is_finite() && search.delta() > 0.0);
}

#[test]
fn bad_weights_are_refused() {
    assert_eq!(Fixed::new(Scheme::Linear, 1), Err(Error::Population(1)));
    assert_eq!(
        Fixed::new(Scheme::Linear, usize::MAX),
        Err(Error::Population(usize::MAX))
    );
    assert_eq!(Fixed::custom(&[0.0, 0.0], 2), Err(Error::WeightsAllZero));
    assert_eq!(
        Fixed::custom(&[1.0, f64::NAN], 2),
        Err(Error::WeightNotFinite(1))
    );
    assert_eq!(
        Fixed::custom(&[1.0, 0.0], 3).unwrap_err().to_string(),
        "expected 3 weights, but got 2"
    );
    let equal = Asng::new(
        Bernoulli::new(5).unwrap(),
        Fixed::custom(&[2.0, 2.0], 2).unwrap(),
        1,
    );
    assert_eq!(equal.err(), Some(Error::WeightsAllZero));
}

#[test]
fn bad_settings_are_refused() {
    let (weights, base) = (
        Fixed::new(Scheme::Default, 4).unwrap(),
        Adaptation::default(),
    );
    for settings in [
        base.rate(-1.0),
        base.rate(f64::INFINITY),
        base.epochs(0),
        base.interval(0),
    ] {
        assert!(matches!(
            Adaptive::<BitMatrix>::with_settings(&weights, settings),
            Err(Error::OutOfRange { .. })
        ));
    }
    for settings in [
        Settings::default().alpha(0.0),
        Settings::default().initial_delta(f64::NAN),
    ] {
        let search = Asng::with_settings(Bernoulli::new(5).unwrap(), weights.clone(), settings, 1);
        assert!(matches!(search, Err(Error::OutOfRange { .. })));
    }
    let huge = Asng::new(
        Bernoulli::new(100_000).unwrap(),
        Fixed::new(Scheme::Default, 1_000_000).unwrap(),
        1,
    );
    assert!(matches!(huge, Err(Error::GenerationTooLarge(_))));
}

#[test]
fn misuse_is_an_error_that_changes_nothing() {
    let mut search = small(10, Settings::default());
    run(&mut search, 2, score);
    let state = |search: &WaAsng<Bernoulli>| serde_json::to_string(search).unwrap();
    let told = state(&search);
    assert_eq!(search.tell(&[0.0; 6]), Err(Error::NothingAsked));
    assert_eq!(state(&search), told);

    let samples = search.ask().clone();
    let asked = state(&search);
    assert!(matches!(
        search.tell(&[0.0; 5]),
        Err(Error::Length {
            expected: 6,
            found: 5,
            ..
        })
    ));
    assert_eq!(
        search.update(&BitMatrix::new(9), &[0.0; 6], None),
        Err(Error::ForeignSamples)
    );
    assert!(
        search
            .update(&samples, &[0.0; 6], Some(&[-1.0; 6]))
            .is_err()
    );
    assert_eq!(search.ask(), &samples);
    assert_eq!(state(&search), asked);
}

#[test]
fn tiny_spaces_stay_finite_and_lean_the_right_way() {
    for (variables, settings) in
        (1..=3).flat_map(|n| [(n, Settings::paper()), (n, Settings::default())])
    {
        let mut search = small(variables, settings);
        let mut mean = 0.0;
        for _ in 0..1000 {
            run(&mut search, 1, score);
            mean += search.theta()[0] / 1000.0;
        }
        assert_finite(&search);
        assert!(mean > 0.55, "N = {variables}: {mean}");
    }
}

#[test]
fn a_constant_function_teaches_nothing() {
    for value in [1.0, f64::NAN] {
        let mut search = small(20, Settings::default());
        run(&mut search, 100, |_| value);
        assert_eq!(
            (search.theta(), search.delta()),
            ([0.5; 20].as_slice(), 1.0)
        );
        let mut paper = small(20, Settings::paper());
        run(&mut paper, 1000, |_| value);
        assert_finite(&paper);
    }
}

#[test]
fn a_million_generations_past_convergence_stay_finite() {
    let adaptation = Adaptation::default().epochs(1).interval(10);
    let weighting =
        Adaptive::with_settings(&Fixed::new(Scheme::Default, 4).unwrap(), adaptation).unwrap();
    let mut search =
        Asng::with_settings(Bernoulli::new(8).unwrap(), weighting, Settings::paper(), 1).unwrap();
    run(&mut search, 1_000_100, |x| x.count_ones() as f64);
    assert_finite(&search);
}
