//! The default strategy of snga. Most users want the `snga` crate, which adds spaces, budgets and
//! storage around it.
//!
//! Several sources share the evaluations: a Gaussian process, a natural-gradient model, a local
//! search that remembers what each move did, another on numbers, and a sparse regression that
//! learns which choices act together. What [`Auto`] proposes for a seed may change from release to
//! release, as it improves.
//!
//! ```
//! use std::collections::HashSet;
//!
//! use snga_auto::{Auto, Domain, Settings};
//! use snga_categorical::Categorical;
//!
//! /// Every point is valid, and none is evaluated twice.
//! struct Unseen(HashSet<Vec<u16>>);
//!
//! impl Domain for Unseen {
//!     fn is_new(&self, x: &[u16]) -> bool {
//!         !self.0.contains(x)
//!     }
//! }
//!
//! let mut search = Auto::new(&[3; 20], Categorical::new(&[3; 20])?, Settings::default(), 1)?;
//! let (mut domain, mut x) = (Unseen(HashSet::new()), [0; 20]);
//! for id in 0..300 {
//!     search.propose(id, &mut domain, &mut x)?;
//!     domain.0.insert(x.to_vec());
//!     let ones = x.iter().filter(|&&choice| choice == 1).count();
//!     search.observe(id, &x, Some(ones as f64))?;
//! }
//! assert!(domain.0.contains([1; 20].as_slice()));
//! # Ok::<(), snga_core::Error>(())
//! ```

mod auto;
mod distribution;
mod model;
mod moves;
mod rules;
mod schedule;
mod settings;
mod slots;
mod source;
mod sources;
mod steps;
mod surrogate;
mod traits;
mod walk;

use snga_space::RawPoint;

pub use auto::Auto;
pub use settings::Settings;
pub use traits::{Domain, Score};
#[doc(hidden)]
pub use {
    distribution::wide_distribution, model::MIN_POPULATION, moves::another_choice, settings::Idea,
    snga_surrogate::Estimate, traits::RawDomain,
};
