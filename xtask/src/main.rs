//! The project's commands, run as `cargo xtask <command>`.

mod cache;
mod chores;
mod claim;
mod figures;
mod lab;
mod methods;
mod plan;
mod plot;
mod reproduce;
mod results;
mod statistics;
mod table;
mod threads;
mod trial;
mod trials;
mod verdicts;

use std::process::ExitCode;

use clap::Parser;

/// Reproduces the figures of the WA-ASNG paper, and runs the project's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Run a figure's trials, draw it, and test what the paper claims of it
    Reproduce(reproduce::Arguments),
    /// Run one algorithm on one function, and print a line of JSON for each trial
    Trials(trials::Arguments),
    /// Run every test, Rust's and Python's, after setting up what they need
    Test,
    /// Run every formatter and linter, Rust's and Python's
    Lint,
    /// Measure snga against other optimisers, and update docs/comparison.md
    Compare(chores::Comparison),
    /// Check that no change breaks a Rust program written against any release
    Semver,
    /// Time a candidate beside the latest release's, and the reading of a long study
    Overhead,
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Reproduce(arguments) => reproduce::run(arguments),
        Command::Trials(arguments) => trials::run(arguments),
        Command::Test => chores::test(),
        Command::Lint => chores::lint(),
        Command::Compare(arguments) => chores::compare(arguments),
        Command::Semver => chores::semver(),
        Command::Overhead => chores::overhead(),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
