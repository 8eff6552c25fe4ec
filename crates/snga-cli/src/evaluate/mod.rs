//! Evaluates a point by running the study's command.

mod groups;
mod output;
mod process;
mod program;
mod score;
mod scratch;

use std::ffi::OsString;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::Duration;
use std::{fs, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use snga::Point;

use self::groups::Watchdog;
use self::output::Capture;
use self::process::{Ending, Process};
pub use self::score::Score;
use self::scratch::{Scratch, Scratches};
use crate::command::Context;
use crate::error::{Error, Kind, Result};
use crate::json;
use crate::stop::Stop;
use crate::study::Study;

/// Linux refuses to start a program with a variable of more than 128 KiB.
const MAX_PARAMS_BYTES: usize = 100_000;

/// Fails if the study names a program that is not there.
pub fn check_program(study: &Study) -> Result<()> {
    study.command.fixed_program().map_or(Ok(()), |name| {
        program::locate(name.as_ref(), &study.directory).map(drop)
    })
}

pub struct Evaluator<'a> {
    study: &'a Study,
    stop: &'a Stop,
    watchdog: Watchdog,
    scratches: Scratches,
}

/// An evaluation that is ready to start.
pub struct Prepared<'a> {
    pub arguments: Vec<OsString>,
    pub environment: Vec<(&'static str, OsString)>,
    worker: usize,
    _scratch: Scratch<'a>,
}

pub struct Measurement {
    /// The score, or why there is none, followed by the end of the output.
    pub score: Result<f64, String>,
    /// The line that the score was read from.
    pub line: Option<String>,
}

impl<'a> Evaluator<'a> {
    /// The folder `scratch` is emptied, and removed at the end.
    pub fn new(study: &'a Study, stop: &'a Stop, scratch: &Path) -> Result<Self> {
        process::make_room_for(study.workers);
        let scratches = Scratches::new(scratch)?;
        let watchdog =
            Watchdog::start(&scratches.root, study.workers, &scratches.mark).map_err(|error| {
                Error::new(
                    Kind::Failed,
                    format!("cannot start /bin/sh to watch the commands: {error}"),
                )
            })?;
        Ok(Self {
            study,
            stop,
            watchdog,
            scratches,
        })
    }

    pub fn prepare(&self, point: &Point, id: u64, worker: usize) -> Result<Prepared<'_>> {
        let scratch = self.scratches.take(id)?;
        let params = json::Params(point).to_string();
        let params = if params.len() <= MAX_PARAMS_BYTES {
            ("SNGA_PARAMS", params.into())
        } else {
            let file = scratch.path.join("params.json");
            fs::write(&file, params)
                .map_err(|error| Error::cannot(Kind::Folder, "write", &file, error))?;
            ("SNGA_PARAMS_FILE", file.into())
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
            _scratch: scratch,
        })
    }

    /// `None` if the run was stopped first. An error is no verdict on the point, and ends the run.
    pub fn measure(
        &self,
        prepared: Prepared,
        is_called_off: impl Fn() -> bool,
    ) -> Result<Option<Measurement>> {
        let is_stopping = || self.stop.signal().is_some() || is_called_off();
        if is_stopping() {
            return Ok(None);
        }
        let Some((name, arguments)) = prepared.arguments.split_first() else {
            return Err(Error::new(
                Kind::Input,
                "the command is empty without its inactive parameters",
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

        let mut captures = [(); 2].map(|()| Capture::new(&self.study.score));
        let ending = Process::spawn(&mut command, &self.watchdog, prepared.worker)
            .map_err(|error| program::did_not_start(name, &error))?
            .finish(&mut captures, self.study.timeout, is_stopping)
            .map_err(|error| {
                Error::new(Kind::Failed, format!("cannot follow the command: {error}"))
            })?;

        let (score, line) = match ending {
            Ending::Stopped => return Ok(None),
            Ending::TimedOut(limit) => (
                Err(format!(
                    "timed out after {}",
                    humantime::format_duration(limit)
                )),
                None,
            ),
            Ending::Exited(status, _) if self.fell_with_the_run(status) => return Ok(None),
            Ending::Exited(status, _) if !status.success() => (Err(describe(status)), None),
            Ending::Exited(_, elapsed) => self.read_score(&captures, elapsed),
        };
        Ok(Some(Measurement {
            score: score.map_err(|reason| with_output(reason, &captures)),
            line,
        }))
    }

    /// A shutdown or a job scheduler signals the command and snga alike, in either order.
    fn fell_with_the_run(&self, status: ExitStatus) -> bool {
        let signal = status.signal().or(status.code().map(|code| code - 128));
        if matches!(signal, Some(SIGINT | SIGTERM)) {
            thread::sleep(Duration::from_millis(100));
        }
        !status.success() && self.stop.signal().is_some()
    }

    fn read_score(
        &self,
        [stdout, stderr]: &[Capture; 2],
        elapsed: Duration,
    ) -> (Result<f64, String>, Option<String>) {
        let found = match &self.study.score {
            Score::WallTime => return (Ok(elapsed.as_secs_f64()), None),
            Score::LastLine => stdout.found().ok_or("printed no score on standard output"),
            Score::Pattern(_) => stdout
                .found()
                .or_else(|| stderr.found())
                .ok_or("no line matches the pattern"),
        };
        match found {
            Ok(found) => (found.value(), Some(found.line)),
            Err(reason) => (Err(reason.into()), None),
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
