//! Format version 1, which `docs/storage.md` describes.
//!
//! The journal holds the facts. A snapshot of the search only saves replaying them.

mod bundle;
mod changes;
mod folder;
mod lines;
mod record;
mod replay;
mod snapshot;
mod values;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

pub(crate) use self::bundle::{from_bytes, save, to_bytes};
pub(crate) use self::folder::Folder;
pub(crate) use self::record::Record;
use crate::Result;
use crate::engine::Engine;
use crate::ledger::Ledger;

const VERSION: u64 = 1;

/// Reads a saved file or a folder, and changes neither.
pub(crate) fn load(path: &Path) -> Result<(Ledger, Engine)> {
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
