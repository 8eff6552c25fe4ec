//! The stored format, which `docs/storage.md` describes.
//!
//! The journal holds the ledger. A snapshot is a convenience, and only bytes to this layer.

mod bundle;
mod changes;
mod events;
mod folder;
mod journal;
mod lines;
mod lock;
mod outcomes;
mod record;
mod snapshot;
mod spaces;
mod values;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

pub(crate) use self::bundle::{from_bytes, save, to_bytes};
pub(crate) use self::changes::check_unchanged;
pub(crate) use self::folder::Folder;
use self::record::Record;
pub(crate) use self::snapshot::Snapshot;
use crate::error::Result;
use crate::ledger::Ledger;

/// The version that is written. All from 1 up are read.
const VERSION: u64 = 2;

/// A study as it was read.
pub(crate) struct Stored {
    pub ledger: Ledger,
    pub snapshot: Option<Snapshot>,
}

/// Reads a saved file or a folder, and changes neither.
pub(crate) fn load(path: &Path) -> Result<Stored> {
    if path.is_dir() {
        folder::load(path)
    } else {
        bundle::load(path)
    }
}

/// Writes `partial` and renames it, so that `path` is always whole.
fn replace(path: &Path, partial: &Path, bytes: &[u8]) -> io::Result<()> {
    let write = || {
        let mut file = File::create(partial)?;
        // A study that was shared, or private, stays so. Some file systems have no such thing.
        if let Ok(old) = fs::metadata(path) {
            let _ = file.set_permissions(old.permissions());
        }
        file.write_all(bytes)?;
        file.sync_all()
    };
    write()
        .and_then(|()| fs::rename(partial, path))
        .inspect_err(|_| drop(fs::remove_file(partial)))?;
    sync_entry(path);
    Ok(())
}

/// Makes a file's name survive a loss of power, on the systems that let a folder be flushed.
fn sync_entry(path: &Path) {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    let _ = File::open(parent.unwrap_or(Path::new("."))).and_then(|folder| folder.sync_all());
}

fn open_to_write(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create(true).truncate(false).open(path)
}
