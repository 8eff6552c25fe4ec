//! Reading a study: its answer, history, model and settings.

use std::fmt;

use snga_space::{Point, Space};

use super::Optimizer;
use crate::finals;
use crate::keywords::{Algorithm, Direction};
use crate::ledger::Event;
use crate::results::{Candidate, Evaluation, Model, Recommendation};

impl Optimizer {
    /// The answer so far, or `None` before the first success.
    ///
    /// Without noise it is the best result. With noise it is the winner of the latest race among
    /// the best points. Until there is one, a model of the results names a provisional answer.
    pub fn recommend(&self) -> Option<Recommendation> {
        finals::recommend(&self.ledger)
    }

    /// Every result, in the order told. Skipping some costs nothing.
    pub fn history(&self) -> impl ExactSizeIterator<Item = Evaluation> + DoubleEndedIterator {
        self.ledger.evaluations(&self.ledger.history.told)
    }

    /// The result of one candidate, if it has been told and not withdrawn.
    pub fn evaluation(&self, id: u64) -> Option<Evaluation> {
        self.ledger.history.check_result(id).ok()?;
        Some(self.ledger.evaluation(id))
    }

    /// The candidates that were asked for, and not yet told or cancelled.
    pub fn pending(&self) -> Vec<Candidate> {
        let history = &self.ledger.history;
        history
            .pending
            .iter()
            .map(|&id| history.candidate(id))
            .collect()
    }

    /// The number of results that are charged to the budget.
    pub fn evaluations(&self) -> u64 {
        self.ledger.history.totals.evaluations
    }

    /// How many of those are failures.
    pub fn failures(&self) -> u64 {
        self.ledger.history.totals.failures
    }

    /// What the search has learnt.
    pub fn model(&self) -> Model {
        self.engine().model(&self.ledger)
    }

    /// The space that is searched.
    pub fn space(&self) -> &Space {
        &self.ledger.setup.space
    }

    /// Which values are better.
    pub fn direction(&self) -> Direction {
        self.ledger.setup.goal.direction
    }

    /// The name of the measurement that is the score.
    pub fn metric(&self) -> &str {
        &self.ledger.setup.goal.metric
    }

    /// The limits on what is measured.
    pub fn subject_to(&self) -> Vec<String> {
        self.ledger.setup.goal.limit_texts()
    }

    /// The settings that the answer is compared with.
    #[doc(hidden)]
    pub fn baseline(&self) -> Option<Point> {
        let history = &self.ledger.history;
        Some(self.space().trusted(history.point(history.baseline?)))
    }

    /// The search strategy.
    pub fn algorithm(&self) -> Algorithm {
        self.ledger.setup.algorithm
    }

    /// The seed, whether it was given or drawn.
    pub fn seed(&self) -> u64 {
        self.ledger.setup.seed
    }

    /// Whether one point can give different values.
    pub fn is_noisy(&self) -> bool {
        self.ledger.setup.noisy
    }

    /// The text that identifies the objective; empty if none was given.
    pub fn fingerprint(&self) -> &str {
        &self.ledger.setup.fingerprint
    }
}

/// For the report.
#[doc(hidden)]
impl Optimizer {
    /// A result's place in the one order, where greater is better, and whether it is within the
    /// limits. A failure has none.
    pub fn standing(&self, id: u64) -> Option<(impl PartialOrd + Copy + use<>, bool)> {
        let merit = self.ledger.history.merit(id)?;
        Some((merit, merit.breach == 0.0))
    }
}

/// For a view of the history that does not change when a result is later withdrawn.
#[doc(hidden)]
impl Optimizer {
    /// Names this moment in the study. A copy of the study knows it too.
    pub fn moment(&self) -> usize {
        self.ledger.log().len()
    }

    /// The ids that the history held at a moment, or `None` if it still begins with them all.
    pub fn history_ids_at(&self, moment: usize) -> Option<Vec<u64>> {
        let ledger = &self.ledger;
        if moment >= ledger.last_break() {
            return None;
        }
        let (mut ids, mut withdrawn) = (Vec::new(), std::collections::HashSet::<u64>::new());
        for event in &ledger.log()[..moment] {
            match event {
                Event::Tell(id, _) => ids.push(*id),
                Event::Withdraw { ids, .. } => withdrawn.extend(ids),
                _ => {}
            }
        }
        ids.retain(|id| !withdrawn.contains(id));
        Some(ids)
    }

    /// The results of ids from [`history_ids_at`](Self::history_ids_at), withdrawn or not.
    pub fn past_evaluations<'a>(
        &'a self,
        ids: &'a [u64],
    ) -> impl ExactSizeIterator<Item = Evaluation> {
        self.ledger.evaluations(ids)
    }
}

impl fmt::Debug for Optimizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Optimizer")
            .field("setup", &self.ledger.setup)
            .field("limits", &self.ledger.limits)
            .field("evaluations", &self.evaluations())
            .field("stop_reason", &self.stop_reason())
            .finish_non_exhaustive()
    }
}
