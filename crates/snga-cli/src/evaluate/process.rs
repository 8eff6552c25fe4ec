//! Runs one process to its end, and leaves nothing of it behind.

use std::io::{self, PipeReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{
    Pid, Resource, Signal, WaitId, WaitIdOptions, WaitIdStatus, getrlimit, setrlimit, waitid,
};

use signal_hook::consts::{SIGKILL, SIGTTIN, SIGTTOU};
use snga::run::Doubt;

use super::output::Capture;
use super::watchdog::{Activity, Watchdog};
use crate::clock::{Clock, Reading};
use crate::control::{self, Control, Family};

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

/// Ends what the commands of an interrupted run have left, even if it has detached from them.
pub fn end_remains(control: &Control) {
    let mut groups = control.families.remains();
    control::send(&groups, Signal::TERM);
    control::send(&groups, Signal::CONT);
    let deadline = control.clock.elapsed() + GRACE;
    while !groups.is_empty() && control.clock.elapsed() < deadline && !control.is_urgent() {
        thread::sleep(Clock::TICK);
        groups = control.families.remains();
    }
    control::send(&groups, Signal::KILL);
}

/// How a process ended.
pub enum Ending {
    /// By itself.
    Exited(ExitStatus),
    /// It was ended on reaching this time-out.
    TimedOut(Duration),
    /// It was ended because it waited for the terminal.
    AskedOnTerminal,
    /// The run is stopping, and it was cut short or may have been.
    Interrupted,
}

pub struct Finished {
    pub ending: Ending,
    /// Without the run's pauses.
    pub duration: Duration,
    pub was_paused: bool,
}

/// A running command that leads its own process group. Dropping it kills the group.
pub struct Process<'a> {
    child: Child,
    family: Family<'a>,
    control: &'a Control,
    started: Reading,
    /// Whether anyone has stopped it.
    was_stopped: bool,
    /// When it was first seen to wait for the terminal, and how many pauses the run had had.
    asking: Option<(Instant, u64)>,
    exit_notice: Option<OwnedFd>,
    /// Standard output and standard error, until each is closed.
    pipes: [Option<PipeReader>; 2],
    watchdog: &'a Watchdog,
    worker: usize,
    status: Option<ExitStatus>,
}

impl<'a> Process<'a> {
    /// `mark` must be in the environment of this command and of no other.
    pub fn spawn(
        command: &mut Command,
        mark: &'a str,
        control: &'a Control,
        watchdog: &'a Watchdog,
        worker: usize,
    ) -> io::Result<Self> {
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0);
        watchdog.note(worker, Activity::Starting);
        let started = control.clock.read();
        let (mut child, family) = (control.families.spawn(command, mark))
            .inspect_err(|_| watchdog.note(worker, Activity::Idle))?;
        watchdog.note(worker, Activity::Running(family.leader));
        let pipes = [
            child.stdout.take().map(OwnedFd::from),
            child.stderr.take().map(OwnedFd::from),
        ];
        Ok(Self {
            child,
            exit_notice: exit_notice(family.leader),
            family,
            control,
            started,
            was_stopped: false,
            asking: None,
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
        is_called_off: impl Fn() -> bool,
    ) -> io::Result<Finished> {
        let (cut_short, now) = loop {
            let state = self.state()?;
            let now = self.control.clock.read();
            let elapsed = now.elapsed - self.started.elapsed;
            let stopped_by = state.and_then(|state| state.stopping_signal());
            self.was_stopped |= stopped_by.is_some();
            let ending = match (state.filter(|state| !state.stopped()), timeout) {
                // Even a success is in doubt: the command may have caught the same signal.
                _ if self.control.signal().is_some() => Ending::Interrupted,
                (Some(exit), _) if self.fell_with_the_run(exit) => Ending::Interrupted,
                (Some(_), _) => break (None, now),
                _ if is_called_off() => Ending::Interrupted,
                (_, Some(timeout)) if elapsed >= timeout => Ending::TimedOut(timeout),
                _ if elapsed > LINGER && self.keeps_asking(stopped_by, now) => {
                    Ending::AskedOnTerminal
                }
                _ => {
                    self.read(
                        captures,
                        timeout.map_or(Duration::MAX, |limit| limit - elapsed),
                    )?;
                    continue;
                }
            };
            break (Some(ending), now);
        };
        let ending = match cut_short {
            Some(ending) => self.terminate(captures).map(|()| ending)?,
            None => {
                self.drain(captures)?;
                Ending::Exited(self.reap()?)
            }
        };
        Ok(Finished {
            ending,
            duration: now.elapsed - self.started.elapsed,
            was_paused: self.was_stopped || now.pauses > self.started.pauses,
        })
    }

    /// How it has exited or been stopped, if it has. This does not reap: while the leader is a
    /// zombie, no stranger can be given the group's number.
    fn state(&self) -> io::Result<Option<WaitIdStatus>> {
        let events = WaitIdOptions::EXITED | WaitIdOptions::STOPPED;
        let options = events | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(self.family.leader), options)?)
    }

    /// A shutdown or a job scheduler signals the command and snga alike, in either order.
    fn fell_with_the_run(&self, exit: WaitIdStatus) -> bool {
        let code = exit.exit_status();
        match exit.terminating_signal().or(code.map(|code| code - 128)) {
            Some(signal) if control::is_ending(signal) => self.control.ends_within(Doubt::STAGGER),
            Some(SIGKILL) => self.control.ends_within(Doubt::STAGGER / 10),
            _ => false,
        }
    }

    /// The terminal stops a background group that reads it or changes its settings. The same
    /// signals may be sent to pause the whole run, so one sighting is not enough.
    fn keeps_asking(&mut self, stopped_by: Option<i32>, now: Reading) -> bool {
        let seen = match stopped_by {
            Some(SIGTTIN | SIGTTOU) => Some(Instant::now()),
            Some(_) => None,
            None => self.family.seen_at_terminal(),
        };
        self.asking
            .take_if(|(_, pauses)| seen.is_none() || *pauses != now.pauses);
        seen.is_some_and(|seen| {
            let (first, _) = *self.asking.get_or_insert((seen, now.pauses));
            seen.saturating_duration_since(first) >= Doubt::STAGGER
        })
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
        let deadline = self.control.clock.elapsed() + LINGER;
        while self.has_open_pipe() {
            // Looking at the clock first means that a stall here never costs the last read.
            let late = self.control.clock.elapsed() >= deadline;
            self.read(captures, LINGER)?;
            if late {
                break;
            }
        }
        Ok(())
    }

    /// Asks the process and all that it started to end, and then insists.
    fn terminate(&mut self, captures: &mut [Capture; 2]) -> io::Result<()> {
        self.family.survey();
        self.family.send(Signal::TERM);
        // A stopped process cannot clean up.
        self.family.send(Signal::CONT);
        let deadline = self.control.clock.elapsed() + GRACE;
        while self.control.clock.elapsed() < deadline && !self.control.is_urgent() {
            if self.has_open_pipe() || self.state()?.is_none_or(|state| state.stopped()) {
                self.read(captures, GRACE)?;
            } else if self.family.survey() {
                thread::sleep(Clock::TICK);
            } else {
                return Ok(());
            }
        }
        self.family.survey();
        self.family.send(Signal::KILL);
        Ok(())
    }

    fn reap(&mut self) -> io::Result<ExitStatus> {
        if let Some(status) = self.status {
            return Ok(status);
        }
        self.family.send(Signal::KILL);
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
