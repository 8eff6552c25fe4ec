//! What a proposal must pass: the rules of the space, and not having been seen.

use snga_auto::{RawDomain, another_choice};
use snga_categorical::INACTIVE;
use snga_core::Random;
use snga_space::{RawPoint, Space};

use crate::ledger::{History, Ledger, TrialId};

/// The steps of a walk. Every few, their length doubles.
const STEPS: usize = 48;
const STEPS_PER_DOUBLING: usize = 4;

pub(crate) struct Gate<'a> {
    ledger: &'a Ledger,
    random: &'a mut Random,
}

impl<'a> Gate<'a> {
    pub fn new(ledger: &'a Ledger, random: &'a mut Random) -> Self {
        Self { ledger, random }
    }

    pub fn history(&self) -> &'a History {
        &self.ledger.history
    }

    /// The trial that makes a valid point not worth evaluating. With noise, there mostly is none.
    pub fn earlier(&self, point: &RawPoint) -> Option<TrialId> {
        if self.ledger.allows_repeats() {
            None
        } else {
            self.history().find(point)
        }
    }

    /// Turns `point` into a valid one near it, changing what `preference` likes least.
    pub fn repair_point(&mut self, point: &mut RawPoint, preference: impl Fn(usize, u16) -> f64) {
        let space = &self.ledger.setup.space;
        space.repair_point(point, self.random, preference);
    }

    /// The same, all but certain to take the choices with the highest `probability`.
    pub fn repair_to_likeliest(
        &mut self,
        point: &mut RawPoint,
        probability: impl Fn(usize, u16) -> f64,
    ) {
        self.repair_point(point, |variable, choice| {
            libm::pow(probability(variable, choice), 16.0)
        });
    }

    /// Walks at random from a valid point until it finds a new one, or gives up.
    pub fn walk_to_new(&mut self, point: &mut RawPoint) -> bool {
        let space = &self.ledger.setup.space;
        let counts = space.choice_counts();
        (0..STEPS).any(|step| {
            if space.has_conditions() {
                // A parameter that this step activates must not always start at its first choice.
                mark_inactive(space, point);
                for (index, &count) in point
                    .x
                    .iter_mut()
                    .zip(counts)
                    .filter(|(index, _)| **index == INACTIVE)
                {
                    *index = self.random.below(count.into()) as u16;
                }
            }
            let x = &mut point.x;
            // The length varies, since a walk of even steps would never reach half of the points.
            let longest = x.len().min(1 << (step / STEPS_PER_DOUBLING));
            for _ in 0..=self.random.below(longest) {
                let variable = self.random.below(x.len());
                x[variable] = another_choice(x[variable], counts[variable], self.random);
            }
            self.repair_point(point, |_, _| 1.0);
            self.earlier(point).is_none()
        })
    }
}

impl RawDomain for Gate<'_> {
    fn is_new(&self, point: &RawPoint) -> bool {
        self.earlier(point).is_none()
    }

    fn repair(&mut self, point: &mut RawPoint, preference: impl Fn(usize, u16) -> f64) {
        let space = &self.ledger.setup.space;
        space.repair_unpinned(point, self.random, preference);
    }

    fn mark_inactive(&self, point: &mut RawPoint) {
        mark_inactive(&self.ledger.setup.space, point);
    }

    fn pending(&self) -> Vec<RawPoint> {
        let history = self.history();
        let mut ids: Vec<_> = history.pending.iter().collect();
        ids.extend(history.pending_elsewhere.iter());
        ids.sort_unstable();
        let mut points: Vec<_> = ids.into_iter().map(|&id| history.point_of(id)).collect();
        points
            .iter_mut()
            .for_each(|point| self.mark_inactive(point));
        points
    }
}

/// Gives the variables that do not count in a valid point the index [`INACTIVE`].
pub(super) fn mark_inactive(space: &Space, point: &mut RawPoint) {
    if space.has_conditions() {
        space.mark_inactive_in(&point.clone(), &mut point.x, INACTIVE);
    }
}
