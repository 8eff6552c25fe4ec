//! A study's results as columns of numbers, thinned to a bounded size.

use snga::{Error, Evaluation, Optimizer, Parameter, Range, Result, Space};
use snga_space::RawPoint;
use snga_surrogate::{Encoding, Feature};

use super::terms;
use crate::points;

/// The cell of a parameter that is inactive.
pub const INACTIVE: f64 = snga_surrogate::NOWHERE;

const MAX_ROWS: usize = 4000;
/// The most rows × terms.
const MAX_CELLS: usize = 4_000_000;
/// A space that is too wide for this many rows is refused.
const MIN_ROWS: usize = 40;
/// A range with no more values than this is a list of them, once each has been tried.
const MAX_LEVELS: u128 = 16;
/// A wild score is this many times further from the median than nine tenths of the scores, and
/// than the next score that is not wild.
const JUMP: f64 = 5.0;

/// The values of a parameter that gave a score.
pub enum Values {
    /// A cell is an index into `codes`.
    Levels {
        codes: Vec<u64>,
        /// If they are numbers, where each lies from 0 to 1.
        places: Option<Vec<f64>>,
    },
    /// A cell is a place from 0 to 1 between two units of a range.
    Span {
        range: Box<Range>,
        low: f64,
        high: f64,
    },
}

impl Values {
    /// Given the codes that were tried, in order and each once.
    fn new(parameter: Option<&Parameter>, codes: Vec<u64>) -> Self {
        let range = parameter.and_then(Parameter::range);
        let is_listed =
            |range: &Range| is_short(range) && range.size() == Some(codes.len() as u128);
        if let Some(range) = range.filter(|range| !is_listed(range) && codes.len() > 2) {
            let [low, high] = [codes[0], codes[codes.len() - 1]].map(|code| range.unit(code));
            if low < high {
                // A model is trusted as far beyond the stretch that was tried as that is long.
                return Self::Span {
                    range: Box::new(range.clone()),
                    low: (low - (high - low)).max(0.0),
                    high: (high + (high - low)).min(1.0),
                };
            }
        }
        let order = parameter.and_then(Parameter::order);
        let place = |&code: &u64| match &order {
            Some(ranks) => Some((f64::from(ranks[code as usize]) + 0.5) / ranks.len() as f64),
            None => Some(range?.unit(code)),
        };
        let places: Option<_> = codes.iter().map(place).collect();
        Self::Levels {
            places: places.filter(|_| codes.len() > 2),
            codes,
        }
    }

    /// The cell of a value, unless it is not one of these.
    pub fn cell(&self, code: u64) -> Option<f64> {
        match self {
            Self::Levels { codes, .. } => Some(codes.binary_search(&code).ok()? as f64),
            Self::Span { range, low, high } => Some((range.unit(code) - low) / (high - low))
                .filter(|cell| (0.0..=1.0).contains(cell)),
        }
    }

    /// The index of a cell's choice, or the code of its value.
    pub fn code(&self, cell: f64) -> u64 {
        match self {
            Self::Levels { codes, .. } => codes[cell as usize],
            Self::Span { range, low, high } => range.code_at(low + cell * (high - low)),
        }
    }

    /// Where a cell lies from 0 to 1, if the values are numbers. Any other cell is left as it is.
    fn place(&self, cell: f64) -> f64 {
        match self {
            Self::Levels {
                places: Some(places),
                ..
            } if cell != INACTIVE => places[cell as usize],
            _ => cell,
        }
    }

    /// The cell that lies `share` of the way through them.
    pub fn at(&self, share: f64) -> f64 {
        match self {
            Self::Levels { codes, .. } => (share * codes.len() as f64)
                .floor()
                .min(codes.len() as f64 - 1.0),
            Self::Span { .. } => self.cell(self.code(share)).unwrap_or(share),
        }
    }
}

fn is_short(range: &Range) -> bool {
    range.size().is_some_and(|size| size <= MAX_LEVELS)
}

/// One parameter, with a cell for each row.
pub struct Column {
    pub variable: usize,
    pub values: Values,
    pub cells: Vec<f64>,
}

impl Column {
    fn read(space: &Space, variable: usize, results: &[Evaluation]) -> Option<Self> {
        let code = |result: &Evaluation| points::code(&result.point, variable);
        let codes: Vec<_> = results.iter().map(code).collect();
        let mut tried: Vec<_> = codes.iter().flatten().copied().collect();
        tried.sort_unstable();
        tried.dedup();
        tried.shrink_to_fit();
        tried.first()?;
        let values = Values::new(space.parameters().get(variable), tried);
        let cell = |code: &Option<u64>| code.and_then(|code| values.cell(code));
        Some(Self {
            variable,
            cells: (codes.iter().map(|code| cell(code).unwrap_or(INACTIVE))).collect(),
            values,
        })
    }

    pub fn varies(&self) -> bool {
        self.cells.iter().any(|&cell| cell != self.cells[0])
    }

    /// Gives a point the value of a cell.
    pub fn write(&self, space: &Space, point: &mut RawPoint, cell: f64) {
        let code = self.values.code(cell);
        match space.ranges().binary_search(&self.variable) {
            Ok(range) => space.set_code(point, range, code),
            Err(_) => point.x[self.variable] = code as u16,
        }
    }
}

/// A row for each result with a finite score.
pub struct Table {
    pub space: Space,
    /// In the order of the variables, without those that were never active.
    pub columns: Vec<Column>,
    /// From the median, and at most 1 in size.
    pub scores: Vec<f64>,
    /// Whether the scores have no noise, and every point of the space has been evaluated.
    pub is_complete: bool,
    /// Halves of the median and of the scores' unit. So no difference overflows.
    median: f64,
    unit: f64,
}

impl Table {
    pub fn read(study: &Optimizer) -> Result<Self> {
        let space = study.space();
        let results = thinned(study)?;
        let columns = (0..space.dimension()).filter_map(|v| Column::read(space, v, &results));
        let scores = results.iter().filter_map(|result| result.outcome.value());
        let mut table = Self {
            space: space.clone(),
            columns: columns.collect(),
            scores: scores.map(|score| score / 2.0).collect(),
            is_complete: is_complete(study),
            median: 0.0,
            unit: 1.0,
        };
        table.standardise();
        Ok(table)
    }

    pub fn rows(&self) -> usize {
        self.scores.len()
    }

    /// A score as the user knows it.
    pub fn value(&self, score: f64) -> f64 {
        (2.0 * (self.median + score * self.unit)).clamp(f64::MIN, f64::MAX)
    }

    pub fn position(&self, variable: usize) -> Option<usize> {
        let found = (self.columns).binary_search_by_key(&variable, |column| column.variable);
        found.ok()
    }

    /// The coordinates of some points, each of which is a cell for each of the `columns`. A span
    /// keeps its own scale, so the kernel suits a short stretch of a wide range too.
    pub fn encode(&self, encoding: &Encoding, columns: &[usize], points: &[f64]) -> Vec<f64> {
        let coordinate = |cells: &[f64], feature: &Feature| {
            let input = columns.partition_point(|&c| self.columns[c].variable < feature.variable());
            match feature {
                Feature::Ordered(_) => self.columns[columns[input]].values.place(cells[input]),
                Feature::Choice { .. } => cells[input],
            }
        };
        let point = |cells| (encoding.features().iter()).map(move |own| coordinate(cells, own));
        points.chunks(columns.len()).flat_map(point).collect()
    }

    /// The rows whose scores lie beyond the furthest [`JUMP`].
    pub fn wild_rows(&self) -> Vec<usize> {
        let size = |row: usize| self.scores[row].abs();
        let mut rows: Vec<_> = (0..self.rows()).collect();
        rows.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        let is_jump = |&count: &usize| {
            size(rows[count]) > 0.0 && size(rows[count - 1]) > JUMP * size(rows[count])
        };
        let count = (1..=rows.len() / 10).find(is_jump);
        rows.truncate(count.unwrap_or(0));
        rows
    }

    pub fn remove(&mut self, rows: &[usize]) {
        let mut is_kept = vec![true; self.rows()];
        rows.iter().for_each(|&row| is_kept[row] = false);
        let cells = self.columns.iter_mut().map(|column| &mut column.cells);
        for numbers in cells.chain([&mut self.scores]) {
            let mut is_kept = is_kept.iter();
            numbers.retain(|_| is_kept.next() == Some(&true));
        }
        self.standardise();
    }

    fn standardise(&mut self) {
        let mut sorted = self.scores.clone();
        sorted.sort_by(f64::total_cmp);
        let Some(&median) = sorted.get(sorted.len() / 2) else {
            return;
        };
        let unit = (median - sorted[0]).max(sorted[sorted.len() - 1] - median);
        let unit = if unit > 0.0 { unit } else { 1.0 };
        for score in &mut self.scores {
            *score = (*score - median) / unit;
        }
        self.median += median * self.unit;
        self.unit *= unit;
    }
}

/// The results with a finite score. Of too many, half are the first, which are the most widely
/// spread, and half are evenly spaced among the rest.
fn thinned(study: &Optimizer) -> Result<Vec<Evaluation>> {
    let counts = study.space().choice_counts().iter();
    let mut terms: usize = counts.map(|&count| terms::most_for_choices(count)).sum();
    for &variable in study.space().ranges() {
        if (study.space().parameters()[variable].range()).is_some_and(|range| !is_short(range)) {
            terms -= terms::most_for_choices(study.space().choice_counts()[variable]);
            terms += terms::FOR_RANGE;
        }
    }
    let most = (MAX_CELLS / terms).min(MAX_ROWS);
    if most < MIN_ROWS {
        let most = MAX_CELLS / MIN_ROWS;
        return Err(Error::Setting {
            name: "the space",
            problem: format!("is too wide for effects: it needs {terms} terms, of {most} at most"),
        });
    }
    let is_scored = |result: &Evaluation| result.outcome.value().is_some_and(f64::is_finite);
    let ids: Vec<_> = study.history().filter(is_scored).map(|r| r.id).collect();
    let (first, rest) = ids.split_at(ids.len().min(most / 2));
    let count = rest.len().min(most / 2);
    let spaced = (0..count).map(|place| &rest[place * rest.len() / count]);
    let ids = first.iter().chain(spaced);
    Ok(ids.filter_map(|&id| study.evaluation(id)).collect())
}

fn is_complete(study: &Optimizer) -> bool {
    let space = study.space();
    if study.is_noisy() || study.history().len() * space.dimension() > MAX_ROWS {
        return false;
    }
    let seen: Vec<_> = study.history().map(|result| result.point).collect();
    let mut point = space.first_point();
    while seen.iter().any(|seen| *seen.raw() == point) {
        match space.next_point(&mut point) {
            Ok(true) => space.canonicalise(&mut point),
            Ok(false) => return true,
            Err(_) => break,
        }
    }
    false
}
