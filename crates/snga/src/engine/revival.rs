//! Brings a search up to date with a ledger.
//!
//! It starts from the snapshot, or afresh from the last break, and repeats the asks and tells that
//! follow. If it ever proposes something other than what was recorded, the study is from another
//! release, and a new search is shown the results instead.

use serde::Deserialize;
use snga_core::Random;

use super::Engine;
use crate::keywords::Algorithm;
use crate::ledger::{Event, Ledger, Setup, Source};
use crate::search::{Kind, OnChoices, Save};
use crate::storage::Snapshot;

/// Raise this whenever the saved state of any strategy changes in form or in meaning. The version
/// of the crate cannot serve, since every install from git has the same.
const SCHEMA: u32 = 4;
/// The first schema in which the published algorithms were saved as they are now.
const CLASSIC_SCHEMA: u32 = 3;

impl Engine {
    pub fn snapshot(&self, ledger: &Ledger) -> Snapshot {
        let mut state = Vec::new();
        self.random.save(&mut state);
        self.strategy.save(&mut state);
        Snapshot {
            schema: SCHEMA,
            moment: ledger.log().len(),
            state,
        }
    }

    fn restore(snapshot: &Snapshot, setup: &Setup) -> Option<Self> {
        let mut state = &snapshot.state[..];
        let oldest = match setup.algorithm {
            Algorithm::Auto => SCHEMA,
            _ => CLASSIC_SCHEMA,
        };
        match snapshot.schema {
            schema if (oldest..=SCHEMA).contains(&schema) => {
                let random = rmp_serde::from_read(&mut state).ok()?;
                Some(Self::new((Kind::suited_to(setup).restore)(state)?, random))
            }
            Snapshot::FIRST_SCHEMA => Self::restore_first(state),
            _ => None,
        }
    }

    /// A saved file of format 1 does not list its events in order, so only its snapshot lets a
    /// published algorithm keep its sequence.
    fn restore_first(state: &[u8]) -> Option<Self> {
        #[derive(Deserialize)]
        struct Whole {
            engine: Parts,
        }
        #[derive(Deserialize)]
        struct Parts {
            search: Search,
            random: Random,
        }
        #[derive(Deserialize)]
        enum Search {
            Classic(Box<OnChoices>),
        }
        let Parts { search, random } = rmp_serde::from_slice::<Whole>(state).ok()?.engine;
        let Search::Classic(strategy) = search;
        Some(Self::new(strategy, random))
    }

    pub fn revive(ledger: &Ledger, snapshot: Option<&Snapshot>) -> Self {
        let snapshot = snapshot.filter(|snapshot| snapshot.moment >= ledger.last_break());
        let engine = snapshot.and_then(|snapshot| Self::restore(snapshot, &ledger.setup));
        let start = match snapshot.filter(|_| engine.is_some()) {
            Some(snapshot) => snapshot.moment,
            None => ledger.last_break(),
        };
        if start == ledger.log().len() {
            return engine.unwrap_or_else(|| Self::from_results(ledger));
        }
        let mut past = ledger.at(start);
        let mut engine = engine.unwrap_or_else(|| Self::from_results(&past));
        for event in &ledger.log()[start..] {
            if let Event::Ask(request) = event
                && request.source == Source::Strategy
                && engine.propose(&past) != Some(ledger.history.point(request.trial))
            {
                return Self {
                    needs_snapshot: true,
                    ..Self::from_results(ledger)
                };
            }
            past.apply(event.clone());
            engine.follow(&past);
        }
        engine
    }
}
