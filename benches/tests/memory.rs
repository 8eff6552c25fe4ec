//! What the algorithms allocate.

use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{AskTell, Asng};
use snga_pbil::Pbil;
use snga_weights::{Adaptation, Adaptive, Fixed, Scheme};

const POPULATION: usize = 30;

fn run(
    search: &mut impl AskTell<Samples = BitMatrix>,
    generations: usize,
) -> allocation_counter::AllocationInfo {
    allocation_counter::measure(|| {
        for _ in 0..generations {
            let samples = search.ask();
            let scores: [usize; POPULATION] =
                std::array::from_fn(|i| samples.get(i).unwrap().count_ones());
            search.tell(&scores).unwrap();
        }
    })
}

#[test]
fn a_warm_generation_allocates_nothing() {
    fn check(mut search: impl AskTell<Samples = BitMatrix>) {
        // At this size L is 13, so 14 generations include the first adaptation.
        assert!(run(&mut search, 14).count_total > 0);
        assert_eq!(run(&mut search, 100).count_total, 0);
    }
    let family = || Bernoulli::new(100).unwrap();
    check(
        Asng::new(
            family(),
            Fixed::new(Scheme::Default, POPULATION).unwrap(),
            1,
        )
        .unwrap(),
    );
    check(Asng::new(family(), Adaptive::new(POPULATION).unwrap(), 1).unwrap());
    check(Pbil::new(100, POPULATION, 1).unwrap());
}

#[test]
fn the_archive_keeps_to_its_memory_limit() {
    let (variables, limit) = (5000, 2 << 20);
    let initial = Fixed::new(Scheme::Default, POPULATION).unwrap();
    let weighting = Adaptive::with_settings(
        &initial,
        Adaptation::default().epochs(1).memory_limit(limit),
    )
    .unwrap();
    let mut search = Asng::new(Bernoulli::new(variables).unwrap(), weighting, 1).unwrap();
    run(&mut search, 1);
    let peak = run(&mut search, 100).bytes_max as usize;
    assert!((limit / 2..limit).contains(&peak), "{peak} bytes");
    assert_ne!(search.weights(), initial.as_slice());
}
