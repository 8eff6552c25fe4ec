//! The shares, on functions for which they are known.

use rand::RngExt;
use snga::{Choice, Direction, Int, Optimizer, Space};
use snga_report::Report;

use crate::known::*;

/// Every share is within `tolerance` of the truth, and the idle parameters have next to none.
#[track_caller]
fn check(known: Known, sources: &[Points], results: u64, tolerance: f64) {
    for &points in sources {
        let study = known.study(points, results, 1);
        let (largest, idle) = known.errors(&study);
        assert!(
            largest < tolerance && idle < 0.02,
            "{}, {points:?}: {:.3?}",
            known.name,
            shares(&study)
        );
    }
}

const BOTH: &[Points] = &[Points::Random, Points::Auto];

#[test]
fn separate_effects_get_their_shares() {
    check(bowl("Bowl", 6), BOTH, 60, 0.06);
    check(mixed(), BOTH, 60, 0.06);
}

#[test]
fn a_short_range_counts_whole_though_some_values_were_never_tried() {
    let space = (Space::builder().range("x0", Int::new(1, 8))).range("x1", Int::new(1, 8));
    let known = Known::new("Gaps", space.build().unwrap(), |x| x[0] + x[1], &[1.0; 2]);
    let builder = Optimizer::builder(known.space.clone(), Direction::Minimize);
    let mut study = builder.build().unwrap();
    for (a, b) in [1, 2, 3, 5]
        .into_iter()
        .flat_map(|a| (1..=8).map(move |b| (a, b)))
    {
        let params = [("x0", Choice::Int(a)), ("x1", Choice::Int(b))];
        let point = known.space.point_from_params(params).unwrap();
        study.add_result(&point, (a + b) as f64).unwrap();
    }
    assert!(known.errors(&study).0 < 0.01, "{:?}", shares(&study));
}

#[test]
fn parameters_that_matter_only_together_split_their_share() {
    check(product("Product", 5), BOTH, 60, 0.05);
    check(xor("XOR", 300), BOTH, 500, 0.05);
    check(parity(), BOTH, 200, 0.05);
}

#[test]
fn a_pair_gets_its_exact_share_among_hundreds_that_matter_alone() {
    let score = |x: &[f64]| 10.0 * f64::from(x[0] != x[1]) + x[2..].iter().sum::<f64>();
    let variances = [&[12.5; 2][..], &[0.25; 148]].concat();
    let known = Known::new("Crowd", bits(150), score, &variances);
    check(known, &[Points::Random], 600, 0.01);
}

#[test]
fn the_surrogate_sees_what_no_short_sum_does() {
    check(ishigami(), &[Points::Random], 200, 0.06);
}

#[test]
fn results_from_a_narrow_stretch_show_every_parameter_that_matters() {
    let builder = Optimizer::builder(floats(4, -100.0, 100.0), Direction::Minimize);
    let mut study = builder.build().unwrap();
    for result in ishigami().study(Points::Random, 200, 1).history() {
        let params = (result.point.params()).map(|(name, value)| (name, value.clone()));
        let point = study.space().point_from_params(params).unwrap();
        study.add_result(&point, result.outcome).unwrap();
    }
    let shares = shares(&study);
    let are_seen = shares[..3].iter().all(|&share| share > 0.05);
    assert!(are_seen && shares[3] == 0.0, "{shares:?}");
}

#[test]
fn the_drift_of_a_search_is_no_effect() {
    check(half_sum("Sum", 100), &[Points::Auto], 600, 0.01);
    check(bowl("Bowl", 100), &[Points::Auto], 400, 0.05);

    // Every bit drifts from 0 to 1 as the score climbs, so each one's plain average shows an effect.
    let (space, rows) = (bits(40), 300);
    let mut study = Optimizer::builder(space.clone(), Direction::Maximize)
        .build()
        .unwrap();
    let mut rng = rng(1);
    for row in 0..rows {
        let chance = 0.05 + 0.9 * f64::from(row) / f64::from(rows);
        let x: Vec<u16> = (0..40).map(|_| rng.random_bool(chance).into()).collect();
        let score = f64::from(x[..4].iter().sum::<u16>()) + 0.3 * normal(&mut rng);
        study.add_result(&space.point(&x).unwrap(), score).unwrap();
    }
    let shares = shares(&study);
    assert!(
        shares[..4].iter().all(|share| (share - 0.23).abs() < 0.06),
        "{shares:?}"
    );
    assert!(shares[4..].iter().sum::<f64>() < 0.01, "{shares:?}");
}

#[test]
fn conditions_rules_and_failures_blame_no_bystander() {
    check(conditional(), BOTH, 80, 0.06);
    check(ruled(), BOTH, 40, 0.06);
    check(failing(), BOTH, 60, 0.12);
}

#[test]
fn noise_is_nobodys_share() {
    // A sixth of the variation is noise.
    check(weighted("", 60).noisy("Weights", 2.0), BOTH, 300, 0.12);
    let noise = flat("Noise", floats(5, 0.0, 1.0));
    for results in [5, 12, 40] {
        let study = |seed| noise.study(Points::Random, results, seed);
        let fooled = (0..40).filter(|&seed| noise.errors(&study(seed)).1 > 0.0);
        assert!(fooled.count() <= 4, "{results} results");
    }
}

#[test]
fn constant_scores_and_too_few_results_show_nothing() {
    let scores: [fn(&[f64]) -> f64; 4] = [|_| 0.0, |_| f64::MAX, |_| f64::INFINITY, |_| f64::NAN];
    for score in scores {
        let known = Known::new("Constant", floats(3, 0.0, 1.0), score, &[]);
        assert_eq!(shares(&known.study(Points::Random, 30, 1)), [0.0; 3]);
    }
    for results in 0..=3 {
        assert_eq!(
            shares(&bowl("Bowl", 6).study(Points::Auto, results, 1)),
            [0.0; 6]
        );
    }
}

#[test]
fn a_few_results_are_enough_if_they_are_the_whole_space() {
    let three = Space::categorical(&[3]).unwrap();
    let known = Known::new("Three", three, |x| (x[0] - 1.2).abs(), &[1.0]);
    check(known, &[Points::Auto], 3, 0.01);
    let known = Known::new("Four", bits(2), |x| 2.0 * x[0] + x[1], &[4.0, 1.0]);
    check(known, &[Points::Auto], 4, 0.01);
    check(xor("XOR", 4), &[Points::Auto], 16, 0.01);
}

#[test]
fn the_size_of_the_scores_does_not_matter() {
    let scores: [fn(&[f64]) -> f64; 3] = [
        |x| 5e307 * (2.0 * x[0] + x[1]),
        |x| 1e-300 * (2.0 * x[0] + x[1]),
        |x| 1e9 + 2.0 * x[0] + x[1],
    ];
    for score in scores {
        let known = Known::new("Scaled", floats(4, -1.0, 1.0), score, &[4.0, 1.0]);
        check(known, &[Points::Random], 40, 0.01);
    }
}

#[test]
fn a_stall_is_nobodys_effect_but_a_rare_ruinous_choice_is() {
    let known = weighted("Weights", 20);
    let mut study = known.study(Points::Random, 200, 1);
    study
        .add_result(&known.space.point(&[0; 20]).unwrap(), 1e9)
        .unwrap();
    assert!(known.errors(&study).0 < 0.01, "{:?}", shares(&study));

    let score = |x: &[f64]| 1e6 * x[0] + x[1..].iter().sum::<f64>();
    let known = Known::new("Ruinous", bits(20), score, &[1.0]);
    check(known, &[Points::Auto], 300, 0.01);
}

#[test]
fn a_long_history_is_thinned_and_a_vast_space_is_refused() {
    let known = mixed().noisy("Mixed", 0.5);
    let study = known.study(Points::Random, 100_000, 1);
    assert!(known.errors(&study).0 < 0.02, "{:?}", shares(&study));
    let page = Report::new(&study).html();
    assert!(page.contains("a model of 4000 results") && page.len() < 200_000);

    let study = Optimizer::builder(bits(100_001), Direction::Maximize)
        .build()
        .unwrap();
    let refusal = Report::new(&study).effects().unwrap_err().to_string();
    assert!(refusal.contains("too wide") && Report::new(&study).html().contains(&refusal));
}
