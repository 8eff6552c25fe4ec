//! The seam between the bookkeeping of a study and the strategies that search.
//!
//! A strategy is a pure state machine, which may read the ledger and never changes it.

mod auto;
mod classic;
mod distribution;
mod gate;
mod learner;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use serde::Serialize;
use serde::de::DeserializeOwned;
use snga_categorical::Categorical;
use snga_core::Random;
use snga_space::{RawPoint, Space};

use self::classic::Classic;
use self::distribution::Mixed;
pub(crate) use self::gate::Gate;
use crate::ledger::{Ledger, Setup};
use crate::results::Model;

/// Every strategy. A study gets the first that suits it.
const STRATEGIES: [Kind; 3] = [
    Kind::of::<auto::Auto>(),
    Kind::of::<OnChoices>(),
    Kind::of::<Classic<Mixed>>(),
];

/// The published algorithms in a space without ranges.
pub(crate) type OnChoices = Classic<Categorical>;

const FITS: &str = "the limits of a space and a batch are within those of a family";

pub(crate) trait Strategy: Save + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn suits(setup: &Setup) -> bool
    where
        Self: Sized;

    /// `width` candidates are expected to be evaluated at once.
    fn new(setup: &Setup, width: usize, random: Random) -> Self
    where
        Self: Sized;

    /// How many more proposals the budget allows, the next included. Called before each one.
    fn plan(&mut self, _proposals: Option<u64>) {}

    /// Writes a point that `gate` has repaired, and returns whether `gate` found it new. If not,
    /// the candidate `id` will be a new point near it.
    fn propose(&mut self, id: u64, gate: &mut Gate, point: &mut RawPoint) -> bool;

    /// Learns from the result of `id`, which is in the ledger. It may come in any order and
    /// however late, and for an id that this search did not propose.
    fn observe(&mut self, id: u64, point: &RawPoint, ledger: &Ledger);

    /// Notes that a race has measured a trial again, which has changed its estimate.
    fn revise(&mut self, _id: u64, _point: &RawPoint, _ledger: &Ledger) {}

    /// The result of `id` will never come.
    fn forget(&mut self, id: u64);

    /// Valid points that may be the best under noise, the favourite first.
    fn finalists(&self, gate: &mut Gate) -> Vec<RawPoint>;

    fn model(&self, space: &Space) -> Model;
}

pub(crate) trait Save {
    fn save(&self, bytes: &mut Vec<u8>);
}

impl<T: Serialize> Save for T {
    fn save(&self, bytes: &mut Vec<u8>) {
        rmp_serde::encode::write_named(bytes, self).expect("a search is plain data");
    }
}

/// How to get a strategy of one type.
pub(crate) struct Kind {
    suits: fn(&Setup) -> bool,
    pub start: fn(&Setup, usize, Random) -> Box<dyn Strategy>,
    /// The inverse of [`Save::save`].
    pub restore: fn(&[u8]) -> Option<Box<dyn Strategy>>,
}

impl Kind {
    const fn of<S: Strategy + DeserializeOwned + 'static>() -> Self {
        Self {
            suits: S::suits,
            start: |setup, width, random| Box::new(S::new(setup, width, random)),
            restore: |bytes| Some(Box::new(rmp_serde::from_slice::<S>(bytes).ok()?)),
        }
    }

    pub fn suited_to(setup: &Setup) -> Self {
        let mut kinds = STRATEGIES.into_iter();
        kinds
            .find(|kind| (kind.suits)(setup))
            .expect("the classic loop suits every study that is left")
    }
}
