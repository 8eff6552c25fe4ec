/// What [`Auto`](crate::Auto) is told about a run. There is nothing to tune.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Settings {
    pub(crate) batch_size: usize,
    pub(crate) noisy: bool,
    without: Option<Idea>,
}

/// A part that can be left out, to measure what it is worth. It may change in any release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[allow(missing_docs)]
pub enum Idea {
    Model,
    BudgetStep,
    Restarts,
    Walk,
    Groups,
    Combinations,
    Descents,
    Probes,
    Rules,
    Steps,
    Surrogate,
    Excursions,
    Recognition,
}

impl Settings {
    /// How many points are evaluated at once (1).
    pub fn batch_size(self, batch_size: usize) -> Self {
        Self { batch_size, ..self }
    }

    /// Whether a point may score differently each time (no).
    pub fn noisy(self, noisy: bool) -> Self {
        Self { noisy, ..self }
    }

    #[doc(hidden)]
    pub fn without(self, idea: Idea) -> Self {
        Self {
            without: Some(idea),
            ..self
        }
    }

    pub(crate) fn uses(&self, idea: Idea) -> bool {
        self.without != Some(idea)
    }
}
