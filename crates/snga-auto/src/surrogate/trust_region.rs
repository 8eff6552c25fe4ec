//! The part of the space that a window of trials speaks for.

use snga_surrogate::Kernel;

use super::trial::Trial;

/// A ball within which every trial is in the window. Proposals keep to it.
pub(super) struct TrustRegion<'a> {
    centre: &'a [f64],
    /// 1 / length², for each coordinate.
    weights: Vec<f64>,
    squared_radius: f64,
}

impl<'a> TrustRegion<'a> {
    /// Cuts `trials`, which must be more than `size`, down to the `size` that are nearest `centre`.
    pub fn narrow<S>(
        kernel: &Kernel,
        trials: &mut Vec<&'a Trial<S>>,
        size: usize,
        centre: &'a Trial<S>,
    ) -> Self {
        let mut region = Self {
            centre: &centre.coordinates,
            weights: kernel.lengths().map(|l| 1.0 / (l * l)).collect(),
            squared_radius: 0.0,
        };
        let measure = |trial: &'a Trial<S>| (region.distance(&trial.coordinates), trial);
        let mut near: Vec<_> = trials.drain(..).rev().map(measure).collect();
        // Distances can round to 0, and the centre must stay.
        let is_other = |trial: &Trial<S>| !std::ptr::eq(trial, centre);
        near.sort_by(|a, b| a.0.total_cmp(&b.0).then(is_other(a.1).cmp(&is_other(b.1))));
        region.squared_radius = near[size].0;
        trials.extend(near[..size].iter().rev().map(|&(_, trial)| trial));
        region
    }

    /// Whether the window has every trial near a point.
    pub fn covers(&self, point: &[f64], is_noisy: bool) -> bool {
        let distance = self.distance(point);
        // Trials on the rim are left out. Under noise, their point would seem unknown however
        // often it was measured.
        distance < self.squared_radius || !is_noisy && distance == self.squared_radius
    }

    /// Its width, as a part of each range.
    pub fn extent(&self) -> f64 {
        // Two uniform numbers are 1/√6 apart, in the root mean square.
        let whole = self.weights.iter().sum::<f64>() / 6.0;
        (self.squared_radius / whole).sqrt().min(1.0)
    }

    fn distance(&self, point: &[f64]) -> f64 {
        let gaps = point
            .iter()
            .zip(self.centre)
            .map(|(a, b)| (a - b) * (a - b));
        let weighted = gaps.zip(&self.weights).map(|(gap, w)| w * gap.min(1.0));
        weighted.sum()
    }
}
