//! From trials to posteriors: one for the score, one for each limit, and one for failures.

use crate::warped::{Inputs, STEPS, WarpedKernel};
use crate::{Encoding, Estimate, Kernel, Process, prior};

/// What the trials say about every other point.
#[derive(Clone, Debug)]
pub struct Posteriors {
    /// The warped score. Like the margins, it is fitted to the trials that have a score, in order.
    pub score: Process,
    /// The warped margin to each limit, which is above 0 within the limit.
    pub margins: Vec<Process>,
    /// From −1 where measurements fail to 1 where they succeed. It is `None` if none has failed.
    pub success: Option<Process>,
}

/// The warps and kernels of a model. A search keeps them, and improves them as its results come.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Hyperparameters {
    is_for_search: bool,
    score: WarpedKernel,
    margins: Vec<WarpedKernel>,
    /// The kernel that the margins to each limit start from.
    unfitted: Kernel,
    success: Kernel,
}

impl Hyperparameters {
    /// The hyperparameters before any fit.
    ///
    /// # Panics
    /// If the encoding has no coordinates.
    pub fn new(encoding: &Encoding, is_noisy: bool) -> Self {
        let kernel = encoding.kernel().exact(!is_noisy);
        let margin_prior = if is_noisy {
            prior::GENTLE
        } else {
            prior::SMOOTH
        };
        Self {
            is_for_search: false,
            score: WarpedKernel::new(kernel.clone()),
            margins: Vec::new(),
            unfitted: kernel.with_prior(margin_prior),
            success: encoding.kernel(),
        }
    }

    /// Suits them to a search. The score's kernel becomes [pessimistic](Kernel::pessimistic), and
    /// the posteriors leave out the limits that no trial breaks.
    #[must_use]
    pub fn for_search(mut self) -> Self {
        self.score.kernel = self.score.kernel.pessimistic();
        self.is_for_search = true;
        self
    }

    /// The kernel of the score.
    pub fn kernel(&self) -> &Kernel {
        &self.score.kernel
    }

    /// Improves the hyperparameters by this many `fits`, which may be 0, and conditions on the
    /// trials. Each is given by its coordinates and its estimate, whose score has this `value`.
    /// Returns `None` if no trial has a score.
    pub fn fit<S>(
        &mut self,
        trials: &[(&[f64], &Estimate<S>)],
        value: impl Fn(&S) -> f64,
        fits: usize,
    ) -> Option<Posteriors> {
        let finite = |value: f64| value.clamp(f64::MIN, f64::MAX);
        let (mut inputs, mut scores, mut margins) = (Inputs::default(), Vec::new(), Vec::new());
        for (coordinates, estimate) in trials {
            if let Some(score) = &estimate.score {
                inputs.push(coordinates, estimate.successes.into());
                scores.push(finite(value(score)));
                margins.push(&estimate.margins);
            }
        }
        let unfitted = || WarpedKernel::new(self.unfitted.clone());
        self.margins.resize_with(margins.first()?.len(), unfitted);
        let limits = self.margins.iter_mut().enumerate();
        let limits = limits.filter_map(|(limit, kernel)| {
            let margins: Vec<f64> = margins.iter().map(|all| finite(all[limit])).collect();
            let is_wanted = !self.is_for_search || margins.iter().any(|&margin| margin < 0.0);
            is_wanted.then(|| kernel.fit_margins(&inputs, &margins, fits))
        });
        Some(Posteriors {
            margins: limits.collect(),
            score: self.score.fit_scores(&inputs, &scores, fits),
            success: self.fit_success(trials, fits),
        })
    }

    fn fit_success<S>(
        &mut self,
        trials: &[(&[f64], &Estimate<S>)],
        fits: usize,
    ) -> Option<Process> {
        trials.iter().find(|(_, estimate)| estimate.failures > 0)?;
        let (mut inputs, mut signs) = (Inputs::default(), Vec::new());
        for (coordinates, estimate) in trials {
            let count = estimate.measurements() as f64;
            inputs.push(coordinates, count);
            signs.push(1.0 - 2.0 * f64::from(estimate.failures) / count);
        }
        if fits > 0 {
            (self.success).fit_means(&inputs.coordinates, &signs, &inputs.counts, fits * STEPS);
        }
        Some(inputs.condition(&self.success, &signs))
    }
}
