//! A study's folder: its lock, its journal and its snapshot.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::lines::{End, Position, Reader};
use super::replay::{self, Restored};
use super::{Record, changes, replace, snapshot, sync_entry};
use crate::engine::Engine;
use crate::ledger::Ledger;
use crate::settings::Setup;
use crate::{Error, Result};

const JOURNAL: &str = "journal.jsonl";
const SNAPSHOT: &str = "snapshot.bin";
const LOCK: &str = "lock";

/// A write reaches the system at once, and so survives the process. Flushing to the disk is slow,
/// so a write does that only when the last flush is this old.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);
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
    /// Records of what has happened already, which must be written before any other.
    owed: Vec<Record>,
    synced: Instant,
    snapshot_due: Instant,
    snapshot_at: Position,
}

impl Folder {
    /// Opens the study in `path`, or starts it as `given` if there is none.
    pub fn open(path: &Path, given: Ledger, seed_is_given: bool) -> Result<(Self, Ledger, Engine)> {
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let lock = Lock::take(path)?;
        let journal_path = path.join(JOURNAL);
        let journal = open_to_write(&journal_path)?;
        let restored = restore(path, &|stored| match changes::find(
            stored,
            &given.setup,
            seed_is_given,
        ) {
            Some((what, detail)) => Err(Error::Changed {
                path: path.to_owned(),
                what,
                detail,
            }),
            None => Ok(()),
        })?;
        let mut folder = Self {
            // The program may change its working directory before the next snapshot.
            path: std::path::absolute(path).map_err(Error::io(path))?,
            lock,
            journal,
            end: restored
                .as_ref()
                .map_or_else(End::default, |restored| restored.end),
            untidy: true,
            owed: Vec::new(),
            synced: Instant::now(),
            snapshot_due: Instant::now() + SNAPSHOT_INTERVAL,
            snapshot_at: Position::default(),
        };
        let Some(Restored {
            ledger,
            engine,
            rebuilt,
            ..
        }) = restored
        else {
            folder.append(vec![Record::study(&given)])?;
            sync_entry(&journal_path);
            let engine = Engine::from_results(&given);
            return Ok((folder, given, engine));
        };
        if rebuilt {
            // The journal alone does not lead to this search, so a later replay must start here.
            folder.snapshot(&engine)?;
        }
        Ok((folder, ledger, engine))
    }

    /// Queues the record of something that cannot be undone if writing it fails.
    pub fn owe(&mut self, record: Record) {
        self.owed.push(record);
    }

    /// Adds what is owed and then `records`, in one write. After an error it has added nothing.
    pub fn append(&mut self, records: Vec<Record>) -> Result<()> {
        if self.owed.is_empty() && records.is_empty() {
            return Ok(());
        }
        let mut position = self.end.position;
        let mut bytes = if self.end.lacks_newline {
            vec![b'\n']
        } else {
            Vec::new()
        };
        self.owed
            .iter()
            .chain(&records)
            .for_each(|record| position.write(record, &mut bytes));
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
        self.owed.clear();
        Ok(())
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

    pub fn snapshot_if_due(&mut self, engine: &Engine) {
        let start = Instant::now();
        if start >= self.snapshot_due {
            // The result that led here is stored, so its call must succeed. A missed snapshot
            // only makes the next replay longer, and `close` reports a failure that lasts.
            let _ = self.snapshot(engine);
            self.snapshot_due =
                Instant::now() + SNAPSHOT_INTERVAL.max(start.elapsed() * SNAPSHOT_SHARE);
        }
    }

    fn snapshot(&mut self, engine: &Engine) -> Result<()> {
        self.append(Vec::new())?;
        if self.snapshot_at == self.end.position {
            return Ok(());
        }
        self.sync().map_err(Error::io(&self.path.join(JOURNAL)))?;
        let path = self.path.join(SNAPSHOT);
        let write = |bytes: Vec<u8>| replace(&path, &path.with_extension("partial"), &bytes);
        snapshot::write(self.end.position, engine)
            .and_then(write)
            .map_err(Error::io(&path))?;
        self.snapshot_at = self.end.position;
        Ok(())
    }

    pub fn close(mut self, engine: &Engine) -> Result<()> {
        if self.lock.is_ours() {
            self.snapshot(engine)
        } else {
            Ok(())
        }
    }
}

/// The system releases it when its process ends, however that happens.
#[derive(Debug)]
struct Lock {
    file: File,
    process: u32,
}

impl Lock {
    fn take(folder: &Path) -> Result<Self> {
        let path = folder.join(LOCK);
        let file = open_to_write(&path)?;
        match file.try_lock() {
            Ok(()) => Ok(Self {
                file,
                process: std::process::id(),
            }),
            Err(TryLockError::WouldBlock) => Err(Error::Locked {
                path: folder.to_owned(),
            }),
            Err(TryLockError::Error(source)) => Err(Error::Io { path, source }),
        }
    }

    /// A forked child has a copy of the optimiser, and must leave the folder alone.
    fn is_ours(&self) -> bool {
        self.process == std::process::id()
    }
}

/// Closing the file would not be enough while a forked child shares it.
impl Drop for Lock {
    fn drop(&mut self) {
        if self.is_ours() {
            let _ = self.file.unlock();
        }
    }
}

fn open_to_write(path: &Path) -> Result<File> {
    File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
        .map_err(Error::io(path))
}

pub(super) fn load(path: &Path) -> Result<(Ledger, Engine)> {
    match restore(path, &|_| Ok(()))? {
        Some(restored) => Ok((restored.ledger, restored.engine)),
        None => Err(Error::Damaged {
            path: path.join(JOURNAL),
            line: 1,
            problem: "it was never started".to_owned(),
        }),
    }
}

fn restore(folder: &Path, check: &dyn Fn(&Setup) -> Result<()>) -> Result<Option<Restored>> {
    // Read first, so that a writer at work cannot put it ahead of the journal.
    let snapshot = fs::read(folder.join(SNAPSHOT))
        .ok()
        .and_then(|bytes| snapshot::read(&bytes));
    let path = folder.join(JOURNAL);
    let open = || {
        let file = File::open(&path)?;
        // Stopping at the present length keeps a reader from chasing a writer.
        let length = file.metadata()?.len();
        Ok(Reader::new(BufReader::new(file.take(length)), &path))
    };
    replay::restore(&|| open().map_err(Error::io(&path)), snapshot, check)
}

#[cfg(all(test, target_os = "linux"))]
impl Folder {
    /// Puts another file in the journal's place, to make writes fail.
    pub fn swap_journal(&mut self, file: File) -> File {
        std::mem::replace(&mut self.journal, file)
    }
}
