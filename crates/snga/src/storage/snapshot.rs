//! The search's state at one place in a journal. Only the release that wrote one reads it.

use serde::{Deserialize, Serialize};

use super::lines::Position;
use crate::engine::Engine;

const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
pub(super) struct Snapshot<E = Engine> {
    release: String,
    pub position: Position,
    pub engine: E,
}

/// MessagePack with named fields, then its CRC-32.
pub(super) fn write(position: Position, engine: &Engine) -> std::io::Result<Vec<u8>> {
    let snapshot = Snapshot {
        release: RELEASE.to_owned(),
        position,
        engine,
    };
    let mut bytes = rmp_serde::to_vec_named(&snapshot).map_err(std::io::Error::other)?;
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    Ok(bytes)
}

/// `None` for anything that this release cannot use, since the journal can stand in for it.
pub(super) fn read(bytes: &[u8]) -> Option<Snapshot> {
    let (body, _) = bytes
        .split_last_chunk()
        .filter(|(body, crc)| crc32fast::hash(body).to_le_bytes() == **crc)?;
    rmp_serde::from_slice(body)
        .ok()
        .filter(|snapshot: &Snapshot| snapshot.release == RELEASE)
}
