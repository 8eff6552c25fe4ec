//! The facts of a study. They follow from its journal alone, whichever release reads it.

use std::collections::VecDeque;

use crate::finals::{Finals, Plan};
use crate::history::History;
use crate::settings::{Limits, Setup};
use crate::{Origin, StopReason};

#[derive(Debug)]
pub(crate) struct Ledger {
    pub setup: Setup,
    pub limits: Limits,
    pub history: History,
    /// Points to try first. The one in front is always unseen.
    pub queue: VecDeque<Vec<u16>>,
    /// The first unseen point in the space's enumeration, or why there is none. Keeping one in
    /// hand means that exhaustion is known as soon as it happens. Noise never uses it up.
    pub spare: Result<Vec<u16>, StopReason>,
    /// How many candidates are evaluated at once, as of the first request.
    width: Option<usize>,
    pub finals: Vec<Finals>,
}

/// A candidate that is about to get an id.
#[derive(Debug)]
pub(crate) struct Entry {
    pub x: Vec<u16>,
    pub origin: Origin,
    /// The finals that it opens, if it is their first measurement.
    pub opens: Option<Plan>,
}

impl Entry {
    pub fn new(x: Vec<u16>, origin: Origin) -> Self {
        Self {
            x,
            origin,
            opens: None,
        }
    }
}

impl Ledger {
    pub fn new(setup: Setup, limits: Limits) -> Self {
        Self {
            history: History::new(setup.space.clone(), setup.direction),
            queue: VecDeque::new(),
            spare: Ok(setup.space.first_valid()),
            width: None,
            finals: Vec::new(),
            setup,
            limits,
        }
    }

    pub fn width(&self) -> usize {
        self.width.unwrap_or(1)
    }

    /// Settles the width, if this is the first request. Returns whether that changed it.
    pub fn fix_width(&mut self, width: usize) -> bool {
        let before = self.width();
        *self.width.get_or_insert(width) != before
    }

    /// The part of the budget that is not yet handed out.
    pub fn remaining(&self) -> Option<u64> {
        self.limits
            .budget
            .map(|budget| budget.saturating_sub(self.history.charged()))
    }

    pub fn admit(&mut self, entry: &Entry) -> u64 {
        let id = self.history.push(&entry.x, entry.origin);
        if let Some(plan) = &entry.opens {
            self.finals.push(Finals::new(id, plan.clone()));
        }
        if let Some(finals) = self.finals.last_mut() {
            finals.note(id, entry);
        }
        self.skip_seen_in_queue();
        if self.spare.as_ref() == Ok(&entry.x) {
            self.find_spare();
        }
        id
    }

    pub fn enqueue(&mut self, x: Vec<u16>) {
        self.queue.push_back(x);
        self.skip_seen_in_queue();
    }

    pub fn cancel(&mut self, id: u64) {
        self.history.cancel(id);
        self.spare = Ok(self.setup.space.first_valid());
        self.find_spare();
    }

    fn skip_seen_in_queue(&mut self) {
        while self
            .queue
            .pop_front_if(|x| self.history.has_seen(x))
            .is_some()
        {}
    }

    fn find_spare(&mut self) {
        while let Ok(x) = &mut self.spare
            && !self.setup.noisy
            && self.history.has_seen(x)
        {
            match self.setup.space.next_valid(x) {
                Ok(true) => {}
                Ok(false) => self.spare = Err(StopReason::Exhausted),
                Err(_) => self.spare = Err(StopReason::Stalled),
            }
        }
    }
}
