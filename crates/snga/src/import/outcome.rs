//! The result that a row gives.

use super::columns::Columns;
use super::misfits::Flaw;
use super::table::{Cell, Row, Table, bare};
use crate::ledger::Setup;
use crate::results::{Details, Outcome, Raw};

const SUCCEEDED: &str = "ok complete completed success succeeded successful done finished";
const FAILED: &str = "failed fail failure error crashed timeout";
const UNFINISHED: &str = "running waiting pending pruned cancelled canceled";
/// What people and spreadsheets write for no number.
const NO_NUMBER: &str = "- – — ? na n/a #n/a <na> null none";

pub(super) struct OutcomeReader<'a> {
    table: &'a Table,
    columns: &'a Columns,
    setup: &'a Setup,
}

impl<'a> OutcomeReader<'a> {
    pub fn new(table: &'a Table, columns: &'a Columns, setup: &'a Setup) -> Self {
        Self {
            table,
            columns,
            setup,
        }
    }

    pub fn read(&self, row: &Row) -> Result<Raw, Flaw> {
        let (columns, goal) = (self.columns, &self.setup.goal);
        let text = |column| Some(self.cell(row, column)?.text()?.to_owned());
        let has_failed = self.has_failed(row)?;
        let mut details = Details {
            // A column of this name may be anything, and is not worth an error.
            seconds: self.number(row, columns.seconds).unwrap_or_default(),
            note: text(columns.note).map(Into::into),
            ..Details::NONE
        };
        for (name, column) in &columns.metrics {
            let number = self.number(row, Some(*column));
            let number = if has_failed {
                number.unwrap_or_default()
            } else {
                number?
            };
            // A frame has NaN for what was not measured.
            let number = number.filter(|number| !number.is_nan());
            details.metrics.extend(number.map(|n| (name.clone(), n)));
        }
        let reason = text(columns.reason);
        let score = if has_failed {
            None
        } else {
            self.score(row, &details)?
        };
        match score {
            Some(score) if !score.is_nan() => {
                let raw = Raw::new(score.into(), details);
                let lack = goal.value(&raw, &self.setup.space).err().map(String::from);
                lack.map_or(Ok(raw), |lack| Err(Flaw::unfit(lack)))
            }
            None if !has_failed && reason.is_none() => Err(Flaw::unfit(format!(
                "`{}` is empty, and no `status` says that it failed",
                goal.metric
            ))),
            _ => {
                let reason = reason.unwrap_or_else(|| "it was imported as a failure".into());
                Ok(Raw::new(Outcome::Failure(reason), details))
            }
        }
    }

    /// The measurement that the study optimises, or else `value`.
    fn score(&self, row: &Row, details: &Details) -> Result<Option<f64>, Flaw> {
        let metric = &self.setup.goal.metric;
        if let Some(&(_, score)) = details.metrics.iter().rfind(|(name, _)| name == metric) {
            return Ok(Some(score));
        }
        let own = self.columns.metrics.iter().find(|(name, _)| name == metric);
        let column = match own {
            // Among other measurements, `value` may be one of those.
            Some(&(_, own)) if !details.metrics.is_empty() => Some(own),
            _ => self.columns.value.or(own.map(|&(_, own)| own)),
        };
        match column.and_then(|column| self.table.cell(row, column)) {
            // As when an objective returns one of these.
            Some(cell @ Cell::Typed(_)) if cell.is_empty() && cell.text().is_none() => {
                Ok(Some(f64::NAN))
            }
            Some(cell) if is_among(cell, FAILED) => Ok(Some(f64::NAN)),
            _ => self.number(row, column),
        }
    }

    fn has_failed(&self, row: &Row) -> Result<bool, Flaw> {
        let status = self.cell(row, self.columns.status);
        match status.or(self.cell(row, self.columns.state)) {
            Some(cell) if is_among(cell, FAILED) => Ok(true),
            Some(cell) if is_among(cell, UNFINISHED) => Err(Flaw::Unfit {
                kind: "unfinished".to_owned(),
                detail: format!("it has not finished, but is {}", cell.quoted()),
            }),
            Some(cell) if status.is_some() && !is_among(cell, SUCCEEDED) => {
                Err(Flaw::Fatal(format!(
                    "the status {} is neither \"ok\" nor \"failed\"; change it, or rename the \
                     column if it means something else",
                    cell.quoted()
                )))
            }
            _ => Ok(false),
        }
    }

    /// Unless it is empty.
    fn cell(&self, row: &Row, column: Option<usize>) -> Option<&'a Cell> {
        let cell = self.table.cell(row, column?);
        cell.filter(|cell| !cell.is_empty())
    }

    fn number(&self, row: &Row, column: Option<usize>) -> Result<Option<f64>, Flaw> {
        let cell = self.cell(row, column);
        let Some((cell, column)) = cell.filter(|cell| !is_among(cell, NO_NUMBER)).zip(column)
        else {
            return Ok(None);
        };
        let readings = match (cell, cell.text()) {
            (Cell::Typed(choice), None) => vec![choice.clone()],
            (_, text) => self.columns.marks.read(text.unwrap_or_default()),
        };
        let problem = match &readings[..] {
            [only] if only.as_f64().is_some() => return Ok(only.as_f64()),
            [first, second] => format!(
                "may be {first} or {second}; save the numbers with no separator of thousands, and \
                 one of them with more or fewer than three decimals"
            ),
            _ => "is not a number".to_owned(),
        };
        let name = self.table.columns[column].name.trim();
        Err(Flaw::Fatal(format!(
            "{} under `{name}` {problem}",
            cell.quoted()
        )))
    }
}

fn is_among(cell: &Cell, words: &str) -> bool {
    let text = cell.text().map(bare);
    text.is_some_and(|text| words.split(' ').any(|word| word.eq_ignore_ascii_case(text)))
}
