//! The evaluations' scratch folders.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Kind, Result};

/// The folder that holds them. It is removed with all that is in it.
pub struct Scratches {
    pub root: PathBuf,
    /// Random, and part of each folder's name, so that this run's commands can be told by it.
    pub mark: String,
    /// Folders that were left empty. Renaming one is far cheaper than removing it and making
    /// another, which can take as long as starting a process.
    spare: Mutex<Vec<PathBuf>>,
}

/// One evaluation's folder, empty at the start.
pub struct Scratch<'a> {
    pub path: PathBuf,
    owner: &'a Scratches,
}

fn create(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| Error::cannot(Kind::Folder, "create", path, error))
}

/// What cannot be removed is in nobody's way, as no name is used twice.
fn remove(path: &Path) {
    _ = fs::remove_dir_all(path);
}

impl Scratches {
    /// Takes over `root`, and clears what a killed run left in it.
    pub fn new(root: &Path) -> Result<Self> {
        let root = std::path::absolute(root)
            .map_err(|error| Error::cannot(Kind::Folder, "locate", root, error))?;
        remove(&root);
        create(&root)?;
        let mark = format!("{:016x}", RandomState::new().hash_one(std::process::id()));
        Ok(Self {
            root,
            mark,
            spare: Mutex::default(),
        })
    }

    pub fn take(&self, id: u64) -> Result<Scratch<'_>> {
        let path = self.root.join(format!("{id}-{}", self.mark));
        let spare = self.spare().pop();
        if spare.is_none_or(|spare| fs::rename(spare, &path).is_err()) {
            create(&path)?;
        }
        Ok(Scratch { path, owner: self })
    }

    fn spare(&self) -> MutexGuard<'_, Vec<PathBuf>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Scratches {
    fn drop(&mut self) {
        remove(&self.root);
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        let is_usable = fs::symlink_metadata(&self.path)
            .is_ok_and(|found| found.is_dir() && !found.permissions().readonly());
        if is_usable && fs::read_dir(&self.path).is_ok_and(|mut entries| entries.next().is_none()) {
            self.owner.spare().push(std::mem::take(&mut self.path));
        } else {
            remove(&self.path);
        }
    }
}
