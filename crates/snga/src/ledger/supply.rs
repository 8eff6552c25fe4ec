//! An unseen point in hand, so that exhaustion is known as soon as it happens.

use std::collections::{BTreeMap, HashMap};

use super::{History, TrialId};
use crate::keywords::StopReason;

/// Goes through the space's enumeration once, however many points are given back.
#[derive(Debug)]
pub(super) struct Supply {
    pub first: TrialId,
    /// The number of points, rules aside, as far as it can be counted.
    pub size: u64,
    /// The first point that has not been passed, or why there is none.
    cursor: Result<TrialId, StopReason>,
    /// The place in the enumeration of each point that was passed.
    passed: HashMap<TrialId, usize>,
    /// Points that were passed and then became unseen again, by place.
    returned: BTreeMap<usize, TrialId>,
}

impl Supply {
    pub fn new(history: &mut History) -> Self {
        let space = history.space().clone();
        let values = |variable: usize| {
            let range = space.parameters().get(variable).and_then(|p| p.range());
            let size = range.map_or(Some(space.choice_counts()[variable].into()), |r| r.size());
            size.and_then(|size| size.try_into().ok())
                .unwrap_or(u64::MAX)
        };
        let first = history.intern(&space.first_point());
        Self {
            first,
            size: (0..space.dimension())
                .map(values)
                .fold(1, u64::saturating_mul),
            cursor: Ok(first),
            passed: HashMap::new(),
            returned: BTreeMap::new(),
        }
    }

    /// The first unseen point of the enumeration.
    pub fn unseen(&self) -> Result<TrialId, StopReason> {
        let returned = self.returned.values().next();
        returned.map_or(self.cursor, |&trial| Ok(trial))
    }

    pub fn skip_seen(&mut self, history: &mut History) {
        while let Some(first) = self.returned.first_entry() {
            if !history.is_seen(*first.get()) {
                return;
            }
            first.remove();
        }
        while let Some(trial) = self.cursor.ok().filter(|&trial| history.is_seen(trial)) {
            self.passed.insert(trial, self.passed.len());
            let mut point = history.point(trial);
            self.cursor = match history.space().next_point(&mut point) {
                Ok(true) => Ok(history.intern(&point)),
                Ok(false) => Err(StopReason::Exhausted),
                Err(_) => Err(StopReason::Stalled),
            };
        }
    }

    /// Notes that a trial is unseen again.
    pub fn give_back(&mut self, trial: TrialId) {
        if let Some(&place) = self.passed.get(&trial) {
            self.returned.insert(place, trial);
        }
    }
}
