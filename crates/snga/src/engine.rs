//! A strategy at work on a ledger: what a snapshot holds, and what can be made again without one.

mod revival;

use snga_core::Random;
use snga_space::RawPoint;

use crate::finals;
use crate::ledger::{Event, Ledger};
use crate::results::Model;
use crate::search::{Gate, Kind, Strategy};

#[derive(Debug)]
pub(crate) struct Engine {
    strategy: Box<dyn Strategy>,
    /// For repairs, and for walks away from points that were seen.
    random: Random,
    scratch: RawPoint,
    /// Whether it took the place of a search that could not be repeated, so that only a snapshot
    /// leads to it.
    pub needs_snapshot: bool,
}

impl Engine {
    fn new(strategy: Box<dyn Strategy>, random: Random) -> Self {
        Self {
            strategy,
            random,
            scratch: RawPoint::default(),
            needs_snapshot: false,
        }
    }

    /// A new search that has been shown every result so far.
    fn from_results(ledger: &Ledger) -> Self {
        let setup = &ledger.setup;
        // Streams of its own, so that a rebuilt search does not repeat the first one's draws.
        let random = |stream| Random::new(setup.seed, 3 * ledger.history.next_id() + stream);
        let strategy = (Kind::suited_to(setup).start)(setup, ledger.width, random(0));
        let mut engine = Self::new(strategy, random(1));
        let (left, told) = (finals::left_for_search(ledger), &ledger.history.told);
        for (&id, later) in told.iter().zip((0..told.len() as u64).rev()) {
            // It plans as it would have when the result came.
            engine
                .strategy
                .plan(left.map(|left| left.saturating_add(later)));
            engine.observe(ledger, id);
        }
        engine.strategy.plan(left);
        engine
    }

    /// The point for the next id: valid, and without noise unseen. `None` if there is none.
    pub fn propose(&mut self, ledger: &Ledger) -> Option<RawPoint> {
        let spare = ledger.spare().ok()?;
        let mut point = ledger.history.point(spare);
        let mut gate = Gate::new(ledger, &mut self.random);
        self.strategy.plan(finals::left_for_search(ledger));
        let id = ledger.history.next_id();
        if !self.strategy.propose(id, &mut gate, &mut point) && !gate.walk_to_new(&mut point) {
            ledger.history.read_point(spare, &mut point);
        }
        Some(point)
    }

    /// Takes in the event that the ledger has just applied.
    pub fn follow(&mut self, ledger: &Ledger) {
        match ledger.log().last() {
            Some(&Event::Tell(id, _)) => self.observe(ledger, id),
            Some(&Event::Cancel(id)) => self.strategy.forget(id),
            _ => {}
        }
    }

    fn observe(&mut self, ledger: &Ledger, id: u64) {
        let request = ledger.history.request(id);
        ledger.history.read_point(request.trial, &mut self.scratch);
        if request.is_of_race() {
            self.strategy.revise(id, &self.scratch, ledger);
        } else {
            self.strategy.observe(id, &self.scratch, ledger);
        }
    }

    /// Valid points that may be the best, the search's favourite first.
    pub fn finalists(&self, ledger: &Ledger) -> Vec<RawPoint> {
        // Asking must not change the run, so repairs draw from a stream that nothing else uses.
        let mut random = Random::new(ledger.setup.seed, 2);
        self.strategy.finalists(&mut Gate::new(ledger, &mut random))
    }

    pub fn model(&self, ledger: &Ledger) -> Model {
        self.strategy.model(&ledger.setup.space)
    }
}
