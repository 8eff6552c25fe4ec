//! Starting, stopping and extending a study.

use std::fs;
use std::process::Command;

use crate::project::{Project, Ran, assert_contains};

#[test]
fn the_study_from_init_runs_as_it_is_and_with_every_comment_switched_on() {
    let project = Project::empty();
    project.snga("init").ok();
    project.snga("init").exits(2, &["exists"]);
    project.snga("run --budget 10 --dir plain").ok();

    let template = project.read("study.toml");
    let is_setting = |line: &&str| {
        line.starts_with('[')
            || line
                .split_once(" = ")
                .is_some_and(|(key, _)| !key.contains(' '))
    };
    let lines = template
        .lines()
        .map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
    let one_score: Vec<_> = lines
        .filter(|line| !line.starts_with("score = {"))
        .collect();
    project.write("study.toml", one_score.join("\n"));
    assert_contains(
        &project.snga("check").ok(),
        &[
            "--level=balanced --threads=4 --cache --no-prefetch",
            "wall time",
        ],
    );
}

#[test]
fn check_shows_the_command_and_the_score_and_stores_nothing() {
    let project = Project::shell(
        "echo $1; echo ' +2.50'",
        "'--name={a}'",
        "budget = 5\nparameters = { a = ['x y'], b = [1] }",
    );
    let ran = project.snga("check");
    assert_contains(&ran.stderr, &["no placeholder for \"b\""]);
    assert_contains(
        &ran.ok(),
        &[
            "sh measure.sh '--name=x y'\n",
            "2.5 (from the line \"+2.50\")",
        ],
    );
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 2);
    project.write("measure.sh", "echo sorry >&2; exit 9");
    project.snga("check").exits(1, &["status 9", "sorry"]);
}

#[test]
fn a_search_finds_the_best_flags_in_either_direction() {
    let names: Vec<_> = (0..12)
        .map(|i| format!("{}{i}", ["a", "b"][i % 2]))
        .collect();
    let script = "s=0; for f; do case $f in a*) s=$((s+1));; *) s=$((s-1));; esac; done; echo $s";
    for (direction, target) in [("minimize", -6), ("maximize", 6)] {
        let project = Project::shell(
            script,
            "'{f}'",
            &format!("budget = 600\nseed = 1\ntarget = {target}\nflags.f.names = {names:?}"),
        );
        project.edit("minimize", direction);
        assert_eq!(project.json("run --json")["value"], f64::from(target));
        assert!(project.history().len() < 600);
    }
}

#[test]
fn a_larger_budget_extends_a_study_and_the_same_one_adds_nothing() {
    let project = Project::numbers("echo $1 | tee -a calls", "budget = 5");
    project.snga("run").ok();
    let before = project.history();
    project.snga("run").ok();
    assert_eq!(project.lines("calls").len(), 5);
    project.edit("budget = 5", "budget = 9\nworkers = 2\ntimeout = '1h'");
    project.snga("run").ok();
    assert_eq!(
        (project.lines("calls").len(), &project.history()[..5]),
        (9, &before[..])
    );
}

#[test]
fn a_seed_decides_a_run_of_one_worker() {
    let project = Project::numbers("echo $1", "budget = 10\nseed = 1");
    let run = |options: &str, dir: &str| {
        project.snga(&format!("run {options} --dir {dir}")).ok();
        let csv = project.snga(&format!("export {dir}")).ok();
        // The columns up to the parameter. The next one is the duration, which varies.
        let start = |line: &str| Vec::from_iter(line.split(',').take(4)).join(",");
        Vec::from_iter(csv.lines().map(start))
    };
    assert_eq!(run("", "a"), run("--seed 1", "b"));
    assert_ne!(run("", "a"), run("--seed 2", "c"));
}

#[test]
fn a_changed_study_is_named_and_refused_and_its_results_stay() {
    let rest =
        "budget = 3\n[parameters]\nlevel = [1, 2]\n[flags.passes]\nnames = ['x', 'y']\non = '-f{}'";
    let project = Project::shell("echo 1", "'{level}', '{passes}'", rest);
    project.snga("run").ok();
    let (study, journal) = (
        project.read("study.toml"),
        project.read("study.snga/journal.jsonl"),
    );
    for (from, to, named) in [
        ("'{level}'", "'-O{level}'", "the command has changed"),
        ("[1, 2]", "[1, 3]", "level"),
        ("-f{}", "-m{}", "\"passes\" has changed"),
        ("minimize", "maximize", "direction"),
        (
            "budget = 3",
            "budget = 3\nscore = 'wall-time'",
            "the score has changed",
        ),
    ] {
        project.edit(from, to);
        project.snga("run").exits(3, &[named, "--dir"]);
        project.write("study.toml", &study);
    }
    assert_eq!(project.read("study.snga/journal.jsonl"), journal);
}

#[test]
fn a_run_stops_and_shows_why_when_the_first_evaluations_all_fail() {
    let project = Project::numbers("echo no licence >&2; exit 1", "budget = 100");
    let ran = project.snga("run");
    ran.exits(1, &["all 20 evaluations failed", "no licence"]);
    assert_eq!(ran.stdout, "");
    project.snga("best").exits(1, &["no licence"]);
    project.write("measure.sh", "echo $1");
    project.snga("run --budget 15").ok();
    assert_eq!(project.history().len(), 15);
}

#[test]
fn quick_failures_do_not_stop_a_run_whose_slow_evaluation_succeeds() {
    let script = r#"
        if [ "$SNGA_ID" = 0 ]; then until [ -e 20 ]; do sleep 0.02; done; sleep 0.3
        elif [ "$SNGA_ID" -le 20 ]; then touch "$SNGA_ID"; exit 1; fi
        echo 1"#;
    let project = Project::numbers(script, "budget = 30\nworkers = 2");
    project.snga("run").ok();
    assert_eq!(project.history().len(), 30);
}

#[test]
fn all_workers_run_at_once_even_under_a_low_limit_on_open_files() {
    let script = "echo >> started; until [ $(wc -l < started) -ge 16 ]; do sleep 0.1; done; echo 1";
    let project = Project::numbers(script, "budget = 16\nworkers = 16\ntimeout = '60s'");
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        r#"ulimit -Sn 32 && exec "$0" run"#,
        env!("CARGO_BIN_EXE_snga"),
    ]);
    Ran::from(shell.current_dir(project.path("")).output().unwrap())
        .exits(0, &["16/16 evaluated, best 1, 0 failed"]);
}

#[test]
fn each_reason_to_stop_is_told() {
    for (settings, told) in [
        ("budget = 2", "budget"),
        ("budget = 500", "Every valid"),
        ("budget = 500\npatience = 3", "patience"),
        ("budget = 500\ntime_limit = '1s'", "time limit"),
    ] {
        let slow = if settings.contains("time") {
            "sleep 0.3;"
        } else {
            ""
        };
        Project::numbers(&format!("{slow} echo 1"), settings)
            .snga("run")
            .exits(0, &[told]);
    }
}

#[test]
fn off_a_terminal_progress_is_plain_lines_on_standard_error() {
    let project = Project::numbers("[ $SNGA_ID != 2 ] && echo 7", "budget = 5");
    let ran = project.snga("run");
    assert_contains(
        &ran.stderr,
        &[
            "1/5 evaluated, best 7, 0 failed, ",
            " left\n",
            "5/5 evaluated, best 7, 1 failed",
        ],
    );
    assert!(!ran.stderr.contains(['\r', '\x1b']));
    assert_eq!(ran.ok(), project.snga("best").ok());
    assert_eq!(project.snga("run --quiet --budget 7").stderr, "");
}

#[test]
fn closed_pipes_are_no_crash() {
    let project = Project::numbers("echo $1", "budget = 5");
    for arguments in [
        "run",
        "check",
        "best",
        "export",
        "export --json",
        "report",
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = project
            .command(arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status()
            .unwrap();
        assert_eq!(status.code(), Some(0), "{arguments}");
    }
    assert_eq!(project.history().len(), 5);
}

#[test]
fn completions_offer_the_subcommands_and_their_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert_contains(
            &Project::empty().snga(&format!("completions {shell}")).ok(),
            &["export", "budget"],
        );
    }
}
