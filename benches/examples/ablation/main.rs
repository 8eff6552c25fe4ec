//! Prints the tables of `docs/auto.md`: what each idea of `auto` is worth, and how it scales.
//!
//! `cargo run --release -p snga-benches --example ablation`

mod problems;
mod run;

use rayon::prelude::*;
use snga_auto::{Idea, Settings};

use crate::problems::{NAMES, problem};
use crate::run::run;

/// The design was chosen on seeds below 100.
const FIRST_SEED: u64 = 100;
const IDEAS: [Idea; 10] = [
    Idea::Model,
    Idea::BudgetStep,
    Idea::Leap,
    Idea::Restarts,
    Idea::Walk,
    Idea::Groups,
    Idea::Combinations,
    Idea::Descents,
    Idea::Probes,
    Idea::Rules,
];

#[derive(Clone, Copy)]
struct Protocol {
    /// How many evaluations are made, in rounds of `batch`.
    evaluations: u64,
    batch: u64,
    /// Whether the search is told that number as its budget.
    is_planned: bool,
    seeds: u64,
}

fn planned(evaluations: u64, batch: u64, seeds: u64) -> Protocol {
    Protocol {
        evaluations,
        batch,
        is_planned: true,
        seeds,
    }
}

fn results(name: &str, settings: Settings, protocol: Protocol) -> Vec<f64> {
    let seeds = (FIRST_SEED..FIRST_SEED + protocol.seeds).into_par_iter();
    seeds
        .map(|seed| run(&problem(name, seed), settings, protocol, seed))
        .collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean of the differences, seed by seed, in standard errors.
fn t_statistic(left: &[f64], right: &[f64]) -> f64 {
    let differences: Vec<f64> = left.iter().zip(right).map(|(a, b)| a - b).collect();
    let centre = mean(&differences);
    let squares: Vec<f64> = differences
        .iter()
        .map(|difference| (difference - centre).powi(2))
        .collect();
    centre
        / (mean(&squares) / (squares.len() - 1) as f64)
            .sqrt()
            .max(1e-9)
}

fn ablation() {
    let open = |evaluations, seeds| Protocol {
        is_planned: false,
        ..planned(evaluations, 50, seeds)
    };
    let protocols = [
        planned(300, 4, 20),
        planned(1000, 50, 20),
        open(400, 20),
        open(20_000, 10),
    ];
    let settings = NAMES
        .iter()
        .flat_map(|name| protocols.map(|protocol| (name, protocol)));
    let whole: Vec<_> = settings
        .map(|(name, protocol)| (name, protocol, results(name, Settings::default(), protocol)))
        .collect();
    println!("| Without | Worse in | Better in | Clearest loss |\n|---|--:|--:|---|");
    for idea in IDEAS {
        let mut effects = Vec::new();
        for (name, protocol, with) in &whole {
            let without = results(name, Settings::default().without(idea), *protocol);
            let case = format!(
                "{name} at {}: {:.2} → {:.2}",
                protocol.evaluations,
                mean(with),
                mean(&without)
            );
            effects.push((t_statistic(&without, with), case));
        }
        effects.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = |sign: f64| {
            effects
                .iter()
                .filter(|effect| sign * effect.0 > 2.0)
                .count()
        };
        println!(
            "| {idea:?} | {} | {} | {} |",
            count(-1.0),
            count(1.0),
            effects[0].1
        );
    }
}

fn budgets() {
    let columns = [
        (Settings::default(), planned(100, 1, 6)),
        (Settings::default(), planned(500, 10, 6)),
        (Settings::default(), planned(5000, 50, 6)),
        (
            Settings::default().without(Idea::Rules),
            planned(5000, 50, 6),
        ),
        (Settings::default(), planned(50_000, 50, 6)),
    ];
    println!(
        "| Problem | 100 | 500 | 5,000 | 5,000 without rules | 50,000 |\n|---|--:|--:|--:|--:|--:|"
    );
    for name in NAMES {
        // Each seed is another instance, so every column has the same seeds.
        let cell =
            |(settings, protocol)| format!("{:.2}", mean(&results(name, settings, protocol)));
        println!("| {name} | {} |", columns.map(cell).join(" | "));
    }
}

fn main() {
    ablation();
    println!();
    budgets();
}
