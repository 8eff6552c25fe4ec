//! `snga best`

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::Value;
use snga::run::{Front, Summary};
use snga::{Choice, Optimizer, Recommendation, progress};
use snga_report::points;
use snga_report::text::{basis, change, latest, limits, with_error};

use crate::command::Command;
use crate::error::{Error, Kind, Result};
use crate::{folder, json, streams, text};

#[derive(Serialize)]
struct Best<'a> {
    params: json::Params<'a>,
    value: Value,
    standard_error: Option<Value>,
    count: usize,
    metrics: json::Metrics<'a>,
    feasible: bool,
    failures: u64,
    baseline: Option<json::Baseline<'a>>,
    command: Option<Vec<String>>,
}

pub fn best(dir: &Path, as_json: bool) -> Result<()> {
    let study = folder::read(&folder::named(dir))?;
    let summary = Summary::of(&study, Front::Shell);
    let Some(best) = study.recommend() else {
        return Err(failure(summary.error.unwrap_or(summary.explanation)));
    };
    streams::note(format!(
        "{}. {}",
        progress::counts(&study),
        summary.explanation
    ));
    print(&study, &best, as_json)?;
    describe(&study, &best, false);
    summary
        .error
        .or(summary.warning)
        .into_iter()
        .for_each(streams::warn);
    Ok(())
}

/// A study that is no success.
pub fn failure(explanation: String) -> Error {
    Error::new(Kind::Failed, explanation)
}

/// What was seen of the winner's evaluation, which may cast doubt on its value.
pub fn describe(study: &Optimizer, best: &Recommendation, is_quiet: bool) {
    let Some(latest) = latest(study, best) else {
        return;
    };
    if let Some(seconds) = latest.seconds.filter(|_| !is_quiet) {
        let seconds = text::rounded(seconds, 3);
        streams::note(format!(
            "The best was evaluation {}, which took {seconds} s.",
            latest.id
        ));
    }
    if let Some(note) = latest.note {
        let lines = note
            .lines()
            .map(|line| format!("\n  {}", text::printable(line)));
        streams::note(format!(
            "The best point's command wrote to standard error:{}",
            String::from_iter(lines)
        ));
    }
}

pub fn print(study: &Optimizer, best: &Recommendation, as_json: bool) -> Result<()> {
    let command = Command::of(study);
    streams::result(|output| {
        if !as_json {
            return write_text(output, study, best, command);
        }
        let best = Best {
            params: json::Params(&best.point),
            value: json::number(best.value),
            standard_error: best.standard_error.map(json::number),
            count: best.count,
            metrics: json::Metrics(&best.metrics),
            feasible: best.feasible,
            failures: best.failures,
            baseline: best.baseline.as_ref().map(Into::into),
            command: command.map(|command| command.words(&best.point, "{snga.scratch}")),
        };
        writeln!(output, "{}", serde_json::to_string(&best)?)
    })
}

fn write_text(
    output: &mut dyn Write,
    study: &Optimizer,
    best: &Recommendation,
    command: Option<Command>,
) -> io::Result<()> {
    let value = with_error(best.value, best.standard_error);
    writeln!(output, "Best value: {value} ({})", basis(study, best))?;
    if !best.metrics.is_empty() {
        writeln!(output, "Measured: {}", text::measurements(&best.metrics))?;
    }
    if let Some(limits) = limits(study, best) {
        writeln!(output, "{}", text::printable(&limits))?;
    }
    if best.failures > 0 {
        writeln!(
            output,
            "{} of these parameters failed.",
            text::count(best.failures, "other evaluation")
        )?;
    }
    if let Some(baseline) = &best.baseline {
        writeln!(output, "{baseline}")?;
        for one in &baseline.changes {
            writeln!(output, "  {}", change(one))?;
        }
    }
    writeln!(output)?;

    // As under [[enqueue]] in a study file, where these lines can be pasted.
    let lists = command.iter().flat_map(|command| &command.definition.flags);
    let flags: std::collections::HashSet<_> = lists
        .clone()
        .flat_map(|list| &list.names)
        .map(String::as_str)
        .collect();
    for (name, choice) in points::params(&best.point).filter(|(name, _)| !flags.contains(&**name)) {
        let choice = match command {
            Some(_) => text::choice(&choice),
            None => snga_report::text::choice(&choice),
        };
        writeln!(output, "  {} = {choice}", text::key(&name))?;
    }
    for list in lists {
        let that_are = |state| {
            let names = list.names.iter();
            names.filter(move |name| best.point.get(name) == Some(&Choice::Bool(state)))
        };
        let on: Vec<_> = that_are(true).map(|name| text::literal(name)).collect();
        writeln!(output, "  {} = [{}]", text::key(&list.name), on.join(", "))?;
        // A flag that is not named is left out, if it can be.
        let space = study.space();
        let is_optional = |name: &&String| {
            (space.position(name)).is_some_and(|flag| space.choice_counts()[flag] > 2)
        };
        for name in that_are(false).filter(is_optional) {
            writeln!(output, "  {} = false", text::key(name))?;
        }
    }
    match command {
        Some(command) => writeln!(
            output,
            "\nTo run it, in the study file's folder:\n\n{}",
            command.script(&best.point)
        ),
        None => Ok(()),
    }
}
