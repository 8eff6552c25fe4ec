//! Evaluates a point by running the study's command.

mod output;
mod process;
mod program;
mod score;
mod scratch;
mod watchdog;

use std::ffi::OsString;
use std::fs;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use snga::run::Doubt;
use snga::{Details, Outcome, Point};

use self::output::Capture;
use self::process::{Ending, Finished, Process};
use self::score::Found;
pub use self::score::Score;
use self::scratch::{Scratch, Scratches};
use self::watchdog::Watchdog;
use crate::command::Context;
use crate::control::Control;
use crate::error::{Error, Kind, Result};
use crate::json;
use crate::study::Study;

/// Linux refuses to start a program with a variable of more than 128 KiB.
const MAX_PARAMS_BYTES: usize = 100_000;
const PARAMS_FILE: &str = "params.json";
const ASKED_ON_TERMINAL: &str = "waited for an answer on the terminal, which commands cannot use; \
    give it the answer beforehand, as with `sudo -v`, an ssh key or a flag such as --yes";

/// Fails if the study names a program that is not there.
pub fn check_program(study: &Study) -> Result<()> {
    study.command.fixed_program().map_or(Ok(()), |name| {
        program::locate(name.as_ref(), &study.directory).map(drop)
    })
}

pub struct Evaluator<'a> {
    study: &'a Study,
    control: &'a Control,
    watchdog: Watchdog,
    scratches: Scratches,
    doubt: Mutex<Doubt>,
}

/// An evaluation that is ready to start.
pub struct Prepared<'a> {
    pub arguments: Vec<OsString>,
    pub environment: Vec<(&'static str, OsString)>,
    worker: usize,
    scratch: Scratch<'a>,
    /// The parameters, if they are too long for a variable.
    long_params: Option<String>,
}

impl Prepared<'_> {
    fn write_params(&self) -> Result<()> {
        self.long_params.as_ref().map_or(Ok(()), |params| {
            let file = self.scratch.path.join(PARAMS_FILE);
            fs::write(&file, params)
                .map_err(|error| Error::cannot(Kind::Folder, "write", &file, error))
        })
    }
}

pub struct Measurement {
    /// The score or the measurements, or why there are none, followed by the end of the output.
    pub score: Result<Outcome, String>,
    /// The line that the score was read from.
    pub line: Option<String>,
    /// The last lines of standard error, fit to print: at most ten, from its last 1,000 bytes.
    pub stderr: String,
    /// From start to exit, without the run's pauses.
    pub duration: Duration,
}

impl Measurement {
    /// What is stored beside the score. A failure's reason holds its standard error already.
    pub fn details(&self) -> Details {
        Details {
            seconds: Some(self.duration.as_secs_f64()),
            note: self.score.is_ok().then(|| self.stderr.as_str().into()),
            ..Details::default()
        }
    }
}

impl<'a> Evaluator<'a> {
    /// The folder `scratch`, by default a temporary one, is emptied, and removed at the end.
    pub fn new(study: &'a Study, control: &'a Control, scratch: Option<&Path>) -> Result<Self> {
        process::make_room_for(study.workers);
        let mark = &control.families.mark;
        let scratches = Scratches::new(scratch, mark)?;
        let watchdog = Watchdog::start(&scratches.root, study.workers, mark).map_err(|error| {
            Error::new(
                Kind::Failed,
                format!("cannot start /bin/sh to watch the commands: {error}"),
            )
        })?;
        Ok(Self {
            study,
            control,
            watchdog,
            scratches,
            doubt: Mutex::default(),
        })
    }

    pub fn prepare(&self, point: &Point, id: u64, worker: usize) -> Result<Prepared<'_>> {
        let scratch = self.scratches.take(id)?;
        let params = json::Params(point).to_string();
        let (params, long_params) = if params.len() <= MAX_PARAMS_BYTES {
            (("SNGA_PARAMS", params.into()), None)
        } else {
            let file = scratch.path.join(PARAMS_FILE);
            (("SNGA_PARAMS_FILE", file.into()), Some(params))
        };
        Ok(Prepared {
            arguments: self.study.command.arguments(
                point,
                &Context {
                    id,
                    worker,
                    scratch: scratch.path.as_os_str(),
                },
            ),
            environment: vec![
                ("SNGA_ID", id.to_string().into()),
                ("SNGA_WORKER", worker.to_string().into()),
                ("SNGA_SCRATCH", scratch.path.clone().into()),
                params,
            ],
            worker,
            scratch,
            long_params,
        })
    }

    /// `None` if the run was stopped first. An error is no verdict on the point, and ends the run.
    pub fn measure(
        &self,
        prepared: Prepared,
        is_called_off: impl Fn() -> bool,
    ) -> Result<Option<Measurement>> {
        let mut command = self.command(&prepared)?;
        let mut may_repeat = matches!(self.study.score, Score::WallTime);
        while self.control.signal().is_none() && !is_called_off() {
            prepared.write_params()?;
            let mut captures = [(); 2].map(|()| Capture::new(self.study.sought()));
            let (mark, worker) = (&prepared.scratch.name, prepared.worker);
            let finished = Process::spawn(&mut command, mark, self.control, &self.watchdog, worker)
                .map_err(|error| program::did_not_start(&prepared.arguments[0], &error))?
                .finish(&mut captures, self.study.timeout, &is_called_off)
                .map_err(|error| {
                    Error::new(Kind::Failed, format!("cannot follow the command: {error}"))
                })?;
            let measurement = self.judge(&finished, &captures);
            let is_scored = measurement
                .as_ref()
                .is_some_and(|found| found.score.is_ok());
            if !(may_repeat && finished.was_paused && is_scored) {
                return Ok(measurement);
            }
            // Timers, disks and servers go on during a pause, so leaving it out flatters the time.
            // Only one repeat is made, as a scheduler may pause the run again and again.
            may_repeat = false;
            prepared.scratch.renew()?;
        }
        Ok(None)
    }

    fn command(&self, prepared: &Prepared) -> Result<Command> {
        let Some((name, arguments)) = prepared.arguments.split_first() else {
            return Err(Error::new(
                Kind::Input,
                "the command is empty without the parameters that are inactive or left out",
            ));
        };
        let mut command = Command::new(program::locate(name, &self.study.directory)?);
        command
            .arg0(name)
            .args(arguments)
            .current_dir(&self.study.directory);
        command
            .env_remove("SNGA_PARAMS")
            .env_remove("SNGA_PARAMS_FILE")
            .env("PWD", &self.study.directory);
        command.envs(
            prepared
                .environment
                .iter()
                .map(|(name, value)| (name, value)),
        );
        Ok(command)
    }

    fn judge(&self, finished: &Finished, captures: &[Capture; 2]) -> Option<Measurement> {
        let (score, line) = match finished.ending {
            Ending::Interrupted => return None,
            Ending::TimedOut(limit) => {
                let limit = humantime::format_duration(limit);
                (Err(format!("timed out after {limit}")), None)
            }
            Ending::AskedOnTerminal => (Err(ASKED_ON_TERMINAL.into()), None),
            Ending::Exited(status) if !status.success() => (Err(describe(status)), None),
            Ending::Exited(_) => self.read_score(captures, finished.duration),
        };
        let has_exited = matches!(finished.ending, Ending::Exited(_));
        let has_failed = (score.as_ref().ok()).is_none_or(|score| self.study.is_failure(score));
        if has_exited && has_failed && self.control.ends_within(self.doubt(finished)) {
            return None;
        }
        Some(Measurement {
            score: score.map_err(|reason| with_output(reason, captures)),
            line,
            stderr: captures[1].tail().join("\n"),
            duration: finished.duration,
        })
    }

    fn doubt(&self, failed: &Finished) -> Duration {
        let now = self.control.clock.elapsed();
        let mut doubt = self.doubt.lock().unwrap_or_else(PoisonError::into_inner);
        doubt.wait(now, failed.duration)
    }

    fn read_score(
        &self,
        [stdout, stderr]: &[Capture; 2],
        elapsed: Duration,
    ) -> (Result<Outcome, String>, Option<String>) {
        let read = |found: &Found| found.outcome(|name| self.study.mentions(name));
        let found = match &self.study.score {
            Score::WallTime => {
                let seconds = elapsed.as_secs_f64();
                let Some(Ok(Outcome::Metrics(mut metrics))) = stdout.found().as_ref().map(read)
                else {
                    return (Ok(seconds.into()), None);
                };
                metrics.retain(|(name, _)| *name != self.study.metric);
                metrics.push((self.study.metric.clone(), seconds));
                return (Ok(Outcome::Metrics(metrics)), None);
            }
            Score::LastLine => stdout.found().ok_or("printed no score on standard output"),
            Score::Pattern(_) => stdout
                .found()
                .or_else(|| stderr.found())
                .ok_or("no line matches the pattern"),
        };
        match found {
            Ok(found) => (read(&found), Some(found.line)),
            Err(reason) => (Err(reason.into()), None),
        }
    }
}

impl Drop for Evaluator<'_> {
    fn drop(&mut self) {
        if self.control.signal().is_some() {
            process::end_remains(self.control);
        }
    }
}

fn describe(status: ExitStatus) -> String {
    match (status.code(), status.signal()) {
        (Some(code), _) => format!("exited with status {code}"),
        (_, Some(signal)) => {
            let name = signal_hook::low_level::signal_name(signal).map(|name| format!(" ({name})"));
            format!("killed by signal {signal}{}", name.unwrap_or_default())
        }
        _ => status.to_string(),
    }
}

fn with_output(mut reason: String, captures: &[Capture; 2]) -> String {
    for (stream, capture) in ["stdout", "stderr"].iter().zip(captures) {
        reason.extend(
            capture
                .tail()
                .iter()
                .map(|line| format!("\n  {stream}: {line}")),
        );
    }
    reason
}
