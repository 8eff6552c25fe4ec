//! How alike the scores of two points are.

use fearless_simd::{Level, Simd};
use nalgebra::DVector;

use crate::data::Points;
use crate::descent::descend;
use crate::lanes::{Lanes, Wide};
use crate::likelihood::Likelihood;
use crate::prior::{self, Prior};
use crate::ridge;

/// The variance of the level that all scores share.
pub(crate) const LEVEL: f64 = 1.0;
/// The least noise, which keeps the covariance of equal points invertible.
pub(crate) const JITTER: f64 = 1e-8;
/// No logarithm of a parameter goes further from 0.
const LIMIT: f64 = 16.0;

/// The coordinate of a variable that does not count in a point. NaN means the same.
pub const NOWHERE: f64 = -1.0;

/// What a coordinate means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Axis {
    /// A position from 0 to 1.
    Number,
    /// The same, in a list whose ends are as likely to be good as its middle.
    Rank,
    /// The index of a choice. Any two are 1 apart.
    Choice,
    /// The same, for a list that also has a rank. It is for what the order does not explain.
    Label,
}

/// A Matérn 5/2 kernel with a length for each axis, a level, a bowl, and noise.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Kernel {
    pub(crate) axes: Vec<Axis>,
    pub(crate) prior: Prior,
    pub(crate) is_exact: bool,
    /// The logarithms of each axis's length, of the signal's variance, and of the noise's.
    pub(crate) logs: Vec<f64>,
    /// One [`ridge`] after another.
    pub(crate) ridges: Vec<f64>,
}

impl Kernel {
    /// The likeliest kernel before any data.
    ///
    /// # Panics
    /// If there are no axes.
    pub fn new(axes: &[Axis]) -> Self {
        assert!(!axes.is_empty(), "a kernel needs an axis");
        Self {
            axes: axes.to_vec(),
            prior: prior::SMOOTH,
            is_exact: false,
            logs: Vec::new(),
            ridges: Vec::new(),
        }
        .exact(false)
    }

    /// Whether scores are known to have no noise (no). It then passes through them, unless they
    /// plainly refuse. Any fit so far is forgotten.
    #[must_use]
    pub fn exact(mut self, is_exact: bool) -> Self {
        self.is_exact = is_exact;
        self.logs = prior::centres(&self);
        self.ridges.clear();
        self
    }

    /// Expects unknown points to score below the results, and the more so near the ends of ranges.
    /// It also expects rugged scores, so it is half Matérn 3/2 and takes fine detail for noise. That
    /// suits a search, whose results are better than most points. Any fit so far is forgotten.
    #[must_use]
    pub fn pessimistic(self) -> Self {
        self.with_prior(prior::RUGGED)
    }

    pub(crate) fn with_prior(self, prior: Prior) -> Self {
        let is_exact = self.is_exact;
        Self { prior, ..self }.exact(is_exact)
    }

    /// Moves towards the likeliest kernel given the data, by at most `steps` steps. A few suffice
    /// after a fit to much the same data, and 30 from the start. Each costs O(n³ + n² d).
    ///
    /// # Panics
    /// If there is not one point for each score.
    pub fn fit(&mut self, points: &[f64], scores: &[f64], steps: usize) {
        self.fit_means(points, scores, &[], steps);
    }

    /// The same for scores that are each the mean of some measurements. See [`Process::of_means`].
    ///
    /// [`Process::of_means`]: crate::Process::of_means
    pub fn fit_means(&mut self, points: &[f64], scores: &[f64], counts: &[f64], steps: usize) {
        let points = Points::new(self, points).counted(counts);
        let (_, scores) = points.standardise(scores);
        let mut likelihood = Likelihood::new(Level::new(), &points, &scores, self.axes.len());
        let start = self.logs.iter().chain(&self.ridges).copied().collect();
        let found = descend(DVector::from_vec(start), steps, |parameters| {
            self.surprise(&mut likelihood, parameters)
        });
        let (logs, ridges) = found.as_slice().split_at(self.logs.len());
        self.logs.copy_from_slice(logs);
        let ordered = self.ordered().len();
        if (2..=ridge::MAX_AXES).contains(&ordered) {
            let kept = ridges.chunks(ordered).filter(|v| !ridge::has_faded(v));
            self.ridges = kept.flatten().copied().collect();
            if ridge::has_room(self.ridges.len() / ordered) {
                let gains = likelihood.gains(&self.shape());
                self.ridges
                    .extend(ridge::sprout(&gains, ordered).into_iter().flatten());
            }
        }
    }

    /// The places of the axes that have an order.
    fn ordered(&self) -> Vec<usize> {
        let is_ordered = |&axis: &usize| matches!(self.axes[axis], Axis::Number | Axis::Rank);
        (0..self.axes.len()).filter(is_ordered).collect()
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape::of(self, &self.logs, &self.ridges)
    }

    /// −ln of the posterior density of other logarithms and ridges, up to a constant, and its
    /// gradient.
    pub(crate) fn surprise(
        &self,
        likelihood: &mut Likelihood,
        parameters: &DVector<f64>,
    ) -> (f64, DVector<f64>) {
        let mut gradient = DVector::zeros(parameters.len());
        let (logs, ridges) = parameters.as_slice().split_at(self.logs.len());
        if !logs.iter().all(|log| log.abs() <= LIMIT) {
            return (f64::INFINITY, gradient);
        }
        let (shape, slopes) = (Shape::of(self, logs, ridges), gradient.as_mut_slice());
        let mut surprise = likelihood.surprise(&shape, slopes);
        surprise += prior::surprise(self, logs, slopes);
        let size = shape.ordered.len().max(1);
        for (ridge, slopes) in ridges
            .chunks(size)
            .zip(slopes[logs.len()..].chunks_mut(size))
        {
            surprise += ridge::surprise(ridge, slopes);
        }
        (surprise, gradient)
    }

    /// The length of each axis: how far a point must move on it to change the score much.
    pub fn lengths(&self) -> impl Iterator<Item = f64> {
        self.logs[..self.axes.len()].iter().map(|&l| libm::exp(l))
    }
}

/// A kernel's parameters, ready for use.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    /// 5 / length², for each axis.
    pub weights: Vec<f64>,
    /// The axes that a ridge has entries for.
    pub ordered: Vec<usize>,
    /// Each ridge's entries times the roots of their axes' weights.
    pub slants: Vec<Vec<f64>>,
    pub signal: f64,
    /// Without the [`JITTER`].
    pub noise: f64,
    smoothness: f64,
}

impl Shape {
    fn of(kernel: &Kernel, logs: &[f64], ridges: &[f64]) -> Self {
        let ordered = kernel.ordered();
        let (lengths, variances) = logs.split_at(logs.len() - 2);
        let weights: Vec<f64> = lengths.iter().map(|l| 5.0 * libm::exp(-2.0 * l)).collect();
        let slant = |ridge: &[f64]| {
            let entries = ridge.iter().zip(&ordered);
            entries.map(|(v, &axis)| v * weights[axis].sqrt()).collect()
        };
        Self {
            slants: ridges.chunks(ordered.len().max(1)).map(slant).collect(),
            ordered,
            weights,
            signal: libm::exp(variances[0]),
            noise: libm::exp(variances[1]),
            smoothness: kernel.prior.smoothness,
        }
    }

    /// Where each point lies across each ridge, one ridge after another.
    pub fn heights(&self, points: &[f64]) -> Vec<Vec<f64>> {
        let along = |slant: &Vec<f64>| {
            let height = |point: &[f64]| {
                let entries = slant.iter().zip(&self.ordered);
                entries.map(|(slant, &axis)| slant * point[axis]).sum()
            };
            points.chunks(self.weights.len()).map(height).collect()
        };
        self.slants.iter().map(along).collect()
    }

    /// The [`heights`](Self::heights) of the points of a panel, across one ridge.
    #[inline(always)]
    fn panel_heights<S: Simd>(&self, simd: S, slant: &[f64], panel: &[Lanes]) -> Wide<S> {
        let mut sum = Wide::zero(simd);
        for (&slant, &axis) in slant.iter().zip(&self.ordered) {
            sum = sum + panel[axis].load(simd) * slant;
        }
        sum
    }

    /// Writes r = √(Σ weight · gap + Σ rise²) from each of `points` to the points of `panel`. A rise
    /// is the difference of two `heights`.
    #[inline(always)]
    pub fn distances<S: Simd>(
        &self,
        simd: S,
        (points, heights): (&[f64], &[Vec<f64>]),
        panel: &[Lanes],
        out: &mut [Lanes],
    ) {
        out.fill(Lanes::default());
        for (slant, heights) in self.slants.iter().zip(heights) {
            let own = self.panel_heights(simd, slant, panel);
            for (out, &height) in out.iter_mut().zip(heights) {
                *out = (out.load(simd) + (own - height) * (own - height)).store();
            }
        }
        for (point, out) in points.chunks_exact(panel.len()).zip(out) {
            let mut sum = out.load(simd);
            for ((row, &coordinate), &weight) in panel.iter().zip(point).zip(&self.weights) {
                sum = sum + gap(row.load(simd), coordinate) * weight;
            }
            // The limit keeps products of covariances clear of subnormal numbers, which are slow.
            *out = sum.sqrt().min(100.0).store();
        }
    }

    /// The covariance k = signal · (1 + r + smoothness · r²) e⁻ʳ + [`LEVEL`], and −2 ∂k/∂r².
    #[inline(always)]
    pub fn covariance<S: Simd>(&self, r: Wide<S>) -> (Wide<S>, Wide<S>) {
        let decay = r.exp_of_negative() * self.signal;
        (
            (r + 1.0 + r * r * self.smoothness) * decay + LEVEL,
            (r * self.smoothness + (1.0 - 2.0 * self.smoothness)) * decay,
        )
    }
}

/// The squared distance on one axis. The limit of 1 makes it serve numbers and choices alike.
#[inline(always)]
pub(crate) fn gap<S: Simd>(coordinates: Wide<S>, other: f64) -> Wide<S> {
    let difference = coordinates - other;
    (difference * difference).min(1.0)
}
