//! The table of results: which columns it has, their headings, and what their cells hold.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use snga_space::{Choice, Space};

use crate::results::Evaluation;
use crate::variables;

/// Both forms have the same fields. Each keeps the order and the headings that it was released with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// What `snga export` writes.
    Csv,
    /// Python's data frame.
    Frame,
}

/// What a column holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are named after those of `Evaluation`")]
pub enum Field {
    Id,
    Status,
    Value,
    Variable(usize),
    Metric(String),
    Seconds,
    Origin,
    Failure,
}

/// A heading and its field.
pub type Column = (String, Field);

/// The columns for these results, in a study whose score is called `metric`.
pub fn columns(
    form: Form,
    space: &Space,
    metric: &str,
    results: impl Iterator<Item = Evaluation>,
) -> Vec<Column> {
    let column = |heading: &str, field| (heading.to_owned(), field);
    let first = vec![
        column("id", Field::Id),
        column("status", Field::Status),
        column("value", Field::Value),
    ];
    let mut parameters: Vec<_> = (0..space.dimension())
        .map(|variable| column(&variables::name(space, variable), Field::Variable(variable)))
        .collect();
    let (names, is_value_repeated) = measurements(results);
    let (seconds, origin) = (
        column("seconds", Field::Seconds),
        column("origin", Field::Origin),
    );

    let mut taken: HashSet<_> = first.iter().map(|column| column.0.clone()).collect();
    let (mut columns, last) = match form {
        Form::Csv => {
            let prefixed = |name: String| (format!("metrics.{name}"), Field::Metric(name));
            let mut measured: Vec<_> = names.into_iter().map(prefixed).collect();
            measured.extend((!measured.is_empty()).then(|| seconds.clone()));
            taken.extend(measured.iter().map(|column| column.0.clone()));
            claim(&mut taken, &mut parameters, "params.");
            let last = vec![seconds, origin, column("reason", Field::Failure)];
            ([first, parameters, measured].concat(), last)
        }
        Form::Frame => {
            let names = (names.into_iter()).filter(|name| name != "value" || !is_value_repeated);
            let mut measured: Vec<_> = (names.map(|n| (n.clone(), Field::Metric(n)))).collect();
            let rest = vec![origin, column("failure", Field::Failure)];
            taken.extend(rest.iter().map(|column| column.0.clone()));
            claim(&mut taken, &mut parameters, "param_");
            claim(&mut taken, &mut measured, "metric_");
            // A frame's column with this name would be taken for the score.
            taken.insert(metric.to_owned());
            ([first, measured, parameters, rest].concat(), vec![seconds])
        }
    };
    // These came in a later release, so they must not take a heading from another column.
    columns.extend(last.into_iter().filter(|column| !taken.contains(&column.0)));
    columns
}

/// Their names as they first appear, and whether one named `value` only repeats each result's value.
fn measurements(results: impl Iterator<Item = Evaluation>) -> (Vec<String>, bool) {
    let (mut names, mut seen, mut is_value_repeated) = (Vec::new(), HashSet::new(), true);
    for result in results {
        let named = result.metrics.iter().rfind(|(name, _)| name == "value");
        let named = named.map(|own| own.1).filter(|value| !value.is_nan());
        is_value_repeated &= named == result.outcome.value();
        let own = result.metrics.into_iter().map(|(name, _)| name);
        names.extend(own.filter(|name| seen.insert(name.clone())));
    }
    (names, is_value_repeated)
}

/// Takes the headings of a group. One that is taken already gets the prefix until it is free.
fn claim(taken: &mut HashSet<String>, group: &mut [Column], prefix: &str) {
    let headings = group.iter_mut().map(|column| &mut column.0);
    let clashes: Vec<_> = headings.filter(|h| !taken.insert(h.to_string())).collect();
    for heading in clashes {
        while !taken.insert(heading.clone()) {
            heading.insert_str(0, prefix);
        }
    }
}

/// One result's row, as a function from a field to its cell. An empty cell is `None`.
pub fn row(result: &Evaluation) -> impl Fn(&Field) -> Option<Choice> {
    let measured: HashMap<_, _> = result.metrics.iter().map(|(n, v)| (n, *v)).collect();
    move |field| match field {
        Field::Id => Some(result.id.cast_signed().into()),
        Field::Status => Some(status(result).into()),
        Field::Value => result.outcome.value().map(Choice::Float),
        Field::Variable(index) => variables::chosen(&result.point, *index).map(Cow::into_owned),
        Field::Metric(name) => measured.get(name).copied().map(Choice::Float),
        Field::Seconds => result.seconds.map(Choice::Float),
        Field::Origin => Some(result.origin.as_str().into()),
        Field::Failure => result.outcome.failure().map(Choice::from),
    }
}

/// Either "ok" or "failed".
pub fn status(result: &Evaluation) -> &'static str {
    result.outcome.value().map_or("failed", |_| "ok")
}
