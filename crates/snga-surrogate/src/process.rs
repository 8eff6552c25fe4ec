use fearless_simd::{Level, Simd, dispatch};
use snga_core::vector;

use crate::data::Points;
use crate::factor::Factor;
use crate::kernel::{JITTER, LEVEL, Shape};
use crate::lanes::{Lanes, WIDTH, Wide, combine, transpose};
use crate::scale::Scale;
use crate::{Kernel, Prediction};

/// A pending point counts as measured this often. Under noise, once would not keep a whole round
/// from going to the same place.
const PENDING_COUNT: f64 = 8.0;

/// What a kernel and some results say about every other point.
#[derive(Clone, Debug)]
pub struct Process {
    level: Level,
    kernel: Kernel,
    shape: Shape,
    scale: Scale,
    points: Points,
    scores: Vec<f64>,
    /// See [`Shape::heights`].
    heights: Vec<Vec<f64>>,
    factor: Factor,
    /// α = K⁻¹y.
    alpha: Vec<f64>,
}

impl Process {
    /// Conditions on n results, in O(n³ + n² d).
    ///
    /// # Panics
    /// If there is not one point for each score.
    pub fn new(kernel: &Kernel, points: &[f64], scores: &[f64]) -> Self {
        Self::of_means(kernel, points, scores, &[])
    }

    /// The same for scores that are each the mean of some measurements. A count that is missing is
    /// 1, and an infinite one means no noise.
    pub fn of_means(kernel: &Kernel, points: &[f64], scores: &[f64], counts: &[f64]) -> Self {
        Self::on(Level::new(), kernel, points, scores, counts)
    }

    pub(crate) fn on(
        level: Level,
        kernel: &Kernel,
        points: &[f64],
        scores: &[f64],
        counts: &[f64],
    ) -> Self {
        let (shape, axes) = (kernel.shape(), kernel.axes.len());
        let points = Points::new(kernel, points).counted(counts);
        let heights = shape.heights(&points.coordinates);
        let (mut factor, mut panel) = (Factor::default(), Vec::with_capacity(scores.len()));
        let mut columns = vec![Lanes::default(); axes];
        let groups = points.coordinates.chunks(WIDTH * axes);
        for (group, bowls) in groups.zip(points.bowl.chunks(WIDTH)) {
            transpose(group, &mut columns);
            panel.resize(panel.len() + bowls.len(), Lanes::default());
            dispatch!(level, simd => {
                covariances(simd, &shape, (&points, &heights), (&columns, bowls), &mut panel);
                factor.extend(simd, &mut panel, |i| shape.noise * points.looseness[i] + JITTER);
            });
        }
        let (scale, residuals) = points.standardise(scores);
        Self {
            level,
            kernel: kernel.clone(),
            alpha: factor.solve(&residuals),
            shape,
            scale,
            points,
            scores: scores.to_vec(),
            heights,
            factor,
        }
    }

    /// Conditions on other scores at the same points, in O(n²).
    pub(crate) fn replace_scores(&mut self, scores: Vec<f64>) {
        let (scale, residuals) = self.points.standardise(&scores);
        (self.scale, self.alpha, self.scores) = (scale, self.factor.solve(&residuals), scores);
    }

    /// Assumes that the `pending` points will give the scores that are predicted for them, but no
    /// more than `most`. This is the kriging believer: it leaves nothing to gain near those points.
    pub fn assume(&mut self, pending: &[f64], most: f64) {
        if pending.is_empty() {
            return;
        }
        let mut scores = self.scores.clone();
        scores.extend(self.means(pending).iter().map(|mean| mean.min(most)));
        let mut counts = Vec::from_iter(self.points.looseness.iter().map(|part| 1.0 / part));
        counts.resize(scores.len(), PENDING_COUNT);
        let points = [&self.points.coordinates, pending].concat();
        *self = Self::of_means(&self.kernel, &points, &scores, &counts);
    }

    /// The scores that it was conditioned on.
    pub fn scores(&self) -> &[f64] {
        &self.scores
    }

    /// The posterior mean at the point of each of those scores: y − σ² α, in O(n).
    pub fn fitted(&self) -> Vec<f64> {
        let noise = |i: usize| self.shape.noise * self.points.looseness[i] + JITTER;
        let mean = |i: usize| self.scores[i] - self.scale.spread(noise(i) * self.alpha[i]);
        (0..self.scores.len()).map(mean).collect()
    }

    /// −ln of the density of other `scores` at the same points, up to a constant, if the signal and
    /// the noise are scaled to suit them. It compares transformations of the scores, in O(n²).
    ///
    /// # Panics
    /// If there is not one point for each score.
    pub fn surprise(&self, scores: &[f64]) -> f64 {
        let (scale, residuals) = self.points.standardise(scores);
        let misfit = vector::dot(&residuals, &self.factor.solve(&residuals));
        scores.len() as f64 * libm::log(scale.spread(misfit.sqrt()))
    }

    /// The belief about each point, in O(n² + n d) each. Sixteen cost no more than one.
    pub fn predict(&self, points: &[f64]) -> Vec<Prediction> {
        self.infer(points, true)
    }

    /// Only the mean of each belief, in O(n d) each.
    pub fn means(&self, points: &[f64]) -> Vec<f64> {
        let found = self.infer(points, false);
        found.iter().map(|prediction| prediction.mean).collect()
    }

    /// The deviation of a measurement from the true score.
    pub fn noise(&self) -> f64 {
        self.scale.spread(self.shape.noise.sqrt())
    }

    fn infer(&self, points: &[f64], with_deviation: bool) -> Vec<Prediction> {
        let axes = self.shape.weights.len();
        let mut found = Vec::with_capacity(points.len() / axes);
        let mut columns = vec![Lanes::default(); axes];
        let mut panel = vec![Lanes::default(); self.alpha.len()];
        let points = Points::new(&self.kernel, points);
        let groups = points.coordinates.chunks(WIDTH * axes);
        for (group, bowls) in groups.zip(points.bowl.chunks(WIDTH)) {
            transpose(group, &mut columns);
            let (means, explained) = dispatch!(self.level, simd => {
                let known = (&self.points, &self.heights[..]);
                covariances(simd, &self.shape, known, (&columns, bowls), &mut panel);
                let means = combine(simd, &self.alpha, |&alpha| alpha, &panel);
                let mut explained = Wide::zero(simd);
                if with_deviation {
                    self.factor.solve_panel(simd, 0, &mut panel);
                    for row in &panel {
                        explained = explained + row.load(simd) * row.load(simd);
                    }
                }
                (means.store(), explained.store())
            });
            let trend = &points.trend[found.len()..];
            found.extend(bowls.iter().enumerate().map(|(lane, bowl)| {
                let variance = self.shape.signal + LEVEL + bowl * bowl - explained.0[lane];
                Prediction {
                    mean: self.scale.score(trend[lane] + means.0[lane]),
                    deviation: self.scale.spread(variance.max(JITTER * JITTER).sqrt()),
                }
            }));
        }
        found
    }
}

/// Fills `out` with the covariances of the first few `points` with those of `columns`.
#[inline(always)]
fn covariances<S: Simd>(
    simd: S,
    shape: &Shape,
    (points, heights): (&Points, &[Vec<f64>]),
    (columns, bowls): (&[Lanes], &[f64]),
    out: &mut [Lanes],
) {
    shape.distances(simd, (&points.coordinates, heights), columns, out);
    let bowls = Lanes::padded(bowls).load(simd);
    for (entry, &bowl) in out.iter_mut().zip(&points.bowl) {
        *entry = (shape.covariance(entry.load(simd)).0 + bowls * bowl).store();
    }
}
