//! Puts numbers and users' text into messages.

use std::borrow::Cow;

use snga::Choice;
pub use snga_report::text::{count, exact, key, literal, measurements, rounded};

/// As a study file writes a choice. Being left out is the empty one.
pub fn choice(choice: &Choice) -> String {
    match choice {
        Choice::Null => literal(""),
        _ => snga_report::text::choice(choice),
    }
}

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
}
