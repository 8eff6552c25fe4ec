//! Commands that print named measurements, and limits on them.

use serde_json::json;

use crate::project::{Project, assert_contains};

/// A larger `n` is faster, and takes more memory.
fn project(settings: &str) -> Project {
    let script =
        r#"echo "{\"seconds\": .$((9 - $1)), \"memory\": $(($1 * 100)), \"host\": \"a\"}""#;
    let rest = format!("budget = 9\n{settings}\nparameters.n = {{ int = [1, 4] }}");
    Project::shell(script, "'{n}'", &rest)
}

#[test]
fn the_answer_is_the_best_within_the_limits() {
    let project = project("metric = 'seconds'\nsubject_to = ['memory <= 250']\nenqueue.n = 3");
    assert_contains(
        &project.snga("check").ok(),
        &[
            "seconds = 0.6, memory = 300\n",
            "not met",
            "score        0.6",
        ],
    );
    let best = project.json("run --json");
    assert_eq!(
        json!([
            best["value"],
            best["metrics"],
            best["feasible"],
            best["failures"]
        ]),
        json!([0.7, { "seconds": 0.7, "memory": 200.0 }, true, 0])
    );
    assert_contains(
        &project.snga("best").ok(),
        &["memory = 200", "Within the limits"],
    );
    let header = "id,status,value,n,metrics.seconds,metrics.memory,seconds,origin,reason\n0,ok,0.6,3,0.6,300,";
    assert!(project.snga("export").ok().starts_with(header));
    assert_eq!(project.history()[0]["metrics"]["memory"], 300.0);
}

#[test]
fn every_output_says_when_nothing_met_the_limits() {
    let project = project("metric = 'seconds'\nsubject_to = 'memory<50'");
    let ran = project.snga("run --quiet");
    ran.exits(0, &["No result met the limits"]);
    assert_contains(&ran.stdout, &["nearest miss: memory<50", "n = 1"]);
    assert_eq!(project.json("best --json")["feasible"], false);
    let page = project.read(project.snga("report").ok().trim());
    assert_contains(&page, &["nearest miss: memory&lt;50", "memory = 100"]);
}

#[test]
fn a_metric_that_is_not_set_or_not_measured_shows_at_the_first_result() {
    for settings in ["", "metric = 'latency'"] {
        let project = project(settings);
        for action in ["check", "run"] {
            let ran = project.snga(action);
            ran.exits(2, &["`seconds`", "`memory`", "set `metric`"]);
        }
    }
}

#[test]
fn a_misspelt_metric_shows_at_the_first_result_and_can_be_mended() {
    let project = project("metric = 'secnods'");
    for action in ["check", "run"] {
        project.snga(action).exits(2, &["did you mean `seconds`?"]);
    }
    project.edit("secnods", "seconds");
    assert_eq!(project.json("run --json")["value"], 0.5);
}

#[test]
fn a_measurement_that_is_needed_and_unreadable_is_a_failure_that_names_it() {
    let project = project("subject_to = ['memory < 9']");
    for (line, reason) in [
        (r#"{"value": 1, "memory": NaN}"#, "`memory` is no number"),
        (r#"{"value": "slow", "memory": 1}"#, "`value` is no number"),
        (r#"{"value": 1}"#, "`memory` is missing"),
        ("1", "`memory` is missing"),
        (r#"{"value": 1,5}"#, "not valid JSON"),
    ] {
        project.write("measure.sh", format!("echo '{line}'"));
        project.snga("check").exits(1, &[reason]);
    }
}

#[test]
fn a_wall_time_may_be_subject_to_what_the_command_prints() {
    let project = project("score = 'wall-time'\nnoisy = false\nsubject_to = 'memory == 300'");
    let best = project.json("run --json");
    assert_eq!(best["params"]["n"], 3);
    assert_eq!(best["value"], best["metrics"]["value"]);
}
