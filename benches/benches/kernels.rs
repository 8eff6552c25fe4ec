//! The cost of sampling and updating, without the function.

use std::hint::black_box;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use snga_benches::Bench;
use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{AskTell, Asng};
use snga_pbil::Pbil;
use snga_weights::{Adaptive, Fixed, Scheme, WaAsng};

const POPULATION: usize = 100;

fn asng(variables: usize) -> Asng<Bernoulli, Fixed> {
    Asng::new(
        Bernoulli::new(variables).unwrap(),
        Fixed::new(Scheme::Default, POPULATION).unwrap(),
        1,
    )
    .unwrap()
}

fn wa_asng(variables: usize) -> WaAsng<Bernoulli> {
    Asng::new(
        Bernoulli::new(variables).unwrap(),
        Adaptive::new(POPULATION).unwrap(),
        1,
    )
    .unwrap()
}

fn pbil(variables: usize) -> Pbil {
    Pbil::new(variables, POPULATION, 1).unwrap()
}

/// Times a OneMax run, for `generations` or else up to the optimum. Its scores are recorded first: the seed
/// is the same, so the timed runs need not evaluate anything.
fn measure_run<A: AskTell<Samples = BitMatrix>>(
    bench: &mut Bench,
    name: &str,
    start: impl Fn() -> A,
    generations: Option<usize>,
    items_per_candidate: usize,
) {
    let mut search = start();
    let optimum = search.theta().len() as f64;
    let mut recorded: Vec<Vec<f64>> = Vec::new();
    let solved = |recorded: &[Vec<f64>]| {
        recorded
            .last()
            .is_some_and(|scores| scores.contains(&optimum))
    };
    while generations.map_or(!solved(&recorded), |limit| recorded.len() < limit) {
        let scores: Vec<f64> = search.ask().iter().map(|x| x.count_ones() as f64).collect();
        search.tell(&scores).unwrap();
        recorded.push(scores);
    }
    bench.measure(
        name,
        recorded.len() * POPULATION * items_per_candidate,
        || {
            let mut search = start();
            for scores in &recorded {
                black_box(search.ask());
                search.tell(scores).unwrap();
            }
            search
        },
    );
}

fn main() {
    let bench = &mut Bench::default();
    let (mut generator, mut bytes) = (ChaCha8Rng::seed_from_u64(1), vec![0; 2 * 500 * POPULATION]);
    bench.measure("floor", POPULATION, || {
        generator.fill_bytes(black_box(&mut bytes))
    });
    measure_run(bench, "asng", || asng(500), None, 1);
    measure_run(bench, "wa-asng", || wa_asng(500), None, 1);
    measure_run(bench, "pbil", || pbil(500), None, 1);

    // Per bit. At N = 1,000, WA-ASNG adapts once in 79 generations; at a million, the memory limit
    // makes it once in 2. Either way each record is replayed 30 times.
    for (variables, generations) in [(1000, Some(79)), (1_000_000, Some(4))] {
        measure_run(
            bench,
            &format!("asng-bit-{variables}"),
            || asng(variables),
            generations,
            variables,
        );
        measure_run(
            bench,
            &format!("pbil-bit-{variables}"),
            || pbil(variables),
            generations,
            variables,
        );
        measure_run(
            bench,
            &format!("wa-asng-bit-{variables}"),
            || wa_asng(variables),
            generations,
            variables,
        );
    }

    for name in ["asng", "pbil", "wa-asng"] {
        bench.print_ratio(name, "floor");
        bench.print_ratio(&format!("{name}-bit-1000000"), &format!("{name}-bit-1000"));
    }
}
