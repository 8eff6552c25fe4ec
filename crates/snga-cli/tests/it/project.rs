//! A folder with a study in it, and the program run there.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub struct Project(TempDir);

/// What a finished `snga` left.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    /// Standard output, after a success.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn exits(&self, code: i32, fragments: &[&str]) {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        assert_contains(&self.stderr, fragments);
    }
}

#[track_caller]
pub fn assert_contains(text: &str, fragments: &[&str]) {
    for fragment in fragments {
        assert!(text.contains(fragment), "{fragment:?} is not in:\n{text}");
    }
}

/// Says so past the test runner, which hides what `eprintln!` writes in a test that passes.
pub fn skip(what: &str) {
    _ = writeln!(std::io::stderr(), "skipped {what}");
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "gave up waiting until {what}"
        );
        sleep(Duration::from_millis(20));
    }
}

impl Project {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn new(study: &str) -> Self {
        let project = Self::empty();
        project.write("study.toml", study);
        project
    }

    /// A study that minimizes what `script` prints, given `arguments`. `rest` is the rest of the file.
    pub fn shell(script: &str, arguments: &str, rest: &str) -> Self {
        let project = Self::new(&format!(
            "command = ['sh', 'measure.sh', {arguments}]\ndirection = 'minimize'\n{rest}"
        ));
        project.write("measure.sh", script);
        project
    }

    /// `script` is given a number from 0 to 99 to score.
    pub fn numbers(script: &str, settings: &str) -> Self {
        let choices: Vec<_> = (0..100).collect();
        Self::shell(
            script,
            "'{n}'",
            &format!("{settings}\n[parameters]\nn = {choices:?}\n"),
        )
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// None if the file is not there yet.
    pub fn lines(&self, name: &str) -> Vec<String> {
        fs::read_to_string(self.path(name))
            .unwrap_or_default()
            .lines()
            .map(String::from)
            .collect()
    }

    pub fn edit(&self, from: &str, to: &str) {
        let study = self.read("study.toml");
        assert!(study.contains(from));
        self.write("study.toml", study.replace(from, to));
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_snga"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("CLICOLOR_FORCE");
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments).spawn().unwrap()
    }

    pub fn snga(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.snga(arguments).ok()).unwrap()
    }

    pub fn history(&self) -> Vec<Value> {
        self.snga("export --json")
            .ok()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// Waits for the end of every process whose number a script has added to the file `pids`.
    #[track_caller]
    pub fn assert_no_survivors(&self) {
        let pids = self.lines("pids");
        assert!(!pids.is_empty());
        for pid in pids {
            wait_until("a command's process has ended", || !is_alive(&pid));
        }
    }
}

/// A zombie is not: in a container, nobody may be there to reap it.
fn is_alive(pid: &str) -> bool {
    if cfg!(target_os = "linux") {
        fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
    } else {
        rustix::process::test_kill_process(
            rustix::process::Pid::from_raw(pid.parse().unwrap()).unwrap(),
        )
        .is_ok()
    }
}
