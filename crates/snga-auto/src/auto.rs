use std::collections::BTreeMap;

use snga_categorical::Categorical;
use snga_core::{Error, Product, Random};
use snga_gaussian::Gaussian;
use snga_space::Space;
use snga_surrogate::{Estimate, OrderedAxis, units};

use crate::distribution::{Distribution, Mixed, start_of};
use crate::slots::Slots;
use crate::source::{Observation, Run, Scored};
use crate::sources::{Sources, Ticket};
use crate::surrogate::Surrogate;
use crate::traits::OfChoices;
use crate::{Domain, RawDomain, RawPoint, Score, Settings, schedule};

/// Each limit costs as much thought as the score. Past this many, they are seen in groups.
const MAX_LIMITS: usize = 16;

/// The default strategy: a state machine that proposes one point at a time, and takes results in
/// any order. A point holds a choice index for each variable.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Auto<S> {
    run: Run<S>,
    sources: Sources<S>,
    out: BTreeMap<u64, Ticket<S>>,
    #[cfg_attr(feature = "serde", serde(skip))]
    scratch: RawPoint,
}

impl<S: Score> Auto<S> {
    /// A search over variables with these numbers of choices, whose model begins as `start`.
    ///
    /// # Errors
    /// If `start` has other variables, no variable has two choices, or the batch size is above
    /// [`snga_core::MAX_POPULATION`].
    pub fn new(
        choice_counts: &[u16],
        start: Categorical,
        settings: Settings,
        seed: u64,
    ) -> Result<Self, Error> {
        let has = |variable, choice| start.probability(variable, choice) > 0.0;
        let fits = |(variable, &count): (usize, &u16)| {
            count > 0 && has(variable, count - 1) && !has(variable, count)
        };
        if has(choice_counts.len(), 0) || !choice_counts.iter().enumerate().all(fits) {
            return Err(Error::ForeignSamples);
        }
        let start = Product::new(start, Gaussian::new(0)?);
        Self::begin(choice_counts, Vec::new(), 0, start, settings, seed)
    }

    fn begin(
        choice_counts: &[u16],
        axes: Vec<OrderedAxis>,
        numbers: usize,
        start: Mixed,
        settings: Settings,
        seed: u64,
    ) -> Result<Self, Error> {
        let slots = Slots::new(choice_counts);
        if slots.moves() == 0 {
            return Err(Error::Variables(0));
        }
        let run = Run {
            distribution: Distribution::new(start, numbers, &settings)?,
            axes,
            random: Random::new(seed, 0),
            best: None,
            spent: 0,
            remaining: None,
            leftover: 1.0,
            settings,
            slots,
        };
        Ok(Self {
            sources: Sources::new(&run)?,
            out: BTreeMap::new(),
            scratch: RawPoint::default(),
            run,
        })
    }

    /// Says how many more proposals the budget allows, or that there is no budget (the default).
    /// It counts down by itself. A budget makes the search plan for it, and think longer.
    pub fn set_remaining(&mut self, proposals: Option<u64>) {
        self.run.remaining = proposals;
    }

    /// Writes a valid point into `x`, to be known as `id`. Returns whether `domain` found it new;
    /// if not, the caller may evaluate a point near it instead.
    ///
    /// # Errors
    /// If `x` has the wrong length.
    pub fn propose(
        &mut self,
        id: u64,
        domain: &mut impl Domain,
        x: &mut [u16],
    ) -> Result<bool, Error> {
        let mut point = self.lend(x);
        let is_new = self.propose_point(id, &mut OfChoices(domain), &mut point)?;
        x.copy_from_slice(&point.x);
        self.scratch = point;
        Ok(is_new)
    }

    /// Learns the score of a point; `None` or NaN is a failure. Variables that did not count must
    /// be [`INACTIVE`](snga_categorical::INACTIVE). The `id` may be one that was never proposed.
    ///
    /// # Errors
    /// If `x` is not a point of the space.
    pub fn observe(&mut self, id: u64, x: &[u16], score: Option<S>) -> Result<(), Error> {
        let point = self.lend(x);
        let score = score.filter(|score| score.partial_cmp(score).is_some());
        // Scores of any type cannot be averaged, so a repeated point is a trial of its own here.
        self.learn(id, &point, &Estimate::single(score, Vec::new()), false)?;
        self.scratch = point;
        Ok(())
    }

    /// `x` as a point, in the scratch memory.
    fn lend(&mut self, x: &[u16]) -> RawPoint {
        let mut point = std::mem::take(&mut self.scratch);
        x.clone_into(&mut point.x);
        point
    }

    /// Notes that the result of `id` will never come.
    pub fn forget(&mut self, id: u64) {
        if let Some(ticket) = self.out.remove(&id) {
            self.sources.forget(&ticket);
            self.run.spent -= 1;
        }
    }

    /// The model's distribution. Under noise, its mode is the best answer.
    pub fn family(&self) -> &Categorical {
        self.run.distribution.choices()
    }

    /// Under noise, the ids of the best few recent results: answers to weigh against the mode.
    pub fn leaders(&self) -> &[u64] {
        &self.run.distribution.leaders
    }

    /// The model's step length δ.
    pub fn delta(&self) -> f64 {
        self.run.distribution.asng.delta()
    }

    /// The model's weights, best rank first.
    pub fn weights(&self) -> &[f64] {
        self.run.distribution.asng.weights()
    }
}

/// What `snga` calls. It may change in any release.
#[doc(hidden)]
impl<S: Score> Auto<S> {
    /// A search over a space, whose ranges and lists of numbers it knows as such.
    ///
    /// # Errors
    /// If no variable has two values, or the batch size is above [`snga_core::MAX_POPULATION`].
    pub fn over(space: &Space, settings: Settings, seed: u64) -> Result<Self, Error> {
        let (axes, numbers) = (OrderedAxis::all(space), space.ranges().len());
        let start = start_of(space, &axes)?;
        Self::begin(space.choice_counts(), axes, numbers, start, settings, seed)
    }

    /// The model's likeliest point, before any repair.
    pub fn mode(&self) -> RawPoint {
        let mut point = RawPoint::default();
        self.run.distribution.mode(&self.run.axes, &mut point);
        point
    }

    /// Under noise, the ids of the results that the surrogate believes to be the best, the best
    /// first. There are none once the model has most of the proposals: its mode is then the answer.
    pub fn favourites(&self) -> Vec<u64> {
        let leads = schedule::surrogate_share(&self.run) >= 0.5;
        let surrogate = self.sources.surrogate().filter(|_| leads);
        surrogate.map_or_else(Vec::new, Surrogate::favourites)
    }

    /// The model's probability of a choice, or of a range's cell.
    pub fn probability(&self, variable: usize, choice: u16) -> f64 {
        (self.run.distribution).probability(&self.run.axes, variable, choice)
    }

    /// As [`propose`](Self::propose), for a point that may have numbers.
    ///
    /// # Errors
    /// If the point has the wrong length.
    pub fn propose_point(
        &mut self,
        id: u64,
        domain: &mut impl RawDomain,
        point: &mut RawPoint,
    ) -> Result<bool, Error> {
        Error::check_length("indices", self.run.slots.variables(), point.x.len())?;
        if (self.out.last_key_value()).is_some_and(|(&last, _)| id <= last) {
            self.forget(id);
        }
        let run = &mut self.run;
        run.leftover = self.sources.leftover(run);
        let ticket = self.sources.propose(run, domain, point)?;
        // Only the last source, which cannot decline, may give a point that is not new.
        let is_new = !matches!(ticket, Ticket::model(_)) || domain.is_new(point);
        self.out.insert(id, ticket);
        run.spent += 1;
        run.remaining = run.remaining.map(|remaining| remaining.saturating_sub(1));
        Ok(is_new)
    }

    /// As [`observe`](Self::observe), for a point that may have numbers. The `estimate` is from all
    /// the results at that point so far, and replaces any earlier one. Its score must not be NaN.
    ///
    /// # Errors
    /// If it is not a point of the space.
    pub fn observe_point(
        &mut self,
        id: u64,
        point: &RawPoint,
        estimate: Estimate<S>,
    ) -> Result<(), Error> {
        self.learn(id, point, &group_limits(estimate), true)
    }

    /// Replaces the estimate of a point that was measured again outside the search. Only the
    /// surrogate learns from it, and it uses none of the search's budget. The point may be new.
    ///
    /// # Errors
    /// If it is not a point of the space.
    pub fn revise_point(&mut self, point: &RawPoint, estimate: Estimate<S>) -> Result<(), Error> {
        self.run.distribution.check(point)?;
        if let Some(surrogate) = self.sources.surrogate_mut() {
            surrogate.revise(&self.run, point, &group_limits(estimate));
        }
        Ok(())
    }

    fn learn(
        &mut self,
        id: u64,
        point: &RawPoint,
        estimate: &Estimate<S>,
        is_cumulative: bool,
    ) -> Result<(), Error> {
        let run = &mut self.run;
        run.distribution.check(point)?;
        let score = estimate.score.as_ref();
        let ticket = self.out.remove(&id);
        run.spent += u64::from(ticket.is_none());
        run.leftover = self.sources.leftover(run);
        let units: &Vec<f64> = &units(&run.axes, point).collect();
        let result = Observation {
            id,
            point,
            units,
            score,
            margins: &estimate.margins,
            estimate,
            is_cumulative,
            is_surrogates: matches!(ticket, Some(Ticket::surrogate(_))),
        };
        self.sources.observe(run, &result, ticket.as_ref())?;
        match (&mut run.best, score) {
            (Some(best), Some(score)) if *score >= best.score => best.set(point, score),
            (None, Some(score)) => run.best = Some(Scored::new(point, score)),
            _ => {}
        }
        Ok(())
    }
}

/// Leaves at most [`MAX_LIMITS`] margins, which are all met exactly if the original ones are.
fn group_limits<S>(mut estimate: Estimate<S>) -> Estimate<S> {
    let margins = &mut estimate.margins;
    for index in MAX_LIMITS..margins.len() {
        margins[index % MAX_LIMITS] = margins[index % MAX_LIMITS].min(margins[index]);
    }
    margins.truncate(MAX_LIMITS);
    estimate
}
