//! Brings results from elsewhere into a study. A front reads its source into a [`Table`]; all that
//! is not the syntax of a file is decided here.

mod columns;
mod known;
mod misfits;
mod number;
mod outcome;
mod point;
mod table;
mod variable;

use std::fmt::Display;

use snga_space::{Choice, Point};

use self::columns::Columns;
use self::known::{Known, Novelty};
use self::misfits::{Flaw, Misfits};
use self::outcome::OutcomeReader;
use self::point::PointReader;
pub use self::table::{Cell, Group, Table};
use crate::error::{Error, Result};
use crate::optimizer::Optimizer;
use crate::results::{Evaluation, Raw};
use crate::run::Front;

/// The rows of a table as results of a study, not yet added to it.
#[derive(Debug)]
pub struct Fitted {
    results: Vec<(Point, Raw)>,
    unfit: usize,
    warnings: Vec<String>,
}

/// What became of results from elsewhere.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The results that the study has gained.
    pub added: usize,
    /// Those that it had already, or had and withdrew.
    pub known: usize,
    /// Those that do not fit it.
    pub unfit: usize,
    /// Why those do not fit, and whatever else the user should know.
    pub warnings: Vec<String>,
}

impl Optimizer {
    /// Takes in the results of another study, whose space may differ, free of the budget. Those
    /// that it has already, or that do not fit, are left out. `defaults` gives a parameter its value
    /// in the results that have none.
    ///
    /// ```
    /// use snga::{Direction, Optimizer, Space};
    ///
    /// let narrow = Space::builder().parameter("threads", [1, 2]);
    /// let wide = narrow.clone().parameter("pinned", [false, true]);
    /// let mut old = Optimizer::builder(narrow.build()?, Direction::Minimize).build()?;
    /// let candidate = old.ask()?.remove(0);
    /// old.tell(candidate.id, 0.5)?;
    ///
    /// let mut new = Optimizer::builder(wide.build()?, Direction::Minimize).build()?;
    /// let imported = new.add_results(old.history(), &[("pinned", false.into())])?;
    /// assert_eq!((imported.added, new.recommend().unwrap().value), (1, 0.5));
    /// # Ok::<(), snga::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the results lack a parameter that has no default, a default does not fit the space, or
    /// the study cannot be stored. Nothing is then added.
    pub fn add_results(
        &mut self,
        results: impl IntoIterator<Item = Evaluation>,
        defaults: &[(&str, Choice)],
    ) -> Result<Imported> {
        let cell = |(name, choice): &(&str, Choice)| ((*name).into(), Cell::Typed(choice.clone()));
        let defaults: Vec<_> = defaults.iter().map(cell).collect();
        Fitted::new(&Table::of(results), self, &defaults, Front::Rust)?.add_to(self)
    }
}

impl Fitted {
    /// Reads each row against a study's space and goal. `defaults` gives a parameter its value in
    /// the rows that have none.
    ///
    /// # Errors
    /// [`Error::Setting`] if a cell or a heading is ambiguous or unreadable, if a column is missing
    /// and has no default, or if a default does not fit the space.
    pub fn new(
        table: &Table,
        study: &Optimizer,
        defaults: &[(String, Cell)],
        front: Front,
    ) -> Result<Self> {
        let setup = &study.ledger().setup;
        let columns = Columns::find(table, setup)?;
        let points = PointReader::new(table, &columns, &setup.space, defaults, front)?;
        let outcomes = OutcomeReader::new(table, &columns, setup);
        let (mut results, mut misfits) = (Vec::new(), Misfits::default());
        for row in table.rows() {
            let result = (points.read(row)).and_then(|point| Ok((point, outcomes.read(row)?)));
            match result {
                Ok(result) => results.push(result),
                Err(Flaw::Unfit { kind, detail }) => misfits.add(kind, table.place(row), detail),
                Err(Flaw::Fatal(problem)) => {
                    return Err(refusal(format!("{}: {problem}", table.place(row))));
                }
            }
        }
        let unfit = misfits.count();
        let mut warnings = Vec::from_iter(misfits.explain(unfit + results.len()));
        warnings.extend(columns.warnings(table, setup));
        Ok(Self {
            results,
            unfit,
            warnings,
        })
    }

    /// The explanation, if there were rows and none of them fits.
    pub fn nothing_fits(&self) -> Option<&str> {
        (self.results.is_empty() && self.unfit > 0).then(|| &*self.warnings[0])
    }

    /// Adds the results that a study does not have, or on any error none of them. They are not
    /// charged to its budget.
    ///
    /// # Errors
    /// If the study has another space, or cannot be stored.
    pub fn add_to(self, study: &mut Optimizer) -> Result<Imported> {
        let Self {
            results,
            unfit,
            mut warnings,
        } = self;
        if (results.first()).is_some_and(|(point, ..)| point.space() != study.space()) {
            return Err(Error::ForeignPoint);
        }
        let mut known = Known::of(study.ledger());
        let (mut new, mut conflicts) = (Vec::new(), 0);
        for (point, raw) in &results {
            match known.meet(point.raw(), raw.outcome.value()) {
                Novelty::Known => continue,
                Novelty::Conflicting => conflicts += 1,
                Novelty::New => {}
            }
            new.push((point, raw.clone()));
        }
        if conflicts > 0 {
            warnings.push(format!(
                "{} another value to a point that has one, and the best of them counts. If the \
                 same parameters can score differently, the study should be noisy.",
                misfits::rows(conflicts, "gives", "give")
            ));
        }
        let added = new.len();
        if added > 0 {
            study.add_all(new)?;
        }
        Ok(Imported {
            added,
            known: results.len() - added,
            unfit,
            warnings,
        })
    }
}

fn refusal(problem: impl Display) -> Error {
    Error::setting("the results", format!("cannot be imported: {problem}"))
}
