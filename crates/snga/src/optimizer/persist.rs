//! Saving and loading, and writing to an open folder.

use std::path::Path;

use crate::ledger::Ledger;
use crate::storage::{self, Folder, Record};
use crate::{Optimizer, Result};

impl Optimizer {
    /// Writes the whole study to one file, replacing it atomically.
    pub fn save(&self, file: impl AsRef<Path>) -> Result<()> {
        storage::save(file.as_ref(), &self.ledger, &self.engine)
    }

    /// Reads a file that [`save`](Self::save) wrote, or a study's folder.
    ///
    /// The result is a copy in memory that continues exactly as the original would. A folder is
    /// neither locked nor changed, so this works while a run is writing to it; to go on writing,
    /// use [`open`](crate::OptimizerBuilder::open).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        storage::load(path.as_ref()).map(|(ledger, engine)| Self::new(ledger, engine))
    }

    /// The contents of the file that [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        storage::to_bytes(&self.ledger, &self.engine)
    }

    /// The inverse of [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        storage::from_bytes(bytes).map(|(ledger, engine)| Self::new(ledger, engine))
    }

    /// Flushes the folder to disk, takes a snapshot and unlocks it, even if that fails. The
    /// optimiser lives on in memory only. Dropping one does the same, but cannot report an error.
    pub fn close(&mut self) -> Result<()> {
        self.folder
            .take()
            .map_or(Ok(()), |folder| folder.close(&self.engine))
    }

    pub(crate) fn stored_in(mut self, folder: Folder) -> Self {
        self.folder = Some(folder);
        if self.gave_up() {
            self.forgiven_failures = self.failures();
        }
        self
    }

    /// Writes records, if there is a folder, before what they describe is done.
    pub(super) fn store<R: IntoIterator<Item = Record>>(
        &mut self,
        records: impl FnOnce(&Ledger) -> R,
    ) -> Result<()> {
        match &mut self.folder {
            Some(folder) => folder.append(records(&self.ledger).into_iter().collect()),
            None => Ok(()),
        }
    }

    pub(super) fn snapshot_if_due(&mut self) {
        if let Some(folder) = &mut self.folder {
            folder.snapshot_if_due(&self.engine);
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
