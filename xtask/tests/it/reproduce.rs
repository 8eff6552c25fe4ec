//! `cargo xtask reproduce`: its refusals, and that nothing but the seed decides its files.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use tempfile::{TempDir, tempdir};

use crate::{assert_refused, printed, xtask};

/// A command that keeps its output and its cache in `folder`.
fn reproduce(folder: &TempDir, arguments: &str) -> Command {
    let mut command = xtask(&format!("reproduce --cache cache {arguments}"));
    command.current_dir(folder);
    command
}

/// Every file below `folder`, in order.
fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.sort();
    files
}

/// The contents of the four files of a reduced fig3.
fn fig3(folder: &TempDir, arguments: &str) -> Vec<Vec<u8>> {
    printed(&mut reproduce(
        folder,
        &format!("fig3 --quick --out out {arguments}"),
    ));
    let contents: Vec<_> = files(&folder.path().join("out"))
        .iter()
        .map(|path| fs::read(path).unwrap())
        .collect();
    assert_eq!(contents.len(), 4);
    contents
}

#[test]
fn the_seed_decides_the_files_and_the_threads_do_not() {
    let (first, second) = (tempdir().unwrap(), tempdir().unwrap());
    let on_one_thread = fig3(&first, "--threads 1");
    assert!(fig3(&second, "--seed 100") != on_one_thread);
    assert!(fig3(&second, "--threads 5") == on_one_thread);
}

#[test]
fn a_killed_run_with_a_damaged_cache_resumes_to_the_same_files() {
    let (undisturbed, folder) = (tempdir().unwrap(), tempdir().unwrap());
    let entries = || files(&folder.path().join("cache"));
    for progress in [5, 20, 40] {
        let mut command = reproduce(&folder, "fig3 --quick --out out --threads 1");
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        while entries().len() < progress && child.try_wait().unwrap().is_none() {
            thread::sleep(Duration::from_millis(2));
        }
        child.kill().unwrap();
        child.wait().unwrap();
    }
    let entries = entries();
    fs::write(&entries[0], b"\xff\x00").unwrap();
    fs::copy(&entries[1], &entries[2]).unwrap();
    let changed = fs::read_to_string(&entries[3])
        .unwrap()
        .replace("\"evaluations\":", "\"evaluations\":1");
    fs::write(&entries[3], changed).unwrap();
    let written = || fs::metadata(&entries[1]).unwrap().modified().unwrap();
    let before = written();

    assert!(fig3(&folder, "") == fig3(&undisturbed, ""));
    assert_eq!(written(), before, "an intact trial was run again");
}

#[test]
fn what_cannot_work_is_refused_before_any_trial() {
    let folder = tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("file"), "").unwrap();
    fs::create_dir_all(path("taken/fig8.png")).unwrap();
    fs::write(
        path("reproduction.md"),
        "A page without a place for verdicts",
    )
    .unwrap();
    for (arguments, cause) in [
        (
            "fig1 fig9 --quick --out out",
            "no figure \"fig9\"; choose from fig1, ",
        ),
        ("fig1 --quick --out file/out", "--out"),
        ("all --quick --out taken", "fig8.png"),
        ("fig6 --quick --out figures", "--quick"),
        ("fig6 --out figures", "<!-- verdicts of fig6 -->"),
    ] {
        assert_refused(&mut reproduce(&folder, arguments), cause);
        assert!(!path("cache").exists());
    }
    fs::write(path("cache"), "").unwrap();
    assert_refused(&mut reproduce(&folder, "fig1 --quick --out out"), "--cache");
}

#[test]
fn a_full_run_rewrites_its_verdicts_in_the_page_beside_it() {
    let folder = tempdir().unwrap();
    let page = folder.path().join("reproduction.md");
    fs::write(
        &page,
        "Before\n<!-- verdicts of fig6 -->\nstale\n<!-- end of verdicts -->\nAfter\n",
    )
    .unwrap();
    printed(&mut reproduce(&folder, "fig6 --out figures"));
    let text = fs::read_to_string(page).unwrap();
    assert!(
        text.starts_with("Before\n") && text.ends_with("-->\nAfter\n"),
        "{text}"
    );
    assert!(
        text.contains("| On OneMax, linear weights") && !text.contains("stale"),
        "{text}"
    );

    let made = |name| fs::read_to_string(folder.path().join("figures").join(name)).unwrap();
    for name in ["fig6.csv", "fig6-claims.csv"] {
        assert!(
            made(name)
                .lines()
                .eq(crate::figures::committed(name).lines()),
            "{name} is out of date"
        );
    }
}
