//! A sparse regression of the score on rules: sets of a few choices that are all taken.
//!
//! Where a problem is a sum of small parts, as many are, it recovers them from the results of the
//! other sources. Its best points then cross valleys that neither of those can. Where it is
//! wrong, it has cost a few evaluations, and their results correct it. The margin to each limit
//! on what is measured gets a regression too.

mod annealing;
mod growth;
mod regression;

use snga_core::Error;

use self::annealing::Landscape;
use self::regression::Regression;
use crate::slots::Slots;
use crate::source::{Author, Claim, Observation, Run, Source, copy};
use crate::{Idea, RawDomain, RawPoint, Score};

/// A fit takes time as the cube of the number of moves, so larger spaces go without.
const MAX_MOVES: usize = 400;
/// The latest results that are fitted: a whole number of words.
const WINDOW: usize = 4096;
const MIN_NEW_RESULTS: u64 = 8;
const RESULTS_PER_SEARCH: u64 = 400;
/// Under limits, no other source knows where they lie, so a fit is worth more searches.
const LIMITED_SEARCHES: u64 = 10;
/// The most fits that are made in a row, to catch up with results that came all at once.
const MAX_FITS: usize = 12;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Rules {
    /// For each slot, a bit for each recent result that has it.
    columns: Vec<Vec<u64>>,
    scores: Regression,
    margins: Vec<Regression>,
    results: u64,
    /// The number of results at the last fit.
    fitted: u64,
    /// The searches that the last fit may still be used for.
    searches: usize,
}

impl<S: Score> Source<S> for Rules {
    type Ticket = ();

    fn new(run: &Run<S>) -> Result<Option<Self>, Error> {
        let takes_part = run.slots.moves() <= MAX_MOVES && run.settings.uses(Idea::Rules);
        Ok(takes_part.then(|| Self {
            columns: vec![Vec::new(); run.slots.len()],
            scores: Regression::default(),
            margins: Vec::new(),
            results: 0,
            fitted: 0,
            searches: 0,
        }))
    }

    fn claim(&self, run: &Run<S>) -> Claim {
        match run.remaining {
            Some(_) => Claim::Next,
            None => Claim::Share(0.0),
        }
    }

    fn propose(
        &mut self,
        run: &mut Run<S>,
        domain: &mut impl RawDomain,
        point: &mut RawPoint,
    ) -> Result<Option<()>, Error> {
        self.refit_if_due(&run.slots)?;
        while self.searches > 0 {
            self.searches -= 1;
            match &run.best {
                Some(best) if !run.settings.noisy => copy(&best.point, point),
                _ => run.distribution.mode(&run.axes, point),
            }
            let mut landscape = Landscape::new(&run.slots, &self.scores, &point.x);
            for margin in self
                .margins
                .iter()
                .filter(|margin| !margin.rules.is_empty())
            {
                landscape.limit(margin);
            }
            landscape.anneal(&mut run.random);
            point.x.copy_from_slice(&landscape.x);
            run.distribution
                .fill_inactive(&run.axes, &mut run.random, point)?;
            domain.repair(point, |variable, choice| {
                landscape.preference(variable, choice)
            });
            if domain.is_new(point) {
                return Ok(Some(()));
            }
        }
        Ok(None)
    }

    fn observe(
        &mut self,
        run: &mut Run<S>,
        result: &Observation<S>,
        _: Author<&()>,
    ) -> Result<bool, Error> {
        if run.remaining.is_some() {
            self.add(&run.slots, &result.point.x, result.value(), result.margins);
        }
        Ok(false)
    }
}

impl Rules {
    fn add(&mut self, slots: &Slots, x: &[u16], score: Option<f64>, margins: &[f64]) {
        if self.scores.values.len() == WINDOW {
            for regression in self.margins.iter_mut().chain([&mut self.scores]) {
                regression.values.drain(..64);
            }
            self.columns
                .iter_mut()
                .for_each(|column| drop(column.drain(..1)));
        }
        let row = self.scores.values.len();
        if row.is_multiple_of(64) {
            self.columns.iter_mut().for_each(|column| column.push(0));
        }
        slots
            .taken(x)
            .for_each(|slot| self.columns[slot][row / 64] |= 1 << (row % 64));
        (self.scores.values).push(score.filter(|score| score.is_finite()));
        let limits = margins.len().max(self.margins.len());
        self.margins.resize_with(limits, Regression::default);
        for (index, regression) in self.margins.iter_mut().enumerate() {
            regression.values.resize(row, None);
            let margin = margins.get(index).filter(|margin| margin.is_finite());
            regression.values.push(margin.copied());
        }
        self.results += 1;
    }

    /// Fits again each time the results have grown by a tenth, so that the cost of a
    /// candidate falls as the run goes on.
    fn refit_if_due(&mut self, slots: &Slots) -> Result<(), Error> {
        let has_enough = self.scores.values.len() as u64 >= slots.moves() as u64 + MIN_NEW_RESULTS;
        if !has_enough || self.results - self.fitted < (self.fitted / 10).max(MIN_NEW_RESULTS) {
            return Ok(());
        }
        // A fit lengthens a rule by one choice, so the fits that were missed are made up for.
        let first = self.fitted.max(slots.moves() as u64 + MIN_NEW_RESULTS);
        let fits = libm::log(self.results as f64 / first as f64) / libm::log(1.2);
        self.fitted = self.results;
        let fits = (fits as usize).clamp(1, MAX_FITS);
        if !self.scores.refit(slots, &self.columns, fits)? {
            return Ok(());
        }
        let mut searches = (self.results / RESULTS_PER_SEARCH).clamp(1, 16);
        for margin in &mut self.margins {
            // A limit that no result has come to needs no regression yet.
            if margin.values.iter().flatten().any(|&margin| margin < 0.0) {
                margin.refit(slots, &self.columns, fits)?;
                searches = searches.max(LIMITED_SEARCHES);
            }
        }
        self.searches = searches as usize;
        Ok(())
    }
}
