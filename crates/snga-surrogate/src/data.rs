//! Points and scores, made ready for the kernel.

use crate::scale::Scale;
use crate::{Axis, Kernel};

/// For a pessimistic kernel, the expected size of the bowl's part in the standardised scores.
const EXPECTED_BOWL: f64 = 0.2;

#[derive(Clone, Debug)]
pub(crate) struct Points {
    /// A variable that does not count is in the middle of its range, or has a choice of its own.
    pub coordinates: Vec<f64>,
    /// How far out each lies: Σ (2x − 1)² over its numbers, centred and scaled. A multiple of this
    /// bowl is part of the process, so that what the ends of one range show holds for the others.
    pub bowl: Vec<f64>,
    /// Each one's standardised score, as expected before any data.
    pub trend: Vec<f64>,
    /// The part of a measurement's noise that each one's score has.
    pub looseness: Vec<f64>,
}

impl Points {
    pub fn new(kernel: &Kernel, points: &[f64]) -> Self {
        let (axes, mut coordinates) = (&kernel.axes, points.to_vec());
        // 4/45 is the variance of one term.
        let unit = 1.0 / (axes.len() as f64 * 4.0 / 45.0).sqrt();
        let (mut bowl, mut trend) = (Vec::new(), Vec::new());
        for point in coordinates.chunks_exact_mut(axes.len()) {
            let mut sum = 0.0;
            for (x, &axis) in point.iter_mut().zip(axes) {
                if !(0.0..f64::INFINITY).contains(x) {
                    *x = match axis {
                        Axis::Number | Axis::Rank => 0.5,
                        Axis::Choice | Axis::Label => -1.0,
                    };
                }
                if axis == Axis::Number {
                    sum += (2.0 * *x - 1.0) * (2.0 * *x - 1.0) - 1.0 / 3.0;
                }
            }
            bowl.push(kernel.prior.bowl * unit * sum);
            trend.push(-kernel.prior.pessimism * (1.0 + EXPECTED_BOWL * unit * sum));
        }
        Self {
            coordinates,
            bowl,
            looseness: vec![1.0; trend.len()],
            trend,
        }
    }

    /// Says how many measurements each of the first few scores is the mean of.
    pub fn counted(mut self, counts: &[f64]) -> Self {
        for (part, count) in self.looseness.iter_mut().zip(counts) {
            *part = 1.0 / count;
        }
        self
    }

    /// The scale of the scores, and the standardised scores less the trend.
    pub fn standardise(&self, scores: &[f64]) -> (Scale, Vec<f64>) {
        assert_eq!(self.trend.len(), scores.len(), "a point for each score");
        let scale = Scale::of(scores);
        let pairs = scale.standardise(scores).into_iter().zip(&self.trend);
        (scale, pairs.map(|(score, trend)| score - trend).collect())
    }
}
