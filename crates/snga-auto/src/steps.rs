//! The local search on numbers, for scores without noise.
//!
//! It climbs from the best point by steps of adapting size: on one axis, which suits numbers that
//! act apart, or on all in a learnt shape, which follows a narrow valley. When a climb has nothing
//! more to give, another starts somewhere else.

mod climb;
mod shape;

use snga_core::Error;

use self::climb::{Climb, Step};
use self::shape::Shape;
use crate::moves::{another_choice, repair};
use crate::source::{Author, Claim, Observation, Run, Scored, Source, copy};
use crate::{Idea, RawDomain, RawPoint, Score};

/// The share in a space of ranges alone, while a climb raises the best score and while none does.
const SHARES: [f64; 2] = [0.8, 0.4];
/// What a list of numbers counts as, beside a range, in those two cases. Its order may mean nothing.
const LIST_WEIGHTS: [f64; 2] = [0.7, 0.1];
/// Ranges count as at least this part of the variables.
const LEAST_PART: f64 = 0.2;
/// The drafts for one proposal. Each goes further than the last, by this factor.
const DRAFTS: i32 = 8;
const BOOST: f64 = 1.4;
/// A climb below the best point ends if it would need more reviews than this to draw level.
const PATIENCE: f64 = 8.0;
/// The reviews that a climb is spared at another source's best point, which may be far more exact
/// than its steps are short.
const GRACE: usize = 3;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Proposal<S> {
    /// The number of the climb that it belongs to.
    climb: u64,
    /// The step, and the score of the centre that it left. The first points of a climb have none.
    step: Option<(Step, S)>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Steps<S> {
    /// `None` while a new climb awaits its first result.
    climb: Option<Climb<S>>,
    climbs: u64,
    /// What the last climb hands on to the next.
    shape: Option<Shape>,
    /// The centre's score at the last review, and the steps since, those not worth taking included.
    review: (Option<S>, usize),
    /// How many more reviews it is spared.
    grace: usize,
    /// Its results since one was the best so far.
    idle: usize,
    /// How many of the axes are ranges.
    ranges: usize,
}

impl<S: Score> Source<S> for Steps<S> {
    type Ticket = Proposal<S>;

    fn new(run: &Run<S>) -> Result<Option<Self>, Error> {
        let has_part = !run.axes.is_empty() && !run.settings.noisy;
        Ok((has_part && run.settings.uses(Idea::Steps)).then(|| Self {
            climb: None,
            climbs: 0,
            shape: None,
            review: (None, 0),
            grace: 0,
            idle: 0,
            ranges: run
                .axes
                .iter()
                .filter(|axis| axis.range().is_some())
                .count(),
        }))
    }

    fn claim(&self, run: &Run<S>) -> Claim {
        if run.best.is_none() {
            return Claim::Share(0.0);
        }
        let is_resting = usize::from(self.idle >= period(run));
        let lists = (run.axes.len() - self.ranges) as f64 * LIST_WEIGHTS[is_resting];
        let part = (self.ranges as f64 + lists) / run.slots.variables() as f64;
        let least = if self.ranges > 0 { LEAST_PART } else { 0.0 };
        Claim::Share(SHARES[is_resting] * part.max(least))
    }

    fn propose(
        &mut self,
        run: &mut Run<S>,
        domain: &mut impl RawDomain,
        point: &mut RawPoint,
    ) -> Result<Option<Proposal<S>>, Error> {
        for attempt in 0..DRAFTS {
            let boost = libm::pow(BOOST, attempt.into());
            let step = if let Some(climb) = &mut self.climb {
                copy(&climb.centre.point, point);
                let Some(step) = climb.draft(&run.axes, boost, &mut run.random, point) else {
                    continue;
                };
                Some(step)
            } else {
                draft_start(run, point)?;
                None
            };
            run.distribution
                .fill_inactive(&run.axes, &mut run.random, point)?;
            let draft = point.x.clone();
            let centre = self
                .climb
                .as_ref()
                .map_or(&draft, |climb| &climb.centre.point.x);
            repair(domain, centre, &draft, point);
            if !domain.is_new(point) {
                if let (Some(climb), Some(step)) = (&mut self.climb, &step) {
                    climb.skip(step);
                }
                continue;
            }
            let step = step.zip(self.climb.as_ref()).map(|(mut step, climb)| {
                if let Step::Joint(_) = step {
                    let mut marked = point.clone();
                    domain.mark_inactive(&mut marked);
                    step = climb.joint(climb.distances(&run.axes, &marked), boost);
                }
                (step, climb.centre.score.clone())
            });
            let climb = self.climbs;
            return Ok(Some(Proposal { climb, step }));
        }
        // All that lies near was tried, which a few such turns make sure of.
        self.count_steps(run, DRAFTS as usize);
        Ok(None)
    }

    fn observe(
        &mut self,
        run: &mut Run<S>,
        result: &Observation<S>,
        author: Author<&Proposal<S>>,
    ) -> Result<bool, Error> {
        let proposal = match author {
            Author::Me(proposal) => Some(proposal),
            Author::Sibling | Author::Outside => None,
        };
        let is_best = result.score > run.best.as_ref().map(|best| &best.score);
        if proposal.is_some() {
            self.idle = if is_best { 0 } else { self.idle + 1 };
        }
        if is_best {
            self.grace = if proposal.is_none() && self.ranges > 0 {
                GRACE
            } else {
                0
            };
        }
        let proposal = proposal.filter(|proposal| proposal.climb == self.climbs);
        let step = proposal.and_then(|proposal| proposal.step.as_ref());
        if let (Some(climb), Some((step, origin))) = (&mut self.climb, step) {
            let crowd = run.settings.batch_size as f64 * SHARES[1];
            climb.learn(step, origin, result.units, result.score, crowd);
        }
        match (&mut self.climb, result.score) {
            (Some(climb), Some(score)) if proposal.is_some() && *score >= climb.centre.score => {
                climb.follow(result.point, score);
            }
            (Some(climb), Some(score)) if is_best => {
                climb.jump(&run.axes, result.point, score);
                // The new centre is owed a whole period.
                self.review = (Some(score.clone()), 0);
            }
            (None, Some(score)) if is_best || proposal.is_some() => {
                let centre = Scored::new(result.point, score);
                let (axes, shape) = (run.axes.len(), self.shape.take());
                self.climb = Some(Climb::new(axes, centre, shape, &mut run.random));
                self.review = (Some(score.clone()), 0);
            }
            _ => {}
        }
        self.count_steps(run, usize::from(step.is_some()));
        Ok(false)
    }
}

impl<S: Score> Steps<S> {
    /// Once in each period, ends a climb that has stopped rising, or that will not reach the best.
    fn count_steps(&mut self, run: &Run<S>, steps: usize) {
        self.review.1 += steps;
        let (Some(climb), Some(best), (Some(then), steps)) = (&self.climb, &run.best, &self.review)
        else {
            return;
        };
        if *steps < period(run) {
            return;
        }
        let now = &climb.centre.score;
        let (gain, gap) = (
            now.to_f64() - then.to_f64(),
            best.score.to_f64() - now.to_f64(),
        );
        let is_over = now <= then || *now < best.score && PATIENCE * gain < gap;
        self.review = (Some(now.clone()), 0);
        if self.grace > 0 {
            self.grace -= 1;
        } else if is_over {
            self.shape = self.climb.take().map(|climb| climb.shape);
            self.climbs += 1;
            self.idle = self.idle.max(period(run));
        }
    }
}

/// The steps between reviews of a climb: enough to find the size of each.
fn period<S>(run: &Run<S>) -> usize {
    20 + 10 * run.axes.len() + 3 * run.settings.batch_size
}

/// The first point of a climb: half the time the model's draw, and else the best point with a few
/// variables changed, since the numbers that suit another choice or cell may lie elsewhere.
fn draft_start<S>(run: &mut Run<S>, point: &mut RawPoint) -> Result<(), Error> {
    let random = &mut run.random;
    let Some(best) = run.best.as_ref().filter(|_| random.uniform() < 0.5) else {
        return run.distribution.draw(&run.axes, random, point);
    };
    copy(&best.point, point);
    run.distribution.fill_inactive(&run.axes, random, point)?;
    for _ in 0..=random.below(point.x.len()) {
        let variable = random.below(point.x.len());
        let count = run.slots.choices(variable).end;
        point.x[variable] = another_choice(point.x[variable], count, random);
    }
    Ok(())
}
