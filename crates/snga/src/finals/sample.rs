//! Some results of one trial, and the paired comparison of two such samples.

use std::collections::HashMap;

use super::spread::Spread;
use crate::ledger::{Estimate, Ledger, Tally};

pub(super) struct Sample {
    /// The successes.
    pub ids: Vec<u64>,
    pub estimate: Estimate,
    /// Their scores, by block.
    scores: Vec<(u64, f64)>,
}

impl Sample {
    /// The successes among some measurements of one trial.
    pub fn of(ledger: &Ledger, ids: impl IntoIterator<Item = u64>) -> Self {
        let history = &ledger.history;
        let scored = |id| Some((id, (history.block(id), history.merit(id)?.score)));
        let (ids, scores): (Vec<_>, _) = ids.into_iter().filter_map(scored).unzip();
        Self {
            estimate: ledger.estimate(ids.iter().copied()),
            ids,
            scores,
        }
    }

    pub fn mean(&self) -> Option<f64> {
        Some(self.estimate.merit()?.score)
    }

    /// The spread of its mean, given the `noise` of one measurement.
    pub fn spread(&self, noise: Spread) -> Spread {
        noise.times(1.0 / self.ids.len() as f64)
    }

    /// How much higher its mean is than another's. Two equal infinities differ by nothing.
    pub fn lead_over(&self, other: &Self) -> Option<f64> {
        let (own, other) = self.mean().zip(other.mean())?;
        Some(if own == other { 0.0 } else { own - other })
    }

    /// The spread of that lead, given the `noise` of one measurement of each. What a block adds to
    /// both cancels, once the differences within the blocks show that it does.
    pub fn spread_of_lead(&self, other: &Self, noise: [Spread; 2]) -> Spread {
        let others: HashMap<u64, f64> = other.scores.iter().copied().collect();
        let difference = |(block, score): &(u64, f64)| Some(score - others.get(block)?);
        let pairs: Tally = self.scores.iter().filter_map(difference).collect();
        // Equal differences may be chance, as among wins and losses.
        let paired = Spread::pooled([pairs]).filter(|paired| paired.deviation > 0.0);
        let Some(paired) = paired.filter(|paired| paired.stands_against(noise[0].with(noise[1])))
        else {
            return self.spread(noise[0]).with(other.spread(noise[1]));
        };
        let [a, b, shared] = [self.ids.len(), other.ids.len(), pairs.count].map(|n| n as f64);
        let alone = |noise: Spread, count: f64| noise.times((count - shared) / (count * count));
        (paired.times(shared / (a * b))).with(alone(noise[0], a).with(alone(noise[1], b)))
    }

    /// Whether it is ahead of another by more than `z` standard errors, which may be negative.
    /// Where the noise is unknown, any lead is enough.
    pub fn beats(&self, other: &Self, z: f64, noise: Option<[Spread; 2]>) -> bool {
        self.lead_over(other).is_some_and(|lead| {
            lead > noise.map_or(0.0, |noise| self.spread_of_lead(other, noise).reach(z))
        })
    }
}
