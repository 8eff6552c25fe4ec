//! Prints the table of `docs/auto.md` that says what each idea of `auto` is worth.
//!
//! `cargo run --release -p snga-benches --example ablation [-- [--quick] NAME...]`
//!
//! A name is a problem or an idea, and keeps the table to those named. `--quick` takes a quarter of
//! the seeds.

mod cases;
mod effect;
mod mixed;
mod problems;
mod run;

use std::collections::HashMap;

use rayon::prelude::*;
use snga_auto::Idea;

use crate::cases::{IDEAS, Protocol};
use crate::effect::{Effect, Mean};
use crate::run::run;

/// The design was chosen on seeds below 100.
const FIRST_SEED: u64 = 100;
const SEEDS: u64 = 20;
const QUICK_SEEDS: u64 = 5;

/// What the command line asks for.
struct Selection {
    problems: Vec<&'static str>,
    ideas: Vec<Idea>,
    seeds: u64,
}

impl Selection {
    fn parse(mut words: Vec<String>) -> Result<Self, String> {
        let mut take = |name: &str| {
            let before = words.len();
            words.retain(|word| word != name);
            words.len() < before
        };
        let all = cases::all_problems;
        let mut selection = Self {
            problems: all().filter(|name| take(name)).collect(),
            ideas: (IDEAS.into_iter().filter(|idea| take(&format!("{idea:?}")))).collect(),
            seeds: if take("--quick") { QUICK_SEEDS } else { SEEDS },
        };
        if let Some(word) = words.first() {
            let problems: Vec<_> = all().collect();
            return Err(format!(
                "`{word}` is not --quick, nor among {IDEAS:?} or {problems:?}"
            ));
        }
        if selection.problems.is_empty() {
            selection.problems = all().collect();
        }
        if selection.ideas.is_empty() {
            selection.ideas = IDEAS.to_vec();
        }
        Ok(selection)
    }
}

fn results(name: &str, without: Option<Idea>, protocol: Protocol, seeds: u64) -> Vec<f64> {
    let seeds = (FIRST_SEED..FIRST_SEED + seeds).into_par_iter();
    seeds
        .map(|seed| run(name, without, protocol, seed))
        .collect()
}

/// One row of the table. `whole` keeps the results with every idea, which the rows share.
fn row(
    idea: Idea,
    selection: &Selection,
    whole: &mut HashMap<(&str, Protocol), Vec<f64>>,
) -> Option<String> {
    let mut effects = Vec::new();
    for (name, protocol) in cases::of(idea) {
        if selection.problems.contains(&name) {
            let with = (whole.entry((name, protocol)))
                .or_insert_with(|| results(name, None, protocol, selection.seeds));
            let without = results(name, Some(idea), protocol, selection.seeds);
            let case = format!("{name} at {}", protocol.evaluations);
            effects.push(Effect::new(case, with, &without));
        }
    }
    effects.sort_by(|a, b| a.gain.t().total_cmp(&b.gain.t()));
    let (least, most) = (effects.first()?, effects.last()?);
    let count = |sign| effects.iter().filter(|own| own.is_clear(sign)).count();
    let quote = |effect: &Effect, sign| match effect.is_clear(sign) {
        true => effect.to_string(),
        false => "–".to_owned(),
    };
    Some(format!(
        "| {idea:?} | {} | {} / {} / {} | {} | {} |",
        Mean::size_of(&effects),
        count(1.0),
        count(-1.0),
        effects.len(),
        quote(most, 1.0),
        quote(least, -1.0),
    ))
}

fn main() -> Result<(), String> {
    let selection = Selection::parse(std::env::args().skip(1).collect())?;
    println!("| Idea | Effect size | Pays / costs / cases | Clearest gain | Clearest loss |");
    println!("|---|--:|--:|---|---|");
    let mut whole = HashMap::new();
    for &idea in &selection.ideas {
        if let Some(row) = row(idea, &selection, &mut whole) {
            println!("{row}");
        }
    }
    Ok(())
}
