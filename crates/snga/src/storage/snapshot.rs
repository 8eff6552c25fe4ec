//! The search's state at one place in a journal.

use serde::{Deserialize, Serialize};

use super::lines::Position;

#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    /// Which form `state` has.
    pub schema: u32,
    /// How much of the ledger's log the search had followed.
    pub moment: usize,
    pub state: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Head {
    /// The snapshots of format 1 have none. They are one map, with the state among its members.
    schema: Option<u32>,
    position: Position,
}

impl Snapshot {
    /// The schema of a snapshot that names none.
    pub const FIRST_SCHEMA: u32 = 1;

    /// A head in MessagePack, the state, and the CRC-32 of both.
    pub(super) fn write(&self, position: Position) -> Vec<u8> {
        let head = Head {
            schema: Some(self.schema),
            position,
        };
        let mut bytes = rmp_serde::to_vec_named(&head).expect("a head is only numbers");
        bytes.extend_from_slice(&self.state);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// The snapshot and its place in the journal, which decides its `moment`. `None` if it is
    /// damaged, since the journal can stand in for it.
    pub(super) fn read(bytes: &[u8]) -> Option<(Position, Self)> {
        let (body, _) = bytes
            .split_last_chunk()
            .filter(|(body, crc)| crc32fast::hash(body).to_le_bytes() == **crc)?;
        let mut rest = body;
        let head: Head = rmp_serde::from_read(&mut rest).ok()?;
        let snapshot = Self {
            schema: head.schema.unwrap_or(Self::FIRST_SCHEMA),
            moment: 0,
            state: head.schema.map_or(body, |_| rest).to_vec(),
        };
        Some((head.position, snapshot))
    }
}
