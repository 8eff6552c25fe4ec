//! Drives the real program as a user would.

mod evaluation;
mod example;
mod interruption;
mod project;
mod report;
mod results;
mod running;
mod spaces;
mod study_file;
