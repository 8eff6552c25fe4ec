//! A study's folder: its lock, its journal and its snapshot.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::events::encode;
use super::lines::{End, Position, Reader};
use super::lock::Lock;
use super::{Record, Snapshot, Stored, VERSION, journal, open_to_write, replace, sync_entry};
use crate::error::{Error, Result};
use crate::ledger::{Event, Ledger};

const JOURNAL: &str = "journal.jsonl";
const SNAPSHOT: &str = "snapshot.bin";

/// A write reaches the system at once, and so survives the process. Flushing to the disk is slow,
/// so a write does that only when the last flush is this old.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);
/// No other writer can start and add a record in less time.
const CHECK_INTERVAL: Duration = Duration::from_micros(100);
const SNAPSHOT_INTERVAL: Duration = Duration::from_secs(30);
/// Snapshots take at most one part in this many of a run's time.
const SNAPSHOT_SHARE: u32 = 50;

/// A folder that is open for writing.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    lock: Lock,
    journal: File,
    end: End,
    /// Whether the file may hold part of a record after `end`, or its cursor be elsewhere.
    untidy: bool,
    /// When it last looked for another writer, and whether there was one.
    checked: Instant,
    is_overtaken: bool,
    synced: Instant,
    snapshot_due: Instant,
    snapshot_at: Position,
}

impl Folder {
    /// Opens the study in `path` if `accept` does, or starts it as `given` if there is none.
    pub fn open(
        path: &Path,
        given: Option<Ledger>,
        accept: impl FnOnce(&Ledger) -> Result<()>,
    ) -> Result<(Self, Stored)> {
        let journal_path = path.join(JOURNAL);
        match given {
            Some(_) => fs::create_dir_all(path).map_err(Error::io(path))?,
            None => _ = fs::metadata(&journal_path).map_err(Error::io(&journal_path))?,
        }
        let lock = Lock::take(path)?;
        let open_journal = || open_to_write(&journal_path).map_err(Error::io(&journal_path));
        // This makes it if it is missing, and finds out early if it may not be written.
        open_journal()?;
        let found = read(path)?;
        if let Some(found) = &found {
            accept(&found.stored.ledger)?;
        }
        let end = match &found {
            Some(found) if found.version < VERSION => upgrade(path, &found.stored)?,
            Some(found) => found.end,
            None => End::default(),
        };
        let mut folder = Self {
            // The program may change its working directory before the next snapshot.
            path: std::path::absolute(path).map_err(Error::io(path))?,
            lock,
            journal: open_journal()?,
            end,
            untidy: true,
            checked: Instant::now(),
            is_overtaken: false,
            synced: Instant::now(),
            snapshot_due: Instant::now() + SNAPSHOT_INTERVAL,
            snapshot_at: Position::default(),
        };
        if let Some(found) = found {
            return Ok((folder, found.stored));
        }
        let given = given.ok_or_else(|| never_started(path))?;
        folder.add_records(&[Record::study(&given)])?;
        sync_entry(&journal_path);
        let stored = Stored {
            ledger: given,
            snapshot: None,
        };
        Ok((folder, stored))
    }

    /// Stores events of `ledger`, in which the next measurement has the id `next_id`.
    pub fn append(&mut self, events: &[Event], mut next_id: u64, ledger: &Ledger) -> Result<()> {
        self.add_records(&encode(events, &mut next_id, ledger))
    }

    /// Adds them in one write. After an error it has added nothing.
    fn add_records(&mut self, records: &[Record]) -> Result<()> {
        if records.is_empty() {
            return Ok(());
        }
        if self.has_another_writer() {
            return Err(Error::Locked {
                path: self.path.clone(),
            });
        }
        let mut position = self.end.position;
        let mut bytes = if self.end.lacks_newline {
            vec![b'\n']
        } else {
            Vec::new()
        };
        (records.iter()).for_each(|record| position.write(record, &mut bytes));
        if let Err(error) = self.write(&bytes) {
            self.untidy = true;
            // If this fails too, the next write tries again.
            let _ = self.tidy();
            return Err(Error::io(&self.path.join(JOURNAL))(error));
        }
        self.end = End {
            position,
            bytes: self.end.bytes + bytes.len() as u64,
            lacks_newline: false,
        };
        Ok(())
    }

    /// Some file systems keep each machine's locks to itself. Writing on would destroy results.
    fn has_another_writer(&mut self) -> bool {
        if self.checked.elapsed() < CHECK_INTERVAL {
            return self.is_overtaken;
        }
        self.checked = Instant::now();
        let length = self.journal.seek(SeekFrom::End(0));
        self.is_overtaken = !self.untidy && length.is_ok_and(|length| length > self.end.bytes);
        self.is_overtaken
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.tidy()?;
        self.journal.write_all(bytes)?;
        if self.synced.elapsed() >= SYNC_INTERVAL {
            self.sync()
        } else {
            Ok(())
        }
    }

    fn tidy(&mut self) -> io::Result<()> {
        if self.untidy {
            self.journal.set_len(self.end.bytes)?;
            self.journal.seek(SeekFrom::Start(self.end.bytes))?;
            self.untidy = false;
        }
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        self.journal.sync_data()?;
        self.synced = Instant::now();
        Ok(())
    }

    /// Makes the next [`snapshot_if_due`](Self::snapshot_if_due) take one.
    pub fn hasten_snapshot(&mut self) {
        self.snapshot_due = Instant::now();
        self.snapshot_at = Position::default();
    }

    pub fn snapshot_if_due(&mut self, take: impl FnOnce() -> Option<Snapshot>) {
        let start = Instant::now();
        if start >= self.snapshot_due {
            // The change that led here is stored, so its call must succeed. A missed snapshot
            // only makes the next replay longer, and `close` reports a failure that lasts.
            let _ = self.snapshot(take);
            self.snapshot_due =
                Instant::now() + SNAPSHOT_INTERVAL.max(start.elapsed() * SNAPSHOT_SHARE);
        }
    }

    /// Flushes the journal, and stores the search as of its end if `take` gives it.
    fn snapshot(&mut self, take: impl FnOnce() -> Option<Snapshot>) -> Result<()> {
        if self.snapshot_at == self.end.position {
            return Ok(());
        }
        self.sync().map_err(Error::io(&self.path.join(JOURNAL)))?;
        if let Some(snapshot) = take() {
            replace_in(&self.path, SNAPSHOT, &snapshot.write(self.end.position))?;
            self.snapshot_at = self.end.position;
        }
        Ok(())
    }

    pub fn close(mut self, take: impl FnOnce() -> Option<Snapshot>) -> Result<()> {
        if self.lock.is_ours() {
            self.snapshot(take)
        } else {
            Ok(())
        }
    }
}

fn replace_in(folder: &Path, name: &str, bytes: &[u8]) -> Result<()> {
    let path = folder.join(name);
    replace(&path, &path.with_extension("partial"), bytes).map_err(Error::io(&path))
}

/// Writes an older study anew. The journal is replaced in one step, so a kill leaves the old one
/// or the new, and a snapshot that does not belong to it is ignored.
fn upgrade(folder: &Path, stored: &Stored) -> Result<End> {
    let written = journal::write(&stored.ledger, stored.snapshot.as_ref());
    replace_in(folder, JOURNAL, &written.journal)?;
    if !written.snapshot.is_empty() {
        replace_in(folder, SNAPSHOT, &written.snapshot)?;
    }
    Ok(written.end)
}

pub(super) fn load(path: &Path) -> Result<Stored> {
    Ok(read(path)?.ok_or_else(|| never_started(path))?.stored)
}

fn never_started(folder: &Path) -> Error {
    Error::Damaged {
        path: folder.join(JOURNAL),
        line: 1,
        problem: "it was never started".to_owned(),
    }
}

fn read(folder: &Path) -> Result<Option<journal::Read>> {
    // Read first, so that a writer at work cannot put it ahead of the journal.
    let snapshot = fs::read(folder.join(SNAPSHOT)).unwrap_or_default();
    let path = folder.join(JOURNAL);
    let file = File::open(&path).map_err(Error::io(&path))?;
    // Stopping at the present length keeps a reader from chasing a writer.
    let length = file.metadata().map_err(Error::io(&path))?.len();
    let reader = Reader::new(BufReader::new(file.take(length)), &path);
    journal::read(reader, &snapshot)
}

#[cfg(all(test, target_os = "linux"))]
impl Folder {
    /// Puts another file in the journal's place, to make writes fail.
    pub fn swap_journal(&mut self, file: File) -> File {
        std::mem::replace(&mut self.journal, file)
    }
}
