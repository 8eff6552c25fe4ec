//! What a command is given, and what is made of its answer.

use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::project::{Project, Ran, assert_contains};

/// The stored result of one evaluation of `script`.
fn evaluate(script: &str, settings: &str) -> (Project, Value) {
    let project = Project::numbers(script, &format!("budget = 1\n{settings}"));
    project.snga("run");
    let result = project.history().pop().unwrap();
    (project, result)
}

#[test]
fn any_value_reaches_the_command_as_one_argument_and_as_json() {
    let values = [
        "a b",
        "it's \"so\"",
        "$(touch hit)",
        "`touch hit`; *",
        "{v}",
        "{{",
        "",
        "é\nline",
        "-n",
    ];
    let script =
        r#"printf '%s\0%s\0%s\0%s' "$#" "$1" "$2" "$SNGA_PARAMS" > "seen-$SNGA_ID"; echo 1"#;
    let project = Project::shell(
        script,
        "'{v}', '{snga.params}'",
        &format!("budget = 99\n[parameters]\nv = {}", json!(values)),
    );
    project.snga("run").ok();
    let history = project.history();
    assert_eq!(history.len(), values.len());
    for result in history {
        let (params, value) = (&result["params"], result["params"]["v"].as_str().unwrap());
        assert!(values.contains(&value));
        assert_eq!(
            project.read(&format!("seen-{}", result["id"])),
            format!("2\0{value}\0{params}\0{params}")
        );
    }
    assert!(!project.path("hit").exists());
}

#[test]
fn each_evaluation_has_its_id_its_own_worker_and_an_empty_scratch_folder() {
    let script = r#"
        set -e
        [ "$1 $2 $3" = "$SNGA_ID $SNGA_WORKER $SNGA_SCRATCH" ]
        [ -d "$3" ]; [ -z "$(ls -A "$3")" ]
        mkdir "busy-$2"; [ $(($1 % 2)) = 0 ] || touch "$3/file"
        echo "$3" >> scratches; sleep 0.02; rmdir "busy-$2"
        [ "$2" -lt 3 ]; echo "$1""#;
    let arguments = "'{snga.id}', '{snga.worker}', '{snga.scratch}'";
    let project = Project::shell(
        script,
        arguments,
        "budget = 12\nworkers = 3\n[flags.f]\nnames = ['a', 'b', 'c', 'd']",
    );
    project.snga("run").ok();
    assert!(
        project
            .history()
            .iter()
            .all(|result| result["value"].as_f64() == result["id"].as_f64())
    );
    let scratches: HashSet<_> = project.lines("scratches").into_iter().collect();
    assert_eq!(scratches.len(), 12);
    assert!(
        scratches
            .iter()
            .all(|path| path.starts_with('/') && !fs::exists(path).unwrap())
    );
}

#[test]
fn parameters_too_long_for_a_variable_come_in_a_file() {
    let names: Vec<_> = (0..8000).map(|i| format!("feature-{i}")).collect();
    let script = r#"[ -z "$SNGA_PARAMS" ] && cp "$SNGA_PARAMS_FILE" seen && echo $#"#;
    let project = Project::shell(
        script,
        "'{f}'",
        &format!("budget = 1\n[flags.f]\nones = 3\nnames = {names:?}"),
    );
    let best = project.json("run --json");
    assert_eq!(best["value"], 3.0);
    assert_eq!(
        serde_json::from_str::<Value>(&project.read("seen")).unwrap(),
        best["params"]
    );
}

#[test]
fn paths_are_relative_to_the_study_file() {
    let project = Project::empty();
    fs::create_dir(project.path("inner")).unwrap();
    std::os::unix::fs::symlink("/bin/sh", project.path("inner/sh")).unwrap();
    project.write("inner/score", "7\n");
    project.write("inner/s.toml", "command = ['./sh', '-c', 'cat score']\ndirection = 'minimize'\nbudget = 1\nparameters.a = [1]");
    assert_eq!(project.json("run inner/s.toml --json")["value"], 7.0);
    assert_eq!(
        project.json("best inner/s.snga --json"),
        project.json("best inner/s.toml --json")
    );
}

#[test]
fn the_score_is_the_last_line_a_capture_or_the_wall_time() {
    let pattern = r"score = { pattern = 'took (\S+) ms' }";
    for (script, settings, value) in [
        (
            r"printf 'warming up\r\n\033[32m+1e-3\033[0m\r\n\r\n'; echo 9 >&2",
            "",
            json!(0.001),
        ),
        (r"printf '\377\376\n-4'", "", json!(-4.0)),
        ("echo -inf", "", json!("-inf")),
        (
            "echo took 1 ms; echo took 2.5 ms; echo done",
            pattern,
            json!(2.5),
        ),
        ("echo took 3 ms >&2; echo done", pattern, json!(3.0)),
    ] {
        assert_eq!(evaluate(script, settings).1["value"], value, "{script}");
    }
    let seconds = evaluate("sleep 0.2; echo 999", "score = 'wall-time'").1["value"]
        .as_f64()
        .unwrap();
    assert!((0.2..60.0).contains(&seconds), "{seconds}");
}

#[test]
fn a_failure_keeps_its_reason_and_the_end_of_the_output() {
    for (script, fragments) in [
        (
            "seq 5000; echo broke >&2; exit 3",
            ["exited with status 3", "stdout: 5000\n  stderr: broke"],
        ),
        (
            "echo 5; kill -9 $$",
            ["killed by signal 9 (SIGKILL)", "stdout: 5"],
        ),
        ("kill -TERM $$", ["killed by signal 15", "SIGTERM"]),
        ("echo 2; echo 1,5", ["\"1,5\"", "ambiguous"]),
        ("echo 5 >&2", ["no score", "stderr: 5"]),
    ] {
        let (_, result) = evaluate(script, "");
        assert_eq!(
            (&result["status"], &result["value"]),
            (&json!("failed"), &Value::Null)
        );
        assert_contains(result["reason"].as_str().unwrap(), &fragments);
    }
}

#[test]
fn a_time_out_ends_every_process_of_a_command_that_floods_and_ignores_sigterm() {
    let script =
        "trap '' TERM; sleep 300 & echo $! >> pids; echo $$ >> pids; yes >&2 & exec cat /dev/zero";
    let (project, result) = evaluate(script, "timeout = '2s'");
    assert!(
        result["reason"]
            .as_str()
            .unwrap()
            .starts_with("timed out after 2s")
    );
    project.assert_no_survivors();
}

#[test]
#[cfg(target_os = "linux")]
fn a_time_out_reaches_a_descendant_in_a_group_of_its_own_and_allows_cleaning_up() {
    let script =
        "trap 'touch cleaned; echo 1; exit' TERM; timeout 300 sleep 300 & echo $! >> pids; wait";
    let (project, result) = evaluate(script, "timeout = '2s'");
    assert_eq!(result["status"], "failed");
    assert!(project.path("cleaned").exists());
    project.assert_no_survivors();
}

#[test]
fn a_background_process_that_holds_the_output_open_does_not_hold_up_the_run() {
    let (project, result) = evaluate("(sleep 100; echo 1) & echo $! >> pids; echo 4", "");
    assert_eq!(result["value"], 4.0);
    project.assert_no_survivors();
}

#[test]
fn a_command_that_closes_its_output_is_still_waited_for() {
    let (_, result) = evaluate("echo 4; exec >&- 2>&-; sleep 0.2; exit 7", "");
    assert_contains(result["reason"].as_str().unwrap(), &["status 7"]);
}

#[test]
fn a_program_that_cannot_start_is_explained_and_costs_no_evaluation() {
    let run = |program: &str| -> (Ran, Project) {
        let project = Project::new(&format!(
            "command = ['{program}']\ndirection = 'minimize'\nbudget = 5\nparameters.a = [1, 2]"
        ));
        project.write("plain.sh", "echo 1");
        project.write("crlf.sh", "#!/bin/sh\r\necho 1\r\n");
        fs::set_permissions(project.path("crlf.sh"), fs::Permissions::from_mode(0o755)).unwrap();
        (project.snga("run"), project)
    };
    for (program, hint) in [
        ("./gone", "not found"),
        ("snga-gone", "PATH"),
        ("plain.sh", "\"./plain.sh\""),
        ("./plain.sh", "chmod +x"),
    ] {
        let (ran, project) = run(program);
        ran.exits(1, &[program, hint]);
        assert!(!project.path("study.snga").exists());
    }
    let (ran, project) = run("./crlf.sh");
    ran.exits(1, &["cannot run \"./crlf.sh\""]);
    assert!(project.history().is_empty());
}
