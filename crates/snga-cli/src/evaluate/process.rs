//! Runs one process to its end, and leaves nothing of it behind.

use std::io::{self, PipeReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{
    Pid, Resource, Signal, WaitId, WaitIdOptions, getrlimit, kill_process_group, setrlimit, waitid,
};

use super::groups::{self, Activity, Watchdog};
use super::output::Capture;

/// How long a process has to clean up between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(2);
/// How long output may trail the exit, as it does behind `exec > >(tee log)`.
const LINGER: Duration = Duration::from_millis(250);

/// Raises the soft limit on open files if so many processes at once would pass it.
pub fn make_room_for(processes: usize) {
    // Three each while it runs, and more while it starts.
    let needed = 8 * processes as u64 + 64;
    let mut limit = getrlimit(Resource::Nofile);
    if limit.current.is_some_and(|current| current < needed) {
        limit.current = Some(needed.min(limit.maximum.unwrap_or(needed)));
        // If it is not enough, the process that cannot start says so.
        _ = setrlimit(Resource::Nofile, limit);
    }
}

/// How a process ended.
pub enum Ending {
    /// By itself, after this long.
    Exited(ExitStatus, Duration),
    /// It was ended on reaching this time-out.
    TimedOut(Duration),
    /// It was ended because the run is stopping.
    Stopped,
}

/// A running command that leads its own process group. Dropping it kills the group.
pub struct Process<'a> {
    child: Child,
    group: Pid,
    started: Instant,
    exit_notice: Option<OwnedFd>,
    /// Standard output and standard error, until each is closed.
    pipes: [Option<PipeReader>; 2],
    watchdog: &'a Watchdog,
    worker: usize,
    status: Option<ExitStatus>,
}

impl<'a> Process<'a> {
    pub fn spawn(command: &mut Command, watchdog: &'a Watchdog, worker: usize) -> io::Result<Self> {
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        watchdog.note(worker, Activity::Starting);
        let started = Instant::now();
        let mut child = command
            .process_group(0)
            .spawn()
            .inspect_err(|_| watchdog.note(worker, Activity::Idle))?;
        let group = Pid::from_child(&child);
        watchdog.note(worker, Activity::Running(group));
        let pipes = [
            child.stdout.take().map(OwnedFd::from),
            child.stderr.take().map(OwnedFd::from),
        ];
        Ok(Self {
            child,
            group,
            started,
            exit_notice: exit_notice(group),
            pipes: pipes.map(|pipe| pipe.map(PipeReader::from)),
            watchdog,
            worker,
            status: None,
        })
    }

    /// Feeds standard output and standard error to `captures` until the process ends.
    pub fn finish(
        mut self,
        captures: &mut [Capture; 2],
        timeout: Option<Duration>,
        is_stopping: impl Fn() -> bool,
    ) -> io::Result<Ending> {
        while !self.has_exited()? {
            let elapsed = self.started.elapsed();
            let ending = match timeout {
                _ if is_stopping() => Ending::Stopped,
                Some(timeout) if elapsed >= timeout => Ending::TimedOut(timeout),
                _ => {
                    self.read(
                        captures,
                        timeout.map_or(Duration::MAX, |limit| limit - elapsed),
                    )?;
                    continue;
                }
            };
            self.terminate(captures)?;
            return Ok(ending);
        }
        let elapsed = self.started.elapsed();
        self.drain(captures)?;
        Ok(Ending::Exited(self.reap()?, elapsed))
    }

    /// Does not reap: while the leader is a zombie, no stranger can be given the group's number.
    fn has_exited(&self) -> io::Result<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(self.group), options)?.is_some())
    }

    fn has_open_pipe(&self) -> bool {
        self.pipes.iter().any(Option::is_some)
    }

    /// Waits for output or the exit, no longer than `limit`, and takes one helping of each pipe.
    fn read(&mut self, captures: &mut [Capture; 2], limit: Duration) -> io::Result<()> {
        let tick = Duration::from_millis(if self.exit_notice.is_some() { 50 } else { 1 });
        let wait = Timespec::try_from(limit.min(tick)).map_err(io::Error::other)?;
        let pipes = self
            .pipes
            .iter()
            .flatten()
            .map(|pipe| PollFd::new(pipe, PollFlags::IN));
        let notice = self
            .exit_notice
            .iter()
            .map(|notice| PollFd::new(notice, PollFlags::IN));
        let mut polled: Vec<_> = pipes.chain(notice).collect();
        match poll(&mut polled, Some(&wait)) {
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let ready: Vec<bool> = polled.iter().map(|fd| !fd.revents().is_empty()).collect();
        let mut ready = ready.into_iter();
        let mut buffer = [0; 1 << 16];
        for (slot, capture) in self.pipes.iter_mut().zip(captures) {
            if let Some(pipe) = slot
                && ready.next() == Some(true)
            {
                match pipe.read(&mut buffer)? {
                    0 => *slot = None,
                    count => capture.push(&buffer[..count]),
                }
            }
        }
        if ready.next() == Some(true) {
            // It stays readable from now on, and would turn every later wait into a spin.
            self.exit_notice = None;
        }
        Ok(())
    }

    /// Reads what is left after the exit. A background process may hold the pipes open for ever.
    fn drain(&mut self, captures: &mut [Capture; 2]) -> io::Result<()> {
        let exited = Instant::now();
        while self.has_open_pipe() {
            // Looking at the clock first means that a stall here never costs the last read.
            let late = exited.elapsed() >= LINGER;
            self.read(captures, LINGER)?;
            if late {
                break;
            }
        }
        Ok(())
    }

    /// Asks the process and all that it started to end, and then insists.
    fn terminate(&mut self, captures: &mut [Capture; 2]) -> io::Result<()> {
        let groups = groups::of_family(self.group);
        let send = |signal| {
            groups
                .iter()
                .for_each(|&group| _ = kill_process_group(group, signal))
        };
        send(Signal::TERM);
        let asked = Instant::now();
        while (self.has_open_pipe() || !self.has_exited()?) && asked.elapsed() < GRACE {
            self.read(captures, GRACE)?;
        }
        send(Signal::KILL);
        Ok(())
    }

    fn reap(&mut self) -> io::Result<ExitStatus> {
        if let Some(status) = self.status {
            return Ok(status);
        }
        // This fails only if nothing is left that could be killed.
        _ = kill_process_group(self.group, Signal::KILL);
        self.watchdog.note(self.worker, Activity::Idle);
        Ok(*self.status.insert(self.child.wait()?))
    }
}

impl Drop for Process<'_> {
    fn drop(&mut self) {
        _ = self.reap();
    }
}

/// A descriptor that becomes readable when the process exits. Without one, the exit is polled for.
#[cfg(target_os = "linux")]
fn exit_notice(process: Pid) -> Option<OwnedFd> {
    rustix::process::pidfd_open(process, rustix::process::PidfdFlags::empty()).ok()
}

#[cfg(not(target_os = "linux"))]
fn exit_notice(_: Pid) -> Option<OwnedFd> {
    None
}
