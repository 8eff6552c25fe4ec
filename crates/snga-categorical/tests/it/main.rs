//! The categorical family against its formulas, and against a recorded run.

mod family;
mod reference;
