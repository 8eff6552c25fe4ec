//! One climb: a centre, and the sizes of the steps from it.

use snga_core::{Random, vector};
use snga_surrogate::{OrderedAxis, units};

use super::shape::{LONGEST, Shape, root_mean_square};
use crate::source::Scored;
use crate::{RawPoint, Score};

const FIRST_SIZE: f64 = 0.15;
/// A single step's size grows by the first on a success, and shrinks by the second on a failure.
const SINGLE_FACTORS: [f64; 2] = [2.0, 0.62];
const SINGLE_SIZES: [f64; 2] = [1e-18, 0.5];
const SKIP_FACTOR: f64 = 1.1;
/// The bounds of the share of single steps. Joint ones must go on learning their shape.
const SINGLE_SHARES: [f64; 2] = [0.12, 0.75];
/// When a better point is found in another way, steps become at least the first of these times as
/// long as the way to it, and at most the second.
const JUMP_FACTORS: [f64; 2] = [0.2, 4.0];
/// How far a change of choices is taken to have moved the best numbers.
const CHOICE_DISTANCE: f64 = 0.05;
/// A step that does worse than the centre did this many rises ago is avoided.
const ANCESTORS: usize = 5;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Step {
    /// Along one axis, by this distance.
    Single(usize, f64),
    /// Along all, by these distances over σ.
    Joint(Vec<f64>),
    /// To where single steps succeeded that the centre did not take.
    Merged,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Climb<S> {
    pub centre: Scored<S>,
    pub shape: Shape,
    /// The next single step on each axis, with its sign.
    strides: Vec<f64>,
    /// The axis whose turn it is.
    turn: usize,
    /// The recent mean gain of single steps, and of joint ones.
    gains: [f64; 2],
    /// Axes and units that single steps found better, since the last merge.
    helpful: Vec<(usize, f64)>,
    /// The scores that the centre had before, oldest first.
    ancestors: Vec<S>,
}

impl<S: Score> Climb<S> {
    /// `shape` is that of the climb before, if there was one.
    pub fn new(axes: usize, centre: Scored<S>, shape: Option<Shape>, random: &mut Random) -> Self {
        let shape = shape.filter(Shape::is_worth_keeping);
        let mut shape = shape.unwrap_or_else(|| Shape::round(axes, FIRST_SIZE));
        shape.set_size(FIRST_SIZE);
        let stride = |_| FIRST_SIZE.copysign(random.uniform() - 0.5);
        Self {
            centre,
            shape,
            strides: (0..axes).map(stride).collect(),
            turn: random.below(axes),
            gains: [0.0; 2],
            helpful: Vec::new(),
            ancestors: Vec::new(),
        }
    }

    /// Takes a step from the centre, of which `point` is a copy, with its size times `boost`.
    /// Returns `None` if there is no axis that counts.
    pub fn draft(
        &mut self,
        axes: &[OrderedAxis],
        boost: f64,
        random: &mut Random,
        point: &mut RawPoint,
    ) -> Option<Step> {
        let [single, joint] = self.gains.map(|gain| gain + f64::MIN_POSITIVE);
        let singles = (single / (single + joint)).clamp(SINGLE_SHARES[0], SINGLE_SHARES[1]);
        let step = if !self.helpful.is_empty() {
            for (axis, unit) in self.helpful.drain(..) {
                move_to(&axes[axis], point, unit);
            }
            Step::Merged
        } else if random.uniform() < singles {
            let mut turns = (1..=axes.len()).map(|later| (self.turn + later) % axes.len());
            self.turn = turns.find(|&axis| !axes[axis].unit(point).is_nan())?;
            // The size varies, so that the steps are on no grid.
            let stride = &mut self.strides[self.turn];
            let distance = boost * *stride * (0.7 + 0.6 * random.uniform());
            // Until this one succeeds, the next goes the other way.
            *stride = -*stride;
            axes[self.turn].advance(point, distance);
            Step::Single(self.turn, distance / boost)
        } else {
            for (axis, distance) in axes.iter().zip(self.shape.draw(random)) {
                let unit = axis.unit(point) + boost * self.shape.size() * distance;
                move_to(axis, point, unit);
            }
            Step::Joint(Vec::new())
        };
        Some(step)
    }

    /// Notes that a step led to no new point. Joint steps then stay long enough to leave the
    /// integers that are near.
    pub fn skip(&mut self, step: &Step) {
        if let Step::Joint(_) = step {
            self.shape.set_size(self.shape.size() * SKIP_FACTOR);
        }
    }

    /// The distances from the centre to `point`, with 0 where either is inactive.
    pub fn distances(&self, axes: &[OrderedAxis], point: &RawPoint) -> Vec<f64> {
        let pairs = units(axes, point).zip(units(axes, &self.centre.point));
        let distances = pairs.map(|(to, from)| to - from);
        distances
            .map(|d| if d.is_nan() { 0.0 } else { d })
            .collect()
    }

    /// The joint step that these distances make, once edges, rounding and rules have had their say.
    pub fn joint(&self, mut distances: Vec<f64>, boost: f64) -> Step {
        let size = boost * self.shape.size();
        distances.iter_mut().for_each(|distance| *distance /= size);
        Step::Joint(distances)
    }

    /// Learns from a step that left a centre with the score `origin`. `crowd` steps are out at once.
    pub fn learn(&mut self, step: &Step, origin: &S, units: &[f64], score: Option<&S>, crowd: f64) {
        let is_success = score.is_some_and(|score| score > origin);
        let is_level = score == Some(origin);
        let gain = score.map_or(0.0, |score| score.to_f64() - origin.to_f64());
        let gain = if is_success && gain.is_finite() {
            gain.max(0.0)
        } else {
            0.0
        };
        let rate = 1.0 / (4.0 + units.len() as f64).max(crowd / 2.0);
        match *step {
            Step::Single(axis, distance) => {
                self.gains[0] += rate * (gain - self.gains[0]);
                let [least, most] = SINGLE_SIZES;
                let sized = |size: f64, sign: f64| size.clamp(least, most).copysign(sign);
                let stride = &mut self.strides[axis];
                // A plateau is left by longer steps.
                *stride = if is_success || is_level {
                    sized(SINGLE_FACTORS[0] * distance.abs(), distance)
                } else {
                    sized(
                        stride.abs().min(SINGLE_FACTORS[1] * distance.abs()),
                        *stride,
                    )
                };
                // The centre has passed it, or another result of the round may.
                if is_success && (*origin < self.centre.score || crowd > 1.0) {
                    self.helpful.retain(|other| other.0 != axis);
                    self.helpful.push((axis, units[axis]));
                }
            }
            Step::Joint(ref step) => {
                self.gains[1] += rate * (gain - self.gains[1]);
                self.shape.adapt_size(is_success || is_level, crowd);
                if is_success {
                    self.shape.favour(step);
                } else if self.ancestors.len() == ANCESTORS && score < self.ancestors.first() {
                    self.shape.avoid(step);
                }
            }
            Step::Merged => {}
        }
    }

    /// Moves the centre to the end of one of its steps.
    pub fn follow(&mut self, point: &RawPoint, score: &S) {
        if *score > self.centre.score {
            self.ancestors.push(self.centre.score.clone());
            let surplus = self.ancestors.len().saturating_sub(ANCESTORS);
            self.ancestors.drain(..surplus);
        }
        self.centre.set(point, score);
    }

    /// Moves the centre to a point that was found in another way, and suits the steps to the way
    /// there. So they are about right when they take over from the surrogate or an earlier search.
    pub fn jump(&mut self, axes: &[OrderedAxis], point: &RawPoint, score: &S) {
        let mut distances = self.distances(axes, point);
        if distances.iter().all(|&distance| distance == 0.0) {
            distances.fill(CHOICE_DISTANCE);
        } else {
            // Better points lie along the valley, whoever finds them. It counts as a long step.
            let size = self.shape.size_of(&distances) / LONGEST;
            let step: Vec<f64> = distances.iter().map(|distance| distance / size).collect();
            self.shape.favour(&step);
        }
        let [least, most] = JUMP_FACTORS;
        let longest = most * vector::largest_magnitude(&distances);
        for (stride, distance) in self.strides.iter_mut().zip(&distances) {
            let length = stride.abs().clamp(least * distance.abs(), longest);
            *stride = length.copysign(*stride);
        }
        let shortest = least * root_mean_square(&distances);
        let size = self.shape.size().clamp(shortest, longest);
        self.shape.set_size(size);
        self.helpful.clear();
        self.centre.set(point, score);
    }
}

/// Sets a variable that counts. A value that stays keeps its exact code.
fn move_to(axis: &OrderedAxis, point: &mut RawPoint, unit: f64) {
    let old = axis.unit(point);
    if (unit - old).abs() > 0.0 {
        axis.set(point, unit);
    }
}
