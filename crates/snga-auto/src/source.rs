//! What a source of proposals is, and what all sources share.

use snga_core::{Error, Random};
use snga_surrogate::{Estimate, OrderedAxis};

use crate::distribution::Distribution;
use crate::slots::Slots;
use crate::{RawDomain, RawPoint, Score, Settings};

/// One way to find points. To add one, implement this and name it in `sources.rs`.
pub(crate) trait Source<S>: Sized {
    /// What it must remember of a proposal until the result comes.
    type Ticket;

    /// `None` if it has no part in such a run.
    fn new(run: &Run<S>) -> Result<Option<Self>, Error>;

    /// How many of the proposals it wants now. This is asked often, so it must be cheap.
    fn claim(&self, run: &Run<S>) -> Claim;

    /// Writes a valid, new point, or leaves the turn to the next source by returning `None`.
    fn propose(
        &mut self,
        run: &mut Run<S>,
        domain: &mut impl RawDomain,
        point: &mut RawPoint,
    ) -> Result<Option<Self::Ticket>, Error>;

    /// Takes in a result, whoever proposed it. Returns whether it adopts an
    /// [outside](Author::Outside) result as one that it would have proposed itself; the sources
    /// after it are then told that a sibling did.
    fn observe(
        &mut self,
        run: &mut Run<S>,
        result: &Observation<S>,
        author: Author<&Self::Ticket>,
    ) -> Result<bool, Error>;

    /// Notes that the result of a proposal will never come.
    fn forget(&mut self, _ticket: &Self::Ticket) {}
}

/// What a source asks of the proposals that the sources before it leave.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Claim {
    /// This share of them, from 0 to 1.
    Share(f64),
    /// The next one. It is for a few proposals now and then, which the others do not plan for.
    Next,
}

/// Who proposed a point.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Author<T> {
    /// This source, with this ticket.
    Me(T),
    Sibling,
    /// The user, or an earlier search whose results this one is given.
    Outside,
}

pub(crate) struct Observation<'a, S> {
    pub id: u64,
    /// Variables that did not count are [`snga_categorical::INACTIVE`] in its `x`.
    pub point: &'a RawPoint,
    /// Where it lies on each of [`Run::axes`]; NaN if inactive.
    pub units: &'a [f64],
    /// `None` for a failure; never NaN.
    pub score: Option<&'a S>,
    /// How far it is inside each limit on what is measured, and below 0 outside; never NaN.
    pub margins: &'a [f64],
    /// The estimate that the score and the margins come from.
    pub estimate: &'a Estimate<S>,
    /// Whether that estimate includes the earlier results at the same point.
    pub is_cumulative: bool,
    pub is_surrogates: bool,
}

impl<S: Score> Observation<'_, S> {
    /// What it scored, within the limits or not.
    pub fn value(&self) -> Option<f64> {
        let score = self.score?;
        Some(score.breach().map_or(score.to_f64(), |(_, value)| value))
    }
}

/// A point and its score.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Scored<S> {
    pub point: RawPoint,
    pub score: S,
}

impl<S: Clone> Scored<S> {
    pub fn new(point: &RawPoint, score: &S) -> Self {
        Self {
            point: point.clone(),
            score: score.clone(),
        }
    }

    pub fn set(&mut self, point: &RawPoint, score: &S) {
        copy(point, &mut self.point);
        self.score = score.clone();
    }
}

/// Copies a point without allocating.
#[inline]
pub(crate) fn copy(from: &RawPoint, to: &mut RawPoint) {
    to.x.clone_from(&from.x);
    to.numbers.clone_from(&from.numbers);
}

/// What every source can see. The pending points come from [`RawDomain::pending`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Run<S> {
    pub settings: Settings,
    pub slots: Slots,
    pub axes: Vec<OrderedAxis>,
    pub random: Random,
    /// The model moves it, and any source may draw from it.
    pub distribution: Distribution,
    /// The latest of the best results. While one is being observed, it is not yet among them.
    pub best: Option<Scored<S>>,
    /// The results so far and the proposals that are out.
    pub spent: u64,
    /// The proposals that the budget still allows, if there is one.
    pub remaining: Option<u64>,
    /// The share of the proposals that the last source gets, once the first has handed over.
    pub leftover: f64,
}
