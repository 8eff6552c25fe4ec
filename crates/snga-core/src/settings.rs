use crate::{Error, check_setting};

/// How ASNG treats ranks and adapts δ. [`Asng::with_settings`](crate::Asng::with_settings) checks
/// the values.
///
/// The default averages ties and centres the weights. Without centring, the negative adapted
/// weights can fade away, and the search then follows noise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Settings {
    pub(crate) average_ties: bool,
    pub(crate) centre_weights: bool,
    pub(crate) alpha: f64,
    pub(crate) initial_delta: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            average_ties: true,
            centre_weights: true,
            alpha: 1.5,
            initial_delta: 1.0,
        }
    }
}

impl Settings {
    /// The paper's settings: ties keep the order drawn, and weights are used as they are.
    pub fn paper() -> Self {
        Self::default().average_ties(false).centre_weights(false)
    }

    /// Whether samples with equal scores share the mean of their ranks' weights.
    pub fn average_ties(self, average_ties: bool) -> Self {
        Self {
            average_ties,
            ..self
        }
    }

    /// Whether the mean weight is subtracted from every weight.
    pub fn centre_weights(self, centre_weights: bool) -> Self {
        Self {
            centre_weights,
            ..self
        }
    }

    /// α, the ratio ‖s‖²/γ that δ is steered to hold (1.5). Lower is bolder.
    pub fn alpha(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// The first step length δ (1). Like every δ, it is capped at 2√n.
    pub fn initial_delta(self, initial_delta: f64) -> Self {
        Self {
            initial_delta,
            ..self
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        check_setting("alpha", "above 0", self.alpha, self.alpha > 0.0)?;
        check_setting(
            "the initial delta",
            "above 0",
            self.initial_delta,
            self.initial_delta > 0.0,
        )
    }
}
