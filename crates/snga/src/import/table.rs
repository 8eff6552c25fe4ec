//! Rows of named cells, as a front has read them.

use std::collections::HashMap;

use snga_space::Choice;

use crate::results::Evaluation;

/// One value in a source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    /// From a source that keeps types: a study, JSON, a frame or a dict. Null and NaN are empty
    /// cells, unless null is a choice.
    Typed(Choice),
    /// From one that has only text, such as CSV or a command line.
    Written(String),
}

/// What a source says of a column, beside its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Group {
    /// Nothing: the name decides.
    Any,
    /// It is a parameter, as under the key `params`.
    Params,
    /// It is a measurement, as under the key `metrics`.
    Metrics,
}

/// A source's rows. A row need not have a cell in every column.
#[derive(Debug, Default)]
pub struct Table {
    pub(super) columns: Vec<Column>,
    /// For each group, the first column of each name.
    names: [HashMap<String, usize>; 3],
    rows: Vec<Row>,
    /// Whether rows are numbered by a study's ids.
    has_ids: bool,
    pub(super) may_have_decimal_commas: bool,
}

/// Each distinct cell is kept, and later matched, once.
#[derive(Debug)]
pub(super) struct Column {
    pub group: Group,
    pub name: String,
    pub cells: Vec<Cell>,
    indices: HashMap<Cell, u32>,
}

#[derive(Debug)]
pub(super) struct Row {
    number: u64,
    /// Columns, in order, with the index of a cell in each.
    cells: Vec<(u32, u32)>,
}

impl Table {
    /// The results of a study.
    pub fn of(evaluations: impl IntoIterator<Item = Evaluation>) -> Self {
        let mut table = Self {
            has_ids: true,
            ..Self::default()
        };
        for evaluation in evaluations {
            table.add_evaluation(evaluation);
        }
        table
    }

    /// Says that the source may well write one thousand as 1.000, as CSV with semicolons does.
    pub fn suspect_decimal_commas(&mut self) {
        self.may_have_decimal_commas = true;
    }

    /// Adds a column, even if there is one of that name, and returns its index.
    pub fn add_column(&mut self, group: Group, name: &str) -> usize {
        let index = self.columns.len();
        self.names[group as usize]
            .entry(name.to_owned())
            .or_insert(index);
        self.columns.push(Column {
            group,
            name: name.to_owned(),
            cells: Vec::new(),
            indices: HashMap::new(),
        });
        index
    }

    /// Starts a row, which messages call by this number.
    pub fn start_row(&mut self, number: u64) {
        let cells = Vec::with_capacity(self.rows.last().map_or(0, |last| last.cells.len()));
        self.rows.push(Row { number, cells });
    }

    /// Sets a cell of the latest row.
    ///
    /// # Panics
    /// If there is no row, or no such column.
    pub fn set(&mut self, column: usize, cell: Cell) {
        let Column { cells, indices, .. } = &mut self.columns[column];
        let index = *indices.entry(cell).or_insert_with_key(|cell| {
            cells.push(cell.clone());
            cells.len() as u32 - 1
        });
        let row = self.rows.last_mut().expect("a row has been started");
        match row.search(column) {
            Ok(place) => row.cells[place].1 = index,
            Err(place) => row.cells.insert(place, (column as u32, index)),
        }
    }

    /// The same by the column's name, which adds the column if it is new.
    pub fn set_named(&mut self, group: Group, name: &str, cell: Cell) {
        let known = self.names[group as usize].get(name).copied();
        let column = known.unwrap_or_else(|| self.add_column(group, name));
        self.set(column, cell);
    }

    /// Whether a heading, however it is spelt, is that of the scores when they are called `metric`.
    /// It tells a file's header from a title above it.
    pub fn is_score_heading(heading: &str, metric: &str) -> bool {
        super::columns::is_score_heading(heading, metric)
    }

    fn add_evaluation(&mut self, evaluation: Evaluation) {
        self.start_row(evaluation.id);
        let outcome = &evaluation.outcome;
        let status = outcome.value().map_or("failed", |_| "ok");
        let fixed: [(_, Choice); 6] = [
            ("id", evaluation.id.cast_signed().into()),
            ("status", status.into()),
            ("value", outcome.value().into()),
            ("reason", outcome.failure().into()),
            ("seconds", evaluation.seconds.into()),
            ("note", evaluation.note.into()),
        ];
        for (name, value) in fixed {
            self.set_named(Group::Any, name, Cell::Typed(value));
        }
        let point = &evaluation.point;
        for (name, choice) in point.params() {
            self.set_named(Group::Params, name, Cell::Typed(choice.clone()));
        }
        if !point.space().is_named() {
            for (variable, &index) in point.x().iter().enumerate() {
                let name = crate::variables::name(point.space(), variable);
                self.set_named(Group::Params, &name, Cell::Typed(index.into()));
            }
        }
        for (name, value) in evaluation.metrics {
            self.set_named(Group::Metrics, &name, Cell::Typed(value.into()));
        }
    }

    pub(super) fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub(super) fn place(&self, row: &Row) -> String {
        let unit = if self.has_ids { "result" } else { "row" };
        format!("{unit} {}", row.number)
    }

    pub(super) fn cell(&self, row: &Row, column: usize) -> Option<&Cell> {
        Some(&self.columns[column].cells[row.index_in(column)?])
    }
}

impl Row {
    fn search(&self, column: usize) -> Result<usize, usize> {
        (self.cells).binary_search_by_key(&(column as u32), |&(column, _)| column)
    }

    /// Which of a column's distinct cells it has.
    pub fn index_in(&self, column: usize) -> Option<usize> {
        Some(self.cells[self.search(column).ok()?].1 as usize)
    }
}

impl Cell {
    pub(super) fn text(&self) -> Option<&str> {
        match self {
            Self::Typed(choice) => choice.as_str(),
            Self::Written(text) => Some(text),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::Typed(Choice::Null) => true,
            Self::Typed(Choice::Float(number)) => number.is_nan(),
            _ => self.text().is_some_and(|text| text.trim().is_empty()),
        }
    }

    /// As in messages.
    pub(super) fn quoted(&self) -> String {
        const SHOWN: usize = 80;
        match (self, self.text()) {
            (Self::Typed(choice), None) => choice.to_string(),
            (_, text) => {
                let text = text.unwrap_or_default();
                match text.char_indices().nth(SHOWN) {
                    Some((end, _)) => format!("{:?}...", &text[..end]),
                    None => format!("{text:?}"),
                }
            }
        }
    }
}

/// Without the spaces around it, or the apostrophe that keeps a spreadsheet from rewriting it.
pub(super) fn bare(text: &str) -> &str {
    let text = text.trim();
    text.strip_prefix('\'').unwrap_or(text).trim()
}
