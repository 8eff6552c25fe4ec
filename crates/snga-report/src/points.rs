//! Names and choices to show for any space. In a study made from Rust or Python the variables may
//! have no names; they are shown as x0, x1, … with their indices as choices.

use std::borrow::Cow;

pub use snga::variables::{chosen, name};
use snga::{Choice, Parameter, Point, Space};

/// A choice of a variable that is not a range.
pub fn choice(space: &Space, variable: usize, index: u16) -> Cow<'_, Choice> {
    match space.parameters().get(variable) {
        Some(named) => Cow::Borrowed(&named.choices()[usize::from(index)]),
        None => Cow::Owned(Choice::Int(index.into())),
    }
}

/// The index of the point's choice for a variable or the code of its number, unless it is inactive.
pub(crate) fn code(point: &Point, variable: usize) -> Option<u64> {
    let code = || match point.space().ranges().binary_search(&variable) {
        Ok(range) => point.raw().numbers[range],
        Err(_) => point.x()[variable].into(),
    };
    point.is_active(variable).then(code)
}

/// What a [`code`] stands for.
pub(crate) fn decoded(space: &Space, variable: usize, code: u64) -> Cow<'_, Choice> {
    match space.parameters().get(variable).and_then(Parameter::range) {
        Some(range) => Cow::Owned(range.value(code)),
        None => choice(space, variable, code as u16),
    }
}

/// The active variables.
pub fn params(point: &Point) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, Choice>)> {
    (0..point.x().len())
        .filter_map(|variable| Some((name(point.space(), variable), chosen(point, variable)?)))
}
