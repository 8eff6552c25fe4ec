//! Finished trials on disk, a file each.
//!
//! A file is a checksum, a line break and JSON. The checksum covers the key as well, so a file that
//! is torn, changed or in the wrong place is simply computed again. That is also why a write needs
//! no care for being interrupted.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// The value stored under `key`, a relative path; or else what `compute` makes, which is stored.
    pub fn get_or<T: Serialize + DeserializeOwned>(
        &self,
        key: &str,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let path = self.folder.join(key);
        let stored = fs::read_to_string(&path).ok().and_then(|text| {
            let (sum, json) = text.split_once('\n')?;
            (sum == checksum(key, json)).then(|| serde_json::from_str(json).ok())?
        });
        if let Some(value) = stored {
            return Ok(value);
        }
        let value = compute()?;
        let json = serde_json::to_string(&value)?;
        fs::create_dir_all(path.parent().unwrap_or(&self.folder))
            .and_then(|()| fs::write(&path, format!("{}\n{json}", checksum(key, &json))))
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(value)
    }
}

fn checksum(key: &str, json: &str) -> String {
    let mut hasher = DefaultHasher::new();
    (key, json).hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the cache answers, once `tamper` has had its way with an entry that held 1234.
    fn answer_after(tamper: impl Fn(&[u8]) -> Vec<u8>) -> u32 {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path().to_owned());
        cache.get_or("a/b", || Ok(1234)).unwrap();
        let path = folder.path().join("a/b");
        fs::write(&path, tamper(&fs::read(&path).unwrap())).unwrap();
        cache.get_or("a/b", || Ok(0)).unwrap()
    }

    #[test]
    fn an_intact_entry_is_not_computed_again() {
        assert_eq!(answer_after(<[u8]>::to_vec), 1234);
    }

    #[test]
    fn an_entry_cut_or_changed_at_any_byte_is_computed_again() {
        for position in 0.."0123456789abcdef\n1234".len() {
            assert_eq!(answer_after(|bytes| bytes[..position].to_vec()), 0);
            let flip = |bytes: &[u8]| {
                [
                    &bytes[..position],
                    &[bytes[position] ^ 1],
                    &bytes[position + 1..],
                ]
                .concat()
            };
            assert_eq!(answer_after(flip), 0);
        }
    }

    #[test]
    fn an_entry_of_another_key_is_not_served() {
        assert_eq!(
            answer_after(|_| format!("{}\n1234", checksum("a/c", "1234")).into_bytes()),
            0
        );
    }
}
