use crate::{Error, Family, Record, Samples};

/// A search that proposes a generation and then learns from its scores.
pub trait AskTell {
    /// A generation of candidates.
    type Samples: Samples;

    /// The generation to evaluate. Until it is told, asking again gives the same one.
    fn ask(&mut self) -> &Self::Samples;

    /// Learns from one score for each sample, in the order drawn. Higher is better; wrap scores in
    /// [`std::cmp::Reverse`] to minimise. Only their order matters, and NaN ranks last.
    ///
    /// # Errors
    /// If nothing was asked, or the count of scores is wrong.
    fn tell<S: PartialOrd>(&mut self, scores: &[S]) -> Result<(), Error>;

    /// The parameters θ of the distribution that samples are drawn from.
    fn theta(&self) -> &[f64];
}

/// The weight that each rank gets, which may change as the search goes.
pub trait Weighting<F: Family> {
    /// w, best rank first: finite, and not all zero. Its length is the population λ.
    fn weights(&self) -> &[f64];

    /// Sees each generation after its step: `family` holds the θ that the step produced, and
    /// `beta` is the accumulation rate that it used.
    fn adapt(&mut self, record: &Record<F::Samples>, family: &F, beta: f64) {
        let _ = (record, family, beta);
    }
}
