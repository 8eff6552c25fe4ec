//! The model of a study's results, which is a Gaussian process over mixed points. The snga crates
//! share it among themselves, and all of it may change in any release.
//!
//! [`Model`] fits the trials of a space in one call, and predicts at its points. It is made of parts
//! that can also be used alone:
//!
//! - An [`Encoding`] turns points into coordinates.
//! - [`Hyperparameters`] hold a warp and a kernel for the score and for each limit. They are fitted
//!   to each trial's [`Estimate`], a little at a time, and give [`Posteriors`].
//! - A [`Kernel`] and a [`Process`] are the Gaussian process itself, on plain numbers.
//!
//! For those last two, a point has one coordinate for each [`Axis`], and a list of points is one
//! flat slice. Scores may have any scale. One that is infinite counts as the nearest finite one, and
//! NaN as the lowest.
//!
//! ```
//! use snga_surrogate::{Axis, Kernel, Process};
//!
//! // The score peaks where the number is 0.6, whatever the choice.
//! let points: Vec<f64> = (0..12).flat_map(|i| [f64::from(i) / 11.0, f64::from(i % 3)]).collect();
//! let scores: Vec<f64> = points.chunks(2).map(|x| -(x[0] - 0.6) * (x[0] - 0.6)).collect();
//!
//! let mut kernel = Kernel::new(&[Axis::Number, Axis::Choice]).exact(true);
//! kernel.fit(&points, &scores, 30);
//! let found = Process::new(&kernel, &points, &scores).predict(&[0.6, 1.0, 0.2, 1.0]);
//! assert!(found[0].mean.abs() < 0.01);
//! assert!(found[0].log_expected_improvement(-0.002) > found[1].log_expected_improvement(-0.002));
//! ```
//!
//! nalgebra's matrix product picks its kernel by the CPU and fuses multiplies, so only its vector
//! arithmetic is used. The matrices are worked in fixed lanes, which gives the same bits anywhere.

mod axis;
mod data;
mod descent;
mod encoding;
mod estimate;
mod factor;
mod hyperparameters;
mod kernel;
mod lanes;
mod likelihood;
mod model;
mod prediction;
mod prior;
mod process;
mod ridge;
mod scale;
#[doc(hidden)]
pub mod stepwise;
#[cfg(test)]
mod tests;
mod warp;
mod warped;

#[doc(hidden)]
pub use {
    axis::{OrderedAxis, units},
    encoding::{Encoding, Feature},
    estimate::Estimate,
    hyperparameters::{Hyperparameters, Posteriors},
    kernel::{Axis, Kernel, NOWHERE},
    model::{Forecast, Margin, Model},
    prediction::Prediction,
    process::Process,
};
