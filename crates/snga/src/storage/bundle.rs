//! A whole study in one file: a line with the version and two lengths, a journal, a snapshot.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use super::lines::{Position, Reader};
use super::{Record, VERSION, replace, replay, snapshot};
use crate::engine::Engine;
use crate::history::Status;
use crate::ledger::Ledger;
use crate::{Error, Origin, Result};

/// What errors call bytes that came from no file.
const IN_MEMORY: &str = "<bytes>";

pub(crate) fn save(path: &Path, ledger: &Ledger, engine: &Engine) -> Result<()> {
    let partial =
        path.with_added_extension(format!("{:x}.partial", RandomState::new().hash_one(0)));
    replace(path, &partial, &to_bytes(ledger, engine)?).map_err(Error::io(path))
}

pub(super) fn load(path: &Path) -> Result<(Ledger, Engine)> {
    read(&fs::read(path).map_err(Error::io(path))?, path)
}

pub(crate) fn from_bytes(bytes: &[u8]) -> Result<(Ledger, Engine)> {
    read(bytes, Path::new(IN_MEMORY))
}

pub(crate) fn to_bytes(ledger: &Ledger, engine: &Engine) -> Result<Vec<u8>> {
    let (mut position, mut journal) = (Position::default(), Vec::new());
    records(ledger).for_each(|record| position.write(&record, &mut journal));
    let snapshot = snapshot::write(position, engine).map_err(Error::io(Path::new(IN_MEMORY)))?;
    let head = format!("snga {VERSION} {} {}\n", journal.len(), snapshot.len());
    Ok([head.as_bytes(), &journal, &snapshot].concat())
}

/// Records that lead to the same ledger, though not in the order in which things happened.
fn records(ledger: &Ledger) -> impl Iterator<Item = Record> {
    let history = &ledger.history;
    let ids = 0..history.next_id();
    let candidates = ids.clone().map(|id| match history.origin(id) {
        Origin::Outside => Record::add(id, &history.candidate(id).point, None),
        _ => Record::ask(ledger, id..id + 1),
    });
    let results = history
        .told
        .iter()
        .filter_map(|&id| Some(Record::tell(id, &history.outcome(id)?)));
    let cancelled = ids
        .filter(|&id| history.status(id) == Status::Cancelled)
        .map(|id| Record::Cancel { id });
    let queue = ledger
        .queue
        .iter()
        .map(|x| Record::enqueue(&history.space().trusted_point(x.clone())));
    [Record::study(ledger)]
        .into_iter()
        .chain(candidates)
        .chain(results)
        .chain(cancelled)
        .chain(queue)
}

fn read(bytes: &[u8], path: &Path) -> Result<(Ledger, Engine)> {
    let damaged = |problem: &str| Error::Damaged {
        path: path.to_owned(),
        line: 1,
        problem: problem.to_owned(),
    };
    let (numbers, body) = split_head(bytes)
        .ok_or_else(|| damaged("this is neither a saved study nor a study's folder"))?;
    let (journal, snapshot) = match numbers[..] {
        [version, ..] if version > VERSION => {
            return Err(Error::NewerFormat {
                path: path.to_owned(),
                version,
            });
        }
        [VERSION, journal, snapshot]
            if journal.checked_add(snapshot) == Some(body.len() as u64) =>
        {
            body.split_at(journal as usize)
        }
        _ => {
            return Err(damaged(
                "it does not have the length that it was saved with",
            ));
        }
    };
    let restored = replay::restore(
        &|| Ok(Reader::new(journal, path)),
        snapshot::read(snapshot),
        &|_| Ok(()),
    )?;
    // Unlike a folder's journal, this one was written whole, so a torn end is damage.
    let restored = restored.filter(|restored| restored.end.bytes == journal.len() as u64);
    restored
        .map(|restored| (restored.ledger, restored.engine))
        .ok_or_else(|| damaged("its journal is incomplete"))
}

fn split_head(bytes: &[u8]) -> Option<(Vec<u64>, &[u8])> {
    let rest = bytes.strip_prefix(b"snga ")?;
    let end = rest.iter().take(100).position(|&byte| byte == b'\n')?;
    let numbers = str::from_utf8(&rest[..end])
        .ok()?
        .split_ascii_whitespace()
        .map(|number| number.parse().ok());
    Some((numbers.collect::<Option<_>>()?, &rest[end + 1..]))
}
