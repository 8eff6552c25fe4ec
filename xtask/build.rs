//! Fingerprints the code that decides a trial, so that the cache never serves another code's results.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

/// Each variable, with the crates that its algorithms run on and their modules in `src/trial`.
const FINGERPRINTS: &[(&str, &[&str], &[&str])] = &[(
    "PAPER_SOURCE",
    &["snga-weights", "snga-pbil"],
    &["paper.rs"],
)];

/// What every trial runs on.
const COMMON_CRATES: &[&str] = &["snga-bench", "snga-bernoulli", "snga-core"];
const COMMON_MODULES: &[&str] = &["setting.rs", "function.rs", "run.rs", "record.rs"];

fn main() -> io::Result<()> {
    let lock = read(Path::new("../Cargo.lock"))?;
    for (variable, crates, modules) in FINGERPRINTS {
        let mut hasher = DefaultHasher::new();
        for name in COMMON_CRATES.iter().chain(*crates) {
            let folder = Path::new("../crates").join(name);
            hash_tree(&folder.join("Cargo.toml"), &mut hasher)?;
            hash_tree(&folder.join("src"), &mut hasher)?;
            dependency_versions(&lock, name).hash(&mut hasher);
        }
        for module in COMMON_MODULES.iter().chain(*modules) {
            hash_tree(&Path::new("src/trial").join(module), &mut hasher)?;
        }
        println!("cargo::rustc-env={variable}={:016x}", hasher.finish());
    }
    Ok(())
}

fn read(path: &Path) -> io::Result<String> {
    println!("cargo::rerun-if-changed={}", path.display());
    Ok(String::from_utf8_lossy(&fs::read(path)?).replace("\r\n", "\n"))
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    path.hash(hasher);
    if !path.is_dir() {
        read(path)?.hash(hasher);
        return Ok(());
    }
    println!("cargo::rerun-if-changed={}", path.display());
    let mut entries = fs::read_dir(path)?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    // Editors leave swap files and backups among the sources.
    entries
        .retain(|entry| entry.is_dir() || entry.extension().is_some_and(|ending| ending == "rs"));
    entries.sort();
    entries
        .iter()
        .try_for_each(|entry| hash_tree(entry, hasher))
}

/// The locked versions of the packages that the crate `name` depends on directly.
fn dependency_versions<'a>(lock: &'a str, name: &str) -> Vec<&'a str> {
    let package = |name: &str| {
        let first_line = format!("name = \"{name}\"\n");
        lock.split("[[package]]\n")
            .find(|entry| entry.starts_with(&first_line))
            .unwrap_or_default()
    };
    let dependencies = package(name)
        .lines()
        .filter_map(|line| line.strip_prefix(" \"")?.strip_suffix("\","));
    dependencies
        .filter_map(|dependency| match dependency.split_once(' ') {
            // The lock file gives a version here only if it holds several of that package.
            Some((_, version)) => Some(version),
            None => package(dependency).lines().nth(1)?.split('"').nth(1),
        })
        .collect()
}
