//! What `snga` adds to the bare algorithm: bookkeeping, storage, memory and idle workers.

use std::time::{Duration, Instant};

use snga::{Algorithm, Direction, Driver, Optimizer, OptimizerBuilder, Space};
use snga_benches::Bench;
use snga_bernoulli::Bernoulli;
use snga_core::{AskTell, Asng, Random};
use snga_weights::{Fixed, Scheme};

const BITS: usize = 500;
const BATCH: usize = 100;

fn study(space: &Space, evaluations: usize) -> OptimizerBuilder {
    let builder = Optimizer::builder(space.clone(), Direction::Maximize).seed(1);
    builder.batch_size(BATCH).budget(evaluations as u64)
}

/// OneMax over the first `counted` variables.
fn run(mut optimizer: Optimizer, counted: usize) {
    while optimizer.stop_reason().is_none() {
        for candidate in optimizer.ask().unwrap() {
            let ones: u16 = candidate.point.x()[..counted].iter().sum();
            optimizer.tell(candidate.id, ones).unwrap();
        }
    }
}

fn run_bare(evaluations: usize) {
    let weights = Fixed::new(Scheme::Default, BATCH).unwrap();
    let mut search = Asng::new(Bernoulli::new(BITS).unwrap(), weights, 1).unwrap();
    for _ in 0..evaluations / BATCH {
        let scores: Vec<usize> = search.ask().iter().map(|x| x.count_ones()).collect();
        search.tell(&scores).unwrap();
    }
}

/// The share of the time that 8 workers spend in evaluations that take from 3 to 30 ms.
fn busy_share(driver: impl Fn(usize) -> Driver<'static>) -> f64 {
    let workers = 8;
    let builder = study(&Space::bits(BITS).unwrap(), 800).batch_size(workers);
    let mut optimizer = builder.build().unwrap();
    let start = Instant::now();
    let sleep = |job: &snga::Job| {
        let begun = Instant::now();
        std::thread::sleep(
            Duration::from_millis(3).mul_f64(1.0 + 9.0 * Random::new(1, job.id()).uniform()),
        );
        begun.elapsed().as_secs_f64()
    };
    driver(workers).run(&mut optimizer, sleep).unwrap();
    let available = start.elapsed().as_secs_f64() * workers as f64;
    optimizer
        .history()
        .filter_map(|result| result.outcome.value())
        .sum::<f64>()
        / available
}

fn main() {
    let bench = &mut Bench::default();
    let (bits, sparse) = (
        Space::bits(BITS).unwrap(),
        Space::bits_with_ones(2000, 10..=10).unwrap(),
    );
    let asng = |space, evaluations| study(space, evaluations).algorithm(Algorithm::Asng);

    // OneMax is solved within the first 10⁴. After that most draws have been seen already.
    for evaluations in [10_000, 100_000, 1_000_000] {
        let (bare, layer) = (
            format!("bare-{evaluations}"),
            format!("layer-{evaluations}"),
        );
        bench.measure(&bare, evaluations, || run_bare(evaluations));
        bench.measure(&layer, evaluations, || {
            run(asng(&bits, evaluations).build().unwrap(), BITS)
        });
        bench.print_ratio(&layer, &bare);
    }
    bench.measure("stored", 10_000, || {
        let folder = tempfile::tempdir().unwrap();
        run(asng(&bits, 10_000).open(&folder).unwrap(), BITS);
    });
    bench.measure("ten-of-2000", 10_000, || {
        run(asng(&sparse, 10_000).build().unwrap(), 100)
    });
    for name in ["layer-1000000", "stored", "ten-of-2000"] {
        bench.print_ratio(name, "layer-10000");
    }

    // These are not criterion's, so they run only when no benchmark was picked by name.
    if std::env::args().skip(1).eq(["--bench"]) {
        run(
            study(&Space::bits(100_000).unwrap(), 10_000)
                .build()
                .unwrap(),
            1000,
        );
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        println!(
            "peak memory, after 100,000 bits: {}",
            peak.map_or("unknown", str::trim)
        );
        println!(
            "workers busy, asynchronous: {:.1}%",
            100.0 * busy_share(Driver::asynchronous)
        );
        println!(
            "workers busy, in rounds: {:.1}%",
            100.0 * busy_share(Driver::rounds)
        );
    }
}
