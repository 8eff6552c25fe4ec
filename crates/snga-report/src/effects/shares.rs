//! Divides a model's variance among the parameters, and traces its mean along each.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use snga_space::RawPoint;
use snga_surrogate::stepwise::mean;

use super::table::{Column, INACTIVE, Table, Values};
use super::{Level, Model, Profile, draws};

/// About the most steps of work for the shares, and the bounds on the number of draws.
const WORK: usize = 100_000_000;
const MIN_DRAWS: usize = 128;
const MAX_DRAWS: usize = 50_000;
/// The most pairs of cells that are held, beyond those of the fewest draws.
const MAX_PAIRS: usize = 1_000_000;
/// The draws behind each mean of a profile, and the most means in that of a long range.
const PROFILE_DRAWS: usize = 256;
const PROFILE_LEVELS: usize = 33;
/// The most predictions for one profile.
const PROFILE_WORK: usize = 64 * PROFILE_DRAWS;
/// Scores are at most 1 in size, and two that are this close are the same.
const ROUNDING: f64 = 1e-12;

/// Its inputs are the model's columns, and then the others that decide whether those are active.
pub struct Survey<'a> {
    table: &'a Table,
    model: &'a dyn Model,
    inputs: Vec<usize>,
    is_parent: Vec<bool>,
    parents: usize,
    /// For each input, two cells a draw.
    pairs: Vec<Vec<[f64; 2]>>,
    rng: ChaCha8Rng,
    /// The present cell of each input, active or not.
    cells: Vec<f64>,
    /// A point with the parents' present values.
    point: RawPoint,
    /// 1 for each variable that is inactive in it, unless they are stale.
    marks: Vec<u16>,
    is_stale: bool,
}

impl<'a> Survey<'a> {
    pub fn new(table: &'a Table, model: &'a dyn Model) -> Self {
        let variable = |&column: &usize| table.columns[column].variable;
        let parents = draws::ancestors(&table.space, model.columns().iter().map(variable));
        let others = parents.iter().filter_map(|&parent| table.position(parent));
        let mut inputs = model.columns().to_vec();
        inputs.extend(others.filter(|column| model.columns().binary_search(column).is_err()));

        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let is_parent = |column| parents.contains(&variable(column));
        Self {
            table,
            model,
            parents: parents.len(),
            is_parent: inputs.iter().map(is_parent).collect(),
            pairs: Vec::new(),
            cells: vec![INACTIVE; inputs.len()],
            point: draws::any_point(table, &mut rng),
            marks: vec![0; table.space.dimension()],
            is_stale: false,
            inputs,
            rng,
        }
    }

    pub fn column(&self, input: usize) -> &'a Column {
        &self.table.columns[self.inputs[input]]
    }

    /// Each input's Shapley effect: Σ σ²ᵤ / |u| over the sets u that hold it, where σ²ᵤ is the
    /// variance of what u does only together. They add up to the model's variance.
    pub fn variances(&mut self) -> Vec<f64> {
        let all: Vec<_> = (0..self.inputs.len()).collect();
        let (mut variances, entangled) = self.walk(&all);
        // Only these need many draws, and among hundreds of inputs they are usually few.
        if !entangled.is_empty() && self.draws(entangled.len()) >= 2 * self.draws(all.len()) {
            let (finer, _) = self.walk(&entangled);
            (entangled.iter()).for_each(|&input| variances[input] = finer[input]);
        }
        variances.iter().map(|variance| variance.max(0.0)).collect()
    }

    /// How many draws the work allows, if so many inputs change in each.
    fn draws(&self, changed: usize) -> usize {
        let each = 4 * self.inputs.len() + self.model.cost();
        // Finding what is active costs much more than writing a cell.
        let work = 2 * changed * each + 100 * self.parents * self.table.columns.len();
        let most = (WORK / work).min(MAX_PAIRS / self.inputs.len());
        most.clamp(MIN_DRAWS, MAX_DRAWS)
    }

    /// The Shapley effects of the `changed` inputs, and which of them act together with others.
    ///
    /// Let Δ be the change in the score when input i goes from xᵢ to yᵢ. It is measured at x, and
    /// on a walk from x to y that changes the inputs in a random order. The part of u is common to
    /// both only if i is the first of u to change, which has the chance 1 / |u|. So the effect is
    /// half the mean product of the two.
    fn walk(&mut self, changed: &[usize]) -> (Vec<f64>, Vec<usize>) {
        let (count, draws) = (self.inputs.len(), self.draws(changed.len()));
        self.pairs = draws::pairs(self.table, &self.inputs, draws, &mut self.rng);
        let (mut variances, mut is_entangled) = (vec![0.0; count], vec![false; count]);
        let (mut order, mut points) = (changed.to_vec(), Vec::new());
        for draw in 0..draws {
            points.clear();
            order.shuffle(&mut self.rng);
            self.start(draw);
            for &input in &order {
                let [from, to] = self.pairs[input][draw];
                self.set(input, to);
                self.append(&mut points);
                self.set(input, from);
            }
            self.append(&mut points);
            for &input in &order {
                self.set(input, self.pairs[input][draw][1]);
                self.append(&mut points);
            }
            let scores = self.model.predict(&points);
            let (alone, walk) = scores.split_at(order.len());
            for ((&input, alone), step) in order.iter().zip(alone).zip(walk.windows(2)) {
                let (at_start, on_the_way) = (alone - walk[0], step[1] - step[0]);
                variances[input] += 0.5 * at_start * on_the_way / draws as f64;
                is_entangled[input] |= (at_start - on_the_way).abs() > ROUNDING;
            }
        }
        let entangled = (0..count).filter(|&input| is_entangled[input]);
        (variances, entangled.collect())
    }

    /// The means along an input, over the draws in which it is active. `total` is the variance of
    /// which shares are taken. It uses the draws that [`Self::variances`] has made.
    pub fn profile(&mut self, input: usize, total: f64) -> Profile {
        let values = &self.column(input).values;
        let mut cells: Vec<_> = match values {
            Values::Levels { codes, .. } => (0..codes.len()).map(|level| level as f64).collect(),
            Values::Span { .. } => (0..PROFILE_LEVELS)
                .map(|level| values.at(level as f64 / (PROFILE_LEVELS - 1) as f64))
                .collect(),
        };
        cells.dedup();
        let wanted = (PROFILE_WORK / cells.len()).clamp(1, PROFILE_DRAWS);
        let (mut sums, mut points) = (vec![0.0; cells.len()], Vec::new());
        let (mut seen, mut active) = (0, 0);
        while active < wanted && seen < self.pairs[0].len() {
            self.start(seen);
            seen += 1;
            if self.is_active(input) {
                active += 1;
                points.clear();
                for &cell in &cells {
                    self.set(input, cell);
                    self.append(&mut points);
                }
                let scores = self.model.predict(&points);
                sums.iter_mut().zip(scores).for_each(|(sum, s)| *sum += s);
            }
        }
        let means: Vec<_> = sums.iter().map(|sum| sum / active.max(1) as f64).collect();
        let centre = mean(&means);
        let squares: Vec<_> = means.iter().map(|m| (m - centre) * (m - centre)).collect();
        let level = |(&cell, &mean): (&f64, &f64)| Level {
            code: values.code(cell),
            mean: self.table.value(mean),
        };
        Profile {
            levels: cells.iter().zip(&means).map(level).collect(),
            alone: mean(&squares) * active as f64 / seen as f64 / total,
        }
    }

    /// Goes to the first point of a draw.
    fn start(&mut self, draw: usize) {
        (0..self.inputs.len()).for_each(|input| self.set(input, self.pairs[input][draw][0]));
    }

    fn set(&mut self, input: usize, cell: f64) {
        if self.is_parent[input] && self.cells[input] != cell {
            (self.column(input)).write(&self.table.space, &mut self.point, cell);
            self.is_stale = true;
        }
        self.cells[input] = cell;
    }

    fn is_active(&mut self, input: usize) -> bool {
        if std::mem::take(&mut self.is_stale) {
            self.marks.fill(0);
            (self.table.space).mark_inactive_in(&self.point, &mut self.marks, 1);
        }
        self.marks[self.column(input).variable] == 0
    }

    /// Appends the present point, as the model takes it.
    fn append(&mut self, points: &mut Vec<f64>) {
        for input in 0..self.model.columns().len() {
            let is_active = self.is_active(input);
            points.push(if is_active {
                self.cells[input]
            } else {
                INACTIVE
            });
        }
    }
}
