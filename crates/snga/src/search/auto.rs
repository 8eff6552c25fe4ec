//! The default strategy, from `snga-auto`.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use snga_auto::{Estimate, Score, Settings};
use snga_core::Random;
use snga_space::{RawPoint, Space};

use super::gate::mark_inactive;
use super::{FITS, Gate, Strategy};
use crate::keywords::Algorithm;
use crate::ledger::{Ledger, Merit, Setup};
use crate::results::Model;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Auto(snga_auto::Auto<Merit>);

impl Score for Merit {
    /// A result outside the limits has no size that compares with those within.
    fn to_f64(&self) -> f64 {
        if self.breach > 0.0 {
            f64::NEG_INFINITY
        } else {
            self.score
        }
    }

    fn breach(&self) -> Option<(f64, f64)> {
        (self.breach > 0.0).then_some((self.breach, self.score))
    }
}

/// The point of a measurement as `auto` marks it, and the estimate of its trial.
fn lesson<'a>(
    id: u64,
    point: &'a RawPoint,
    ledger: &Ledger,
) -> (Cow<'a, RawPoint>, Estimate<Merit>) {
    let (history, mut point) = (&ledger.history, Cow::Borrowed(point));
    if history.space().has_conditions() {
        mark_inactive(history.space(), point.to_mut());
    }
    let trial = history.trial(history.request(id).trial);
    let mut estimate = trial.estimate.summary(|merit| merit);
    estimate.failures = trial.failures;
    (point, estimate)
}

impl Strategy for Auto {
    /// A space of constants has nothing to search, and the classic loop copes with that.
    fn suits(setup: &Setup) -> bool {
        let counts = setup.space.choice_counts();
        setup.algorithm == Algorithm::Auto && counts.iter().any(|&count| count > 1)
    }

    fn new(setup: &Setup, width: usize, mut random: Random) -> Self {
        let settings = Settings::default().batch_size(width).noisy(setup.noisy);
        let settings = setup.without.into_iter().fold(settings, Settings::without);
        let seed = random.below(u32::MAX as usize) as u64;
        Self(snga_auto::Auto::over(&setup.space, settings, seed).expect(FITS))
    }

    fn plan(&mut self, proposals: Option<u64>) {
        self.0.set_remaining(proposals);
    }

    fn propose(&mut self, id: u64, gate: &mut Gate, point: &mut RawPoint) -> bool {
        self.0.propose_point(id, gate, point).expect(FITS)
    }

    fn observe(&mut self, id: u64, point: &RawPoint, ledger: &Ledger) {
        let (point, estimate) = lesson(id, point, ledger);
        self.0.observe_point(id, &point, estimate).expect(FITS);
    }

    fn revise(&mut self, id: u64, point: &RawPoint, ledger: &Ledger) {
        let (point, estimate) = lesson(id, point, ledger);
        self.0.revise_point(&point, estimate).expect(FITS);
    }

    fn forget(&mut self, id: u64) {
        self.0.forget(id);
    }

    fn finalists(&self, gate: &mut Gate) -> Vec<RawPoint> {
        let mut mode = self.0.mode();
        gate.repair_to_likeliest(&mut mode, |variable, choice| {
            self.0.probability(variable, choice)
        });
        let points = |ids: &[u64]| ids.iter().map(|&id| gate.history().point_of(id)).collect();
        let measured = points(&self.0.favourites());
        [measured, vec![mode], points(self.0.leaders())].concat()
    }

    fn model(&self, space: &Space) -> Model {
        let probability = |variable, choice| self.0.probability(variable, choice);
        Model::new(
            space,
            probability,
            Some(self.0.delta()),
            self.0.weights().to_vec(),
        )
    }
}
