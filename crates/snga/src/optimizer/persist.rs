//! Saving and loading, and writing to an open folder.

use std::path::Path;

use super::Optimizer;
use crate::error::Result;
use crate::storage::{self, Stored};

impl Optimizer {
    /// Writes the whole study to one file, replacing it atomically.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, file: impl AsRef<Path>) -> Result<()> {
        storage::save(file.as_ref(), &self.to_bytes()?)
    }

    /// Reads a file that [`save`](Self::save) wrote, or a study's folder.
    ///
    /// The result is a copy in memory that continues exactly as the original would. A folder is
    /// neither locked nor changed, so this works while a run is writing to it; to go on writing,
    /// use [`open`](crate::OptimizerBuilder::open). Only the facts are read: the search is brought
    /// up to date when it is first needed.
    ///
    /// # Errors
    /// If the study cannot be read, is damaged, or is from a newer release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        storage::load(path.as_ref()).map(Self::copy)
    }

    /// The contents of the file that [`save`](Self::save) writes.
    ///
    /// # Errors
    /// None in this release.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let fresh = self.engine.get().map(|e| e.snapshot(&self.ledger));
        let snapshot = fresh.as_ref().or(self.snapshot.as_ref());
        Ok(storage::to_bytes(&self.ledger, snapshot))
    }

    /// The inverse of [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    /// If the bytes are damaged, or are from a newer release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        storage::from_bytes(bytes).map(Self::copy)
    }

    /// Whoever had the pending candidates cannot tell their results to a copy.
    fn copy(stored: Stored) -> Self {
        let mut copy = Self::new(stored, None);
        copy.offer_pending_again();
        copy
    }

    /// Flushes the folder to disk, takes a snapshot and unlocks it, even if that fails. The
    /// optimiser lives on in memory only. Dropping one does the same, but cannot report an error.
    ///
    /// # Errors
    /// If the folder cannot be written.
    pub fn close(&mut self) -> Result<()> {
        let take = || Some(self.engine.get()?.snapshot(&self.ledger));
        self.folder
            .take()
            .map_or(Ok(()), |folder| folder.close(take))
    }

    /// Brings the search up to date, if it is not.
    pub(super) fn wake(&mut self) {
        self.engine();
        self.snapshot = None;
        let engine = self.engine.get_mut();
        if engine.is_some_and(|engine| std::mem::take(&mut engine.needs_snapshot))
            && let Some(folder) = &mut self.folder
        {
            folder.hasten_snapshot();
            self.snapshot_if_due();
        }
    }

    pub(super) fn snapshot_if_due(&mut self) {
        if let Some(folder) = &mut self.folder {
            folder.snapshot_if_due(|| Some(self.engine.get()?.snapshot(&self.ledger)));
        }
    }
}

impl Drop for Optimizer {
    fn drop(&mut self) {
        // Every result is already in the journal; only the snapshot and the flush can be lost.
        let _ = self.close();
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::fs::File;
    use std::io::{ErrorKind, Write};

    use crate::{Direction, Error, Optimizer, Space};

    #[test]
    fn a_full_disk_is_an_error_and_the_run_goes_on_once_there_is_room() {
        let folder = tempfile::tempdir().unwrap();
        let builder = Optimizer::builder(Space::bits(30).unwrap(), Direction::Maximize).seed(1);
        let mut optimizer = builder.clone().open(&folder).unwrap();
        let mut untroubled = builder.build().unwrap();
        assert_eq!(optimizer.ask().unwrap(), untroubled.ask().unwrap());

        let full = File::options().write(true).open("/dev/full").unwrap();
        let mut journal = optimizer.folder.as_mut().unwrap().swap_journal(full);
        journal
            .write_all(b"{\"crc\":\"the part that still fitted")
            .unwrap();
        let error = optimizer.tell(0, 1.0).unwrap_err();
        assert!(
            matches!(error, Error::Io { source, .. } if source.kind() == ErrorKind::StorageFull)
        );
        assert_eq!(optimizer.evaluations(), 0);
        assert!(optimizer.ask().is_err());
        assert!(optimizer.ask().is_err());
        assert_eq!(optimizer.pending().len(), 1);

        optimizer.folder.as_mut().unwrap().swap_journal(journal);
        assert_eq!(optimizer.ask().unwrap(), untroubled.ask().unwrap());
        optimizer.tell_all([(0, 1.0), (1, 2.0)]).unwrap();
        assert!(
            Optimizer::load(&folder)
                .unwrap()
                .history()
                .eq(optimizer.history())
        );
    }
}
