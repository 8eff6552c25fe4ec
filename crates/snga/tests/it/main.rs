//! The optimiser as its users see it.

mod auto;
mod baseline;
mod chaos;
mod contract;
mod damage;
mod driver;
mod evidence;
mod format;
mod hosted;
mod import;
mod layers;
mod measurements;
mod memory;
mod noise;
mod pinned;
mod policy;
mod ranges;
mod recovery;
mod resume;
mod spikes;
mod stopping;
mod support;
mod wording;
