//! "Between a and b of these are on", and the quick ways to meet one that stands alone.

use rand::{Rng, RngExt};

use crate::Preference;
use crate::rules::Activity;

/// Between `min` and `max` of `members` are on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count {
    /// Each variable, with the index of the choice that is on. Sorted.
    pub members: Vec<(usize, u16)>,
    /// The fewest that may be on.
    pub min: usize,
    /// The most that may be on.
    pub max: usize,
}

impl Count {
    pub(crate) fn found(&self, x: &[u16], activity: &Activity) -> usize {
        let members = self.members.iter();
        members
            .filter(|&&(variable, on)| x[variable] == on && activity.contains(variable))
            .count()
    }

    /// The share of members that are on in a typical valid point: the one nearest to a half.
    pub(crate) fn share(&self) -> f64 {
        let size = self.members.len() as f64;
        (size / 2.0).clamp(self.min as f64, self.max as f64) / size
    }

    /// Flips as few members as it must, drawing each by the odds of its other choice.
    pub(crate) fn repair(&self, x: &mut [u16], rng: &mut dyn Rng, preference: Preference) {
        let found = self.found(x, &Activity::default());
        let too_many = found > self.max;
        let mut flips = found.abs_diff(found.clamp(self.min, self.max));
        let mut sums = Vec::new();
        while flips > 0 {
            let mut total = 0.0;
            sums.clear();
            sums.extend(
                self.members
                    .iter()
                    .filter(|&&(v, on)| (x[v] == on) == too_many)
                    .map(|&(v, on)| {
                        total += odds(preference(v, 1 - x[v]), preference(v, x[v]));
                        (total, v, on)
                    }),
            );
            // Skipping repeats samples without replacement; once they are common, sum afresh.
            let mut repeats_left = 4 + sums.len() / 8;
            while flips > 0 && repeats_left > 0 {
                let level = rng.random::<f64>() * total;
                let (_, variable, on) = sums[sums
                    .partition_point(|sum| sum.0 <= level)
                    .min(sums.len() - 1)];
                if (x[variable] == on) == too_many {
                    x[variable] ^= 1;
                    flips -= 1;
                } else {
                    repeats_left -= 1;
                }
            }
        }
    }

    /// Sets the members from `start` on to their first arrangement, given `before` on so far.
    pub(crate) fn fill(&self, x: &mut [u16], start: usize, before: usize) {
        let needed = self.min.saturating_sub(before);
        for (from_end, &(variable, on)) in self.members[start..].iter().rev().enumerate() {
            x[variable] = if from_end < needed { on } else { 1 - on };
        }
    }

    /// Moves to the next arrangement in lexicographic order, if there is one.
    pub(crate) fn advance(&self, x: &mut [u16]) -> bool {
        let mut before = self.found(x, &Activity::default());
        for (place, &(variable, on)) in self.members.iter().enumerate().rev() {
            if x[variable] == on {
                before -= 1;
            } else if before < self.max {
                x[variable] = on;
                self.fill(x, place + 1, before + 1);
                return true;
            }
        }
        false
    }
}

/// A ratio of preferences that is positive and can be summed, whatever they are.
pub(crate) fn odds(wanted: f64, other: f64) -> f64 {
    let ratio = wanted / other;
    if ratio.is_nan() {
        1.0
    } else {
        ratio.clamp(1e-100, 1e100)
    }
}
