//! Maximises the acquisition function, by a few rounds of mutation and selection.

use snga_categorical::INACTIVE;
use snga_core::Random;
use snga_surrogate::{Encoding, Feature, NOWHERE};

use super::acquisition::Acquisition;
use super::mutation::{fill_inactive, mutate};
use super::trial::{self, Trial};
use crate::moves::repair;
use crate::source::{Run, copy};
use crate::{RawDomain, RawPoint, Score};

/// The points that each round keeps, and the results that the first starts from.
const KEPT: usize = 4;
/// The drafts in a round, for each variable and at most. The first has twice as many, and as many
/// again from anywhere.
const DRAFTS_EACH: usize = 8;
const DRAFTS: usize = 60;
const ROUNDS: usize = 5;
/// The most promising points lie in a thin corner between limits, which takes longer to reach.
const ROUNDS_WITH_LIMITS: usize = 9;
/// The longest step of the first round, as a part of a range. Each round shortens it by a factor.
const STEP: f64 = 0.3;
const SHORTENING: f64 = 0.7;
/// The shortest step is this part of the longest, or less if the best results lie closer together.
const SHORTEST: f64 = 0.03;
const FINE: f64 = 0.2;
/// The part of the later drafts that are strides.
const STRIDES: f64 = 0.4;
/// A point is left alone while it has this many results and this part of all. The finals will
/// measure it again if it matters.
const WORN: usize = 4;
const WORN_PART: f64 = 0.04;

struct Candidate {
    /// Valid, and not marked.
    point: RawPoint,
    marked: RawPoint,
    coordinates: Vec<f64>,
    /// The logarithm of the acquisition.
    value: f64,
}

/// The best new point that it finds, if any. It starts from the best trials.
pub(super) fn maximise<S: Score>(
    encoding: &Encoding,
    acquisition: &Acquisition<S>,
    run: &mut Run<S>,
    domain: &mut impl RawDomain,
) -> Option<RawPoint> {
    let (trials, dimension) = (&acquisition.ranked, encoding.dimension());
    let mut kept: Vec<Candidate> = Vec::new();
    let size = (DRAFTS_EACH * encoding.variables().len()).clamp(2 * DRAFTS_EACH, DRAFTS);
    let mut drafts = vec![(RawPoint::default(), RawPoint::default()); 4 * size];
    let (mut coordinates, mut longest) = (Vec::new(), STEP * acquisition.extent());
    let shortest = (SHORTEST * longest).min(FINE * spacing(trials));
    let span = libm::log(shortest / longest).max(-20.0);
    let rounds = if acquisition.has_limits() {
        ROUNDS_WITH_LIMITS
    } else {
        ROUNDS
    };
    let most = WORN + (WORN_PART * trial::measurements(trials) as f64) as usize;
    let worn: Vec<_> = trials
        .iter()
        .filter(|t| t.estimate.measurements() >= most)
        .collect();
    for round in 0..rounds {
        coordinates.clear();
        let mut count = 0;
        for index in 0..if round == 0 { drafts.len() } else { size } {
            let (point, marked) = &mut drafts[count];
            let origin = match kept.len() {
                0 => &trials[run.random.below(trials.len().min(KEPT))].point,
                len => &kept[run.random.below(len)].marked,
            };
            copy(origin, point);
            if index >= 2 * size {
                point.x.fill(INACTIVE);
                fill_inactive(encoding, &mut run.random, point);
            } else {
                fill_inactive(encoding, &mut run.random, point);
                if kept.len() > 2 && !run.axes.is_empty() && run.random.uniform() < STRIDES {
                    stride(encoding, &kept, &mut run.random, point);
                } else {
                    let length = longest * libm::exp(span * run.random.uniform());
                    mutate(encoding, length, &mut run.random, point);
                }
            }
            copy(point, marked);
            repair(domain, &origin.x, &marked.x, point);
            copy(point, marked);
            domain.mark_inactive(marked);
            encoding.encode(marked, &mut coordinates);
            count += usize::from(acquisition.covers(&coordinates[count * dimension..]));
            coordinates.truncate(count * dimension);
        }
        let floor = kept
            .get(KEPT - 1)
            .map_or(f64::NEG_INFINITY, |last| last.value);
        let judged =
            (coordinates.chunks(dimension)).zip(acquisition.log_values(&coordinates, floor));
        for ((point, marked), (own, value)) in drafts.iter().zip(judged) {
            let place = kept.partition_point(|other| other.value >= value);
            let is_fresh = || {
                kept.iter().all(|k| k.point != *point) && worn.iter().all(|t| t.coordinates != own)
            };
            if place < KEPT && is_fresh() && domain.is_new(point) {
                let (point, marked) = (point.clone(), marked.clone());
                let candidate = Candidate {
                    point,
                    marked,
                    coordinates: own.to_vec(),
                    value,
                };
                kept.insert(place, candidate);
                kept.truncate(KEPT);
            }
        }
        longest *= if round == 0 { 1.0 } else { SHORTENING };
    }
    kept.into_iter().next().map(|candidate| candidate.point)
}

/// The root mean square distance, on one coordinate, from the best trial to the next few.
fn spacing<S>(trials: &[&Trial<S>]) -> f64 {
    let others = trials.iter().take(KEPT).skip(1);
    let pairs = others.flat_map(|other| other.coordinates.iter().zip(&trials[0].coordinates));
    let squares: f64 = pairs.map(|(a, b)| (a - b) * (a - b)).sum();
    let spacing = (squares / (KEPT * trials[0].coordinates.len()) as f64).sqrt();
    // A single point sets no scale.
    if spacing > 0.0 { spacing } else { 1.0 }
}

/// Moves the numbers the way that leads from one kept point to a better one. That follows a valley
/// or a limit, which a mutation would leave.
fn stride(encoding: &Encoding, kept: &[Candidate], random: &mut Random, point: &mut RawPoint) {
    let (one, other) = (random.below(kept.len()), random.below(kept.len() - 1));
    let other = other + usize::from(other >= one);
    let [from, to] = [one.max(other), one.min(other)].map(|place| &kept[place].coordinates);
    let part = 0.3 + random.uniform();
    for ((feature, from), to) in encoding.variables().iter().zip(from).zip(to) {
        if let Feature::Ordered(axis) = feature
            && ![*from, *to].contains(&NOWHERE)
        {
            axis.set(point, axis.unit(point) + part * (to - from));
        }
    }
}
