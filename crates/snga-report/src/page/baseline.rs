//! The answer beside the settings in use today.

use snga::{Baseline, Change, Optimizer, Recommendation};

use super::axis::Axis;
use super::limits::{Limit, Measured};
use super::plot::Plot;
use super::{escape, folded_table, metric};
use crate::text;

/// There is none without a baseline and an answer.
pub fn section(study: &Optimizer, best: Option<&Recommendation>) -> Option<String> {
    let (best, baseline) = best.and_then(|best| Some((best, best.baseline.as_ref()?)))?;
    let class = if baseline.shows_gain() {
        "gain"
    } else {
        "none"
    };
    let mut html = format!(
        r#"<p class="{class}">{}</p>"#,
        escape(&baseline.to_string())
    );
    let mut rows = Vec::new();
    if let Some(value) = baseline.value {
        let metrics = &baseline.metrics;
        let measured = Measured {
            point: &baseline.point,
            value,
            metrics,
        };
        let broken = Limit::all(study).into_iter();
        let broken = broken.filter(|limit| !limit.is_met(measured));
        let broken: Vec<_> = broken.map(|limit| limit.html()).collect();
        if !broken.is_empty() {
            html += &format!("<p>The baseline breaks {}.</p>", broken.join(" and "));
        }
        let mut row = |name: String, old: String, new: String| {
            rows.push(format!(
                "<tr><th>{name}</th><td>{old}</td><td>{new}</td></tr>"
            ));
        };
        row(
            metric(study),
            text::to_precision(value, baseline.gain_error),
            text::to_precision(best.value, best.standard_error),
        );
        // The errors of the other measurements are not known.
        let digits = if study.is_noisy() { 4 } else { 6 };
        for (name, old) in metrics.iter().filter(|own| own.0 != study.metric()) {
            if let Some((_, new)) = best.metrics.iter().rfind(|own| own.0 == *name) {
                let [old, new] = [old, new].map(|number| text::rounded(*number, digits));
                row(escape(name), old, new);
            }
        }
    }
    if baseline.changes.is_empty() {
        return Some(html);
    }
    html += &interval(baseline).unwrap_or_default();
    let changes: Vec<_> = baseline.changes.iter().map(change).collect();
    for (heading, rows) in [("Measured", rows), ("Changed", changes)] {
        let head = format!("<tr><th>{heading}</th><th>Baseline</th><th>Answer</th></tr>");
        html += &folded_table("beside", &head, &rows);
    }
    Some(html)
}

fn change(change: &Change) -> String {
    let [name, from, to] = [
        change.name.clone(),
        text::setting(change.from.as_ref()),
        text::setting(change.to.as_ref()),
    ]
    .map(|text| format!("<code>{}</code>", escape(&text)));
    format!("<tr><th>{name}</th><td>{from}</td><td>{to}</td></tr>")
}

/// With noise, a gain is shown only if this interval lies above 0.
fn interval(baseline: &Baseline) -> Option<String> {
    let (gain, error) = baseline.gain.zip(baseline.gain_error)?;
    let ends = [gain - 2.0 * error, gain + 2.0 * error];
    if !ends.iter().all(|end| end.is_finite()) {
        return None;
    }
    let x = Axis::over([0.0, ends[0], ends[1]])?.padded();
    let mut plot = Plot::new(x, Axis::over([-1.0, 1.0])?);
    plot.scale(x.ticks(8.0, 0.0));
    plot.post("baseline", 0.0);
    plot.line("best", ends.map(|end| (end, 0.0)));
    plot.dot("mean", (gain, 0.0), 5.0);
    plot.key("baseline", "no gain");
    plot.key("best", "two standard errors each way");
    Some(plot.figure("interval", "gain over the baseline", ""))
}
