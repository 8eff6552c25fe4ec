//! Test functions on bits, all maximised, and wrappers that compose over any of them.
//!
//! ```
//! use snga_bench::{Function, Irrelevant, Noisy, OneMax, Shifted};
//!
//! // 50 bits that matter, scattered among 1,000, with a hidden optimum and noise of variance 4.
//! let hidden = Shifted::new(Irrelevant::new(OneMax::new(50), 950), 7);
//! let function = Noisy::gaussian(hidden, 4.0, 7)?;
//! assert_eq!(function.dimension(), 1000);
//! # Ok::<(), snga_core::Error>(())
//! ```

mod classic;
mod noise;
mod rugged;
mod transform;

pub use classic::{BigValue, BinVal, LeadingOnes, OneMax};
pub use noise::Noisy;
pub use rugged::{Jump, NkLandscape, Trap};
use snga_bernoulli::Bits;
pub use transform::{Irrelevant, Shifted};

/// A function to maximise. Its methods take `&mut self` for the sake of noise and buffers.
pub trait Function {
    /// What an evaluation gives.
    type Score: Score;

    /// The number of bits that it takes.
    fn dimension(&self) -> usize;

    /// Scores `x`, which has [`dimension`](Self::dimension) bits.
    fn evaluate(&mut self, x: Bits<'_>) -> Self::Score;

    /// Whether `x` is a global optimum, judged without noise.
    fn is_optimal(&mut self, x: Bits<'_>) -> bool;
}

/// A score that can be ranked exactly, and approximated by a float.
pub trait Score: PartialOrd + Clone {
    /// The score as a float, which may be rounded or infinite.
    fn to_f64(&self) -> f64;
}

impl Score for f64 {
    fn to_f64(&self) -> f64 {
        *self
    }
}

#[inline]
fn is_all_ones(x: Bits<'_>) -> bool {
    classic::leading_ones(x) == x.len()
}
