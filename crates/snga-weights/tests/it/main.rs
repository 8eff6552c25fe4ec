//! ASNG and WA-ASNG on bits, from outside.

mod edges;
mod invariants;
mod replay;

use snga_bernoulli::{Bernoulli, BitMatrix, Bits};
use snga_core::{AskTell, Asng, Settings};
use snga_weights::{Adaptation, Adaptive, Fixed, WaAsng};

/// A sum with unequal coefficients that still has ties.
fn score(x: Bits<'_>) -> f64 {
    x.iter()
        .enumerate()
        .filter(|&(_, bit)| bit)
        .map(|(k, _)| (k % 3 + 1) as f64)
        .sum()
}

fn run(
    search: &mut impl AskTell<Samples = BitMatrix>,
    generations: usize,
    function: impl Fn(Bits<'_>) -> f64,
) {
    for _ in 0..generations {
        let scores: Vec<f64> = search.ask().iter().map(&function).collect();
        search.tell(&scores).unwrap();
    }
}

fn wa_asng(variables: usize, initial: &Fixed, settings: Settings, seed: u64) -> WaAsng<Bernoulli> {
    let weighting = Adaptive::with_settings(initial, Adaptation::default().interval(3)).unwrap();
    Asng::with_settings(
        Bernoulli::new(variables).unwrap(),
        weighting,
        settings,
        seed,
    )
    .unwrap()
}
