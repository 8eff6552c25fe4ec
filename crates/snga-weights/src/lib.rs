//! Rank weights for ASNG: the [`Fixed`] schemes, and the [`Adaptive`] one that makes it WA-ASNG.
//!
//! ```
//! use snga_bernoulli::Bernoulli;
//! use snga_core::{AskTell, Asng};
//! use snga_weights::Adaptive;
//!
//! let mut search = Asng::new(Bernoulli::new(100)?, Adaptive::new(50)?, 1)?;
//! for _ in 0..30 {
//!     let scores: Vec<usize> = search.ask().iter().map(|x| x.count_ones()).collect();
//!     search.tell(&scores)?;
//! }
//! assert!(search.ask().iter().any(|x| x.count_ones() == 100));
//! # Ok::<(), snga_core::Error>(())
//! ```

mod adaptive;
mod fixed;
mod signal;

pub use adaptive::{Adaptation, Adaptive};
pub use fixed::{Fixed, Scheme};

/// WA-ASNG: ASNG given the adaptive weighting.
pub type WaAsng<F> = snga_core::Asng<F, Adaptive<<F as snga_core::Family>::Samples>>;
