//! Spaces as a user declares them, and as a search uses them.

mod declarations;
mod points;
mod search;

use snga_space::{Space, SpaceBuilder};

/// On/off parameters named `f0`, `f1` and so on.
fn flags(count: usize) -> SpaceBuilder {
    (0..count).fold(Space::builder(), |builder, i| {
        builder.parameter(flag(i), [false, true])
    })
}

fn flag(index: usize) -> String {
    format!("f{index}")
}

/// A table of flags with exactly one on in each row, and at most one in each column.
fn assignment(rows: usize, columns: usize) -> SpaceBuilder {
    let mut builder = flags(rows * columns);
    for row in 0..rows {
        builder = builder.count(
            (0..columns).map(|column| flag(row * columns + column)),
            1..=1,
        );
    }
    for column in 0..columns {
        builder = builder.count((0..rows).map(|row| flag(row * columns + column)), 0..=1);
    }
    builder
}
