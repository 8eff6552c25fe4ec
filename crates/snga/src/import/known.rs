//! Which results a study has had, so that none comes in twice.

use std::collections::{BTreeMap, HashMap};

use snga_space::{RawPoint, ordinal};

use crate::ledger::Ledger;

/// Values this many floats apart are one result: a spreadsheet keeps only 15 digits.
const ROUNDING: i64 = 64;

pub(super) enum Novelty {
    Known,
    New,
    /// New, but its point has another value in a study without noise.
    Conflicting,
}

pub(super) struct Known {
    is_noisy: bool,
    points: HashMap<RawPoint, Results>,
}

#[derive(Default)]
struct Results {
    /// How often each value was told, by its [`ordinal`]. `None` counts the failures, whatever
    /// their reasons, since CSV does not keep those.
    counts: BTreeMap<Option<i64>, usize>,
    has_standing_value: bool,
}

impl Known {
    /// Withdrawn results are among them, or importing again would bring those back.
    pub fn of(ledger: &Ledger) -> Self {
        let history = &ledger.history;
        let mut points = HashMap::<_, Results>::new();
        for (id, raw) in ledger.outcomes() {
            let results = points.entry(history.point_of(id)).or_default();
            *results
                .counts
                .entry(ledger.value(raw).map(ordinal))
                .or_default() += 1;
            results.has_standing_value |= history.merit(id).is_some();
        }
        Self {
            is_noisy: ledger.setup.noisy,
            points,
        }
    }

    /// With noise, equal rows are measurements of their own, so each known result answers for one
    /// row. Without it, a result answers for every row that repeats it.
    pub fn meet(&mut self, point: &RawPoint, value: Option<f64>) -> Novelty {
        let results = self.points.entry(point.clone()).or_default();
        let key = value.map(ordinal);
        let near = key.map(|key| key - ROUNDING)..=key.map(|key| key + ROUNDING);
        if let Some((_, count)) = results
            .counts
            .range_mut(near)
            .find(|(_, count)| **count > 0)
        {
            *count -= usize::from(self.is_noisy);
            return Novelty::Known;
        }
        if self.is_noisy {
            return Novelty::New;
        }
        results.counts.insert(key, 1);
        if value.is_some() && std::mem::replace(&mut results.has_standing_value, true) {
            Novelty::Conflicting
        } else {
            Novelty::New
        }
    }
}
