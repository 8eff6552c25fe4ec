//! The Bernoulli family and its packed samples, from outside.

use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{Error, Family, MAX_VARIABLES, Random};

fn draw(theta: &[f64], count: usize) -> BitMatrix {
    let family = Bernoulli::from_theta(theta, 0.0).unwrap();
    let mut samples = family.no_samples();
    family.sample(&mut Random::new(1, 0), count, &mut samples);
    samples
}

fn assert_binomial(ones: usize, draws: usize, p: f64) {
    let (mean, deviation) = (draws as f64 * p, (draws as f64 * p * (1.0 - p)).sqrt());
    assert!(
        (ones as f64 - mean).abs() <= 4.5 * deviation,
        "p = {p}: {ones} ones, against {mean}"
    );
}

#[test]
fn frequencies_match_their_probabilities_at_the_margins_too() {
    for p in [0.0, 1e-6, 1.0 / 500.0, 1.0 / 256.0, 0.3, 0.5] {
        let (width, count) = (10_000, if p == 1e-6 { 10_000 } else { 500 });
        let ones = |p: f64| {
            draw(&vec![p; width], count)
                .iter()
                .map(|row| row.count_ones())
                .sum::<usize>()
        };
        assert_binomial(ones(p), width * count, p);
        assert_binomial(ones(1.0 - p), width * count, 1.0 - p);
    }
}

#[test]
fn each_variable_has_its_own_frequency_and_neighbours_are_independent() {
    let theta: Vec<f64> = (1..=130).map(|k| f64::from(k) / 131.0).collect();
    let samples = draw(&theta, 20_000);
    for k in 1..theta.len() {
        assert_binomial(
            samples.iter().filter(|x| x.get(k)).count(),
            20_000,
            theta[k],
        );
        assert_binomial(
            samples.iter().filter(|x| x.get(k) && x.get(k - 1)).count(),
            20_000,
            theta[k] * theta[k - 1],
        );
    }
}

#[test]
fn bad_families_are_refused() {
    assert_eq!(Bernoulli::new(0), Err(Error::Variables(0)));
    assert_eq!(
        Bernoulli::new(MAX_VARIABLES + 1),
        Err(Error::Variables(MAX_VARIABLES + 1))
    );
    for (probability, margin) in [(f64::NAN, 0.1), (1.5, 0.1), (0.5, 0.6), (0.5, f64::NAN)] {
        assert!(matches!(
            Bernoulli::from_theta(&[probability], margin),
            Err(Error::OutOfRange { .. })
        ));
    }
}

#[test]
fn rows_read_back_as_they_were_pushed() {
    let mut rows = BitMatrix::new(70);
    rows.push((0..70).map(|k| k % 3 == 0)).unwrap();
    rows.push_words(&[0, u64::MAX]).unwrap();
    assert!(rows.push([true; 69]).is_err() && rows.push_words(&[0]).is_err());
    assert_eq!(rows.len(), 2);
    assert!(rows.get(0).unwrap().to_string().starts_with("1001001"));
    assert_eq!(rows.get(1).unwrap().count_ones(), 6);
    assert_eq!(rows.get(2), None);
}
