//! The report's list of failures, grouped by their reason.

use std::cmp::Reverse;
use std::collections::HashMap;

use snga::Optimizer;

use super::{escape, escape_words};
use crate::command::Command;
use crate::json;

const MAX_REASONS: usize = 20;

/// The evaluations that failed with the same first line.
struct Group {
    count: usize,
    first_id: u64,
}

pub fn section(study: &Optimizer) -> String {
    let mut groups: HashMap<String, Group> = HashMap::new();
    for evaluation in study.history() {
        if let Some(reason) = evaluation.outcome.failure() {
            let headline = reason
                .lines()
                .next()
                .unwrap_or("no reason was given")
                .to_owned();
            groups
                .entry(headline)
                .or_insert(Group {
                    count: 0,
                    first_id: evaluation.id,
                })
                .count += 1;
        }
    }
    if groups.is_empty() {
        return "<p>None.</p>".into();
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(_, group)| (Reverse(group.count), group.first_id));

    let command = Command::of(study);
    let mut html = String::new();
    for (rank, (headline, Group { count, first_id })) in groups.iter().take(MAX_REASONS).enumerate()
    {
        let Some(first) = study.evaluation(*first_id) else {
            continue;
        };
        let input = command.as_ref().map_or_else(
            || json::Params(&first.point).to_string(),
            |command| command.script(&first.point),
        );
        let output: Vec<_> = first
            .outcome
            .failure()
            .unwrap_or_default()
            .lines()
            .skip(1)
            .map(str::trim_start)
            .collect();
        let output = match output.join("\n").as_str() {
            "" => String::new(),
            output => format!(
                r#"<p class="note">The end of its output:</p><pre>{}</pre>"#,
                escape(output)
            ),
        };
        html += &format!(
            r#"<details{open}><summary><b>{count} ×</b> {headline}</summary>
<p class="note">The first was evaluation {first_id}:</p><pre>{input}</pre>{output}</details>
"#,
            open = if rank == 0 { " open" } else { "" },
            headline = escape(headline),
            input = escape_words(&input),
        );
    }
    let omitted: usize = groups
        .iter()
        .skip(MAX_REASONS)
        .map(|(_, group)| group.count)
        .sum();
    if omitted > 0 {
        html += &format!("<p>And {omitted} for other reasons.</p>");
    }
    html + r#"<p class="note"><code>snga export --json</code> lists every failure with its reason.</p>"#
}
