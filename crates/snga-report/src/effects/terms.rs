//! The terms from which a sum is chosen: shapes along one parameter, and their products.

use std::cmp::Reverse;

use snga_core::vector::dot;

use super::table::{Column, INACTIVE, Table, Values};

/// The most choices of one parameter that get a term.
const MAX_CHOICES: usize = 200;
/// The number of terms of a long range alone.
pub const FOR_RANGE: usize = 5;
const MAX_FACTORS: usize = 4;
/// The most multiplications in one search for products, and the fewest rows worth searching.
const SEARCH_WORK: usize = 400_000_000;
const SEARCH_ROWS: usize = 150;
/// How many products one search brings.
const FOUND: usize = 40;

/// The most terms of a list of choices alone, give or take a few.
pub fn most_for_choices(count: u16) -> usize {
    match usize::from(count) {
        0..=2 => 1,
        count => count.min(MAX_CHOICES),
    }
}

/// A function of one cell. It is 0 where the parameter is inactive.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Active,
    Level(f64),
    Line,
    Bowl,
    /// It peaks at this cell, and is 0 from a quarter of the span away.
    Tent(f64),
}

#[derive(Clone, PartialEq)]
pub struct Factor {
    pub column: usize,
    shape: Shape,
    /// What a cell stands for, in a list of numbers.
    places: Option<Vec<f64>>,
    /// It is taken off, so that a product says what the factors alone do not.
    mean: f64,
}

impl Factor {
    fn new(table: &Table, column: usize, shape: Shape) -> Self {
        let Column { values, cells, .. } = &table.columns[column];
        let places = match (values, shape) {
            (Values::Levels { places, .. }, Shape::Line | Shape::Bowl) => places.clone(),
            _ => None,
        };
        let mut factor = Self {
            column,
            shape,
            places,
            mean: 0.0,
        };
        factor.mean = cells.iter().map(|&cell| factor.at(cell)).sum::<f64>() / cells.len() as f64;
        factor
    }

    #[inline]
    pub fn at(&self, cell: f64) -> f64 {
        let place = || self.places.as_ref().map_or(cell, |all| all[cell as usize]);
        let value = match self.shape {
            _ if cell == INACTIVE => 0.0,
            Shape::Active => 1.0,
            Shape::Level(level) => f64::from(cell == level),
            Shape::Line => place() - 0.5,
            Shape::Bowl => (place() - 0.5) * (place() - 0.5),
            Shape::Tent(peak) => (1.0 - 4.0 * (cell - peak).abs()).max(0.0),
        };
        value - self.mean
    }
}

/// A product of factors of different columns, in their order.
#[derive(Clone)]
pub struct Term {
    pub factors: Vec<Factor>,
    /// How many like it were looked at. The more, the better the luckiest fits by chance.
    pub rivals: usize,
}

impl Term {
    /// Whether it is a single choice.
    pub fn is_choice(&self) -> bool {
        matches!(&self.factors[..], [only] if matches!(only.shape, Shape::Level(_)))
    }

    pub fn values(&self, table: &Table, rows: usize) -> Vec<f64> {
        let mut values = vec![1.0; rows];
        for factor in &self.factors {
            for (value, &cell) in values.iter_mut().zip(&table.columns[factor.column].cells) {
                *value *= factor.at(cell);
            }
        }
        values
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let mut factors = [&self.factors[..], &other.factors].concat();
        factors.sort_by_key(|factor| factor.column);
        let is_new = factors.windows(2).all(|two| two[0].column != two[1].column);
        (is_new && factors.len() <= MAX_FACTORS).then_some(Self { factors, rivals: 0 })
    }
}

/// The terms of one factor: each choice of every column, and the broad shapes of those that are numbers.
pub fn singles(table: &Table) -> Vec<Term> {
    let varied = (0..table.columns.len()).filter(|&column| table.columns[column].varies());
    let factors = varied.flat_map(|column| {
        let shapes = shapes(&table.columns[column]).into_iter();
        shapes.map(move |shape| Factor::new(table, column, shape))
    });
    let factors: Vec<_> = factors.collect();
    let rivals = factors.len();
    let term = |factor| Term {
        factors: vec![factor],
        rivals,
    };
    factors.into_iter().map(term).collect()
}

fn shapes(Column { values, cells, .. }: &Column) -> Vec<Shape> {
    let is_conditional = cells.contains(&INACTIVE);
    let mut shapes = Vec::from_iter(is_conditional.then_some(Shape::Active));
    let Values::Levels { codes, places } = values else {
        shapes.extend([Shape::Line, Shape::Bowl]);
        shapes.extend([0.25, 0.5, 0.75].map(Shape::Tent));
        return shapes;
    };
    if places.is_some() {
        shapes.extend([Shape::Line, Shape::Bowl]);
    }
    let mut counts = vec![0; codes.len()];
    let active = cells.iter().filter(|&&cell| cell != INACTIVE);
    active.for_each(|&cell| counts[cell as usize] += 1);
    let mut levels: Vec<_> = (0..codes.len()).collect();
    levels.sort_by_key(|&level| Reverse(counts[level]));
    // Of two choices, one says it all.
    let needed = usize::from(codes.len() == 1 || (codes.len() == 2 && !is_conditional));
    let levels = levels.into_iter().skip(needed).take(MAX_CHOICES);
    shapes.extend(levels.map(|level| Shape::Level(level as f64)));
    shapes
}

/// The products that look most like the residuals. One side is a choice or a line of `singles`. The
/// other is a `chosen` term and, as far as the work allows, another such, or a pair of them. So it
/// finds parameters that do nothing alone.
pub fn products(table: &Table, singles: &[Term], chosen: &[&Term], residuals: &[f64]) -> Vec<Term> {
    let is_plain = |term: &&Term| matches!(term.factors[0].shape, Shape::Level(_) | Shape::Line);
    let plain: Vec<_> = singles.iter().filter(is_plain).collect();
    let least = table.rows().min(SEARCH_ROWS);
    let affords = |products: usize| products.saturating_mul(least) <= SEARCH_WORK;

    // Each comes with the first plain term to try it with, so that no set is tried twice.
    let mut sides: Vec<(Term, usize)> = Vec::new();
    sides.extend(chosen.iter().take(FOUND).map(|&term| (term.clone(), 0)));
    if affords(plain.len().saturating_pow(2) / 2) {
        sides.extend(plain.iter().map(|&term| term.clone()).zip(1..));
    }
    if affords(plain.len().saturating_pow(3)) {
        for (place, second) in plain.iter().enumerate() {
            let pairs = plain[..place].iter().filter_map(|own| own.times(second));
            sides.extend(pairs.map(|pair| (pair, place + 1)));
        }
    }
    // The number of products, by the number of factors on the other side.
    let mut rivals = [0; MAX_FACTORS + 1];
    for (side, from) in &sides {
        rivals[side.factors.len()] += plain.len() - from;
    }
    let rows = (SEARCH_WORK / rivals.iter().sum::<usize>().max(1)).clamp(least, table.rows());

    let squared = |values: &Vec<f64>| values.iter().map(|value| value * value).collect();
    let values: Vec<Vec<f64>> = plain.iter().map(|term| term.values(table, rows)).collect();
    let squares: Vec<Vec<f64>> = values.iter().map(squared).collect();
    // Triples are so many that the luckiest would crowd out the pairs.
    let mut best: [Vec<(f64, Term)>; 2] = Default::default();
    for (side, from) in &sides {
        let mut own = side.values(table, rows);
        let own_squares: Vec<f64> = squared(&own);
        own.iter_mut().zip(residuals).for_each(|(a, b)| *a *= b);
        let best = &mut best[usize::from(side.factors.len() > 1)];
        for other in *from..plain.len() {
            let likeness = dot(&own, &values[other]);
            let gain = likeness * likeness / dot(&own_squares, &squares[other]);
            if gain > best.get(FOUND / 2 - 1).map_or(0.0, |last| last.0)
                && let Some(mut product) = side.times(plain[other])
                && best.iter().all(|known| known.1.factors != product.factors)
            {
                product.rivals = rivals[1..=side.factors.len()].iter().sum();
                let place = best.partition_point(|known| known.0 >= gain);
                best.insert(place, (gain, product));
                best.truncate(FOUND / 2);
            }
        }
    }
    best.into_iter().flatten().map(|found| found.1).collect()
}
