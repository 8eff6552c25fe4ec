//! The functions against their definitions.

use snga_bench::{
    BinVal, Function, Irrelevant, Jump, LeadingOnes, NkLandscape, Noisy, OneMax, Score, Shifted,
    Trap,
};
use snga_bernoulli::BitMatrix;

fn at<F: Function>(mut function: F, digits: &str) -> F::Score {
    let mut rows = BitMatrix::new(digits.len());
    rows.push(digits.bytes().map(|digit| digit == b'1'))
        .unwrap();
    function.evaluate(rows.get(0).unwrap())
}

/// Every point of the function's space, with its score and whether it is called optimal.
fn survey(mut function: impl Function) -> Vec<(f64, bool)> {
    let mut rows = BitMatrix::new(function.dimension());
    (0..1 << function.dimension()).for_each(|word| rows.push_words(&[word]).unwrap());
    rows.iter()
        .map(|x| (function.evaluate(x).to_f64(), function.is_optimal(x)))
        .collect()
}

#[test]
fn scores_follow_the_definitions() {
    assert_eq!(at(OneMax::new(5), "11010"), 3.0);
    assert_eq!(at(BinVal::new(5), "11010").to_f64(), 11.0);
    assert_eq!(at(LeadingOnes::new(5), "11010"), 2.0);
    assert_eq!(at(LeadingOnes::new(128), &"1".repeat(128)), 128.0);
    assert_eq!(at(LeadingOnes::new(72), &("1".repeat(70) + "01")), 70.0);
    assert_eq!(at(Trap::new(9, 3).unwrap(), "111000011"), 5.0);
    assert_eq!(
        ["11111", "11110", "11100"].map(|x| at(Jump::new(5, 2).unwrap(), x)),
        [7.0, 1.0, 5.0]
    );
    assert_eq!(at(Irrelevant::new(OneMax::new(2), 3), "10111"), 1.0);
}

#[test]
fn binval_ranks_exactly_past_53_bits() {
    let value = |digits: String| at(BinVal::new(500), &digits);
    assert!(value("1".repeat(500)) > value("0".to_owned() + &"1".repeat(499)));
    assert!(value("0".repeat(499) + "1") > value("1".repeat(499) + "0"));
}

#[test]
fn exactly_the_highest_scores_are_called_optimal() {
    let surveys = [
        survey(Shifted::new(BinVal::new(10), 1)),
        survey(Shifted::new(Irrelevant::new(LeadingOnes::new(6), 4), 2)),
        survey(Trap::new(10, 5).unwrap()),
        survey(Jump::new(10, 3).unwrap()),
        survey(NkLandscape::new(11, 0, 3).unwrap()),
        survey(NkLandscape::new(11, 3, 3).unwrap()),
    ];
    for points in surveys {
        let highest = points.iter().map(|point| point.0).fold(f64::MIN, f64::max);
        assert!(
            points
                .iter()
                .all(|&(score, optimal)| optimal == (score == highest))
        );
    }
}

#[test]
fn a_shift_moves_the_optimum_and_keeps_the_scores() {
    let mut points = survey(Shifted::new(BinVal::new(10), 1));
    assert!(!points[1023].1);
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_eq!(points, survey(BinVal::new(10)));
}

#[test]
fn noise_has_the_stated_spread_and_spares_the_optimum() {
    let residuals = |noisy: Noisy<OneMax>| -> Vec<f64> {
        let pairs = survey(noisy).into_iter().zip(survey(OneMax::new(14)));
        pairs
            .inspect(|(a, b)| assert_eq!(a.1, b.1))
            .map(|(a, b)| a.0 - b.0)
            .collect()
    };
    let gaussian = residuals(Noisy::gaussian(OneMax::new(14), 9.0, 1).unwrap());
    assert!((gaussian.iter().map(|r| r * r).sum::<f64>() / 16384.0 - 9.0).abs() < 0.4);
    let cauchy = residuals(Noisy::cauchy(OneMax::new(14), 2.0, 1).unwrap());
    assert!(
        cauchy
            .iter()
            .filter(|r| r.abs() < 2.0)
            .count()
            .abs_diff(8192)
            < 260
    );
}

#[test]
fn bad_settings_are_refused() {
    assert!(
        Noisy::gaussian(OneMax::new(3), -1.0, 1).is_err()
            && Noisy::cauchy(OneMax::new(3), f64::NAN, 1).is_err()
    );
    assert!(Trap::new(10, 3).is_err() && Trap::new(10, 0).is_err() && Jump::new(3, 4).is_err());
    assert!(NkLandscape::new(3, 3, 1).is_err() && NkLandscape::new(0, 0, 1).is_err());
}
