//! Runs that are known in advance: the authors' recordings, and our own pinned sequences.

use approx::assert_abs_diff_eq;
use serde_json::Value;
use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{AskTell, Asng, Settings, Weighting};
use snga_weights::{Adaptive, Fixed, Scheme};

use crate::{run, score};

fn numbers(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap()
}

fn replay<W: Weighting<Bernoulli>>(text: &str, weighting: impl Fn(usize) -> W) {
    let recording: Value = serde_json::from_str(text).unwrap();
    let variables = numbers(&recording["choices"]).len();
    let weighting = weighting(recording["population"].as_u64().unwrap() as usize);
    let mut search = Asng::with_settings(
        Bernoulli::new(variables).unwrap(),
        weighting,
        Settings::paper(),
        0,
    )
    .unwrap();
    assert_eq!(search.weights(), numbers(&recording["initial_weights"]));
    for expected in recording["generations"].as_array().unwrap() {
        let mut samples = BitMatrix::new(variables);
        for digits in expected["samples"].as_array().unwrap() {
            samples
                .push(digits.as_str().unwrap().bytes().map(|digit| digit == b'1'))
                .unwrap();
        }
        search
            .update(&samples, &numbers(&expected["values"]), None)
            .unwrap();

        assert_abs_diff_eq!(
            search.theta(),
            numbers(&expected["theta"]).as_slice(),
            epsilon = 1e-9
        );
        assert_abs_diff_eq!(
            search.weights(),
            numbers(
                expected
                    .get("weights")
                    .unwrap_or(&recording["initial_weights"])
            )
            .as_slice(),
            epsilon = 1e-9
        );
        let sums = search.accumulator();
        for (key, found) in [
            ("delta", search.delta()),
            ("gamma", sums.gamma()),
            ("s_norm_squared", sums.path_norm_squared()),
        ] {
            assert_abs_diff_eq!(found, expected[key].as_f64().unwrap(), epsilon = 1e-9);
        }
    }
    assert!(search.generation() >= 20);
}

#[test]
fn asng_replays_the_authors_run() {
    replay(include_str!("../recorded/asng-n20-l8.json"), |size| {
        Fixed::new(Scheme::Default, size).unwrap()
    });
}

#[test]
fn wa_asng_replays_the_authors_runs() {
    for text in [
        include_str!("../recorded/wa-n20-l8.json"),
        include_str!("../recorded/wa-n70-l25-ties.json"),
    ] {
        replay(text, |size| Adaptive::new(size).unwrap());
    }
}

#[test]
fn the_sequences_of_a_seed_are_pinned() {
    fn ending(weighting: impl Weighting<Bernoulli>, settings: Settings) -> String {
        let mut search =
            Asng::with_settings(Bernoulli::new(40).unwrap(), weighting, settings, 7).unwrap();
        run(&mut search, 25, |x| (score(x) * 0.7).floor() % 11.0);
        let delta = search.delta();
        format!("{} {delta:?}", search.ask().get(0).unwrap())
    }
    let found = [Settings::paper(), Settings::default()].map(|settings| {
        [
            ending(Fixed::new(Scheme::Default, 12).unwrap(), settings),
            ending(Adaptive::new(12).unwrap(), settings),
        ]
    });
    assert_eq!(
        found,
        [
            [
                "0111001010000100011101001111111001111000 0.387920132003663",
                "1100111111100100010011000100011100101101 0.35057766738402507"
            ],
            [
                "0001101110001111011001010000010001100011 0.48632856023242094",
                "1001010110000001011111011001011001100010 0.4631931050464269"
            ]
        ]
    );
}

#[test]
fn the_schemes_follow_their_formulas() {
    let weights = |scheme| Fixed::new(scheme, 5).unwrap().as_slice().to_vec();
    assert_eq!(weights(Scheme::Default), [1.0, 1.0, 0.0, -1.0, -1.0]);
    assert_eq!(weights(Scheme::Linear), [1.0, 0.5, 0.0, -0.5, -1.0]);
    let cma = [
        3f64.ln() / 4.5f64.ln(),
        1.5f64.ln() / 4.5f64.ln(),
        0.0,
        0.0,
        0.0,
    ];
    assert_abs_diff_eq!(&weights(Scheme::Cma)[..], &cma[..], epsilon = 1e-15);
    assert_abs_diff_eq!(
        &weights(Scheme::CmaNormalized)[..],
        &cma.map(|w| w - 0.2)[..],
        epsilon = 1e-15
    );
}
