//! How a variable is declared, and where a family keeps it.

use snga_core::{Error, check_setting};

/// One variable of a [`Categorical`](crate::Categorical) family.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Variable {
    pub(crate) choices: u16,
    pub(crate) conditional: bool,
    start: Option<Vec<f64>>,
}

impl Variable {
    /// A variable whose choices start out equally likely. With one choice, it is a constant.
    pub fn new(choices: u16) -> Self {
        Self {
            choices,
            conditional: false,
            start: None,
        }
    }

    /// Whether a sample may give it the index [`INACTIVE`](crate::INACTIVE).
    pub fn conditional(self, conditional: bool) -> Self {
        Self {
            conditional,
            ..self
        }
    }

    /// Starts from probabilities in these proportions, moved inside the margin.
    pub fn start(self, proportions: &[f64]) -> Self {
        Self {
            start: Some(proportions.to_vec()),
            ..self
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        check_setting("a number of choices", "at least 1", 0.0, self.choices > 0)?;
        let Some(start) = &self.start else {
            return Ok(());
        };
        Error::check_length("proportions", self.choices.into(), start.len())?;
        start.iter().try_for_each(|&value| {
            check_setting("a proportion", "0 or more", value, value >= 0.0)
        })?;
        let total = start.iter().sum();
        check_setting("the sum of the proportions", "above 0", total, total > 0.0)
    }

    pub(crate) fn probabilities(&self) -> Vec<f64> {
        let mut probabilities = self
            .start
            .clone()
            .unwrap_or_else(|| vec![1.0; self.choices.into()]);
        let total: f64 = probabilities.iter().sum();
        probabilities
            .iter_mut()
            .for_each(|probability| *probability /= total);
        probabilities
    }
}

/// Which variables are packed bits and which are rows of probabilities. The rest are constants.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Layout {
    pub dimension: usize,
    /// Stretches of consecutive variables that are bits, as position and length.
    pub runs: Vec<(usize, usize)>,
    /// The position and the number of choices of each row.
    pub rows: Vec<(usize, u16)>,
}

impl Layout {
    pub fn bit_count(&self) -> usize {
        self.runs.iter().map(|run| run.1).sum()
    }

    pub fn bit_positions(&self) -> impl Iterator<Item = usize> {
        self.runs
            .iter()
            .flat_map(|&(start, length)| start..start + length)
    }

    pub fn is_all_bits(&self) -> bool {
        self.runs == [(0, self.dimension)]
    }
}
