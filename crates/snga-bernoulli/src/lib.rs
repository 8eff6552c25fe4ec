//! The Bernoulli family: independent bits, each with its own probability of being 1.
//!
//! Samples stay packed, 64 to a word. The kernels pick their vector instructions at run time, and
//! give the same bits on every CPU.
//!
//! ```
//! use snga_bernoulli::Bernoulli;
//! use snga_core::{Family, Random};
//!
//! let family = Bernoulli::from_theta(&[0.0, 1.0, 0.5], 0.0)?;
//! let mut samples = family.no_samples();
//! family.sample(&mut Random::new(1, 0), 10, &mut samples);
//! assert!(samples.iter().all(|x| !x.get(0) && x.get(1)));
//! # Ok::<(), snga_core::Error>(())
//! ```

mod bits;
mod family;
mod kernels;
mod matrix;

pub use bits::Bits;
pub use family::Bernoulli;
pub use matrix::BitMatrix;
