//! Taking in results.

use super::Optimizer;
use crate::error::{Error, Result};
use crate::ledger::Event;
use crate::results::{Details, Outcome, Raw};

impl Optimizer {
    /// Records the result of a candidate. In a folder, it is written before the call returns.
    ///
    /// # Errors
    /// If the candidate is not pending, or the result cannot be stored. Until something has
    /// succeeded, also if its measurements show that the settings misspell one, or lack a metric
    /// that no result has had.
    pub fn tell(&mut self, id: u64, outcome: impl Into<Outcome>) -> Result<()> {
        self.ledger.history.check_pending(id)?;
        self.commit_results([Event::Tell(id, Raw::new(outcome.into(), Details::NONE))])
    }

    /// Records several results, or on any error none of them.
    ///
    /// # Errors
    /// As [`tell`](Self::tell), and if an id is given twice.
    pub fn tell_all(
        &mut self,
        results: impl IntoIterator<Item = (u64, impl Into<Outcome>)>,
    ) -> Result<()> {
        let results = results.into_iter();
        self.tell_in_full(results.map(|(id, outcome)| (id, outcome.into(), Details::NONE)))
    }

    pub(crate) fn tell_in_full(
        &mut self,
        results: impl Iterator<Item = (u64, Outcome, Details)>,
    ) -> Result<()> {
        let (mut ids, events): (Vec<u64>, Vec<Event>) = results
            .map(|(id, outcome, details)| (id, Event::Tell(id, Raw::new(outcome, details))))
            .unzip();
        (events.iter()).try_for_each(|event| self.ledger.check(event))?;
        ids.sort_unstable();
        if let Some(pair) = ids.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::RepeatedId(pair[0]));
        }
        self.commit_results(events)
    }

    /// Whether an outcome would be recorded as a failure. That includes named measurements which
    /// lack one that the study needs.
    #[doc(hidden)]
    pub fn is_failure(&self, outcome: &Outcome) -> bool {
        let raw = Raw::new(outcome.clone(), Details::NONE);
        self.ledger.value(&raw).is_none()
    }

    pub(super) fn commit_results(
        &mut self,
        events: impl AsRef<[Event]> + IntoIterator<Item = Event>,
    ) -> Result<()> {
        if self.ledger.history.totals.best.is_none() {
            self.check_names(events.as_ref())?;
        }
        self.commit(events)
    }

    /// Until something has succeeded, a measurement that is missing may be a slip in the settings:
    /// its name is misspelt, or no result has had the metric.
    fn check_names(&self, events: &[Event]) -> Result<()> {
        let (ledger, goal, space) = (&self.ledger, &self.ledger.setup.goal, self.space());
        let new = events.iter().filter_map(|event| match event {
            Event::Tell(_, raw) => Some(raw),
            _ => None,
        });
        let earlier = ledger.history.failed().map(|id| ledger.raw(id));
        let has_metric = |raw: &Raw| ledger.value(raw).or(raw.metric(&goal.metric)).is_some();
        let error = (new.clone().find_map(|raw| goal.misspelling(raw, space))).or_else(|| {
            let lack = new.clone().find_map(|raw| goal.absent_metric(raw, space));
            lack.filter(|_| !new.chain(earlier).any(has_metric))
        });
        error.map_or(Ok(()), Err)
    }
}
