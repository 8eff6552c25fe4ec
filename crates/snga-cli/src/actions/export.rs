//! `snga export`

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::Value;
use snga::table::{self, Field, Form};
use snga::{Choice, Optimizer, cause_of};

use crate::error::Result;
use crate::{folder, json, streams, text};

#[derive(Serialize)]
struct Line<'a> {
    id: u64,
    status: &'a str,
    value: Option<Value>,
    params: json::Params<'a>,
    origin: &'a str,
    reason: Option<&'a str>,
    metrics: json::Metrics<'a>,
    seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
}

pub fn export(dir: &Path, as_json: bool) -> Result<()> {
    let study = folder::read(&folder::named(dir))?;
    streams::result(|output| {
        if as_json {
            write_json(output, &study)
        } else {
            write_csv(output, &study).map_err(io_error)
        }
    })
}

fn write_json(output: &mut dyn Write, study: &Optimizer) -> io::Result<()> {
    study.history().try_for_each(|evaluation| {
        let line = Line {
            id: evaluation.id,
            status: table::status(&evaluation),
            value: evaluation.outcome.value().map(json::number),
            params: json::Params(&evaluation.point),
            origin: evaluation.origin.as_str(),
            reason: evaluation.outcome.failure(),
            metrics: json::Metrics(&evaluation.metrics),
            seconds: evaluation.seconds,
            note: evaluation.note.as_deref(),
        };
        writeln!(output, "{}", serde_json::to_string(&line)?)
    })
}

fn write_csv(output: &mut dyn Write, study: &Optimizer) -> csv::Result<()> {
    let mut writer = csv::Writer::from_writer(output);
    let columns = table::columns(Form::Csv, study.space(), study.metric(), study.history());
    writer.write_record(columns.iter().map(|(heading, _)| text_cell(heading)))?;
    for evaluation in study.history() {
        let row = table::row(&evaluation);
        writer.write_record(columns.iter().map(|(_, field)| cell(field, row(field))))?;
    }
    Ok(writer.flush()?)
}

fn cell(field: &Field, content: Option<Choice>) -> String {
    match (field, content) {
        (_, None) => String::new(),
        // A whole reason has many lines, and scripts expect one line for each result.
        (Field::Failure, Some(Choice::Text(reason))) => text_cell(cause_of(&reason)),
        (_, Some(Choice::Text(text))) => text_cell(&text),
        (Field::Variable(_), Some(choice)) => choice.to_string(),
        (_, Some(Choice::Float(number))) => number_cell(number),
        (_, Some(other)) => other.to_string(),
    }
}

/// Keeps the kind, by which a closed pipe is known.
fn io_error(error: csv::Error) -> io::Error {
    let kind = if let csv::ErrorKind::Io(cause) = error.kind() {
        cause.kind()
    } else {
        io::ErrorKind::Other
    };
    io::Error::new(kind, error)
}

fn number_cell(number: f64) -> String {
    if number.is_finite() {
        text::exact(number)
    } else {
        text_cell(&number.to_string())
    }
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula, or would rewrite as a
/// number or a date. Text that starts with one gets another, so dropping the first always undoes it.
fn text_cell(text: &str) -> String {
    let trimmed = text.trim();
    let is_formula = text.starts_with(['\t', '\r', '\n', '\''])
        || trimmed.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let is_numeric = trimmed.contains(|c: char| c.is_ascii_digit())
        && !trimmed.starts_with(['e', 'E'])
        && trimmed
            .chars()
            .all(|c| c.is_ascii_digit() || " .,:/%$+-eE".contains(c));
    let survives = text
        .parse::<u32>()
        .is_ok_and(|number| number.to_string() == text);
    if is_formula || (is_numeric && !survives) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_marked_only_where_a_spreadsheet_would_change_it() {
        for text in [
            "=1+1", " =A1", "+x", "-O2", "@SUM(1)", "\tx", "'x", "007", "1.10", "1e5", "3/4",
            "1-2", "50%",
        ] {
            assert_eq!(text_cell(text), format!("'{text}"));
        }
        for text in ["", "O2", "a=b", "x-1", "64", "0", "e2", "4k"] {
            assert_eq!(text_cell(text), text);
        }
    }
}
