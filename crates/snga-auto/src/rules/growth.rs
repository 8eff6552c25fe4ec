//! Chooses the rules: drops those that no longer explain much, and lengthens others by one choice.

use fearless_simd::{Level, dispatch};
use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{Error, Family};
use snga_surrogate::stepwise::{Column, LeastSquares, for_each_one};

use super::regression::Rule;
use crate::slots::Slots;

/// A rule of two choices enters if it explains this many times the noise,
const ENTRY: f64 = 6.0;
/// and a longer one needs this much more for each choice, having many more rivals.
const ENTRY_PER_CHOICE: f64 = 6.0;
/// A rule leaves when it explains less than this many times the noise.
const EXIT: f64 = 5.0;
/// The most choices in a rule.
const MAX_LENGTH: usize = 4;
/// The most rules of two or more choices. With the two limits below, it bounds the time of a fit.
const MAX_RULES: usize = 650;
/// The extensions that are tested exactly in a pass.
const TRIES: usize = 200;
/// The passes of a fit.
const PASSES: usize = 2;
/// Keeps the fit defined when columns are dependent, as they are among similar points.
const RIDGE: f64 = 1e-3;
/// A fit that leaves less than this share of the variance is exact.
const TOLERANCE: f64 = 1e-7;

/// The results, as a column of bits for each slot and a standardised score for each row.
pub(super) struct Data<'a> {
    pub columns: &'a [Vec<u64>],
    pub target: &'a [f64],
}

impl Data<'_> {
    /// The rows that have all of these choices.
    fn column(&self, choices: &[usize]) -> Vec<u64> {
        let rows = self.target.len();
        let mut column: Vec<u64> = (0..rows)
            .step_by(64)
            .map(|start| u64::MAX >> (start + 64).saturating_sub(rows))
            .collect();
        for &slot in choices {
            column
                .iter_mut()
                .zip(&self.columns[slot])
                .for_each(|(word, other)| *word &= other);
        }
        column
    }

    /// Each variable's choices but its commonest (which may be "inactive"), with that variable.
    /// Rules are thus departures from the typical point, and hold in few rows.
    fn departures(&self, slots: &Slots) -> Vec<(usize, usize)> {
        let mut departures = Vec::new();
        for variable in 0..slots.variables() {
            let counts = slots
                .range(variable)
                .map(|slot| (self.columns[slot].dot(&self.columns[slot]), slot));
            let inactive =
                self.target.len() as f64 - counts.clone().map(|(count, _)| count).sum::<f64>();
            let commonest = counts
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|&(count, _)| count > inactive);
            let others = slots
                .range(variable)
                .filter(|&slot| commonest.is_none_or(|(_, common)| slot != common));
            departures.extend(others.map(|slot| (variable, slot)));
        }
        departures
    }
}

struct Fit<'a> {
    data: &'a Data<'a>,
    /// The rule of each of the solver's columns, which are all fitted.
    rules: Vec<Vec<usize>>,
    solver: LeastSquares<Vec<u64>>,
}

impl<'a> Fit<'a> {
    fn new(data: &'a Data<'a>, rules: Vec<Vec<usize>>) -> Self {
        let mut solver = LeastSquares::new(data.target.to_vec(), TOLERANCE, RIDGE);
        for rule in &rules {
            let column = solver.offer(data.column(rule));
            solver.add(column);
        }
        Self {
            data,
            rules,
            solver,
        }
    }

    /// Drops all weak rules at once, which is far quicker than one at a time.
    fn pruned(self) -> Self {
        let (worths, least) = (self.solver.coefficients(), EXIT * self.solver.noise());
        let is_kept = |&(place, rule): &(usize, &Vec<usize>)| {
            rule.len() < 2 || worths[place] * worths[place] > least * self.solver.variance(place)
        };
        let kept = self.rules.iter().enumerate().filter(is_kept);
        let kept: Vec<Vec<usize>> = kept.map(|(_, rule)| rule.clone()).collect();
        match kept.len() == self.rules.len() {
            true => self,
            false => Self::new(self.data, kept),
        }
    }

    /// Rules one choice longer than those in hand, the most promising first. The promise is that
    /// of an interaction in the 2 × 2 table of the rule and the choice.
    fn extensions(
        &self,
        slots: &Slots,
        departures: &[(usize, usize)],
        rows: &BitMatrix,
    ) -> Result<Vec<Vec<usize>>, Error> {
        let (residuals, noise) = (self.solver.residuals(), self.solver.noise());
        let kernel = Bernoulli::new(departures.len())?;
        let (mut part, mut weights, mut sums) =
            (kernel.no_samples(), Vec::new(), vec![0.0; departures.len()]);
        let columns: Vec<&Vec<u64>> = departures
            .iter()
            .map(|&(_, slot)| &self.data.columns[slot])
            .collect();
        let counts: Vec<f64> = columns.iter().map(|own| own.dot(own)).collect();
        let (zeros, mut overlaps) = (sums.clone(), sums.clone());
        let mut found = Vec::new();
        let parents = self.solver.fitted().iter();
        let parents = parents.map(|&column| (&self.rules[column], self.solver.values(column)));
        for (rule, column) in parents.filter(|(rule, _)| (1..MAX_LENGTH).contains(&rule.len())) {
            let mut members = Vec::new();
            for_each_one(column, |row| members.push(row));
            part.clear();
            members
                .iter()
                .filter_map(|&row| rows.get(row))
                .try_for_each(|row| part.push_words(row.words()))?;
            weights.clear();
            weights.extend(members.iter().map(|&row| residuals[row]));
            kernel.combine(&part, &zeros, &weights, &mut sums);
            dispatch!(Level::new(), _ => for (both, other) in overlaps.iter_mut().zip(&columns) {
                *both = column.dot(other);
            });
            for (index, &(variable, slot)) in departures.iter().enumerate() {
                let (both, inside) = (overlaps[index], members.len() as f64);
                let outside = counts[index] - both;
                let cells = [
                    both,
                    inside - both,
                    outside,
                    residuals.len() as f64 - inside - outside,
                ];
                let is_repeat = matches!(rule[..], [only] if only > slot)
                    || rule
                        .iter()
                        .any(|other| slots.range(variable).contains(other));
                if is_repeat || cells.contains(&0.0) {
                    continue;
                }
                let evidence =
                    sums[index] * sums[index] * cells.iter().map(|cell| 1.0 / cell).sum::<f64>()
                        / noise;
                let promise = evidence - ENTRY_PER_CHOICE * (rule.len() - 1) as f64;
                if promise > 1.0 {
                    found.push((promise, rule, slot));
                }
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.truncate(TRIES);
        Ok(found
            .into_iter()
            .map(|(_, rule, slot)| [&rule[..], &[slot]].concat())
            .collect())
    }
}

/// Fits a constant, every single choice, and the longer rules that the data support, starting
/// from those of the last fit.
pub(super) fn refit(slots: &Slots, data: &Data, previous: &[Rule]) -> Result<Vec<Rule>, Error> {
    let departures = data.departures(slots);
    let singles = departures.iter().map(|&(_, slot)| vec![slot]);
    let longer = previous
        .iter()
        .map(|rule| rule.choices.clone())
        .filter(|choices| choices.len() > 1);
    let rules = std::iter::once(Vec::new()).chain(singles).chain(longer);
    let mut fit = Fit::new(data, rules.collect()).pruned();

    let stride = departures.len().div_ceil(64);
    let mut words = vec![0u64; data.target.len() * stride];
    for (index, &(_, slot)) in departures.iter().enumerate() {
        for_each_one(&data.columns[slot], |row| {
            words[row * stride + index / 64] |= 1 << (index % 64)
        });
    }
    let mut rows = BitMatrix::new(departures.len());
    words
        .chunks(stride)
        .try_for_each(|row| rows.push_words(row))?;

    let room = (data.target.len() / 2).min(departures.len() + MAX_RULES);
    for _ in 0..PASSES {
        let before = fit.rules.len();
        if before >= room {
            break;
        }
        for rule in fit.extensions(slots, &departures, &rows)? {
            let least = (ENTRY + ENTRY_PER_CHOICE * (rule.len() - 2) as f64) * fit.solver.noise();
            if fit.rules.len() < room && fit.solver.add_if_above(data.column(&rule), least) {
                fit.rules.push(rule);
            }
        }
        if fit.rules.len() == before {
            break;
        }
    }
    let rules = fit.rules.into_iter().zip(fit.solver.coefficients());
    Ok(rules
        .map(|(choices, worth)| Rule { choices, worth })
        .collect())
}
