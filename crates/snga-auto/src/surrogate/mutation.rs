//! Random changes to a point, from which the candidates for a proposal are made.

use snga_categorical::INACTIVE;
use snga_core::Random;
use snga_surrogate::{Encoding, Feature};

use crate::RawPoint;
use crate::moves::another_choice;

/// Changes one variable, or two, or all of them a little. `size` is a part of a range.
pub(super) fn mutate(encoding: &Encoding, size: f64, random: &mut Random, point: &mut RawPoint) {
    let changes = random.below(3);
    for _ in 0..changes {
        let feature = &encoding.features()[random.below(encoding.dimension())];
        change(feature, 2.0 * size, random, point);
    }
    if changes == 0 {
        for feature in encoding.variables() {
            if let Feature::Ordered(axis) = feature {
                axis.set(point, axis.unit(point) + size * bell(random));
            } else if random.uniform() < size {
                change(feature, size, random, point);
            }
        }
    }
}

/// Gives one variable another value, which is about `size` away if the values have an order.
fn change(feature: &Feature, size: f64, random: &mut Random, point: &mut RawPoint) {
    match *feature {
        Feature::Ordered(ref axis) => {
            let (from, distance) = (axis.unit(point), size * bell(random));
            axis.advance(point, distance);
            if axis.unit(point) == from {
                axis.advance(point, -distance);
            }
        }
        Feature::Choice { variable, count } => {
            point.x[variable] = another_choice(point.x[variable], count, random);
        }
    }
}

/// Close to a standard normal, and cheaper.
fn bell(random: &mut Random) -> f64 {
    2.0 * (random.uniform() + random.uniform() + random.uniform()) - 3.0
}

/// Gives each variable that is marked inactive a random value, in case a change makes it count.
pub(super) fn fill_inactive(encoding: &Encoding, random: &mut Random, point: &mut RawPoint) {
    if !point.x.contains(&INACTIVE) {
        return;
    }
    for feature in encoding.variables() {
        if point.x[feature.variable()] == INACTIVE {
            feature.set(point, random.uniform());
        }
    }
    let constants = point.x.iter_mut().filter(|choice| **choice == INACTIVE);
    constants.for_each(|choice| *choice = 0);
}
