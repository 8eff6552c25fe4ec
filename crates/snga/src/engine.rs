//! The state of the search: what a snapshot holds, and what can be rebuilt from the results.

use serde::{Deserialize, Serialize};
use snga_core::Random;

use crate::ledger::Ledger;
use crate::search::{Gate, Search};
use crate::{Model, finals};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Engine {
    search: Search,
    /// For repairs, and for walks away from points that were seen.
    random: Random,
    #[serde(skip)]
    scratch: Vec<u16>,
}

impl Engine {
    /// A new search that has been shown every result so far.
    pub fn from_results(ledger: &Ledger) -> Self {
        // Streams of its own, so that a rebuilt search does not repeat the first one's draws.
        let random = |stream| Random::new(ledger.setup.seed, 3 * ledger.history.next_id() + stream);
        let search = Search::new(&ledger.setup, ledger.width(), random(0));
        let mut engine = Self {
            search,
            random: random(1),
            scratch: Vec::new(),
        };
        engine.search.set_remaining(finals::left_for_search(ledger));
        ledger
            .history
            .told
            .iter()
            .for_each(|&id| engine.observe(ledger, id));
        engine
    }

    /// The point for the next id: valid, and without noise unseen. `None` if there is none.
    pub fn propose(&mut self, ledger: &Ledger) -> Option<Vec<u16>> {
        let spare = ledger.spare.as_ref().ok()?;
        let mut x = spare.clone();
        let mut gate = Gate::new(ledger, &mut self.random);
        self.search.set_remaining(finals::left_for_search(ledger));
        let is_new = self
            .search
            .propose(ledger.history.next_id(), &mut gate, &mut x);
        if !is_new && !gate.walk_to_new(&mut x) {
            x.copy_from_slice(spare);
        }
        Some(x)
    }

    /// Learns from a result that the ledger has recorded.
    pub fn observe(&mut self, ledger: &Ledger, id: u64) {
        let history = &ledger.history;
        if !history.origin(id).is_remeasurement() {
            history.read_x(id, &mut self.scratch);
            self.search
                .observe(id, &self.scratch, history.status(id).score(), history);
        }
    }

    pub fn forget(&mut self, id: u64) {
        self.search.forget(id);
    }

    /// Distinct valid points that may be the best, the search's favourite first.
    pub fn finalists(&self, ledger: &Ledger) -> Vec<Vec<u16>> {
        // Asking must not change the run, so repairs draw from a stream that nothing else uses.
        let mut random = Random::new(ledger.setup.seed, 2);
        let mut named = self
            .search
            .finalists(&mut Gate::new(ledger, &mut random), &ledger.history);
        if let Some((id, _)) = ledger.history.best {
            named.insert(named.len().min(1), ledger.history.x(id));
        }
        let mut finalists = Vec::new();
        for x in named {
            if !finalists.contains(&x) {
                finalists.push(x);
            }
        }
        finalists
    }

    pub fn model(&self, ledger: &Ledger) -> Model {
        self.search.model(&ledger.setup.space)
    }
}
