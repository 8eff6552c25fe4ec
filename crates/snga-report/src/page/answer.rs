//! The recommendation, and what it rests on.

use snga::Recommendation;

use super::{escape, escape_words, metric, parameters};
use crate::{Report, text};

pub fn section(report: &Report, best: Option<&Recommendation>) -> String {
    let (study, Some(best)) = (report.study, best) else {
        return "<p>No evaluation has succeeded yet.</p>".into();
    };
    let value = text::to_precision(best.value, best.standard_error);
    let error = (best.standard_error)
        .map(|error| format!(" <small>± {}</small>", text::rounded(error, 2)))
        .unwrap_or_default();
    let mut html = format!(
        r#"<p><span class="value">{value}{error}</span><br><span class="note">{} · {}</span></p>"#,
        metric(study),
        text::basis(study, best)
    );
    if let Some(limits) = text::limits(study, best) {
        let class = if best.feasible {
            ""
        } else {
            r#" class="miss""#
        };
        html += &format!("<p{class}>{}</p>", escape(&limits));
    }
    if !best.metrics.is_empty() {
        let measured = escape(&text::measurements(&best.metrics));
        html += &format!("<p>Measured: <code>{measured}</code></p>");
    }
    if best.failures > 0 {
        let failures = text::count(best.failures, "other evaluation");
        html += &format!(r#"<p class="miss">{failures} of these parameters failed.</p>"#);
    }
    let latest = text::latest(study, best);
    if let Some((id, seconds)) = latest.as_ref().and_then(|l| Some((l.id, l.seconds?))) {
        let seconds = text::seconds(seconds);
        html += &format!("<p>It was evaluation {id}, which took {seconds}.</p>");
    }
    if let Some(note) = latest.and_then(|latest| latest.note) {
        html += &format!(
            "<p>It wrote to standard error:</p><pre>{}</pre>",
            escape(&note)
        );
    }
    if let Some(script) = report.command {
        html += &format!(
            r#"<p>To run it, in the study file's folder:</p><pre id="command" tabindex="0">{}</pre>
<button id="copy" hidden>Copy the command</button>"#,
            escape_words(&script(&best.point))
        );
    }
    let open = if report.command.is_none() || study.space().dimension() <= 10 {
        " open"
    } else {
        ""
    };
    html + &format!(
        "<details{open}><summary>Parameters</summary><pre>{}</pre></details>",
        escape(&parameters(&best.point).join("\n"))
    )
}
