//! What an evaluation by `snga run` costs, against only spawning a command that does nothing.
//!
//! The two are timed in turns and compared within each turn, so that a busy machine slows both.
//! snga's time is that of the whole program, with its start, its search and its storage.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const EVALUATIONS: usize = 1000;
const TURNS: usize = 9;
const FLAGS: usize = 100;
const PROGRAM: &str = "/usr/bin/true";

fn seconds_each(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() / EVALUATIONS as f64
}

fn run(command: &mut Command) {
    assert!(command.status().expect("it starts").success());
}

fn tune(study: &Path, folder: &Path) {
    run(Command::new(env!("CARGO_BIN_EXE_snga"))
        .args(["run", "--quiet"])
        .arg(study)
        .arg("--dir")
        .arg(folder)
        .stdout(Stdio::null()));
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> std::io::Result<()> {
    // Cargo's library path would slow every start of a program, and so flatter the ratio.
    if std::env::var_os("LD_LIBRARY_PATH").is_some() {
        let status = Command::new(std::env::current_exe()?)
            .env_remove("LD_LIBRARY_PATH")
            .status()?;
        std::process::exit(status.code().unwrap_or(1));
    }
    let folder = tempfile::tempdir()?;
    let study = folder.path().join("study.toml");
    let names: Vec<_> = (0..FLAGS).map(|i| format!("flag-{i}")).collect();
    let settings =
        format!("direction = 'minimize'\nscore = 'wall-time'\nbudget = {EVALUATIONS}\nseed = 1");
    fs::write(
        &study,
        format!("command = ['{PROGRAM}', '{{f}}']\n{settings}\nflags.f.names = {names:?}"),
    )?;

    let (mut spawned, mut tuned) = (Vec::new(), Vec::new());
    for turn in 0..TURNS {
        spawned.push(seconds_each(|| {
            (0..EVALUATIONS).for_each(|_| run(&mut Command::new(PROGRAM)))
        }));
        tuned.push(seconds_each(|| {
            tune(&study, &folder.path().join(turn.to_string()))
        }));
    }
    let ratios: Vec<_> = tuned
        .iter()
        .zip(&spawned)
        .map(|(tuned, spawned)| tuned / spawned)
        .collect();
    println!("{EVALUATIONS} evaluations of {PROGRAM} with {FLAGS} flags, median of {TURNS} turns");
    println!("spawn and wait  {:.0} µs", 1e6 * median(spawned));
    println!("snga run        {:.0} µs", 1e6 * median(tuned));
    println!(
        "ratio           {:.2}, from {ratios:.2?}",
        median(ratios.clone())
    );
    Ok(())
}
