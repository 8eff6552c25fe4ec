//! Ctrl-C and SIGTERM, which end a run cleanly.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::error::{Error, Kind, Result};

/// The number of the signal that came, or 0.
pub struct Stop(Arc<AtomicUsize>);

impl Stop {
    pub fn on_signals() -> Result<Self> {
        let state = Arc::default();
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(signal, Arc::clone(&state), signal as usize)
                .map_err(|error| {
                    Error::new(Kind::Failed, format!("cannot catch signals: {error}"))
                })?;
        }
        Ok(Self(state))
    }

    pub fn signal(&self) -> Option<u8> {
        Some(self.0.load(Ordering::SeqCst) as u8).filter(|&signal| signal != 0)
    }
}
