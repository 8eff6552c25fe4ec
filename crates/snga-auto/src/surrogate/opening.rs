//! Points for when the scores say nothing yet.

use snga_surrogate::{Encoding, Feature, NOWHERE};

use crate::moves::repair;
use crate::source::Run;
use crate::{RawDomain, RawPoint};

/// The values tried for each variable.
const TRIES: usize = 4;
const DRAFTS: usize = 8;
/// The part of each range, about its middle, that the first points keep to.
const INNER: f64 = 0.65;

/// A new point whose every value is far from those of the `earlier` points. If these `are_first`,
/// the very first has each number in the middle of its range, and the others avoid the ends.
pub(super) fn spread<S>(
    encoding: &Encoding,
    earlier: &[f64],
    are_first: bool,
    run: &mut Run<S>,
    domain: &mut impl RawDomain,
) -> Option<RawPoint> {
    let mut point = run.distribution.blank(run.slots.variables());
    for attempt in 0..DRAFTS {
        let width = match (are_first && attempt == 0, earlier.is_empty()) {
            // Not 0, so that chance decides between the two middle values of an even number.
            (true, true) => 1e-9,
            (true, false) => INNER,
            (false, _) => 1.0,
        };
        for (index, feature) in encoding.variables().iter().enumerate() {
            let mut least = (f64::INFINITY, 0.0);
            for _ in 0..if attempt == 0 { TRIES } else { 1 } {
                let share = match feature {
                    Feature::Ordered(_) => 0.5 + width * (run.random.uniform() - 0.5),
                    Feature::Choice { .. } => run.random.uniform(),
                };
                feature.set(&mut point, share);
                let taken = earlier.iter().skip(index).step_by(encoding.dimension());
                let crowding = crowding(feature.coordinate(&point), taken);
                if crowding < least.0 {
                    least = (crowding, share);
                }
            }
            feature.set(&mut point, least.1);
        }
        let draft = point.x.clone();
        repair(domain, &draft, &draft, &mut point);
        if domain.is_new(&point) {
            return Some(point);
        }
    }
    None
}

/// About how many of the `taken` coordinates are within a tenth of this one.
fn crowding<'a>(coordinate: f64, taken: impl Iterator<Item = &'a f64>) -> f64 {
    let counted = taken.filter(|&&other| other != NOWHERE);
    counted
        .map(|other| (1.0 - (coordinate - other).abs() / 0.15).max(0.0))
        .sum()
}
