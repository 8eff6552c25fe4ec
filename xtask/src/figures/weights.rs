//! Measures of a weight vector's shape. Its scale has no effect on a run.

use crate::trial::{Record, Weights};

/// How far the weights must move, by [`distance`], to count as changed.
pub const CHANGED: f64 = 0.1;

/// Σ|w|.
pub fn size(weights: &[f64]) -> f64 {
    weights.iter().map(|weight| weight.abs()).sum()
}

/// `weights` with the Σ|w| of `model`.
pub fn scaled_like(weights: &[f64], model: &[f64]) -> Vec<f64> {
    let factor = size(model) / size(weights);
    weights.iter().map(|weight| weight * factor).collect()
}

/// Σ|aᵢ − bᵢ|, with both scaled to Σ|w| = 1. From 0 for one shape to 2.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    scaled_like(a, b)
        .iter()
        .zip(b)
        .map(|(a, b)| (a - b).abs())
        .sum::<f64>()
        / size(b)
}

/// How far a trial's weights ended from the default ones that they began as.
pub fn change(record: &Record) -> f64 {
    let first = Weights::Default
        .fixed(record.last_weights.len())
        .expect("the trial ran with these weights");
    distance(&record.last_weights, first.as_slice())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distance_sees_shape_and_not_scale() {
        assert_eq!(distance(&[3.0, -1.0], &[6.0, -2.0]), 0.0);
        assert_eq!(distance(&[3.0, 0.0], &[1.0, -1.0]), 1.0);
    }
}
