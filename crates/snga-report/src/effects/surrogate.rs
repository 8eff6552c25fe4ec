//! The scores as a Gaussian process, over the parameters that help it to predict unseen results.

use snga_surrogate::stepwise::mean;
use snga_surrogate::{Encoding, Kernel, Process};

use super::Model;
use super::table::{Column, Table, Values};

const MAX_ROWS: usize = 300;
const MAX_COLUMNS: usize = 32;
const FIT_STEPS: usize = 30;
/// Its lengths and columns were chosen with the held-out scores in sight. So it must beat the mean
/// by this much in the logarithm of their density, and err by less than this share of their variance.
const MARGIN: f64 = 3.0;
const MOST_ERROR: f64 = 0.6;
/// No prediction is taken to be surer than this share of the scores' variance. What decides among
/// the last few results of a search is too small to matter here.
const SUREST: f64 = 1e-4;

pub struct Surrogate<'a> {
    table: &'a Table,
    columns: Vec<usize>,
    encoding: Encoding,
    process: Process,
    unexplained: f64,
    /// The rows that it was fitted to.
    pub rows: Vec<usize>,
    /// The mean squared error at those rows, when they are held out.
    pub error: f64,
    /// The logarithm of the density of their scores then, less a price for each column.
    merit: f64,
}

impl<'a> Surrogate<'a> {
    /// Where the results are the whole function, nothing is chance, and it passes through them.
    pub fn through_all(table: &'a Table) -> Option<Self> {
        let columns = varied(table);
        let fits = table.rows() <= MAX_ROWS && (1..=MAX_COLUMNS).contains(&columns.len());
        (table.is_complete && fits).then(|| {
            let mut exact = Self::over(table, &Vec::from_iter(0..table.rows()), columns, true);
            exact.unexplained *= 10.0;
            exact
        })
    }

    /// Starts from all columns, if they are few enough, or from those that are `known` to matter.
    /// There is none unless it predicts much better than the mean.
    pub fn fit(table: &'a Table, known: &[usize]) -> Option<Self> {
        let mut starts = vec![varied(table), known.to_vec()];
        starts.dedup();
        starts.retain(|columns| (1..=MAX_COLUMNS).contains(&columns.len()));
        let rows = spread(table, starts.first()?);
        let fit = |columns| Self::over(table, &rows, columns, false);
        let mut fits: Vec<_> = starts.into_iter().map(fit).collect();

        let mut best = fits.remove(0);
        let mut ranked = best.ranked();
        let mut step = ranked.len() / 2;
        while step > 0 {
            let mut columns = ranked[..ranked.len() - step].to_vec();
            columns.sort_unstable();
            let fewer = fit(columns);
            if fewer.merit >= best.merit {
                (ranked, best) = (fewer.ranked(), fewer);
                step = step.min(ranked.len() / 2);
            } else {
                step /= 2;
            }
        }
        let best = fits
            .pop()
            .filter(|own| own.merit > best.merit)
            .unwrap_or(best);

        let scores: Vec<_> = rows.iter().map(|&row| table.scores[row]).collect();
        let (mean, variance) = (mean(&scores), variance(&scores));
        let plain = scores.iter().map(|s| log_density(s - mean, variance));
        let is_better = best.merit > plain.sum::<f64>() + price(table) + MARGIN;
        (is_better && best.error < MOST_ERROR * variance).then_some(best)
    }

    fn over(table: &'a Table, rows: &[usize], columns: Vec<usize>, is_exact: bool) -> Self {
        let variables = columns.iter().map(|&column| table.columns[column].variable);
        let encoding = Encoding::of_some(&table.space, variables);
        let points = table.encode(&encoding, &columns, &cells(table, rows, &columns));
        let scores: Vec<_> = rows.iter().map(|&row| table.scores[row]).collect();
        let mut kernel = encoding.kernel().exact(is_exact);
        if !is_exact {
            kernel.fit(&points, &scores, FIT_STEPS);
        }
        let (error, density) = cross_validate(&kernel, &points, &scores);
        let process = Process::new(&kernel, &points, &scores);
        Self {
            merit: density - price(table) * columns.len() as f64,
            table,
            columns,
            encoding,
            unexplained: process.noise() * process.noise(),
            process,
            rows: rows.to_vec(),
            error,
        }
    }

    /// Its columns, by how much it changes when one is taken from another row; the most first.
    fn ranked(&self) -> Vec<usize> {
        let (width, count) = (self.columns.len(), self.rows.len());
        let points = cells(self.table, &self.rows, &self.columns);
        let usual = self.predict(&points);
        let change = |input: usize| {
            let mut moved = points.clone();
            for row in 0..count {
                moved[row * width + input] = points[(row + count / 2) % count * width + input];
            }
            let pairs = self.predict(&moved).into_iter().zip(&usual);
            let change: f64 = pairs.map(|(a, b)| (a - b) * (a - b)).sum();
            (change, self.columns[input])
        };
        let mut changes: Vec<_> = (0..width).map(change).collect();
        changes.sort_by(|a, b| b.0.total_cmp(&a.0));
        changes.into_iter().map(|(_, column)| column).collect()
    }
}

impl Model for Surrogate<'_> {
    fn columns(&self) -> &[usize] {
        &self.columns
    }

    fn predict(&self, points: &[f64]) -> Vec<f64> {
        let coordinates = self.table.encode(&self.encoding, &self.columns, points);
        self.process.means(&coordinates)
    }

    fn cost(&self) -> usize {
        // Its arithmetic is done in lanes.
        self.rows.len() * (self.encoding.dimension() + 20) / 8
    }

    fn unexplained(&self) -> f64 {
        self.unexplained
    }
}

/// What a column must add to the logarithm of the density. The luckiest idle one rarely does.
fn price(table: &Table) -> f64 {
    libm::log(table.columns.len() as f64) + 1.0
}

fn varied(table: &Table) -> Vec<usize> {
    let all = 0..table.columns.len();
    all.filter(|&column| table.columns[column].varies())
        .collect()
}

fn cells(table: &Table, rows: &[usize], columns: &[usize]) -> Vec<f64> {
    let row = |&row: &usize| columns.iter().map(move |&c| table.columns[c].cells[row]);
    rows.iter().flat_map(row).collect()
}

/// Up to [`MAX_ROWS`] rows, each as far as can be from those before it.
fn spread(table: &Table, columns: &[usize]) -> Vec<usize> {
    let gap = |Column { values, cells, .. }: &Column, a: usize, b: usize| match values {
        Values::Span { .. } => ((cells[a] - cells[b]) * (cells[a] - cells[b])).min(1.0),
        Values::Levels { .. } => 0.25 * f64::from(cells[a] != cells[b]),
    };
    let mut rest: Vec<_> = (0..table.rows()).map(|row| (f64::MAX, row)).collect();
    let mut rows = Vec::new();
    while rows.len() < MAX_ROWS && !rest.is_empty() {
        let further = |a: usize, b: usize| if rest[b].0 > rest[a].0 { b } else { a };
        let (_, next) = rest.remove((0..rest.len()).fold(0, further));
        for (distance, row) in &mut rest {
            let gaps = columns.iter().map(|&c| gap(&table.columns[c], *row, next));
            *distance = distance.min(gaps.sum());
        }
        rows.push(next);
    }
    rows
}

fn variance(scores: &[f64]) -> f64 {
    let mean = mean(scores);
    scores.iter().map(|s| (s - mean) * (s - mean)).sum::<f64>() / scores.len() as f64
}

/// Up to a constant, that of Student's t with 5 degrees of freedom. One bad miss decides nothing.
fn log_density(error: f64, variance: f64) -> f64 {
    -0.5 * libm::log(variance) - 3.0 * libm::log1p(error * error / (4.0 * variance))
}

/// The mean squared error and the sum of the [`log_density`] of scores that are held out.
fn cross_validate(kernel: &Kernel, points: &[f64], scores: &[f64]) -> (f64, f64) {
    let (count, surest) = (scores.len(), SUREST * variance(scores));
    let folds = (2000 / count).clamp(10, 50).min(count);
    let (mut error, mut density) = (0.0, 0.0);
    for fold in 0..folds {
        let [mut held, mut kept] = [(); 2].map(|()| (Vec::new(), Vec::new()));
        for (row, point) in points.chunks(points.len() / count).enumerate() {
            let side = if row % folds == fold {
                &mut held
            } else {
                &mut kept
            };
            side.0.extend(point);
            side.1.push(scores[row]);
        }
        let process = Process::new(kernel, &kept.0, &kept.1);
        let noise = process.noise() * process.noise() + surest;
        for (found, score) in process.predict(&held.0).iter().zip(held.1) {
            let miss = found.mean - score;
            error += miss * miss / count as f64;
            density += log_density(miss, found.deviation * found.deviation + noise);
        }
    }
    (error, density)
}
