//! What is believed about a kernel before any data. Its logarithms are normal.

use crate::{Axis, Kernel};

/// With d variables, a length is about √d times this, or [`Prior::number_length`].
const CHOICE_LENGTH: f64 = 0.7;
const LABEL_LENGTH: f64 = 2.5;
/// The deviation of what the lengths' logarithms share, and of each one's own part. So a smooth
/// problem lengthens them all, even if there are too many to learn one by one.
const SHARED_DOUBT: f64 = 0.8;
const OWN_DOUBT: f64 = 0.7;
/// The centre for the variance of the signal. It is well above the scores' own, as that of a
/// function which goes on beyond them.
const SIGNAL: f64 = 1.5;

/// The beliefs that depend on what the kernel is for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Prior {
    /// The factor of r² in the covariance: 1/3 for Matérn 5/2, and 0 for Matérn 3/2.
    pub smoothness: f64,
    /// The deviation of the bowl's part in the standardised scores, over uniform points.
    pub bowl: f64,
    /// How far below the mean of the standardised scores an unknown point is expected to be.
    pub pessimism: f64,
    number_length: f64,
    signal_doubt: f64,
    /// The centre and deviation for the variance of the noise, and the same for exact scores.
    noise: [f64; 2],
    no_noise: [f64; 2],
}

/// For predicting well.
pub(crate) const SMOOTH: Prior = Prior {
    smoothness: 1.0 / 3.0,
    bowl: 0.4,
    pessimism: 0.0,
    number_length: 0.3,
    signal_doubt: 0.7,
    noise: [-3.5, 1.5],
    no_noise: [-10.0, 3.0],
};

/// For searching. Fine detail passes for noise, and so does not hide the trend beneath it.
pub(crate) const RUGGED: Prior = Prior {
    smoothness: 1.0 / 6.0,
    bowl: 0.3,
    pessimism: 1.0,
    number_length: 0.25,
    signal_doubt: 0.9,
    noise: [-2.7, 1.9],
    no_noise: [-4.5, 1.9],
};

/// For the margin to a noisy limit. A search stays near the limit, where the margin varies little
/// but for its noise. A kernel that took this for detail would lose the trend that leads inside.
pub(crate) const GENTLE: Prior = Prior {
    number_length: 0.6,
    noise: [-2.0, 1.5],
    ..SMOOTH
};

fn noise(kernel: &Kernel) -> [f64; 2] {
    if kernel.is_exact {
        kernel.prior.no_noise
    } else {
        kernel.prior.noise
    }
}

/// The centre of each logarithm.
pub(crate) fn centres(kernel: &Kernel) -> Vec<f64> {
    let (axes, [noise, _]) = (&kernel.axes, noise(kernel));
    let variables = axes.iter().filter(|&&axis| axis != Axis::Label).count();
    let root = (variables.max(1) as f64).sqrt();
    let [number, choice, label] = [kernel.prior.number_length, CHOICE_LENGTH, LABEL_LENGTH]
        .map(|length| libm::log(length * root));
    let length = |axis: &Axis| match axis {
        Axis::Number | Axis::Rank => number,
        Axis::Choice => choice,
        Axis::Label => label,
    };
    axes.iter().map(length).chain([SIGNAL, noise]).collect()
}

/// −ln of the density of `logs`, up to a constant. Its gradient is added to `gradient`.
pub(crate) fn surprise(kernel: &Kernel, logs: &[f64], gradient: &mut [f64]) -> f64 {
    let (axes, centres) = (&kernel.axes, centres(kernel));
    let offsets: Vec<f64> = logs.iter().zip(centres).map(|(log, c)| log - c).collect();
    let (lengths, variances) = offsets.split_at(axes.len());
    let (own, ratio) = (OWN_DOUBT * OWN_DOUBT, OWN_DOUBT / SHARED_DOUBT);
    let shared = lengths.iter().sum::<f64>() / (axes.len() as f64 + ratio * ratio);
    let (signal_doubt, [_, noise_doubt]) = (kernel.prior.signal_doubt, noise(kernel));
    let slopes = lengths.iter().map(|offset| (offset - shared) / own).chain([
        variances[0] / (signal_doubt * signal_doubt),
        variances[1] / (noise_doubt * noise_doubt),
    ]);
    let mut surprise = 0.0;
    for ((slope, offset), total) in slopes.zip(&offsets).zip(gradient) {
        surprise += 0.5 * slope * offset;
        *total += slope;
    }
    surprise
}
