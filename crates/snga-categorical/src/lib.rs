//! The categorical family: independent variables, each with its own number of choices.
//!
//! Variables with two choices are kept as packed bits, and run on the kernels of
//! `snga-bernoulli`. A variable may be [conditional](Variable::conditional): a sample in which it
//! is [`INACTIVE`] teaches it nothing.
//!
//! ```
//! use snga_categorical::Categorical;
//! use snga_core::{AskTell, Asng};
//! use snga_weights::Adaptive;
//!
//! let mut search = Asng::new(Categorical::new(&[2, 3, 5, 4])?, Adaptive::new(12)?, 1)?;
//! for _ in 0..50 {
//!     let scores: Vec<u16> = search.ask().iter().map(|x| x.iter().sum()).collect();
//!     search.tell(&scores)?;
//! }
//! assert_eq!(search.family().mode(), [1, 2, 4, 3]);
//! # Ok::<(), snga_core::Error>(())
//! ```

mod family;
mod matrix;
#[doc(hidden)]
pub mod packing;
mod row;
mod variable;

pub use family::Categorical;
pub use matrix::ChoiceMatrix;
pub use variable::Variable;

/// The index of a conditional variable that did not count in a sample.
pub const INACTIVE: u16 = u16::MAX;
