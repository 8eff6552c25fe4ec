//! A model that is fitted to the trials of a space.

use snga_core::Random;
use snga_space::{Float, RawPoint, Space};
use snga_surrogate::{Estimate, Forecast, Model};

fn line() -> Space {
    let space = Space::builder().range("x", Float::new(0.0, 1.0));
    space.build().unwrap()
}

fn point(space: &Space, x: f64) -> RawPoint {
    let mut point = space.first_point();
    space.set_unit(&mut point, 0, x);
    point
}

/// The forecasts at 0.1 and 0.9, from one measurement at each of 100 points.
fn forecasts(is_noisy: bool, mut measure: impl FnMut(f64) -> Estimate) -> [Forecast; 2] {
    let space = line();
    let positions = (0..100).map(|index| f64::from(index) / 99.0);
    let trials = Vec::from_iter(positions.map(|x| (point(&space, x), measure(x))));
    let model = Model::fit(&space, &trials, is_noisy).unwrap();
    let found = model.predict(&[0.1, 0.9].map(|x| point(&space, x)));
    found.try_into().unwrap()
}

#[test]
fn a_forecast_has_the_order_of_the_scores_and_the_side_of_every_limit() {
    let [low, high] = forecasts(false, |x| Estimate::single(Some(x), vec![0.5 - x, 1.0 + x]));
    assert!(low.score.mean < high.score.mean);
    let sides = [low, high].map(|found| [0, 1].map(|limit| found.margins[limit].mean > 0.0));
    assert_eq!(sides, [[true, true], [false, true]]);
}

#[test]
fn without_a_score_there_is_no_model() {
    let space = line();
    let failure = (point(&space, 0.5), Estimate::single(None, Vec::new()));
    assert!(Model::fit(&space, &[], true).is_none());
    assert!(Model::fit(&space, &[failure], true).is_none());
}

#[test]
fn under_noise_points_are_ranked_by_their_mean_and_not_by_their_median() {
    let prefers_the_better_mean = |&seed: &u64| {
        let mut random = Random::new(seed, 0);
        // The mean cost doubles along the line, while its median falls to two thirds.
        let [steady, erratic] = forecasts(true, |x| {
            let normal = (0..12).map(|_| random.uniform()).sum::<f64>() - 6.0;
            let spread = 1.5 * x;
            let cost = (1.0 + x) * (spread * normal - spread * spread / 2.0).exp();
            Estimate::single(Some(-cost), Vec::new())
        });
        steady.score.mean > erratic.score.mean
    };
    let right = (0..20).filter(prefers_the_better_mean).count();
    assert!(right >= 17, "{right} of 20");
}
