//! The recorded run was produced by the authors' program (github.com/shiralab/WA-ASNG, commit
//! 6bfa651, MIT), with η_w = 1 and without its one-generation lag of δ.

use approx::assert_abs_diff_eq;
use serde::Deserialize;
use snga_categorical::Categorical;
use snga_core::{Asng, Family, Settings};
use snga_weights::Adaptive;

#[derive(Deserialize)]
struct Run {
    choices: Vec<u16>,
    population: usize,
    generations: Vec<Generation>,
}

#[derive(Deserialize)]
struct Generation {
    samples: Vec<String>,
    values: Vec<f64>,
    theta: Vec<Vec<f64>>,
    delta: f64,
    weights: Vec<f64>,
}

#[test]
fn wa_asng_replays_the_authors_categorical_run() {
    let run: Run = serde_json::from_str(include_str!("../data/wa-categorical-l12.json")).unwrap();
    let (family, weighting) = (
        Categorical::new(&run.choices).unwrap(),
        Adaptive::new(run.population).unwrap(),
    );
    let mut search = Asng::with_settings(family, weighting, Settings::paper(), 0).unwrap();
    assert!(run.generations.len() > 10);
    for generation in run.generations {
        let mut samples = search.family().no_samples();
        for digits in generation.samples {
            samples
                .push(
                    &digits
                        .bytes()
                        .map(|digit| u16::from(digit - b'0'))
                        .collect::<Vec<_>>(),
                )
                .unwrap();
        }
        search.update(&samples, &generation.values, None).unwrap();
        for (variable, row) in generation.theta.iter().enumerate() {
            for (choice, expected) in (0..).zip(row) {
                assert_abs_diff_eq!(
                    search.family().probability(variable, choice),
                    expected,
                    epsilon = 1e-9
                );
            }
        }
        assert_abs_diff_eq!(search.delta(), generation.delta, epsilon = 1e-9);
        assert_abs_diff_eq!(search.weights(), &generation.weights[..], epsilon = 1e-9);
    }
}
