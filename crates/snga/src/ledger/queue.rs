//! The measurements that the user has asked for, and that have not begun.

use std::collections::{HashMap, VecDeque};

use super::{History, Purpose, Request, TrialId};

#[derive(Debug, Default)]
pub(crate) struct Queue {
    pub enqueued: VecDeque<TrialId>,
    /// The trials whose failures were withdrawn, to be tried again.
    pub retries: VecDeque<TrialId>,
    /// How often each trial has been enqueued, in the whole study.
    counts: HashMap<TrialId, usize>,
}

impl Queue {
    pub fn times_enqueued(&self, trial: TrialId) -> usize {
        self.counts.get(&trial).copied().unwrap_or(0)
    }

    pub(super) fn enqueue(&mut self, trial: TrialId) {
        self.enqueued.push_back(trial);
        *self.counts.entry(trial).or_default() += 1;
    }

    /// Takes off an entry whose measurement begins, and any that were passed over for it.
    pub(super) fn serve(&mut self, request: Request) {
        let line = match request.purpose {
            Purpose::Retry => &mut self.retries,
            _ => &mut self.enqueued,
        };
        if let Some(place) = line.iter().position(|&trial| trial == request.trial) {
            line.drain(..=place);
        }
    }

    /// Without noise, a trial that has been seen needs no other measurement.
    pub(super) fn skip_seen(&mut self, history: &History) {
        for line in [&mut self.enqueued, &mut self.retries] {
            while line.pop_front_if(|trial| history.is_seen(*trial)).is_some() {}
        }
    }
}
