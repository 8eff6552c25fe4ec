use snga_core::Random;

use super::{LeastSquares, centred, standard_scores};

fn assert_close(left: &[f64], right: &[f64]) {
    assert_eq!(left.len(), right.len());
    for (a, b) in left.iter().zip(right) {
        assert!((a - b).abs() < 1e-9, "{a} and {b}");
    }
}

#[test]
fn a_fit_depends_on_its_columns_and_not_on_the_way_to_them() {
    let power = |n| centred((0..9).map(|x| f64::from(x).powi(n)).collect());
    let scores = centred((0..9).map(|x| f64::from(2 * x * x - x + x % 2)).collect());
    let [mut direct, mut winding] = [(); 2].map(|()| LeastSquares::new(scores.clone(), 1e-12, 0.0));
    for n in 1..=3 {
        direct.offer(power(n));
        winding.offer(power(n));
    }
    [0, 1].into_iter().for_each(|column| direct.add(column));
    [2, 0, 1].into_iter().for_each(|column| winding.add(column));
    winding.remove(0);
    assert_close(&direct.coefficients(), &winding.coefficients());
    assert_close(&direct.residuals(), &winding.residuals());
    assert_close(&direct.weights(1), &winding.weights(1));
    assert_close(direct.gain(2).as_slice(), winding.gain(2).as_slice());
    assert!((direct.coefficients()[1] - 2.0).abs() < 0.05);
    assert_eq!(winding.gain(1), None);
}

#[test]
fn packed_bits_are_fitted_as_their_floats_are() {
    let mut random = Random::new(1, 0);
    let mut bit = || f64::from(random.uniform() < 0.5);
    let columns = [(); 6].map(|()| [(); 100].map(|()| bit()));
    let score = |row: usize| 3.0 * columns[1][row] - 2.0 * columns[4][row] + 0.1 * (bit() - 0.5);
    let scores: Vec<f64> = (0..100).map(score).collect();
    let mut floats = LeastSquares::new(scores.clone(), 1e-12, 1e-3);
    let mut bits = LeastSquares::new(scores, 1e-12, 1e-3);
    let word = |rows: &[f64]| rows.iter().rfold(0, |word, &bit| 2 * word + bit as u64);
    for column in columns {
        bits.offer(column.chunks(64).map(word).collect::<Vec<u64>>());
        floats.offer(column.to_vec());
    }
    floats.select_forward(6, 0, |_| 15.0);
    bits.select_forward(6, 0, |_| 15.0);
    assert_eq!(bits.fitted(), [1, 4]);
    assert_close(&bits.coefficients(), &floats.coefficients());
    assert_close(&bits.residuals(), &floats.residuals());
}

#[test]
fn a_column_that_stands_in_for_two_others_gets_none_of_their_credit() {
    let mut random = Random::new(1, 0);
    let [a, b, blur, noise] = [(); 4].map(|()| [(); 60].map(|()| random.uniform()));
    let column = |value: &dyn Fn(usize) -> f64| (0..60).map(value).collect::<Vec<_>>();
    let proxy = column(&|i| a[i] - b[i] + 0.5 * blur[i]);
    let scores = column(&|i| a[i] - b[i] + 0.05 * noise[i]);
    let found = standard_scores(vec![proxy, a.into(), b.into()], scores, 3.0);
    assert!(found[0] != 0.0 && found[0].abs() < 3.0, "{found:?}");
    assert!(found[1] > 50.0 && found[2] < -50.0, "{found:?}");
}
