//! The point that a row stands for.

use std::collections::HashMap;

use snga_space::{Point, RawPoint, Space, SpaceError};

use super::columns::Columns;
use super::misfits::Flaw;
use super::number::Marks;
use super::refusal;
use super::table::{Cell, Row, Table};
use super::variable::Variable;
use crate::error::Result;
use crate::run::Front;
use crate::variables;

type Code = std::result::Result<u64, Flaw>;

pub(super) struct PointReader<'a> {
    space: &'a Space,
    sources: Vec<Source>,
}

/// Where one variable's value comes from.
struct Source {
    column: Option<usize>,
    /// For each of the column's distinct cells; `None` if it is empty.
    codes: Vec<Option<Code>>,
    /// For a row that has no value.
    otherwise: Code,
}

impl<'a> PointReader<'a> {
    pub fn new(
        table: &Table,
        columns: &Columns,
        space: &'a Space,
        defaults: &[(String, Cell)],
        front: Front,
    ) -> Result<Self> {
        let defaults = by_variable(defaults, space, front)?;
        let source = |(position, &column): (usize, &Option<usize>)| {
            let variable = Variable::new(space, position);
            let default = defaults.get(&position);
            let default = default.map(|cell| default_code(&variable, cell, front));
            let default = default.transpose()?;
            let code_of = |cell: &Cell| match cell {
                // A default fills these, even where null or empty text is a choice.
                Cell::Written(text) if text.is_empty() && default.is_some() => None,
                _ => variable.code_of(cell, columns.marks),
            };
            let cells = column.iter().flat_map(|&c| &table.columns[c].cells);
            let otherwise = match default {
                Some(code) => Ok(code),
                None if space.choice_counts()[position] == 1 => Ok(0),
                None => Err(missing(&variable.name, column.is_some(), front)),
            };
            Ok(Source {
                column,
                codes: cells.map(code_of).collect(),
                otherwise,
            })
        };
        let sources = columns.variables.iter().enumerate().map(source);
        Ok(Self {
            space,
            sources: sources.collect::<Result<_>>()?,
        })
    }

    /// Whatever a row has for an inactive parameter is passed over.
    pub fn read(&self, row: &Row) -> Result<Point, Flaw> {
        let space = self.space;
        let (mut raw, mut flaws) = (RawPoint::default(), Vec::new());
        for (variable, source) in self.sources.iter().enumerate() {
            let index = source.column.and_then(|column| row.index_in(column));
            let code = index.and_then(|index| source.codes[index].as_ref());
            let code = match code.unwrap_or(&source.otherwise) {
                Ok(code) => *code,
                Err(flaw) => {
                    flaws.push((variable, flaw));
                    0
                }
            };
            let range = space.parameters().get(variable).and_then(|p| p.range());
            raw.x.push(range.map_or(code as u16, |r| r.cell(code)));
            raw.numbers.extend(range.map(|_| code));
        }
        let point = space.trusted(raw);
        // A flaw above a parameter may be all that makes it seem active.
        let rank = |&(variable, flaw): &(usize, &Flaw)| {
            (
                space.is_conditional(variable),
                matches!(flaw, Flaw::Fatal(_)),
            )
        };
        flaws.retain(|&(variable, _)| point.is_active(variable));
        if let Some((_, flaw)) = flaws.into_iter().min_by_key(rank) {
            return Err(flaw.clone());
        }
        let checked = if space.is_named() {
            space.point_from_params(point.params().map(|(name, choice)| (name, choice.clone())))
        } else {
            space.point(point.x())
        };
        checked.map_err(|error| Flaw::Unfit {
            kind: match &error {
                SpaceError::Unmet { rule, .. } => format!("the rule {rule}"),
                _ => format!("a rule on {}", error.parameter().unwrap_or_default()),
            },
            detail: error.to_string(),
        })
    }
}

fn option(front: Front) -> &'static str {
    match front {
        Front::Shell => "--set",
        Front::Rust | Front::Python => "`defaults`",
    }
}

fn by_variable<'a>(
    defaults: &'a [(String, Cell)],
    space: &Space,
    front: Front,
) -> Result<HashMap<usize, &'a Cell>> {
    let names = (0..space.dimension()).map(|variable| variables::name(space, variable));
    let names: Vec<_> = names.collect();
    let positions: HashMap<&str, usize> = names.iter().map(|name| &**name).zip(0..).collect();
    let (option, mut found) = (option(front), HashMap::new());
    for (name, cell) in defaults {
        let Some(&position) = positions.get(&**name) else {
            let meant = snga_space::closest(name, names.iter().map(|name| &**name));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?"));
            return Err(refusal(format!(
                "{option} names `{name}`, which is not a parameter{}",
                hint.unwrap_or_default()
            )));
        };
        if found.insert(position, cell).is_some() {
            return Err(refusal(format!("{option} names `{name}` twice")));
        }
    }
    Ok(found)
}

fn default_code(variable: &Variable, cell: &Cell, front: Front) -> Result<u64> {
    let problem = match variable.code_of(cell, Marks::default()) {
        Some(Ok(code)) => return Ok(code),
        Some(Err(Flaw::Unfit { detail, .. } | Flaw::Fatal(detail))) => detail,
        None => format!("`{}` has no value", variable.name),
    };
    Err(refusal(format!("in {}, {problem}", option(front))))
}

/// An empty cell costs its row. A whole column that is missing would cost every row that needs it.
fn missing(name: &str, has_column: bool, front: Front) -> Flaw {
    let remedy = match front {
        Front::Shell => format!("--set {name}=VALUE"),
        Front::Python => format!("defaults={{{name:?}: ...}}"),
        Front::Rust => format!("({name:?}, ...) in `defaults`"),
    };
    if has_column {
        Flaw::unfit(format!("`{name}` has no value; {remedy} would give it one"))
    } else {
        Flaw::Fatal(format!(
            "there is no value for `{name}`; if it is a new parameter, say with {remedy} what it \
             was when these results were measured"
        ))
    }
}
