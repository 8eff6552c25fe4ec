//! PBIL from outside.

use approx::assert_abs_diff_eq;
use serde_json::{Value, from_value};
use snga_bernoulli::BitMatrix;
use snga_core::{AskTell, Error};
use snga_pbil::{Pbil, Settings};

fn run(search: &mut Pbil, generations: usize) {
    for _ in 0..generations {
        let scores: Vec<usize> = search.ask().iter().map(|x| x.count_ones()).collect();
        search.tell(&scores).unwrap();
    }
}

#[test]
fn it_replays_the_authors_run() {
    let recording: Value = serde_json::from_str(include_str!("recorded/pbil-n20-l8.json")).unwrap();
    let generations = recording["generations"].as_array().unwrap();
    assert_eq!(generations.len(), 20);
    let mut search = Pbil::new(20, 8, 0).unwrap();
    for expected in generations {
        let mut samples = BitMatrix::new(20);
        for digits in from_value::<Vec<String>>(expected["samples"].clone()).unwrap() {
            samples
                .push(digits.bytes().map(|digit| digit == b'1'))
                .unwrap();
        }
        let [values, theta] =
            ["values", "theta"].map(|key| from_value::<Vec<f64>>(expected[key].clone()).unwrap());
        search.update(&samples, &values).unwrap();
        assert_abs_diff_eq!(search.theta(), theta.as_slice(), epsilon = 1e-9);
    }
}

#[test]
fn the_sequence_of_a_seed_is_pinned_across_a_restore() {
    let mut search = Pbil::new(40, 12, 7).unwrap();
    run(&mut search, 10);
    let mut search: Pbil = serde_json::from_str(&serde_json::to_string(&search).unwrap()).unwrap();
    run(&mut search, 15);
    let first = search.ask().get(0).unwrap().to_string();
    assert_eq!(
        format!("{first} {:?}", search.theta()[0]),
        "0001101010011011110011111110011100001100 0.5209897580549079"
    );
}

#[test]
fn a_margin_holds_theta_back() {
    let mut search = Pbil::with_settings(
        10,
        20,
        Settings::default().rate(0.5).selected(1).margin(0.1),
        1,
    )
    .unwrap();
    run(&mut search, 100);
    assert_eq!(search.theta().iter().copied().fold(0.0, f64::max), 0.9);
}

#[test]
fn bad_settings_and_misuse_are_refused() {
    assert_eq!(Pbil::new(0, 8, 1).err(), Some(Error::Variables(0)));
    assert_eq!(Pbil::new(8, 1, 1).err(), Some(Error::Population(1)));
    let base = Settings::default();
    for settings in [
        base.rate(0.0),
        base.rate(1.5),
        base.selected(0),
        base.selected(9),
        base.margin(0.7),
    ] {
        assert!(matches!(
            Pbil::with_settings(8, 8, settings, 1),
            Err(Error::OutOfRange { .. })
        ));
    }
    let mut search = Pbil::new(8, 4, 1).unwrap();
    assert_eq!(search.tell(&[0; 4]), Err(Error::NothingAsked));
    search.ask();
    assert!(matches!(search.tell(&[0; 3]), Err(Error::Length { .. })));
    assert_eq!(search.theta(), [0.5; 8]);
}
