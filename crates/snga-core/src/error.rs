use crate::Family;

/// The most variables that a family may have.
pub const MAX_VARIABLES: usize = 1 << 24;
/// The most samples that a generation may have.
pub const MAX_POPULATION: usize = 1 << 20;
const MAX_GENERATION_BYTES: u64 = 1 << 32;

/// A bad setting or a misuse. The call that returns one has changed nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of variables is zero or above [`MAX_VARIABLES`].
    #[error("the number of variables must be between 1 and {MAX_VARIABLES}, but is {0}")]
    Variables(usize),
    /// The population is below two or above [`MAX_POPULATION`].
    #[error("the population must be between 2 and {MAX_POPULATION}, but is {0}")]
    Population(usize),
    /// The samples of one generation would take this many bytes, which is over 4 GiB.
    #[error("one generation would take {0} bytes, and the limit is 4 GiB; lower the population")]
    GenerationTooLarge(u64),
    /// A list has the wrong length.
    #[error("expected {expected} {what}, but got {found}")]
    Length {
        /// What the list holds, such as `"scores"` or `"weights"`.
        what: &'static str,
        /// The length that was needed.
        expected: usize,
        /// The length that was given.
        found: usize,
    },
    /// The weight at this index is NaN or infinite.
    #[error("the weight at index {0} is not finite")]
    WeightNotFinite(usize),
    /// The weights are all zero, or all equal and to be centred.
    #[error("the weights are all zero (or all equal, and centred), so nothing would be learnt")]
    WeightsAllZero,
    /// A number lies outside its range.
    #[error("{name} must be {expected}, but is {value}")]
    OutOfRange {
        /// What the number is.
        name: &'static str,
        /// The range, in words.
        expected: &'static str,
        /// The number that was given.
        value: f64,
    },
    /// Scores came with no generation waiting for them.
    #[error("no generation is waiting for scores; call `ask` before each `tell`")]
    NothingAsked,
    /// Samples do not have the family's shape.
    #[error("the samples do not have the shape of this model's variables")]
    ForeignSamples,
}

impl Error {
    #[doc(hidden)]
    pub fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found {
            Ok(())
        } else {
            Err(Self::Length {
                what,
                expected,
                found,
            })
        }
    }
}

/// Refuses a population outside its limits.
pub fn check_population(population: usize) -> Result<(), Error> {
    if (2..=MAX_POPULATION).contains(&population) {
        Ok(())
    } else {
        Err(Error::Population(population))
    }
}

/// Refuses a generation that is empty or too large to hold.
pub fn check_generation(family: &impl Family, population: usize) -> Result<(), Error> {
    check_population(population)?;
    if family.theta().is_empty() {
        return Err(Error::Variables(0));
    }
    match (family.sample_bytes() as u64).saturating_mul(population as u64) {
        bytes if bytes > MAX_GENERATION_BYTES => Err(Error::GenerationTooLarge(bytes)),
        _ => Ok(()),
    }
}

/// Refuses weights that could not give a direction.
pub fn check_weights(weights: &[f64]) -> Result<(), Error> {
    check_population(weights.len())?;
    if let Some(index) = weights.iter().position(|weight| !weight.is_finite()) {
        return Err(Error::WeightNotFinite(index));
    }
    if weights.iter().all(|&weight| weight == 0.0) {
        Err(Error::WeightsAllZero)
    } else {
        Ok(())
    }
}

/// Refuses a `value` that is not finite or not `valid`.
pub fn check_setting(
    name: &'static str,
    expected: &'static str,
    value: f64,
    valid: bool,
) -> Result<(), Error> {
    if valid && value.is_finite() {
        Ok(())
    } else {
        Err(Error::OutOfRange {
            name,
            expected,
            value,
        })
    }
}
