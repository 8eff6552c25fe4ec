//! Black-box optimisation of choices and numbers, for evaluations that are costly,
//! parallel and perhaps noisy.
//!
//! ```
//! use snga::Space;
//!
//! let space = Space::builder()
//!     .parameter("threads", [1, 2, 4, 8])
//!     .parameter("cache", [false, true])
//!     .build()?;
//! let best = snga::minimize(space, 100, |point| {
//!     let work = if point["cache"] == true.into() { 30.0 } else { 50.0 };
//!     point["threads"].as_f64().map(|threads| work / threads + 2.0 * threads)
//! })?;
//! assert_eq!(best.point.to_string(), "threads=4, cache=true");
//! # Ok::<(), snga::Error>(())
//! ```
//!
//! - A [`Space`] says what may be chosen, from lists and ranges, under conditions and rules.
//! - An [`Optimizer`] hands out candidates and takes their results, in any order. It can keep them
//!   in a folder, and resume from it.
//! - A [`Driver`] evaluates them on several threads.
//!
//! One seed gives one run on every platform. For [`Algorithm::Auto`] that holds within a release;
//! for the other algorithms it holds for good.

// From the bottom up: each group imports only from those before it, which a test checks.
mod cause;
#[doc(hidden)]
pub mod digits;
mod error;
mod keywords;
#[doc(hidden)]
pub mod variables;

mod results;

mod ledger;

mod finals;
mod search;
mod storage;

mod engine;

mod optimizer;

#[doc(hidden)]
pub mod progress;
#[doc(hidden)]
pub mod run;
#[doc(hidden)]
pub mod table;

#[doc(hidden)]
pub mod import;

mod driver;

mod shortcuts;

pub use driver::{Driver, Job};
pub use error::{Error, Result};
#[doc(inline)]
pub use import::Imported;
pub use keywords::{Algorithm, Direction, Origin, StopReason};
pub use optimizer::{Optimizer, OptimizerBuilder};
pub use results::{Baseline, Candidate, Change, Evaluation, Model, Outcome, Recommendation};
pub use shortcuts::{maximize, minimize};
pub use snga_space::{
    Choice, Float, Int, Parameter, Point, Range, Space, SpaceBuilder, SpaceError,
};
#[doc(hidden)]
pub use {cause::cause_of, results::Details};
