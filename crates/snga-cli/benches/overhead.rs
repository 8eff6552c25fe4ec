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

/// The processor time of this process and its finished children. NaN without Linux's `/proc`.
fn processor_seconds() -> f64 {
    const TICKS_A_SECOND: f64 = 100.0;
    let stat = fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let Some((_, fields)) = stat.rsplit_once(')') else {
        return f64::NAN;
    };
    // utime, stime, cutime and cstime
    let ticks = fields
        .split_whitespace()
        .skip(11)
        .take(4)
        .map(|ticks| ticks.parse().unwrap_or(f64::NAN));
    ticks.sum::<f64>() / TICKS_A_SECOND
}

/// Wall time and processor time an evaluation.
fn microseconds_each(work: impl FnOnce()) -> [f64; 2] {
    let (start, used) = (Instant::now(), processor_seconds());
    work();
    [start.elapsed().as_secs_f64(), processor_seconds() - used]
        .map(|seconds| 1e6 * seconds / EVALUATIONS as f64)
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
        spawned.push(microseconds_each(|| {
            (0..EVALUATIONS).for_each(|_| run(&mut Command::new(PROGRAM)))
        }));
        tuned.push(microseconds_each(|| {
            tune(&study, &folder.path().join(turn.to_string()))
        }));
    }
    println!(
        "{EVALUATIONS} evaluations of {PROGRAM} with {FLAGS} flags, median of {TURNS} turns\n"
    );
    println!("| An evaluation | Spawn and wait | `snga run` | Ratio |\n|---|---|---|---|");
    for (clock, name) in ["Wall time", "Processor time"].into_iter().enumerate() {
        let times = |turns: &[[f64; 2]]| turns.iter().map(|turn| turn[clock]).collect::<Vec<_>>();
        let (spawned, tuned) = (times(&spawned), times(&tuned));
        let ratio = median(
            tuned
                .iter()
                .zip(&spawned)
                .map(|(tuned, spawned)| tuned / spawned)
                .collect(),
        );
        println!(
            "| {name} | {:.0} µs | {:.0} µs | {ratio:.2} |",
            median(spawned),
            median(tuned)
        );
    }
    Ok(())
}
