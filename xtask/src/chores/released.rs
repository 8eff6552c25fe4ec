//! Today's code against the released code, which comes from the history in git.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::system::{cargo, command, root, run, succeeds, target};

/// A commit that users' programs were written against.
struct Release {
    commit: &'static str,
    /// The libraries that no earlier release had.
    new_libraries: &'static [&'static str],
}

/// Oldest first.
const RELEASES: [Release; 2] = [
    Release {
        commit: "bc232e5",
        new_libraries: &[
            "snga",
            "snga-auto",
            "snga-bench",
            "snga-bernoulli",
            "snga-categorical",
            "snga-core",
            "snga-pbil",
            "snga-space",
            "snga-weights",
        ],
    },
    Release {
        commit: "b0e67a6",
        new_libraries: &["snga-gaussian", "snga-report", "snga-surrogate"],
    },
];

/// Fails if cargo-semver-checks finds anything that would break a program written for any release.
pub fn semver() -> Result<()> {
    for release in &RELEASES {
        require_history(release.commit)?;
    }
    let program = semver_checks()?;
    let mut packages = Vec::new();
    for release in &RELEASES {
        packages.extend((release.new_libraries.iter()).map(|name| format!("--package={name}")));
        let mut check = command(&program);
        // The version is the same on both sides, so say what is allowed: additions.
        check.args(["semver-checks", "--release-type=minor", "--all-features"]);
        run(check
            .args(["--baseline-rev", release.commit])
            .args(&packages))?;
    }
    Ok(())
}

/// The tool on the PATH, or else one of the project's own.
fn semver_checks() -> Result<PathBuf> {
    let name = "cargo-semver-checks";
    let starts = |program: &Path| succeeds(command(program).args(["semver-checks", "--version"]));
    if starts(Path::new(name)) {
        return Ok(name.into());
    }
    let tools = target().join("tools");
    let own = tools.join("bin").join(name);
    if !starts(&own) {
        run(cargo("install --locked --root").arg(&tools).arg(name))?;
    }
    Ok(own)
}

/// Builds `benches/overhead` on the latest release and on today's crates, and runs the two in turn.
pub fn overhead() -> Result<()> {
    let [.., latest] = RELEASES;
    let released = checkout(latest.commit)?;
    // Both sides must time the same cases, so today's benchmark replaces the release's own.
    let copy = released.join("benches/overhead");
    for file in ["Cargo.toml", "src/main.rs"] {
        fs::copy(root().join("benches/overhead").join(file), copy.join(file))?;
    }
    let mut build = cargo("build --release --package snga-overhead --target-dir target");
    run(build.current_dir(&released))?;
    let program = released.join(format!("target/release/snga-overhead{EXE_SUFFIX}"));
    run(cargo("run --release --package snga-overhead").arg(program))
}

/// The source of a commit, in the target folder.
fn checkout(commit: &str) -> Result<PathBuf> {
    require_history(commit)?;
    let folder = target().join(commit);
    let archive = folder.join("source.tar");
    fs::create_dir_all(&folder)?;
    run(command("git")
        .args(["archive", commit, "--output"])
        .arg(&archive))?;
    run(command("tar").arg("-xf").arg(&archive).current_dir(&folder))?;
    Ok(folder)
}

fn require_history(commit: &str) -> Result<()> {
    ensure!(
        succeeds(command("git").args(["cat-file", "-e", commit])),
        "this needs git, and a clone with commit {commit}; in a shallow one, run `git fetch --unshallow`"
    );
    Ok(())
}
