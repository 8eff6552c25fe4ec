//! The scores as a sum of a few terms, which are chosen from many by stepwise regression.
//!
//! It serves any number of parameters, and is exact where the scores are such a sum.

use snga_core::vector::dot;
use snga_surrogate::stepwise::{LeastSquares, centred, mean};

use super::Model;
use super::table::Table;
use super::terms::{self, Term};

const MAX_TERMS: usize = 640;
/// The most times that new terms are looked for.
const MAX_ROUNDS: usize = 8;
/// How many poor terms are added in the hope of good ones.
const PATIENCE: usize = 15;
/// With fewer results, a product that fits is as likely to stand in for a plain term.
const ROWS_FOR_PRODUCTS: usize = 16;
/// The χ² by which the terms together must pass their thresholds.
const MARGIN: f64 = 3.0;
/// A misfit below this share of the scores' variation is rounding.
const ROUNDING: f64 = 1e-12;
/// The least that is left to a residual, as a share of its score's own deviation.
const LEEWAY: f64 = 1e-3;

pub struct Sum {
    columns: Vec<usize>,
    /// Their factors name a place in `columns`.
    terms: Vec<(f64, Term)>,
    constant: f64,
    unexplained: f64,
    is_exact: bool,
    pub residuals: Vec<f64>,
    /// The squared error at each row, had it been left out of the fit and of the choice of terms.
    errors: Vec<f64>,
}

impl Sum {
    pub fn fit(table: &Table) -> Self {
        let mut selection = Selection::new(table);
        let singles = terms::singles(table);
        selection.offer(singles.clone());
        for round in 0..MAX_ROUNDS {
            let before = selection.fit.misfit();
            if round > 0 && table.rows() >= ROWS_FOR_PRODUCTS {
                let chosen: Vec<_> = selection.chosen().collect();
                let products =
                    terms::products(table, &singles, &chosen, &selection.fit.residuals());
                selection.offer(products);
            }
            selection.grow();
            // Weak terms stay for the next round, in which what hid them may be found.
            let is_settled = round > 0 && selection.fit.misfit() >= 0.99 * before;
            selection.prune(|_| None);
            if is_settled || selection.fit.is_exact() {
                break;
            }
        }
        selection.prune_robustly();
        while !selection.is_convincing() {
            selection.fit.remove(selection.fit.fitted().len() - 1);
        }
        selection.finish()
    }

    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The mean squared error that is to be expected at new points like these rows.
    pub fn error(&self, rows: &[usize]) -> f64 {
        rows.iter().map(|&row| self.errors[row]).sum::<f64>() / rows.len() as f64
    }
}

impl Model for Sum {
    fn columns(&self) -> &[usize] {
        &self.columns
    }

    fn predict(&self, points: &[f64]) -> Vec<f64> {
        let score = |point: &[f64]| {
            let terms = self.terms.iter().map(|(coefficient, term)| {
                let factors = term.factors.iter().map(|own| own.at(point[own.column]));
                coefficient * factors.product::<f64>()
            });
            self.constant + terms.sum::<f64>()
        };
        points.chunks(self.columns.len()).map(score).collect()
    }

    fn cost(&self) -> usize {
        4 * self
            .terms
            .iter()
            .map(|own| own.1.factors.len())
            .sum::<usize>()
    }

    fn unexplained(&self) -> f64 {
        self.unexplained
    }
}

/// The χ² that a term must reach, which the luckiest of its rivals rarely does by chance.
fn threshold(term: &Term) -> f64 {
    2.0 * libm::log(term.rivals.max(10) as f64) + 3.0
}

/// Twice the logarithm of the number of different orders of the scores. No fit to them, however
/// close, is stronger evidence than that: with few results, some term fits exactly by chance.
/// Nor does a result count for more than 1, beyond the first few: those of a search are often much
/// alike, and then one of hundreds of terms fits their few differences.
fn most_evidence(scores: &[f64]) -> f64 {
    let mut sorted = scores.to_vec();
    sorted.sort_by(f64::total_cmp);
    let orders = |scores: &[f64]| libm::lgamma(scores.len() as f64 + 1.0);
    let ties: f64 = sorted.chunk_by(|a, b| a == b).map(orders).sum();
    (2.0 * (orders(&sorted) - ties)).min(scores.len().max(10) as f64)
}

struct Selection<'a> {
    table: &'a Table,
    /// The columns of `fit`, with their thresholds.
    offered: Vec<(Term, f64)>,
    fit: LeastSquares<Vec<f64>>,
    /// The misfit of the mean.
    variation: f64,
    most_evidence: f64,
}

impl<'a> Selection<'a> {
    fn new(table: &'a Table) -> Self {
        let fit = LeastSquares::new(centred(table.scores.clone()), ROUNDING, 0.0);
        Self {
            table,
            offered: Vec::new(),
            variation: fit.misfit(),
            fit,
            most_evidence: most_evidence(&table.scores),
        }
    }

    fn offer(&mut self, terms: Vec<Term>) {
        for term in terms {
            let threshold = threshold(&term);
            if threshold < self.most_evidence {
                let values = term.values(self.table, self.table.rows());
                self.fit.offer(centred(values));
                self.offered.push((term, threshold));
            }
        }
    }

    fn chosen(&self) -> impl Iterator<Item = &Term> {
        self.fit.fitted().iter().map(|&own| &self.offered[own].0)
    }

    fn columns(&self) -> Vec<usize> {
        let factors = self.chosen().flat_map(|term| &term.factors);
        let mut columns: Vec<_> = factors.map(|factor| factor.column).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Whether the terms together fit clearly better than the luckiest set of their number would.
    /// There are several kinds of term, so now and then one passes its own test by chance.
    fn is_convincing(&self) -> bool {
        let evidence = self.fit.freedom() as f64 * libm::log(self.variation / self.fit.misfit());
        let thresholds = self.fit.fitted().iter().map(|&own| self.offered[own].1);
        let orders = libm::lgamma(self.fit.fitted().len() as f64 + 1.0);
        self.fit.fitted().is_empty() || evidence > thresholds.sum::<f64>() - 2.0 * orders + MARGIN
    }

    fn grow(&mut self) {
        let most = MAX_TERMS.min(self.table.rows() * 2 / 3);
        let threshold = |column: usize| self.offered[column].1;
        self.fit.select_forward(most, PATIENCE, threshold);
    }

    /// Takes out each term that no longer reaches its threshold. If a term has an `inflation`, it
    /// must also reach half its threshold with the variance of its coefficient inflated so.
    fn prune(&mut self, inflation: impl Fn(usize) -> Option<f64>) {
        self.fit.eliminate_backward(0, |fit, column, t| {
            let (freedom, threshold) = (fit.freedom() as f64, self.offered[column].1);
            let strength = |ratio: f64| freedom * libm::log1p(t * t / ratio / freedom) / threshold;
            let robust = inflation(column).map_or(f64::INFINITY, |own| 2.0 * strength(own));
            strength(1.0).min(robust)
        });
    }

    /// Prunes by heteroscedasticity-consistent (HC3) standard errors. They judge a term by the
    /// errors of the rows that it rests on, which in a search are often a few early, poor ones.
    fn prune_robustly(&mut self) {
        loop {
            let weights = self.weights();
            // Only a choice is believed on the word of a single result.
            let errors = [self.variation, 0.0].map(|unknown| self.errors(&weights, unknown));
            let mut inflations = vec![None; self.offered.len()];
            for (&column, weights) in self.fit.fitted().iter().zip(&weights) {
                let squares: Vec<_> = weights.iter().map(|w| w * w).collect();
                let errors = &errors[usize::from(self.offered[column].0.is_choice())];
                let plain = squares.iter().sum::<f64>() * self.fit.noise();
                inflations[column] = Some(dot(&squares, errors) / plain);
            }
            self.prune(|column| inflations[column]);
            if self.fit.fitted().len() == weights.len() {
                return;
            }
        }
    }

    /// For each fitted term, the weight of each score in its coefficient.
    fn weights(&self) -> Vec<Vec<f64>> {
        let places = 0..self.fit.fitted().len();
        places.map(|place| self.fit.weights(place)).collect()
    }

    /// The squared error at each row if it is left out, or `unknown` where the fit needs it.
    fn errors(&self, weights: &[Vec<f64>], unknown: f64) -> Vec<f64> {
        let error = |(row, residual): (usize, f64)| {
            let terms = self.fit.fitted().iter().zip(weights);
            let parts = terms.map(|(&column, weights)| self.fit.values(column)[row] * weights[row]);
            let leverage = 1.0 / self.table.rows() as f64 + parts.sum::<f64>();
            match 1.0 - leverage {
                free if free < LEEWAY => unknown,
                free => (residual / free) * (residual / free),
            }
        };
        let residuals = self.fit.residuals().into_iter();
        residuals.enumerate().map(error).collect()
    }

    fn finish(self) -> Sum {
        let (columns, rows) = (self.columns(), self.table.rows());
        let mut constant = mean(&self.table.scores);
        let (mut terms, mut luck) = (Vec::new(), 0.0);
        for (&column, coefficient) in self.fit.fitted().iter().zip(self.fit.coefficients()) {
            let (mut term, threshold) = self.offered[column].clone();
            constant -= coefficient * mean(&term.values(self.table, rows));
            for factor in &mut term.factors {
                factor.column = columns.partition_point(|&column| column < factor.column);
            }
            terms.push((coefficient, term));
            luck += threshold / 2.0;
        }
        let luck = libm::exp(luck / rows as f64);
        let errors = self.errors(&self.weights(), 0.0);
        Sum {
            columns,
            terms,
            constant,
            unexplained: self.fit.noise(),
            is_exact: self.fit.is_exact(),
            errors: errors.iter().map(|error| error * luck).collect(),
            residuals: self.fit.residuals(),
        }
    }
}
