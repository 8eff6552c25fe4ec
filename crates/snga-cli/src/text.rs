//! Puts numbers and users' text into messages.

use std::borrow::Cow;
use std::time::Duration;

use snga::Choice;

/// A program's output without colour codes or a byte-order mark.
pub fn plain(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    console::strip_ansi_codes(text.trim_start_matches('\u{feff}')).into_owned()
}

/// Spells out the control characters, which a terminal would obey.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\t' {
            shown.extend(c.escape_default())
        } else {
            shown.push(c)
        }
    }
    shown
}

/// In double quotes, and cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("\"{}…\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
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

/// Words as a POSIX shell needs them to see the same words.
pub fn shell_words<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let quote = |(position, word): (usize, &'a str)| {
        // At the start, `a=b` would be an assignment.
        let is_safe = |c: char| {
            c.is_ascii_alphanumeric() || "_-+./,:@%".contains(c) || (c == '=' && position > 0)
        };
        if !word.is_empty() && !word.starts_with('=') && word.chars().all(is_safe) {
            Cow::Borrowed(word)
        } else {
            Cow::Owned(format!("'{}'", word.replace('\'', r"'\''")))
        }
    };
    words
        .into_iter()
        .enumerate()
        .map(quote)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The shortest text that reads back as exactly this number.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// Rounded to so many significant digits, though never within its whole part.
pub fn rounded(value: f64, digits: usize) -> String {
    if (10f64.powi(digits as i32)..1e16).contains(&value.abs()) {
        return exact(value.round());
    }
    exact(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// "1 evaluation", "2 evaluations"
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// To the two largest units.
pub fn duration(duration: Duration) -> String {
    match duration.as_secs() {
        seconds @ ..60 => format!("{seconds}s"),
        seconds @ ..3600 => format!("{}m {:02}s", seconds / 60, seconds % 60),
        seconds => format!("{}h {:02}m", seconds / 3600, seconds / 60 % 60),
    }
}

/// The known word that `word` is most likely a slip for.
pub fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let word = Some(word)
        .filter(|word| word.len() <= LONGEST)?
        .to_lowercase();
    let likeness =
        |other: &str| strsim::normalized_damerau_levenshtein(&word, &other.to_lowercase());
    let scored = known
        .into_iter()
        .filter(|other| other.len() <= LONGEST)
        .map(|other| (likeness(other), other));
    scored
        .filter(|&(likeness, _)| likeness >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_quoted_words_back_unchanged() {
        let words = [
            "",
            "a b",
            "it's",
            "$(echo no)",
            "`x`",
            "{a,b}",
            "*",
            "~",
            "a\nb",
            "\\",
            "#",
            "--x=1",
            "é",
        ];
        let script = shell_words(["printf", "%s\\0"].into_iter().chain(words));
        let output = std::process::Command::new("sh")
            .args(["-c", &script])
            .output()
            .unwrap();
        assert_eq!(
            String::from_utf8(output.stdout).unwrap(),
            words.join("\0") + "\0"
        );
    }

    #[test]
    fn rounding_keeps_whole_parts_and_shortens_the_rest() {
        let shown = [
            0.1 + 0.2,
            1234567.8,
            -0.000_000_123_456,
            1e300,
            f64::INFINITY,
        ]
        .map(|x| rounded(x, 3));
        assert_eq!(shown, ["0.3", "1234568", "-1.23e-7", "1e300", "inf"]);
    }
}
