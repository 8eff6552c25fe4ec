//! From a journal back to a study.
//!
//! The ledger is read from every record. The search starts from the snapshot, or from nothing,
//! and repeats the asks and tells that follow. If it ever proposes something other than what was
//! recorded, the journal is from another release, and a new search is shown the results instead.

use std::io::BufRead;

use super::lines::{End, Reader};
use super::record::{Record, StoredCandidate};
use super::snapshot::Snapshot;
use super::values::{Problem, read_point};
use crate::engine::Engine;
use crate::ledger::{Entry, Ledger};
use crate::settings::Setup;
use crate::{Origin, Outcome, Result};

pub(super) struct Restored {
    pub ledger: Ledger,
    pub engine: Engine,
    pub end: End,
    /// Whether the search was rebuilt from the results, and so differs from the one that ran.
    pub rebuilt: bool,
}

/// The study in a journal, or `None` if not even its first record is whole. `check` sees the
/// setup before anything is replayed.
pub(super) fn restore<'a, R: BufRead>(
    open: &dyn Fn() -> Result<Reader<'a, R>>,
    mut snapshot: Option<Snapshot>,
    check: &dyn Fn(&Setup) -> Result<()>,
) -> Result<Option<Restored>> {
    let mut reader = open()?;
    let ledger = match reader.next()? {
        Some(Record::Study(study)) => study.read().map_err(|problem| reader.damaged(problem))?,
        Some(_) => return Err(reader.damaged("the first record does not describe a study")),
        None => return Ok(None),
    };
    check(&ledger.setup)?;
    let mut replay = Replay {
        engine: snapshot.is_none().then(|| Engine::from_results(&ledger)),
        ledger,
    };
    loop {
        if let Some(reached) = snapshot.take_if(|snapshot| snapshot.position == reader.end.position)
        {
            replay.engine = Some(reached.engine);
        }
        let Some(record) = reader.next()? else { break };
        replay
            .apply(record)
            .map_err(|problem| reader.damaged(problem))?;
    }
    if snapshot.is_some() {
        // It belongs to a longer journal, or to another.
        return restore(open, None, check);
    }
    let Replay { ledger, engine } = replay;
    let rebuilt = engine.is_none();
    let engine = engine.unwrap_or_else(|| Engine::from_results(&ledger));
    Ok(Some(Restored {
        ledger,
        engine,
        end: reader.end,
        rebuilt,
    }))
}

struct Replay {
    ledger: Ledger,
    /// `None` before the snapshot, and after a proposal that differs from the record.
    engine: Option<Engine>,
}

impl Replay {
    fn apply(&mut self, record: Record) -> Result<(), Problem> {
        let space = &self.ledger.setup.space;
        match record {
            Record::Study(_) => return Err("the journal describes a second study".into()),
            Record::Limits(limits) => self.ledger.limits = limits.read(&self.ledger.setup)?,
            Record::Ask { width, candidates } => self.ask(width, candidates)?,
            Record::Tell { id, outcome } => self.tell(id, outcome.into())?,
            Record::Add { id, point, outcome } => {
                self.admit(id, &Entry::new(read_point(space, point)?, Origin::Outside))?;
                outcome.map_or(Ok(()), |outcome| self.tell(id, outcome.into()))?;
            }
            Record::Enqueue { point } => self.ledger.enqueue(read_point(space, point)?),
            Record::Cancel { id } => {
                self.ledger.history.check_pending(id)?;
                self.ledger.cancel(id);
                self.engine.iter_mut().for_each(|engine| engine.forget(id));
            }
        }
        Ok(())
    }

    fn ask(&mut self, width: usize, candidates: Vec<StoredCandidate>) -> Result<(), Problem> {
        self.ledger.setup.check_batch_size(width)?;
        if self.ledger.fix_width(width) && self.engine.is_some() {
            self.engine = Some(Engine::from_results(&self.ledger));
        }
        for candidate in candidates {
            let id = candidate.id;
            let entry = candidate.read(&self.ledger.setup.space)?;
            if entry.origin == Origin::Search {
                self.engine
                    .take_if(|engine| engine.propose(&self.ledger).as_ref() != Some(&entry.x));
            }
            self.admit(id, &entry)?;
        }
        Ok(())
    }

    fn admit(&mut self, id: u64, entry: &Entry) -> Result<(), Problem> {
        match self.ledger.admit(entry) {
            expected if expected == id => Ok(()),
            expected => Err(format!("the next id is {expected}, not {id}").into()),
        }
    }

    fn tell(&mut self, id: u64, outcome: Outcome) -> Result<(), Problem> {
        self.ledger.history.check_pending(id)?;
        self.ledger.history.record(id, outcome);
        self.engine
            .iter_mut()
            .for_each(|engine| engine.observe(&self.ledger, id));
        Ok(())
    }
}
