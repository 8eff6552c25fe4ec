//! Which value of a variable a cell names.

use std::borrow::Cow;
use std::collections::HashMap;

use snga_space::{Choice, Range, Space};

use super::misfits::Flaw;
use super::number::Marks;
use super::table::{Cell, bare};
use crate::variables;

/// With what spreadsheets write in German, French, Spanish, Italian, Portuguese and Dutch.
const TRUE: &str = "true yes on wahr vrai verdadero vero verdadeiro waar";
const FALSE: &str = "false no off falsch faux falso onwaar";

/// A *code* is the index of a choice, or a range's code for a value.
pub(super) struct Variable<'a> {
    pub name: Cow<'a, str>,
    range: Option<&'a Range>,
    codes: HashMap<Choice, u64>,
    /// The choices that are written in each way. `1` and `"1"` share one.
    spellings: HashMap<String, Vec<u64>>,
    choices: Cow<'a, [Choice]>,
}

impl<'a> Variable<'a> {
    pub fn new(space: &'a Space, variable: usize) -> Self {
        let parameter = space.parameters().get(variable);
        let choices: Cow<[Choice]> = match parameter {
            Some(parameter) => parameter.choices().into(),
            None => (0..space.choice_counts()[variable])
                .map(Choice::from)
                .collect(),
        };
        let mut spellings = HashMap::<_, Vec<_>>::new();
        for (choice, code) in choices.iter().zip(0..) {
            spellings.entry(choice.to_string()).or_default().push(code);
        }
        Self {
            name: variables::name(space, variable),
            range: parameter.and_then(|parameter| parameter.range()),
            codes: choices.iter().cloned().zip(0..).collect(),
            spellings,
            choices,
        }
    }

    /// `None` if the cell is empty, and no choice is.
    pub fn code_of(&self, cell: &Cell, marks: Marks) -> Option<Result<u64, Flaw>> {
        let mut codes = match (cell, cell.text()) {
            (Cell::Typed(choice), _) if self.codes.contains_key(choice) => vec![self.codes[choice]],
            (_, Some(text)) => self.written(text, marks),
            (Cell::Typed(choice), _) if !cell.is_empty() => self.retyped(choice),
            _ => Vec::from_iter(self.exactly(&Choice::Null)),
        };
        codes.dedup();
        let (name, text) = (&self.name, || cell.quoted());
        Some(match codes[..] {
            [code] => Ok(code),
            [] if cell.is_empty() => return None,
            [] => Err(Flaw::Unfit {
                kind: format!("a value of {name}"),
                detail: match self.range {
                    Some(range) => format!(
                        "{} is not a value of `{name}`, which ranges from {range}",
                        text()
                    ),
                    None => format!("{} is not a choice of `{name}`", text()),
                },
            }),
            [first, second, ..] => Err(Flaw::Fatal(format!(
                "{} under `{name}` may be {} or {}; write it in a way that leaves no doubt, or \
                 import JSON lines, which keep types",
                text(),
                self.value(first).quoted(),
                self.value(second).quoted()
            ))),
        })
    }

    fn value(&self, code: u64) -> Choice {
        match self.range {
            Some(range) => range.value(code),
            None => self.choices[code as usize].clone(),
        }
    }

    fn exactly(&self, choice: &Choice) -> Option<u64> {
        match self.range {
            Some(range) => range.code_of(choice),
            None => self.codes.get(choice).copied(),
        }
    }

    /// By its spelling if that is a choice's, and only otherwise by its meaning.
    fn written(&self, text: &str, marks: Marks) -> Vec<u64> {
        let marked = text.strip_prefix('\'');
        if let Some(code) = marked.and_then(|text| self.exactly(&text.into())) {
            return vec![code];
        }
        let spellings = [text, text.trim(), bare(text)];
        if let Some(codes) = spellings.iter().find_map(|&text| self.spellings.get(text)) {
            return codes.clone();
        }
        let word = bare(text).to_lowercase();
        let is_among = |words: &str| words.split(' ').any(|own| own == word);
        if is_among(TRUE) || is_among(FALSE) {
            return self.truth(is_among(TRUE), is_among("true false"));
        }
        if word.is_empty() || is_among("null none") {
            return Vec::from_iter(self.exactly(&Choice::Null));
        }
        let numbers = marks.read(text);
        numbers.iter().filter_map(|n| self.number(n)).collect()
    }

    /// A value whose type has changed on its way, as a frame's do when it is read from CSV.
    fn retyped(&self, choice: &Choice) -> Vec<u64> {
        if let Some(truth) = choice.as_bool() {
            return self.truth(truth, true);
        }
        let as_text = |number: &Choice| self.exactly(&number.to_string().into());
        let code = self.number(choice).or_else(|| as_text(choice));
        Vec::from_iter(code.or_else(|| as_text(&choice.twin()?)))
    }

    fn number(&self, number: &Choice) -> Option<u64> {
        let code = self.exactly(number);
        code.or_else(|| self.exactly(&number.twin()?)).or_else(|| {
            let bit = number.as_f64().filter(|&n| n == 0.0 || n == 1.0)?;
            // Among other numbers, it is more likely a choice that was removed.
            let is_switch = self.choices.iter().all(|choice| choice.as_f64().is_none());
            self.exactly(&(bit == 1.0).into()).filter(|_| is_switch)
        })
    }

    /// A spreadsheet turns the text `true` into `TRUE`, and a frame into a boolean.
    fn truth(&self, truth: bool, may_be_text: bool) -> Vec<u64> {
        let texts = match truth {
            true => ["true", "True", "TRUE"],
            false => ["false", "False", "FALSE"],
        };
        let texts = texts.into_iter().filter(|_| may_be_text).map(Choice::from);
        let meant = [truth.into()].into_iter().chain(texts);
        let codes: Vec<u64> = meant.filter_map(|choice| self.exactly(&choice)).collect();
        let is_bit = self.choices.len() == 2
            && [0, 1]
                .iter()
                .all(|&bit| self.exactly(&bit.into()).is_some());
        if is_bit {
            Vec::from_iter(self.exactly(&i32::from(truth).into()))
        } else {
            codes
        }
    }
}
