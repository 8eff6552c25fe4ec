#![cfg(target_os = "linux")]

use snga::Algorithm;

use crate::support::*;

/// The most memory that this process has held, the other tests' included.
fn peak_megabytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find(|line| line.starts_with("VmHWM:"))
        .unwrap();
    line.split_whitespace()
        .nth(1)
        .unwrap()
        .parse::<u64>()
        .unwrap()
        / 1000
}

#[test]
fn ten_thousand_evaluations_of_a_hundred_thousand_bits_fit_in_a_gigabyte() {
    let mut optimizer = bits(100_000)
        .algorithm(Algorithm::Asng)
        .batch_size(100)
        .budget(10_000)
        .build()
        .unwrap();
    run(&mut optimizer, |_, point| {
        point.x()[..100].iter().sum::<u16>().into()
    });
    assert!(peak_megabytes() < 1000, "{} MB", peak_megabytes());
}
