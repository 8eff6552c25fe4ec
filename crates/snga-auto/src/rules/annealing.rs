//! Searches the fitted rules, where a move costs nanoseconds and not an evaluation.

use snga_categorical::INACTIVE;
use snga_core::Random;

use super::Rule;
use crate::slots::{Slots, active, preference};

/// The highest first temperature, in mean gains.
const MAX_HEAT: f64 = 0.6;
/// The passes over all moves while cooling. Two cold ones follow.
const SWEEPS: usize = 30;

/// A point, with what it takes to tell the gain of any move from it.
pub(crate) struct Landscape<'a> {
    slots: &'a Slots,
    rules: &'a [Rule],
    /// For each slot, the rules that name it.
    naming: &'a [Vec<usize>],
    /// For each rule, how many of its choices the point lacks.
    lacking: Vec<usize>,
    /// The mean size of a gain at the start.
    scale: f64,
    pub x: Vec<u16>,
}

impl<'a> Landscape<'a> {
    pub(super) fn new(
        slots: &'a Slots,
        rules: &'a [Rule],
        naming: &'a [Vec<usize>],
        x: &[u16],
    ) -> Self {
        let mut lacking: Vec<usize> = rules.iter().map(|rule| rule.choices.len()).collect();
        slots
            .taken(x)
            .flat_map(|slot| &naming[slot])
            .for_each(|&rule| lacking[rule] -= 1);
        let mut landscape = Self {
            slots,
            rules,
            naming,
            lacking,
            scale: 0.0,
            x: x.to_vec(),
        };
        let moves = active(x).flat_map(|(variable, _)| {
            slots
                .choices(variable)
                .map(move |choice| (variable, choice))
        });
        landscape.scale = moves
            .map(|(variable, choice)| landscape.gain(variable, choice).abs())
            .sum::<f64>()
            / slots.moves() as f64;
        landscape
    }

    #[inline]
    fn gain(&self, variable: usize, choice: u16) -> f64 {
        if self.x[variable] == choice || self.x[variable] == INACTIVE {
            return 0.0;
        }
        let worth = |choice: u16, lacking: usize| -> f64 {
            let rules = self.naming[self.slots.of(variable, choice)].iter();
            rules
                .map(|&rule| {
                    if self.lacking[rule] == lacking {
                        self.rules[rule].worth
                    } else {
                        0.0
                    }
                })
                .sum()
        };
        worth(choice, 1) - worth(self.x[variable], 0)
    }

    /// Simulated annealing from a random heat, which decides how far from the start it gets.
    pub fn anneal(&mut self, random: &mut Random) {
        let heat = MAX_HEAT * self.scale * random.uniform() * random.uniform();
        for sweep in 0..SWEEPS + 2 {
            let left = SWEEPS.saturating_sub(sweep) as f64 / SWEEPS as f64;
            let temperature = heat * left * left;
            for variable in 0..self.x.len() {
                let from = self.x[variable];
                for choice in self
                    .slots
                    .choices(variable)
                    .filter(|&choice| choice != from)
                {
                    let gain = self.gain(variable, choice);
                    if from != INACTIVE
                        && (gain > 0.0
                            || gain > -8.0 * temperature
                                && gain > temperature * libm::log(random.uniform()))
                    {
                        self.set(variable, choice);
                    }
                }
            }
        }
        self.try_whole_rules();
    }

    fn set(&mut self, variable: usize, choice: u16) {
        self.naming[self.slots.of(variable, self.x[variable])]
            .iter()
            .for_each(|&rule| self.lacking[rule] += 1);
        self.naming[self.slots.of(variable, choice)]
            .iter()
            .for_each(|&rule| self.lacking[rule] -= 1);
        self.x[variable] = choice;
    }

    /// Takes all the choices of a rule at once where that pays, though each alone would not.
    fn try_whole_rules(&mut self) {
        let mut undo = Vec::new();
        for rule in self.rules {
            let mut total = 0.0;
            for (variable, choice) in rule.choices.iter().map(|&slot| self.slots.locate(slot)) {
                if self.x[variable] != INACTIVE {
                    total += self.gain(variable, choice);
                    undo.push((variable, self.x[variable]));
                    self.set(variable, choice);
                }
            }
            undo.drain(..)
                .filter(|_| total <= 0.0)
                .for_each(|(variable, choice)| self.set(variable, choice));
        }
    }

    /// How welcome a choice is to a repair of this point.
    pub fn preference(&self, variable: usize, choice: u16) -> f64 {
        let others = self
            .slots
            .choices(variable)
            .filter(|&other| other != choice);
        let rival = others
            .map(|other| self.gain(variable, other))
            .reduce(f64::max)
            .unwrap_or(0.0);
        preference(self.gain(variable, choice) - rival, self.scale)
    }
}
