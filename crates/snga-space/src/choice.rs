//! The values that a named parameter can take.

use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::{Space, SpaceError};

/// One value of a parameter. It keeps its type: `true`, `1`, `1.0` and `"1"` all differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Choice {
    /// No value, like Python's `None`.
    Null,
    /// A boolean.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A float. A space accepts infinities, but not NaN.
    Float(f64),
    /// A string.
    Text(String),
}

impl Choice {
    /// The value of a boolean.
    pub fn as_bool(&self) -> Option<bool> {
        match *self {
            Self::Bool(value) => Some(value),
            _ => None,
        }
    }

    /// The value of an integer.
    pub fn as_i64(&self) -> Option<i64> {
        match *self {
            Self::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The value of a float or an integer.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Float(value) => Some(value),
            Self::Int(value) => Some(value as f64),
            _ => None,
        }
    }

    /// The value of a string.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(value) => Some(value),
            _ => None,
        }
    }

    /// As in messages, where the string `"1"` must not look like the number.
    #[doc(hidden)]
    pub fn quoted(&self) -> String {
        match self {
            Self::Text(text) => format!("{text:?}"),
            other => other.to_string(),
        }
    }

    fn key(&self) -> (u8, u64, &str) {
        match self {
            Self::Null => (0, 0, ""),
            Self::Bool(value) => (1, u64::from(*value), ""),
            Self::Int(value) => (2, value.cast_unsigned(), ""),
            // Adding zero turns −0 into +0, so that the two are one choice.
            Self::Float(value) => (3, (value + 0.0).to_bits(), ""),
            Self::Text(value) => (4, 0, value),
        }
    }
}

impl PartialEq for Choice {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Choice {}

impl Hash for Choice {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// Strings are written bare, and floats with a point or an exponent.
impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.pad("null"),
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Float(value) => fmt::Debug::fmt(value, f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

macro_rules! choice_from {
    ($($variant:ident: $($source:ty),+;)+) => {$($(
        impl From<$source> for Choice {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )+)+};
}

choice_from! {
    Bool: bool;
    Int: i32, i64, u8, u16, u32;
    Float: f64;
    Text: &str, String;
}

impl<T: Into<Choice>> From<Option<T>> for Choice {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// A named variable and its choices.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    name: String,
    choices: Vec<Choice>,
    /// Empty for a few choices, which are quicker to scan.
    indices: HashMap<Choice, u16>,
}

impl Parameter {
    const SCANNED_CHOICES: usize = 8;

    pub(crate) fn new(name: String, choices: Vec<Choice>) -> Result<Self, SpaceError> {
        if name.is_empty() {
            return Err(SpaceError::EmptyName);
        }
        if choices.is_empty() {
            return Err(SpaceError::NoChoices { name });
        }
        if choices.len() > Space::MAX_CHOICES {
            return Err(SpaceError::TooManyChoices { name });
        }
        let mut indices = HashMap::with_capacity(choices.len());
        for (index, choice) in choices.iter().enumerate() {
            if choice.as_f64().is_some_and(f64::is_nan) {
                return Err(SpaceError::NanChoice { name });
            }
            if indices.insert(choice.clone(), index as u16).is_some() {
                let choice = choice.clone();
                return Err(SpaceError::RepeatedChoice { name, choice });
            }
        }
        if choices.len() <= Self::SCANNED_CHOICES {
            indices = HashMap::new();
        }
        Ok(Self {
            name,
            choices,
            indices,
        })
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its choices, in the order given.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    pub(crate) fn index_of(&self, choice: &Choice) -> Result<u16, SpaceError> {
        let index = if self.indices.is_empty() {
            (0..)
                .zip(&self.choices)
                .find(|(_, own)| *own == choice)
                .map(|(index, _)| index)
        } else {
            self.indices.get(choice).copied()
        };
        index.ok_or_else(|| SpaceError::UnknownChoice {
            name: self.name.clone(),
            choice: choice.clone(),
        })
    }

    /// The index of the choice that a count counts.
    pub(crate) fn on(&self) -> Result<u16, SpaceError> {
        match self.choices[..] {
            [Choice::Bool(true), Choice::Bool(false)] | [Choice::Int(1), Choice::Int(0)] => Ok(0),
            [_, _] => Ok(1),
            _ => Err(SpaceError::NotOnOff {
                name: self.name.clone(),
            }),
        }
    }
}
