//! The report's table of the parameters that mattered.

use snga::{Direction, Optimizer};

use super::chart::Axis;
use super::effects::{self, Column, Effect};
use super::escape;
use crate::{points, text};

/// The most results × parameters that are fitted. A longer history is thinned evenly.
const MAX_CELLS: usize = 20_000_000;
const MAX_LEVELS: usize = 8;

pub fn section(study: &Optimizer) -> String {
    let (columns, scores) = observations(study);
    let effects = effects::estimate(&columns, &scores);
    let results = text::count(scores.len() as u64, "result");
    let Some(largest) = effects.first().map(Effect::range) else {
        return format!(
            "<p>In {results}, no parameter has an effect that stands out from chance.</p>"
        );
    };
    let rows: String = effects
        .iter()
        .map(|effect| rows(study, effect, largest))
        .collect();
    let rest = match columns.len() - effects.len() {
        0 => String::new(),
        rest => format!(
            " Not shown: {}, with a smaller effect or none that is clear.",
            text::count(rest as u64, "parameter")
        ),
    };
    format!(
        r#"<p>How much worse each choice scored than its parameter's best, other things being equal.</p>
<table class="effects"><colgroup><col><col class="choice"><col class="cost"><col class="bars"><col class="tried"></colgroup>
<thead><tr><th>Parameter</th><th>Choice</th><th class="number">Worse by</th><th></th><th class="number">Tried</th></tr></thead>
{rows}</table>
<p class="note">From {results}, fitted as a sum of separate effects; a score off the chart counts as at its edge. Where parameters interact, the recommendation may rightly differ.{rest}</p>"#
    )
}

fn observations(study: &Optimizer) -> (Vec<Column>, Vec<f64>) {
    let counts = study.space().choice_counts();
    let mut columns: Vec<_> = counts
        .iter()
        .map(|&count| Column {
            choices: count.into(),
            rows: Vec::new(),
        })
        .collect();
    let mut scores = Vec::new();
    let stride = (study.history().len() * counts.len())
        .div_ceil(MAX_CELLS)
        .max(1);
    for evaluation in study.history().step_by(stride) {
        let Some(score) = evaluation.outcome.value().filter(|score| score.is_finite()) else {
            continue;
        };
        scores.push(score);
        for (variable, (column, &choice)) in
            columns.iter_mut().zip(evaluation.point.x()).enumerate()
        {
            column
                .rows
                .push(evaluation.point.is_active(variable).then_some(choice));
        }
    }
    // A few wild scores, as from a stalled machine, would drown every effect.
    if let Some(axis) = Axis::new(scores.clone(), study.direction() == Direction::Minimize) {
        scores
            .iter_mut()
            .for_each(|score| *score = axis.clamp(*score));
    }
    (columns, scores)
}

fn rows(study: &Optimizer, effect: &Effect, largest: f64) -> String {
    let mut levels: Vec<_> = effect.levels.iter().collect();
    if study.direction() == Direction::Maximize {
        levels.reverse();
    }
    let mut rows: Vec<_> = (levels.iter().enumerate())
        .map(|(rank, level)| {
            let choice = points::choice(study.space(), effect.parameter, level.choice as u16);
            let cost = (level.shift - levels[0].shift).abs();
            let cells = match rank {
                0 => r#"<td class="number winner">best</td><td></td>"#.into(),
                _ => format!(
                    r#"<td class="number">{}</td><td><div class="bar" style="width: {:.1}%"></div></td>"#,
                    text::rounded(cost, 2),
                    100.0 * cost / largest
                ),
            };
            format!(r#"<td><code>{}</code></td>{cells}<td class="number">{}</td></tr>"#, escape(&text::choice(&choice)), level.count)
        })
        .collect();
    if rows.len() > MAX_LEVELS {
        // The best few and the worst tell the story.
        let omitted = MAX_LEVELS - 2..rows.len() - 1;
        let gap = format!(
            r#"<td colspan="4" class="note">{} more</td></tr>"#,
            omitted.len()
        );
        rows.splice(omitted, [gap]);
    }
    let name = escape(&points::name(study.space(), effect.parameter));
    let heading = format!(
        r#"<th scope="rowgroup" rowspan="{}"><code>{name}</code></th>"#,
        rows.len()
    );
    format!("<tbody><tr>{heading}{}</tbody>\n", rows.join("<tr>"))
}
