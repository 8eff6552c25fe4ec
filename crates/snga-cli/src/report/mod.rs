//! The report: one HTML page that needs no other file.

mod chart;
mod effects;
mod failures;
mod influence;

use snga::{Direction, Optimizer, Recommendation};

use crate::command::Command;
use crate::{points, text};

/// The page loads nothing from anywhere.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Makes any text safe between tags and in a quoted attribute.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // A bare one would be read as a line feed.
            '\r' => escaped += "&#13;",
            c => escaped.push(c),
        }
    }
    escaped
}

/// Escapes a command, and keeps the browser from breaking a line inside a short word such as `-O2`.
fn escape_words(command: &str) -> String {
    let word = |word: &str| {
        if word.len() <= 32 && word.contains('-') && !word.contains('\n') {
            format!("<span>{}</span>", escape(word))
        } else {
            escape(word)
        }
    };
    command.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// The recommended value and its standard error, with no more digits than that error supports.
pub fn value_and_error(best: &Recommendation) -> (String, Option<String>) {
    match best.standard_error {
        Some(error) if error.is_normal() && best.value.is_finite() => {
            let digits =
                (best.value.abs().log10().floor() - error.log10().floor() + 2.0).clamp(1.0, 17.0);
            (
                text::rounded(best.value, digits as usize),
                Some(text::rounded(error, 2)),
            )
        }
        error => (text::exact(best.value), error.map(text::exact)),
    }
}

/// What the recommended value rests on.
pub fn basis(study: &Optimizer, best: &Recommendation) -> String {
    let measurements = text::count(best.count as u64, "measurement");
    match best.standard_error {
        _ if !study.is_noisy() => "measured once; if scores can vary, set noisy = true".into(),
        Some(_) => format!("mean and standard error of {measurements}"),
        None => format!("provisional: from {measurements}, and perhaps lucky"),
    }
}

pub fn page(study: &Optimizer, name: &str) -> String {
    let name = escape(name);
    let budget = study
        .budget()
        .map(|budget| format!(" of {budget}"))
        .unwrap_or_default();
    let (direction, algorithm, seed) = (study.direction(), study.algorithm(), study.seed());
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{name} · snga report</title>
<style>
{style}</style>
</head>
<body>
<h1>{name}</h1>
<p class="note">{done}{budget} evaluations · {failed} failed · {parameters} · {direction} · algorithm {algorithm} · seed {seed}</p>
<h2>Recommendation</h2>
{recommendation}
<h2>Progress</h2>
{progress}
<h2>What mattered</h2>
{influence}
<h2>Failures</h2>
{failures}
<script>
{script}</script>
</body>
</html>
"#,
        style = include_str!("style.css"),
        done = study.evaluations(),
        failed = study.failures(),
        parameters = text::count(study.space().dimension() as u64, "parameter"),
        recommendation = recommendation(study),
        progress = progress(study),
        influence = influence::section(study),
        failures = failures::section(study),
        script = include_str!("copy.js"),
    )
}

fn recommendation(study: &Optimizer) -> String {
    let Some(best) = study.recommend() else {
        return "<p>No evaluation has succeeded yet.</p>".into();
    };
    let (value, error) = value_and_error(&best);
    let error = error
        .map(|error| format!(" <small>± {error}</small>"))
        .unwrap_or_default();
    let mut html = format!(
        r#"<p><span class="value">{value}{error}</span><br><span class="note">{}</span></p>"#,
        basis(study, &best)
    );
    let command = Command::of(study);
    if let Some(command) = &command {
        html += &format!(
            r#"<p>To run it, in the study file's folder:</p><pre id="command" tabindex="0">{}</pre>
<button id="copy" hidden>Copy the command</button>"#,
            escape_words(&command.script(&best.point))
        );
    }
    let row = |(name, choice): (std::borrow::Cow<str>, std::borrow::Cow<snga::Choice>)| {
        format!("{} = {}\n", text::key(&name), text::choice(&choice))
    };
    let rows: String = points::params(&best.point).map(row).collect();
    let open = if command.is_none() || study.space().dimension() <= 10 {
        " open"
    } else {
        ""
    };
    html + &format!(
        "<details{open}><summary>Parameters</summary><pre>{}</pre></details>",
        escape(&rows)
    )
}

fn progress(study: &Optimizer) -> String {
    let scores: Vec<_> = study
        .history()
        .map(|evaluation| evaluation.outcome.value())
        .collect();
    let Some(chart) = chart::draw(&scores, study.direction() == Direction::Minimize) else {
        return "<p>There is no score to draw.</p>".into();
    };
    let caveat = r#"<p class="note">Scores are noisy, so the best single one is partly luck. The recommendation does not rest on it.</p>"#;
    let is_remeasured = study
        .recommend()
        .is_some_and(|best| best.standard_error.is_some());
    chart
        + if study.is_noisy() && is_remeasured {
            caveat
        } else {
            ""
        }
}
