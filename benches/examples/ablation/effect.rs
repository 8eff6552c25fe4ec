//! What an idea gains, with standard errors over the seeds.

use std::fmt;

/// Scores that differ by less than this are equal.
const ROUNDING: f64 = 1e-9;

/// A mean and its standard error.
pub struct Mean {
    value: f64,
    error: f64,
}

impl Mean {
    fn of(values: &[f64]) -> Self {
        Self {
            value: mean(values),
            error: deviation(values) / (values.len() as f64).sqrt(),
        }
    }

    /// The mean effect size over some cases. They share their seeds, so each seed counts once.
    pub fn size_of(effects: &[Effect]) -> Self {
        let of_seed = |seed: usize| mean(&Vec::from_iter(effects.iter().map(|e| e.sizes[seed])));
        Self::of(&Vec::from_iter((0..effects[0].sizes.len()).map(of_seed)))
    }

    /// The mean in standard errors.
    pub fn t(&self) -> f64 {
        self.value / self.error.max(ROUNDING)
    }
}

impl fmt::Display for Mean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:+.2} ± {:.2}", self.value, self.error)
    }
}

/// What an idea does in one case.
pub struct Effect {
    case: String,
    /// The mean score without the idea.
    base: f64,
    /// The score with it less the score without it, seed by seed.
    pub gain: Mean,
    /// Each seed's gain, in standard deviations of all the scores, with the idea and without it.
    sizes: Vec<f64>,
}

impl Effect {
    pub fn new(case: String, with: &[f64], without: &[f64]) -> Self {
        let gains: Vec<f64> = with.iter().zip(without).map(|(a, b)| a - b).collect();
        let unit = deviation(&[with, without].concat()).max(ROUNDING);
        Self {
            case,
            base: mean(without),
            gain: Mean::of(&gains),
            sizes: gains.iter().map(|gain| gain / unit).collect(),
        }
    }

    /// Whether the gain has this `sign` by more than two standard errors.
    pub fn is_clear(&self, sign: f64) -> bool {
        sign * self.gain.t() > 2.0
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} on {:.1}", self.case, self.gain, self.base)
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn deviation(values: &[f64]) -> f64 {
    let mean = mean(values);
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (squares / (values.len() - 1) as f64).sqrt()
}
