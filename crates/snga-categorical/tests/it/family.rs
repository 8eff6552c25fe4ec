use approx::assert_abs_diff_eq;
use snga_bernoulli::Bernoulli;
use snga_categorical::{Categorical, INACTIVE, Variable};
use snga_core::{AskTell, Asng, Family, Random, Samples};
use snga_weights::Adaptive;

/// A row, a constant, a bit, a conditional pair and another bit.
fn mixed() -> Categorical {
    let variables = [
        Variable::new(3).start(&[2.0, 3.0, 5.0]),
        Variable::new(1),
        Variable::new(2).start(&[0.3, 0.7]),
        Variable::new(2).conditional(true).start(&[0.6, 0.4]),
        Variable::new(2),
    ];
    Categorical::from_variables(variables.into_iter()).unwrap()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[test]
fn choices_are_drawn_with_their_probabilities() {
    let (family, draws) = (mixed(), 20_000);
    let mut samples = family.no_samples();
    family.sample(&mut Random::new(1, 0), draws, &mut samples);
    for (variable, choice, p) in [
        (0, 0, 0.2),
        (0, 2, 0.5),
        (1, 0, 1.0),
        (2, 1, 0.7),
        (3, 1, 0.4),
        (4, 1, 0.5),
    ] {
        let found = samples.iter().filter(|x| x[variable] == choice).count() as f64 / draws as f64;
        assert_abs_diff_eq!(
            found,
            p,
            epsilon = 4.0 * (p * (1.0 - p) / draws as f64).sqrt()
        );
    }
}

#[test]
fn a_sample_reads_back_as_it_was_pushed() {
    let mut random = Random::new(2, 0);
    for dimension in [1, 63, 64, 65, 200] {
        for pattern in [&[2][..], &[2, 2, 2, 1, 7], &[300, 2], &[1]] {
            let counts: Vec<u16> = pattern.iter().copied().cycle().take(dimension).collect();
            let mut samples = Categorical::new(&counts).unwrap().no_samples();
            let mut draw = || {
                counts
                    .iter()
                    .map(|&k| random.below(k.into()) as u16)
                    .collect::<Vec<_>>()
            };
            let points = [draw(), draw(), draw()];
            points.iter().for_each(|x| samples.push(x).unwrap());
            assert!(samples.iter().eq(points));
        }
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    assert!(Categorical::new(&[]).is_err());
    assert!(Categorical::new(&[2, 0]).is_err());
    for start in [&[1.0][..], &[0.0, 0.0], &[-1.0, 2.0], &[f64::NAN, 1.0]] {
        assert!(Categorical::from_variables([Variable::new(2).start(start)].into_iter()).is_err());
    }
    let mut samples = mixed().no_samples();
    for x in [
        &[0, 0][..],
        &[3, 0, 0, 0, 0],
        &[0, 0, 2, 0, 0],
        &[0, 0, INACTIVE, 0, 0],
    ] {
        assert!(samples.push(x).is_err());
    }
    assert!(samples.is_empty());
    assert!(samples.write(0, &mut [0; 5]).is_err());
}

#[test]
fn an_inactive_variable_learns_nothing() {
    let mut search = Asng::new(mixed(), Adaptive::new(4).unwrap(), 0).unwrap();
    let mut samples = search.family().no_samples();
    for choice in [0, 1, 2, 2] {
        samples.push(&[choice, 0, 0, INACTIVE, 1]).unwrap();
    }
    search.update(&samples, &[4, 3, 2, 1], None).unwrap();
    assert!(search.family().probability(0, 0) > 0.3);
    assert_abs_diff_eq!(search.family().probability(3, 0), 0.6, epsilon = 1e-12);
    assert_abs_diff_eq!(
        mixed().log_probability(&[2, 0, 1, INACTIVE, 0]),
        (0.5_f64 * 0.7 * 0.5).ln(),
        epsilon = 1e-12
    );
}

#[test]
fn the_transposed_products_are_transposes() {
    let family = mixed();
    let mut samples = family.no_samples();
    for x in [[2, 0, 1, INACTIVE, 0], [0, 0, 0, 0, 1], [1, 0, 1, 1, 1]] {
        samples.push(&x).unwrap();
    }
    let (weights, mut vector) = ([0.7, -1.1, 0.3], [0.5, -0.2, 1.3, 0.9, -0.4]);
    let (mut combined, mut projected) = ([0.0; 5], [0.0; 3]);
    family.combine(&samples, family.theta(), &weights, &mut combined);
    family.whiten(&mut combined);
    let forwards = dot(&combined, &vector);
    family.whiten_transposed(&mut vector);
    family.project(&samples, family.theta(), &vector, &mut projected);
    assert_abs_diff_eq!(forwards, dot(&projected, &weights), epsilon = 1e-12);
}

#[test]
fn any_step_leaves_probabilities_that_sum_to_one_above_the_margin() {
    for scale in [0.1, -50.0, 1e300, f64::INFINITY, f64::NAN] {
        let mut family = mixed();
        family.shift(&[1.0, -1.0, 2.0, -0.5, 1.0], scale);
        let row = [0, 1, 2].map(|choice| family.probability(0, choice));
        assert_abs_diff_eq!(row.iter().sum::<f64>(), 1.0, epsilon = 1e-12);
        assert!(
            row.iter().all(|&probability| probability >= 1.0 / 8.0),
            "{row:?}"
        );
    }
}

#[test]
fn on_bits_it_is_the_bernoulli_family_exactly() {
    let mut bits = Asng::new(Bernoulli::new(70).unwrap(), Adaptive::new(16).unwrap(), 5).unwrap();
    let mut choices = Asng::new(
        Categorical::new(&[2; 70]).unwrap(),
        Adaptive::new(16).unwrap(),
        5,
    )
    .unwrap();
    for _ in 0..40 {
        let scores: Vec<usize> = bits.ask().iter().map(|x| x.count_ones()).collect();
        bits.tell(&scores).unwrap();
        let scores: Vec<u16> = choices.ask().iter().map(|x| x.iter().sum()).collect();
        choices.tell(&scores).unwrap();
    }
    assert_eq!(bits.theta(), choices.theta());
}
