//! Fits a model to the trials of a space in one call, and predicts at its points.

use snga_categorical::INACTIVE;
use snga_space::{RawPoint, Space};

use crate::{Encoding, Estimate, Hyperparameters, Posteriors, Prediction};

/// The fits that take the hyperparameters from their priors to about the likeliest.
const FITS: usize = 2;

/// A model of a space's scores and of the margins to its limits.
#[derive(Clone, Debug)]
pub struct Model<'a> {
    space: &'a Space,
    encoding: Encoding,
    posteriors: Posteriors,
}

/// What a model expects of one point. Each quantity is on a warped scale of its own, which keeps
/// its order.
#[derive(Clone, Debug, PartialEq)]
pub struct Forecast {
    /// The score, where higher is better. Under noise, it ranks points by their mean score.
    pub score: Prediction,
    /// One for each limit.
    pub margins: Vec<Margin>,
}

/// How far a point is expected to be inside a limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margin {
    /// It is above 0 within the limit.
    pub mean: f64,
    /// The standard deviation of the true margin about that mean.
    pub deviation: f64,
    /// The standard deviation of one measurement about the true margin.
    pub noise: f64,
}

impl<'a> Model<'a> {
    /// Fits a model to valid points and their estimates. It costs O(n³ + n² d) for n trials and d
    /// variables, and as much again for each limit, so a caller should keep to a few hundred trials.
    ///
    /// Returns `None` if no trial has a score, or no variable has two values.
    pub fn fit(space: &'a Space, trials: &[(RawPoint, Estimate)], is_noisy: bool) -> Option<Self> {
        let encoding = Some(Encoding::of(space)).filter(|encoding| encoding.dimension() > 0)?;
        let scored = || trials.iter().filter(|trial| trial.1.score.is_some());
        let coordinates = encode(space, &encoding, scored().map(|(point, _)| point));
        let estimates = scored().map(|(_, estimate)| estimate);
        let trials = Vec::from_iter(coordinates.chunks(encoding.dimension()).zip(estimates));
        let posteriors = Hyperparameters::new(&encoding, is_noisy).fit(&trials, |&s| s, FITS)?;
        Some(Self {
            space,
            encoding,
            posteriors,
        })
    }

    /// The forecast for each of some valid points.
    pub fn predict(&self, points: &[RawPoint]) -> Vec<Forecast> {
        let coordinates = encode(self.space, &self.encoding, points.iter());
        let forecast = |score| Forecast {
            score,
            margins: Vec::new(),
        };
        let scores = self.posteriors.score.predict(&coordinates);
        let mut forecasts: Vec<Forecast> = scores.into_iter().map(forecast).collect();
        for limit in &self.posteriors.margins {
            for (forecast, margin) in forecasts.iter_mut().zip(limit.predict(&coordinates)) {
                forecast.margins.push(Margin {
                    mean: margin.mean,
                    deviation: margin.deviation,
                    noise: limit.noise(),
                });
            }
        }
        forecasts
    }
}

fn encode<'a>(
    space: &Space,
    encoding: &Encoding,
    points: impl Iterator<Item = &'a RawPoint>,
) -> Vec<f64> {
    let mut coordinates = Vec::new();
    for point in points {
        let mut marked = point.clone();
        space.mark_inactive_in(point, &mut marked.x, INACTIVE);
        encoding.encode(&marked, &mut coordinates);
    }
    coordinates
}
