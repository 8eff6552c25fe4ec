//! Prints the tables of `docs/auto.md` that go through `Optimizer`: irrelevant variables, workers,
//! deceptive functions, and the cost of a long run.
//!
//! `cargo run --release -p snga-benches --example scaling`

use cpu_time::ThreadTime;
use rayon::prelude::*;
use snga::{Algorithm, Direction, Optimizer, Space};
use snga_bench::{Function, Irrelevant, Jump, LeadingOnes, NkLandscape, OneMax, Shifted, Trap};
use snga_bernoulli::BitMatrix;

const SEEDS: u64 = 20;
const ALGORITHMS: [Algorithm; 2] = [Algorithm::Auto, Algorithm::WaAsng];

#[derive(Clone, Copy)]
struct Plan {
    algorithm: Algorithm,
    batch: usize,
    /// The most evaluations, and whether the search is told that as its budget.
    limit: u64,
    is_planned: bool,
}

struct Ending {
    evaluations: u64,
    best: f64,
    is_optimal: bool,
}

/// Runs whole rounds on a shifted function, until the optimum or the limit.
fn run(function: impl Function<Score = f64>, plan: Plan, seed: u64) -> Ending {
    let mut function = Shifted::new(function, seed);
    let mut row = BitMatrix::new(function.dimension());
    let builder = Optimizer::builder(
        Space::bits(function.dimension()).unwrap(),
        Direction::Maximize,
    );
    let builder = builder
        .algorithm(plan.algorithm)
        .batch_size(plan.batch)
        .seed(seed);
    let mut optimizer = if plan.is_planned {
        builder.budget(plan.limit)
    } else {
        builder
    }
    .build()
    .unwrap();
    let mut is_optimal = false;
    while !is_optimal && optimizer.evaluations() < plan.limit {
        for candidate in optimizer.ask().unwrap() {
            row.clear();
            row.push(candidate.point.x().iter().map(|&index| index == 1))
                .unwrap();
            let x = row.get(0).unwrap();
            is_optimal |= function.is_optimal(x);
            optimizer.tell(candidate.id, function.evaluate(x)).unwrap();
        }
    }
    Ending {
        evaluations: optimizer.evaluations(),
        best: optimizer.recommend().unwrap().value,
        is_optimal,
    }
}

fn runs<F: Function<Score = f64>>(function: impl Fn(u64) -> F + Sync, plan: Plan) -> Vec<Ending> {
    (0..SEEDS)
        .into_par_iter()
        .map(|seed| run(function(seed), plan, seed))
        .collect()
}

fn mean(endings: &[Ending], measure: impl Fn(&Ending) -> f64) -> f64 {
    endings.iter().map(measure).sum::<f64>() / endings.len() as f64
}

fn rounds_to_optimum<F: Function<Score = f64>>(name: &str, function: impl Fn(u64) -> F + Sync) {
    let cells = [1, 16, 256].map(|batch| {
        let [auto, paper] = ALGORITHMS.map(|algorithm| {
            let endings = runs(
                &function,
                Plan {
                    algorithm,
                    batch,
                    limit: 200_000,
                    is_planned: false,
                },
            );
            let rounds = mean(&endings, |ending| ending.evaluations as f64) / batch as f64;
            match endings.iter().filter(|ending| !ending.is_optimal).count() {
                0 => format!("{rounds:.1}"),
                unsolved => format!("over {rounds:.1}; {unsolved} unsolved"),
            }
        });
        format!("{auto} ({paper})")
    });
    println!("| {name} | {} |", cells.join(" | "));
}

fn best_for_budgets<F: Function<Score = f64>>(name: &str, function: impl Fn(u64) -> F + Sync) {
    let cells = [2000, 20_000].into_iter().flat_map(|limit| {
        ALGORITHMS.map(|algorithm| {
            let endings = runs(
                &function,
                Plan {
                    algorithm,
                    batch: 50,
                    limit,
                    is_planned: true,
                },
            );
            let solved = endings.iter().filter(|ending| ending.is_optimal).count();
            format!("{:.3} ({solved})", mean(&endings, |ending| ending.best))
        })
    });
    println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
}

fn main() {
    println!("| Rounds to the optimum | 1 worker | 16 | 256 |\n|---|--:|--:|--:|");
    rounds_to_optimum("OneMax, 100 bits", |_| OneMax::new(100));
    rounds_to_optimum("LeadingOnes, 100 bits", |_| LeadingOnes::new(100));
    rounds_to_optimum("OneMax on 50 of 1,000 bits", |_| {
        Irrelevant::new(OneMax::new(50), 950)
    });

    println!(
        "\n| 50 bits | `auto`, 2,000 | `wa-asng`, 2,000 | `auto`, 20,000 | `wa-asng`, 20,000 |\n|---|--:|--:|--:|--:|"
    );
    best_for_budgets("Traps of 5 bits (optimum 50)", |_| {
        Trap::new(50, 5).unwrap()
    });
    best_for_budgets("Jump over 2 (optimum 52)", |_| Jump::new(50, 2).unwrap());
    best_for_budgets("Jump over 3 (optimum 53)", |_| Jump::new(50, 3).unwrap());
    best_for_budgets("NK with K = 4", |seed| {
        NkLandscape::new(50, 4, seed).unwrap()
    });

    println!("\n| Evaluations | No budget | With that budget |\n|--:|--:|--:|");
    for limit in [1000, 5000, 100_000, 1_000_000] {
        let [open, planned] = [false, true].map(|is_planned| {
            let start = ThreadTime::now();
            let ending = run(
                Trap::new(100, 10).unwrap(),
                Plan {
                    algorithm: Algorithm::Auto,
                    batch: 50,
                    limit,
                    is_planned,
                },
                0,
            );
            start.elapsed().as_secs_f64() * 1e6 / ending.evaluations as f64
        });
        println!("| {limit} | {open:.1} | {planned:.1} |");
    }
}
