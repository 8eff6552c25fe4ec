//! From a journal to a ledger, and back.

use std::io::BufRead;

use super::events::{decode, encode};
use super::lines::{End, Position, Reader};
use super::record::Record;
use super::{Snapshot, Stored};
use crate::error::Result;
use crate::ledger::Ledger;

pub(super) struct Read {
    pub stored: Stored,
    pub version: u64,
    pub end: End,
}

/// The study in a journal, or `None` if not even its first record is whole. The snapshot is
/// kept if it belongs to this journal.
pub(super) fn read(mut reader: Reader<impl BufRead>, snapshot: &[u8]) -> Result<Option<Read>> {
    let (version, mut ledger) = match reader.next()? {
        Some(Record::Study(study)) => (
            study.version,
            study.read().map_err(|problem| reader.damaged(problem))?,
        ),
        Some(_) => return Err(reader.damaged("the first record does not describe a study")),
        None => return Ok(None),
    };
    let (mut ahead, mut snapshot) = (Snapshot::read(snapshot), None);
    loop {
        if let Some((_, reached)) = ahead.take_if(|(place, _)| *place == reader.end.position) {
            let moment = ledger.log().len();
            snapshot = Some(Snapshot { moment, ..reached });
        }
        let Some(record) = reader.next()? else { break };
        for event in decode(record, &mut ledger).map_err(|problem| reader.damaged(problem))? {
            ledger
                .check(&event)
                .map_err(|error| reader.damaged(error))?;
            ledger.apply(event);
        }
    }
    Ok(Some(Read {
        stored: Stored { ledger, snapshot },
        version,
        end: reader.end,
    }))
}

pub(super) struct Written {
    pub journal: Vec<u8>,
    /// Empty if there is none.
    pub snapshot: Vec<u8>,
    pub end: End,
}

/// A whole journal that leads to `ledger` by the same events, and the snapshot that goes with it.
pub(super) fn write(ledger: &Ledger, snapshot: Option<&Snapshot>) -> Written {
    let (mut position, mut journal, mut next_id) = (Position::default(), Vec::new(), 0);
    position.write(&Record::study(ledger), &mut journal);
    let mut write = |events| {
        for record in encode(events, &mut next_id, ledger) {
            position.write(&record, &mut journal);
        }
        position
    };
    let (before, after) = (ledger.log()).split_at(snapshot.map_or(0, |snapshot| snapshot.moment));
    let (reached, position) = (write(before), write(after));
    Written {
        end: End {
            position,
            bytes: journal.len() as u64,
            lacks_newline: false,
        },
        journal,
        snapshot: snapshot.map_or_else(Vec::new, |snapshot| snapshot.write(reached)),
    }
}
