//! `best` and `export`.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;
use snga::{Direction, Optimizer, Space};

use crate::project::{Project, assert_contains};

#[test]
fn csv_has_a_column_a_parameter_and_is_safe_in_a_spreadsheet() {
    let rest = r#"budget = 3
        enqueue = [{ value = "=1+1", "-n" = -5 }, { value = "a,\"b\"\nc" }, { value = "x" }]
        [parameters]
        value = ["=1+1", "a,\"b\"\nc", "x"]
        "-n" = { choices = [-5, 2], condition = { value = "=1+1" } }"#;
    let project = Project::shell("[ \"$1\" != x ] && echo -2.5", "'{value}'", rest);
    project.snga("run").ok();
    let expected = [
        "id,status,value,params.value,'-n,seconds,origin,reason",
        "0,ok,-2.5,'=1+1,-5,SECONDS,enqueued,",
        "1,ok,-2.5,\"a,\"\"b\"\"\nc\",,SECONDS,enqueued,",
        "2,failed,,x,,SECONDS,enqueued,exited with status 1\n",
    ];
    let mut expected = expected.join("\n");
    for result in project.history() {
        expected = expected.replacen("SECONDS", &result["seconds"].to_string(), 1);
    }
    assert_eq!(project.snga("export").ok(), expected);
}

#[test]
fn csv_gives_a_failure_one_line_and_leaves_a_parameter_its_heading() {
    let rest = "budget = 1\nparameters = { seconds = [5], origin = ['here'] }";
    let script = "echo starting >&2; echo 'error: no licence' >&2; exit 1";
    let project = Project::shell(script, "'{seconds}', '{origin}'", rest);
    project.snga("run").exits(1, &[]);
    assert_eq!(
        project.snga("export").ok(),
        "id,status,value,seconds,origin,reason\n0,failed,,5,here,exited with status 1\n"
    );
}

#[test]
fn best_gives_typed_parameters_and_a_command_that_runs_as_printed() {
    let script = r#"[ -d "$2" ] && [ "$2" = "$SNGA_SCRATCH" ] && printf '%s\n' "$1" "$SNGA_PARAMS" > seen; echo 3"#;
    let rest = "budget = 1\n[parameters]\ntext = [\"it's $(x)\"]\nb = [true]\ni = [2]\nf = [2.0]";
    let project = Project::shell(script, "'{text}', '{snga.scratch}'", rest);
    let best = project.json("run --json");
    assert_eq!(
        best["params"],
        json!({ "text": "it's $(x)", "b": true, "i": 2, "f": 2.0 })
    );
    assert_eq!(
        best["command"],
        json!(["sh", "measure.sh", "it's $(x)", "{snga.scratch}"])
    );

    let seen = project.read("seen");
    fs::remove_file(project.path("seen")).unwrap();
    let text = project.snga("best").ok();
    let script = text.split_once("folder:").unwrap().1;
    Command::new("sh")
        .args(["-c", script])
        .current_dir(project.path(""))
        .env("TMPDIR", project.path(""))
        .output()
        .unwrap();
    assert_eq!(project.read("seen"), seen);
}

#[test]
fn a_noisy_study_reports_a_mean_with_its_standard_error() {
    let script = "echo $(($1 + SNGA_ID * SNGA_ID % 7))";
    let project = Project::shell(
        script,
        "'{n}'",
        "budget = 80\nnoisy = true\nseed = 1\nparameters.n = [100, 0, 200]",
    );
    let best = project.json("run --json");
    assert_eq!(best["params"]["n"], 0);
    assert!(
        best["count"].as_u64().unwrap() > 1 && best["standard_error"].as_f64().unwrap() > 0.0,
        "{best}"
    );
    assert_contains(&project.snga("best").ok(), &[" ± "]);
    assert_contains(
        &project.read(project.snga("report").ok().trim()),
        &["± ", "standard error"],
    );
}

#[test]
fn a_study_made_with_the_library_can_be_read_but_not_run() {
    let project = Project::numbers("echo 1", "budget = 1");
    let space = Space::categorical(&[2, 3]).unwrap();
    let mut optimizer = Optimizer::builder(space.clone(), Direction::Maximize)
        .open(project.path("study.snga"))
        .unwrap();
    optimizer
        .add_result(&space.point(&[1, 2]).unwrap(), 4.0)
        .unwrap();
    optimizer.close().unwrap();
    assert_eq!(
        project.snga("export").ok(),
        "id,status,value,x0,x1,seconds,origin,reason\n0,ok,4,1,2,,outside,\n"
    );
    assert_eq!(
        project.json("best --json")["params"],
        json!({ "x0": 1, "x1": 2 })
    );
    assert_contains(
        &project.read(project.snga("report").ok().trim()),
        &["x1 = 2"],
    );
    project.snga("run").exits(3, &["--dir"]);
}

#[test]
fn a_folder_stored_in_format_1_resumes() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1");
    let project = Project::empty();
    fs::create_dir(project.path("study.snga")).unwrap();
    fs::copy(sample.join("study.toml"), project.path("study.toml")).unwrap();
    fs::copy(
        sample.join("journal.jsonl"),
        project.path("study.snga/journal.jsonl"),
    )
    .unwrap();
    assert_eq!(
        project.json("best --json")["command"],
        json!(["echo", "--size", "1", "-fa,-fno-b"])
    );
    project.snga("run --budget 4").ok();
    assert_eq!(project.history().len(), 4);
}

#[test]
fn a_missing_folder_is_named_and_not_created() {
    let project = Project::empty();
    for action in ["best", "export", "report"] {
        project
            .snga(&format!("{action} nowhere"))
            .exits(3, &["no study in nowhere"]);
    }
    assert!(!project.path("nowhere").exists());
}
