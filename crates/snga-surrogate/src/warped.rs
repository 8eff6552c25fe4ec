//! Fits a warp and a kernel to one measured quantity.

use crate::warp::{Gaps, OFFSET, working_response};
use crate::{Kernel, Process};

/// The steps that a kernel takes towards the likeliest one in each fit.
pub(crate) const STEPS: usize = 9;

/// The points at which a quantity was measured, and the number of measurements at each.
#[derive(Default)]
pub(crate) struct Inputs {
    pub coordinates: Vec<f64>,
    pub counts: Vec<f64>,
}

impl Inputs {
    pub fn push(&mut self, coordinates: &[f64], count: f64) {
        self.coordinates.extend(coordinates);
        self.counts.push(count);
    }

    pub fn condition(&self, kernel: &Kernel, values: &[f64]) -> Process {
        Process::of_means(kernel, &self.coordinates, values, &self.counts)
    }
}

/// A warp and a kernel. Each fit improves them a little, starting from where the last one ended.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct WarpedKernel {
    pub kernel: Kernel,
    offset: f64,
    /// 1 if the values crowd near the highest and trail off below it, and −1 for the reverse.
    side: f64,
}

impl WarpedKernel {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            offset: OFFSET,
            side: 1.0,
        }
    }

    /// The posterior of the warped scores, after some more `fits`. Under noise, it ranks points by
    /// the mean of their scores.
    pub fn fit_scores(&mut self, inputs: &Inputs, scores: &[f64], fits: usize) -> Process {
        let gaps = Gaps::of(scores).rounded();
        for _ in 0..fits {
            self.fit(inputs, &gaps, None);
        }
        let mut process = inputs.condition(&self.kernel, &gaps.warp(self.offset).values);
        if !self.kernel.is_exact {
            let pairs = process.scores().iter().zip(process.fitted());
            let responses = pairs.map(|(&value, fitted)| working_response(value, fitted));
            process.replace_scores(responses.collect());
        }
        process
    }

    /// The same for the margins to a limit, which may trail off either way. The limit itself is at
    /// 0 on the warped scale too.
    pub fn fit_margins(&mut self, inputs: &Inputs, margins: &[f64], fits: usize) -> Process {
        let with_limit = || margins.iter().chain(&[0.0]);
        let gaps = |side: f64| Gaps::of(&Vec::from_iter(with_limit().map(|v| side * v)));
        for _ in 0..fits {
            self.fit(inputs, &gaps(self.side), Some(&gaps(-self.side)));
        }
        let warped = gaps(self.side).warp(self.offset).values;
        let (warped, limit) = (&warped[..margins.len()], warped[margins.len()]);
        let margins = warped.iter().map(|value| self.side * (value - limit));
        inputs.condition(&self.kernel, &Vec::from_iter(margins))
    }

    /// Moves to the likeliest of a few warps near the present one, and then fits the kernel to its
    /// values. The `flipped` gaps are those from the other side, if the side may change.
    fn fit(&mut self, inputs: &Inputs, gaps: &Gaps, flipped: Option<&Gaps>) {
        let count = inputs.counts.len();
        let mut warps = Vec::from([1.0, 0.5, 2.0].map(|by| (gaps, self.side, self.offset * by)));
        if let Some(gaps) = flipped {
            warps.extend([self.offset, OFFSET].map(|offset| (gaps, -self.side, offset)));
        }
        let mut process = None;
        let judged = warps.into_iter().map(|(gaps, side, offset)| {
            let warped = gaps.warp(offset);
            let values: Vec<f64> = warped.values[..count].iter().map(|v| side * v).collect();
            // The first warp is the present one, and its process judges them all.
            let process = process.get_or_insert_with(|| inputs.condition(&self.kernel, &values));
            let flatness: f64 = warped.flatness[..count].iter().sum();
            let surprise = process.surprise(&values) + flatness + warped.oddness;
            (surprise, side, offset, values)
        });
        let likeliest = judged.min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, side, offset, values) = likeliest.expect("there are at least three warps");
        (self.side, self.offset) = (side, offset);
        (self.kernel).fit_means(&inputs.coordinates, &values, &inputs.counts, STEPS);
    }
}
