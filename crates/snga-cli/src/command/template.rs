//! Placeholders in one argument of the command.

use std::collections::HashMap;

use crate::text;

/// What a placeholder stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slot {
    /// By its position in the space.
    Parameter(usize),
    /// By its position among the lists of flags.
    Flags(usize),
    Id,
    Worker,
    Scratch,
    Params,
}

pub const BUILT_IN: [(&str, Slot); 4] = [
    ("snga.id", Slot::Id),
    ("snga.worker", Slot::Worker),
    ("snga.scratch", Slot::Scratch),
    ("snga.params", Slot::Params),
];

#[derive(Debug, PartialEq)]
pub enum Piece {
    Text(String),
    Slot(Slot),
}

fn looks_like_a_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || "_-.".contains(c))
}

/// Only braces around a name are special, so JSON, awk and `${HOME}` need no escapes.
pub fn parse(argument: &str, slots: &HashMap<&str, Slot>) -> Result<Vec<Piece>, String> {
    let mut pieces = Vec::new();
    let mut text = String::new();
    let mut rest = argument;
    while let Some((head, tail)) = rest.split_once('}') {
        let innermost = head.rsplit_once('{');
        let Some((before, name)) =
            innermost.filter(|(_, name)| slots.contains_key(name) || looks_like_a_name(name))
        else {
            text.extend([head, "}"]);
            rest = tail;
            continue;
        };
        let extra = before
            .bytes()
            .rev()
            .zip(tail.bytes())
            .take_while(|&pair| pair == (b'{', b'}'))
            .count();
        // Each two pairs of braces stand for one, and a pair left over makes a placeholder.
        let pairs = extra + 1;
        text.extend([&before[..before.len() - extra], &"{".repeat(pairs / 2)]);
        match slots.get(name) {
            _ if pairs % 2 == 0 => text += name,
            Some(&slot) => {
                pieces.extend([Piece::Text(std::mem::take(&mut text)), Piece::Slot(slot)])
            }
            None if before.ends_with('$') => text.extend(["{", name, "}"]),
            None => return Err(unknown(name, slots)),
        }
        text += &"}".repeat(pairs / 2);
        rest = &tail[extra..];
    }
    pieces.push(Piece::Text(text + rest));
    pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
    Ok(pieces)
}

fn unknown(name: &str, slots: &HashMap<&str, Slot>) -> String {
    let mut names: Vec<_> = slots.keys().copied().collect();
    names.sort_unstable();
    let built_in = format!("snga.{name}");
    let meant = if slots.contains_key(built_in.as_str()) {
        Some(built_in.as_str())
    } else {
        text::closest(name, names)
    };
    let hint = match meant {
        Some(meant) => format!("did you mean {{{meant}}}?"),
        None => format!("to pass the braces on as text, write {{{{{name}}}}}"),
    };
    format!("the command uses {{{name}}}, which is not a parameter; {hint}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(argument: &str) -> Result<String, String> {
        let slots = HashMap::from([("level", Slot::Parameter(0)), BUILT_IN[0]]);
        let fill = |piece| {
            if let Piece::Text(text) = piece {
                text
            } else {
                "@".into()
            }
        };
        Ok(parse(argument, &slots)?.into_iter().map(fill).collect())
    }

    #[test]
    fn only_braces_around_a_name_are_special() {
        for (argument, expected) in [
            ("-O{level}{level}é", "-O@@é"),
            ("{{level}} {{other}}", "{level} {other}"),
            ("{{{level}}}", "{@}"),
            (r#"{"a":{"b":{level}}}"#, r#"{"a":{"b":@}}"#),
            (
                "${HOME} ${x:-1} {} {print $1} [0-9]{3} {{.Id}} }{",
                "${HOME} ${x:-1} {} {print $1} [0-9]{3} {{.Id}} }{",
            ),
            ("", ""),
        ] {
            assert_eq!(filled(argument).unwrap(), expected);
        }
    }

    #[test]
    fn an_unknown_name_gets_a_suggestion() {
        for (argument, hint) in [
            ("{levle}", "{level}?"),
            ("{id}", "{snga.id}?"),
            ("%{time_total}", "{{time_total}}"),
        ] {
            assert!(filled(argument).unwrap_err().ends_with(hint), "{argument}");
        }
    }
}
