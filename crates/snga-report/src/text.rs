//! Numbers, names and choices as the page and the program write them.

use std::path::Path;

pub use snga::digits::{exact, rounded, to_precision, with_error};
use snga::{Choice, Evaluation, Optimizer, Recommendation};

/// What the page of a study in a folder is headed by.
pub fn title(folder: &Path) -> String {
    let full_path = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    // Most folders are called study.snga, so the title needs the one above as well.
    let above = full_path.ancestors().nth(2).unwrap_or(Path::new(""));
    let title = full_path.strip_prefix(above).unwrap_or(&full_path);
    title.to_string_lossy().into_owned()
}

/// As a study file writes text. TOML accepts JSON's escapes.
pub fn literal(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// As a study file writes a name.
pub fn key(name: &str) -> String {
    let is_bare = name
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare {
        name.to_owned()
    } else {
        literal(name)
    }
}

/// As a study file writes a choice.
pub fn choice(choice: &Choice) -> String {
    choice.as_str().map_or_else(|| choice.to_string(), literal)
}

/// "25 ms", "3.5 h"
pub(crate) fn seconds(seconds: f64) -> String {
    let (size, unit) = match seconds {
        ..1e-3 => (1e-6, "µs"),
        ..1.0 => (1e-3, "ms"),
        ..120.0 => (1.0, "s"),
        ..7200.0 => (60.0, "min"),
        _ => (3600.0, "h"),
    };
    format!("{} {unit}", rounded(seconds / size, 3))
}

/// "1 evaluation", "2 evaluations"
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The latest success of the recommended point or, if any of them left a note such as the end of a
/// command's standard error, the latest of those.
pub fn latest(study: &Optimizer, best: &Recommendation) -> Option<Evaluation> {
    let is_own = |found: &Evaluation| {
        let counts = |value| study.is_noisy() || value == best.value;
        found.outcome.value().is_some_and(counts) && found.point == best.point
    };
    let own = study.history().filter(is_own);
    own.max_by_key(|found| found.note.is_some())
}

/// `seconds = 1.2, memory = 300`
pub fn measurements(metrics: &[(String, f64)]) -> String {
    let shown = |(name, value): &(String, f64)| format!("{} = {}", key(name), rounded(*value, 6));
    metrics.iter().map(shown).collect::<Vec<_>>().join(", ")
}

/// How the answer stands to the study's limits, if it has any.
pub fn limits(study: &Optimizer, best: &Recommendation) -> Option<String> {
    let limits = Some(study.subject_to())
        .filter(|all| !all.is_empty())?
        .join("; ");
    Some(if best.feasible {
        format!("Within the limits: {limits}")
    } else {
        format!("Nothing met the limits, and this is the nearest miss: {limits}")
    })
}

/// One side of a change.
pub fn setting(side: Option<&Choice>) -> String {
    match side {
        None => "inactive".to_owned(),
        Some(Choice::Null) => "none".to_owned(),
        Some(value) => choice(value),
    }
}

/// `level: "O2" → "O3"`
pub fn change(change: &snga::Change) -> String {
    let (from, to) = (setting(change.from.as_ref()), setting(change.to.as_ref()));
    format!("{}: {from} → {to}", key(&change.name))
}

/// What the recommended value rests on.
pub fn basis(study: &Optimizer, best: &Recommendation) -> String {
    let measurements = count(best.count as u64, "measurement");
    match best.standard_error {
        _ if !study.is_noisy() => "measured once; if scores can vary, set noisy = true".into(),
        Some(_) => format!("mean and standard error of {measurements}"),
        None => format!("provisional: from {measurements}, and perhaps lucky"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_has_the_unit_that_suits_it() {
        let shown = [7.1e-6, 0.025, 90.0, 600.0, 12_600.0].map(seconds);
        assert_eq!(shown, ["7.1 µs", "25 ms", "90 s", "10 min", "3.5 h"]);
    }
}
