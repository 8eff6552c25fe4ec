use nalgebra::DVector;

/// Moving sums of unit update directions. Their ratio tells signal from noise.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Accumulator {
    path: DVector<f64>,
    noise_level: f64,
}

impl Accumulator {
    #[doc(hidden)]
    pub fn new(parameters: usize) -> Self {
        Self {
            path: DVector::zeros(parameters),
            noise_level: 0.0,
        }
    }

    /// s ← (1 − β) s + √(β(2 − β)) · direction.
    pub fn path(&self) -> &[f64] {
        self.path.as_slice()
    }

    /// ‖s‖².
    pub fn path_norm_squared(&self) -> f64 {
        crate::vector::dot(self.path(), self.path())
    }

    /// γ ← (1 − β)² γ + β(2 − β): what ‖s‖² would be if directions were pure noise.
    pub fn gamma(&self) -> f64 {
        self.noise_level
    }

    /// Takes in the unit direction `whitened / norm` at the rate β.
    #[doc(hidden)]
    pub fn add(&mut self, whitened: &[f64], norm: f64, beta: f64) {
        let (decay, gain) = (1.0 - beta, beta * (2.0 - beta));
        self.path *= decay;
        crate::vector::add_scaled(self.path.as_mut_slice(), gain.sqrt() / norm, whitened);
        // Rounding alone could carry γ past 1.
        self.noise_level = (decay * decay * self.noise_level + gain).min(1.0);
    }

    /// The factor on δ that steers ‖s‖²/γ towards α: exp(β(‖s‖²/α − γ)).
    #[doc(hidden)]
    pub fn step_factor(&self, alpha: f64, beta: f64) -> f64 {
        libm::exp(beta * (self.path_norm_squared() / alpha - self.noise_level))
    }
}
