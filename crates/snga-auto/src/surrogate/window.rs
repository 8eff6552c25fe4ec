//! Fits the model to the trials near the best one.

use snga_core::compare_scores;
use snga_surrogate::{Encoding, Hyperparameters};

use super::acquisition::Acquisition;
use super::trial::{self, Trial};
use super::trust_region::TrustRegion;
use crate::{RawPoint, Score};

/// The hyperparameters are fitted again when the results have grown by this part of the window.
const REFIT: f64 = 0.05;
/// Results that come together make up for at most this many of the fits that they missed.
const MAX_FITS: usize = 3;

/// How many trials are fitted, and the hyperparameters that were learnt from them.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Window {
    pub size: usize,
    is_noisy: bool,
    hyperparameters: Hyperparameters,
    /// How many results there were at the last fit.
    fitted: usize,
    /// Under noise, the point that the last fit took to be the best.
    centre: Option<RawPoint>,
}

impl Window {
    pub fn new(encoding: &Encoding, size: usize, is_noisy: bool) -> Self {
        Self {
            size,
            is_noisy,
            hyperparameters: Hyperparameters::new(encoding, is_noisy).for_search(),
            fitted: 0,
            centre: None,
        }
    }

    /// Fits the trials that are nearest to the best. Returns `None` if none of them has a score.
    pub fn fit<'a, S: Score>(
        &mut self,
        mut trials: Vec<&'a Trial<S>>,
    ) -> Option<Acquisition<'a, S>> {
        let fits = self.fits_due(trial::measurements(&trials));
        let mut region = None;
        if trials.len() > self.size {
            let best = (trials.iter()).max_by(|a, b| compare_scores(&a.score(), &b.score()));
            let is_centre = |trial: &&&Trial<S>| self.centre.as_ref() == Some(&trial.point);
            let centre = *trials.iter().find(is_centre).or(best)?;
            let kernel = self.hyperparameters.kernel();
            region = Some(TrustRegion::narrow(kernel, &mut trials, self.size, centre));
        }
        // Until one trial is within the limits, only the way there counts.
        let any_is_feasible = trials.iter().any(|trial| trial.is_feasible());
        let value = |score: &S| match score.breach() {
            None => score.to_f64(),
            Some((_, value)) if any_is_feasible => value,
            Some((breach, _)) => -breach,
        };
        let data = Vec::from_iter(trials.iter().map(|t| (&t.coordinates[..], &t.estimate)));
        let posteriors = self.hyperparameters.fit(&data, value, fits)?;
        trials.retain(|trial| trial.score().is_some());
        let acquisition = Acquisition::new(posteriors, &trials, region, self.is_noisy);
        self.centre = self.is_noisy.then(|| acquisition.ranked[0].point.clone());
        Some(acquisition)
    }

    fn fits_due(&mut self, results: usize) -> usize {
        let interval = 1 + (REFIT * self.fitted.min(self.size) as f64) as usize;
        let fits = results.saturating_sub(self.fitted) / interval;
        if fits > 0 {
            self.fitted = results;
        }
        fits.min(MAX_FITS)
    }
}
