//! The names and choices that are shown for any space. Variables that have no names are shown as
//! x0, x1, … with their indices as choices.

use std::borrow::Cow;

use snga_space::{Choice, Point, Space};

/// The name of a variable.
pub fn name(space: &Space, variable: usize) -> Cow<'_, str> {
    match space.parameters().get(variable) {
        Some(parameter) => parameter.name().into(),
        None => format!("x{variable}").into(),
    }
}

/// The point's choice for a variable, unless that is inactive.
pub fn chosen(point: &Point, variable: usize) -> Option<Cow<'_, Choice>> {
    match point.space().parameters().get(variable) {
        Some(parameter) => point.get(parameter.name()).map(Cow::Borrowed),
        None => Some(Cow::Owned(point.x()[variable].into())),
    }
}
