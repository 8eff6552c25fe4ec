//! Conditions, forbidden combinations and counts, by index.

use crate::Count;

/// Holds when a variable is active and has one of some choices.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    /// Its position.
    pub variable: usize,
    /// Sorted indices.
    pub choices: Vec<u16>,
}

impl Term {
    pub(crate) fn new(variable: usize, mut choices: Vec<u16>) -> Self {
        choices.sort_unstable();
        choices.dedup();
        Self { variable, choices }
    }

    pub(crate) fn holds(&self, x: &[u16], activity: &Activity) -> bool {
        activity.contains(self.variable) && self.choices.binary_search(&x[self.variable]).is_ok()
    }
}

/// Makes a variable depend on another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Condition {
    /// The position of the one that depends.
    pub variable: usize,
    /// What must hold for it to be active.
    pub parent: Term,
}

/// Which variables of a point are active. Empty, and free, in a space without conditions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Activity(Vec<bool>);

impl Activity {
    pub fn contains(&self, variable: usize) -> bool {
        self.0.get(variable).is_none_or(|&active| active)
    }

    pub fn clear_inactive(&self, x: &mut [u16]) {
        for (index, &active) in x.iter_mut().zip(&self.0) {
            *index *= u16::from(active);
        }
    }
}

/// Everything that restricts a space, in an order that does not depend on how it was declared.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    /// A variable's conditions come after those of its parents.
    pub conditions: Vec<Condition>,
    /// Lists of terms that must not all hold.
    pub forbidden: Vec<Vec<Term>>,
    /// Each must be met.
    pub counts: Vec<Count>,
}

impl Rules {
    /// Puts the rules in their canonical order, or returns the variables of a cycle of conditions.
    pub(crate) fn sort(&mut self, dimension: usize) -> Result<(), Vec<usize>> {
        self.forbidden.sort();
        self.forbidden.dedup();
        self.counts.sort();
        self.counts.dedup();
        if !self.conditions.is_empty() {
            self.conditions.sort();
            self.conditions.dedup();
            let depths = self.depths(dimension)?;
            self.conditions
                .sort_by_key(|condition| depths[condition.variable]);
        }
        Ok(())
    }

    /// The length of the longest chain of parents above each variable, by Kahn's algorithm.
    fn depths(&self, dimension: usize) -> Result<Vec<usize>, Vec<usize>> {
        let mut waiting = vec![0_usize; dimension];
        let mut children = vec![Vec::new(); dimension];
        for condition in &self.conditions {
            waiting[condition.variable] += 1;
            children[condition.parent.variable].push(condition.variable);
        }
        let mut depths = vec![0; dimension];
        let mut ready: Vec<usize> = (0..dimension).filter(|&v| waiting[v] == 0).collect();
        while let Some(parent) = ready.pop() {
            for &child in &children[parent] {
                depths[child] = depths[child].max(depths[parent] + 1);
                waiting[child] -= 1;
                if waiting[child] == 0 {
                    ready.push(child);
                }
            }
        }
        match waiting.iter().position(|&count| count > 0) {
            None => Ok(depths),
            Some(start) => Err(self.cycle_above(start, &waiting)),
        }
    }

    /// Every variable that still waits has a parent that does too, so climbing ends in a cycle.
    fn cycle_above(&self, start: usize, waiting: &[usize]) -> Vec<usize> {
        let mut parents = vec![0; waiting.len()];
        for condition in self
            .conditions
            .iter()
            .filter(|c| waiting[c.parent.variable] > 0)
        {
            parents[condition.variable] = condition.parent.variable;
        }
        let mut places = vec![None; waiting.len()];
        let mut path = vec![start];
        loop {
            let place = path.len() - 1;
            let variable = path[place];
            if let Some(first) = places[variable].replace(place) {
                return path.split_off(first);
            }
            path.push(parents[variable]);
        }
    }

    pub(crate) fn activity(&self, x: &[u16]) -> Activity {
        if self.conditions.is_empty() {
            return Activity::default();
        }
        let mut activity = Activity(vec![true; x.len()]);
        for condition in &self.conditions {
            if !condition.parent.holds(x, &activity) {
                activity.0[condition.variable] = false;
            }
        }
        activity
    }
}
