//! Keeps track of the process groups of running commands, so that none outlives the run.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, getpgid, getpgrp};

/// Kills the running commands if snga dies with no chance to do so, as on SIGKILL.
///
/// It is a shell that sleeps until its input closes, and then reads a table with a line for each
/// worker. It costs an evaluation two writes and no wake-up, and `killall snga` does not hit it.
pub struct Watchdog {
    shell: Child,
    table: File,
}

const SCRIPT: &str =
    r#"read _; while read group; do [ "$group" ] && kill -s KILL -- "-$group"; done <&1"#;
const LINE_BYTES: usize = 16;

impl Watchdog {
    /// The table is a nameless file in `folder`.
    pub fn start(folder: &Path, workers: usize) -> io::Result<Self> {
        let table = tempfile::tempfile_in(folder)?;
        table.write_all_at(line(None).repeat(workers).as_bytes(), 0)?;
        let shell = Command::new("/bin/sh")
            .args(["-c", SCRIPT])
            .stdin(Stdio::piped())
            .stdout(table.try_clone()?)
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        Ok(Self { shell, table })
    }

    /// Notes the group that a worker is running now.
    pub fn watch(&self, worker: usize, group: Option<Pid>) {
        // The line exists already, so this needs no room on the disk.
        _ = self
            .table
            .write_all_at(line(group).as_bytes(), (worker * LINE_BYTES) as u64);
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Waiting closes its input first.
        _ = self.shell.wait();
    }
}

fn line(group: Option<Pid>) -> String {
    let group = group
        .map(|group| group.as_raw_pid().to_string())
        .unwrap_or_default();
    format!("{group:width$}\n", width = LINE_BYTES - 1)
}

/// The group that `leader` leads and, where `/proc` tells, those of its descendants: programs such
/// as `timeout` move to a group of their own.
pub fn of_family(leader: Pid) -> Vec<Pid> {
    let mut children: HashMap<Pid, Vec<Pid>> = HashMap::new();
    for entry in fs::read_dir("/proc").into_iter().flatten().flatten() {
        if let Some((process, parent)) = process_and_parent(&entry.path()) {
            children.entry(parent).or_default().push(process);
        }
    }
    let mut groups = vec![leader];
    let mut family = vec![leader];
    while let Some(process) = family.pop() {
        family.extend(children.remove(&process).unwrap_or_default());
        if let Ok(group) = getpgid(Some(process))
            && group != getpgrp()
            && !groups.contains(&group)
        {
            groups.push(group);
        }
    }
    groups
}

fn process_and_parent(folder: &Path) -> Option<(Pid, Pid)> {
    let pid = |text: &str| Pid::from_raw(text.parse().ok()?);
    let process = pid(folder.file_name()?.to_str()?)?;
    // The line is "pid (name) state parent ...", and the name may hold anything.
    let stat = fs::read_to_string(folder.join("stat")).ok()?;
    Some((
        process,
        pid(stat.rsplit_once(')')?.1.split_whitespace().nth(1)?)?,
    ))
}
