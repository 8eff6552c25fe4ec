//! `cargo xtask trials`.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde::Deserialize;

use crate::{assert_refused, printed, xtask};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    seed: u64,
    success: bool,
    evaluations: u64,
    seconds: f64,
}

fn trials(arguments: &str) -> Vec<Line> {
    let output = printed(&mut xtask(&format!("trials {arguments}")));
    output
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

pub fn evaluations(arguments: &str) -> Vec<u64> {
    trials(arguments)
        .iter()
        .map(|line| line.evaluations)
        .collect()
}

const SMALL: &str = "--function leadingones --dimension 30 --population 10";

#[test]
fn each_trial_gets_a_line_in_the_order_of_the_seeds() {
    let lines = trials(&format!(
        "{SMALL} --algorithm wa-asng --trials 20 --seed 5 --threads 4"
    ));
    assert!(lines.iter().map(|line| line.seed).eq(5..25));
    assert!(
        lines
            .iter()
            .all(|line| line.success && line.evaluations % 10 == 0 && line.seconds > 0.0)
    );
}

#[test]
fn a_trial_depends_on_its_own_seed_alone() {
    let all = evaluations(&format!("{SMALL} --algorithm asng --trials 6 --threads 3"));
    let last = evaluations(&format!(
        "{SMALL} --algorithm asng --trials 2 --seed 4 --threads 1"
    ));
    assert_eq!(all[4..], last);
}

#[test]
fn every_choice_reaches_the_search() {
    let choices = [
        "pbil",
        "asng",
        "asng --paper",
        "asng --weights linear",
        "asng --weights cma --paper",
        "asng --weights cma-normalized --paper",
        "asng --noise-variance 0.5",
        "wa-asng",
        "wa-asng --paper",
        "wa-asng --weights linear",
    ];
    let results =
        choices.map(|choice| evaluations(&format!("{SMALL} --trials 4 --algorithm {choice}")));
    assert_eq!(BTreeSet::from(results).len(), choices.len());
}

#[test]
fn every_function_is_solved_when_small() {
    for function in [
        "onemax",
        "binval",
        "binval --noise-variance 1",
        "leadingones",
        "trap",
        "jump",
        "nk",
    ] {
        let lines = trials(&format!(
            "--algorithm asng --dimension 5 --population 8 --trials 1 --function {function}"
        ));
        assert!(lines[0].success, "{function}");
    }
}

#[test]
fn a_failed_trial_counts_its_whole_budget() {
    let lines =
        trials("--algorithm pbil --function trap --dimension 40 --population 75 --trials 1");
    assert_eq!((lines[0].success, lines[0].evaluations), (false, 400_000));
}

#[test]
fn bad_settings_are_refused_in_one_line() {
    for (arguments, cause) in [
        ("asng --dimension 0 --population 10", "variable"),
        ("asng --dimension 99999999999 --population 10", "variable"),
        ("wa-asng --dimension 10 --population 1", "population"),
        (
            "pbil --dimension 10 --population 10 --weights linear",
            "--weights",
        ),
        (
            "asng --dimension 10 --population 10 --noise-variance -1",
            "variance",
        ),
        (
            "asng --dimension 10 --population 10 --noise-variance nan",
            "variance",
        ),
    ] {
        assert_refused(
            &mut xtask(&format!(
                "trials --function onemax --trials 3 --algorithm {arguments}"
            )),
            cause,
        );
    }
}

#[test]
fn the_trials_stop_quietly_when_their_reader_does() {
    let mut command = xtask(&format!(
        "trials {SMALL} --algorithm asng --trials 1000000000"
    ));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap())
        .read_line(&mut String::new())
        .unwrap();
    assert!(child.wait().unwrap().success());
}
