//! The gcc example.

use std::path::Path;
use std::process::Command;

use crate::project::{Project, Ran, skip};

#[test]
fn the_gcc_example_tunes_at_least_sixty_flags_of_a_working_program() {
    let version = Command::new("gcc").arg("--version").output();
    if !version.is_ok_and(|version| {
        String::from_utf8_lossy(&version.stdout).contains("Free Software Foundation")
    }) {
        return skip("the gcc example: there is no GNU gcc on the PATH");
    }
    let study = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/gcc/study.toml");
    let project = Project::empty();
    let output = project
        .command("run --budget 6 --seed 1 --dir study.snga")
        .arg(study)
        .output()
        .unwrap();
    Ran::from(output).ok();
    let history = project.history();
    assert_eq!(history.len(), 6);
    for result in history {
        assert!(
            result["value"].as_f64().is_some_and(|bytes| bytes > 500.0),
            "{result}"
        );
        assert!(result["params"].as_object().unwrap().len() >= 60);
    }
}
